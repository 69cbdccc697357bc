package solve

import (
	"context"
	"slices"

	"dtshrink/internal/model/sparse"
)

// merger groups states into classes. Each maximal end component of free choices is a class, and every other state is
// a class of its own. A run can move freely inside such a component, so one excess serves for all its states.
type merger struct {
	class      []int32 // by state; outsider for those that were not given
	graph      *sparse.Components
	left       []int32 // the states that may be in an end component
	successors []int32
	number     []int32
	anyReward  bool // an end component may have rewards
}

const (
	outsider = -1
	alone    = -2
)

// merge numbers the classes of the given states from 0, in their order, and returns how many there are.
func (g *merger) merge(ctx context.Context, o *Optimizer, states []int32) int32 {
	g.left = g.left[:0]
	for _, s := range states {
		g.class[s] = alone
		if !o.m.NeverIsBest { // where staying for ever is best, settleSafe has removed all end components
			g.class[s] = 0
			g.left = append(g.left, s)
		}
	}
	groups, count := 1, len(g.left)
	for g.peel(ctx, o); len(g.left) > 0 && ctx.Err() == nil; g.peel(ctx, o) {
		before := groups
		if groups = g.split(o); groups == before && len(g.left) == count {
			break
		}
		count = len(g.left)
	}
	g.number = zeroed(g.number, groups)
	var classes int32
	for _, s := range states {
		switch group := g.class[s]; {
		case group == alone:
			g.class[s] = classes
			classes++
		case g.number[group] == 0:
			g.class[s] = classes
			classes++
			g.number[group] = classes
		default:
			g.class[s] = g.number[group] - 1
		}
	}
	return classes
}

func (g *merger) stays(o *Optimizer, s, c int32) bool {
	if o.m.Stop[c] != 0 || !o.allowed(c) || !g.anyReward && !o.isFree(s, c) {
		return false
	}
	to, _ := o.m.Row(c)
	return !slices.ContainsFunc(to, func(t int32) bool { return g.class[t] != g.class[s] })
}

// peel removes the states that have no choice that stays in their group.
func (g *merger) peel(ctx context.Context, o *Optimizer) {
	for n := -1; n != len(g.left) && ctx.Err() == nil; slices.Reverse(g.left) {
		n = len(g.left)
		o.work += 10 * n
		g.left = slices.DeleteFunc(g.left, func(s int32) bool {
			for c := o.m.ChoiceStart[s]; c < o.m.ChoiceStart[s+1]; c++ {
				if g.stays(o, s, c) {
					return false
				}
			}
			g.class[s] = alone
			return true
		})
	}
}

// split makes a group of each strongly connected component of the choices that stay, and returns their number.
func (g *merger) split(o *Optimizer) int {
	if g.graph == nil {
		g.graph = sparse.NewComponents(len(g.class))
	}
	g.graph.Reset()
	g.successors = g.successors[:0]
	for _, root := range g.left {
		g.graph.Visit(root, func(s int32) []int32 {
			start := len(g.successors)
			for c := o.m.ChoiceStart[s]; c < o.m.ChoiceStart[s+1]; c++ {
				if g.stays(o, s, c) {
					to, _ := o.m.Row(c)
					g.successors = append(g.successors, to...)
				}
			}
			return g.successors[start:]
		})
	}
	for i := range g.graph.Len() {
		for _, s := range g.graph.Members(i) {
			g.class[s] = int32(i)
		}
	}
	o.work += 30*len(g.left) + 2*len(g.successors)
	return g.graph.Len()
}

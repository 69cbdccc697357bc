package lowerbound

import (
	"slices"

	"dtshrink/internal/bitset"
	"dtshrink/internal/shrink/compressed"
)

// opening is a leaf of the partial tree that is still open.
type opening struct {
	*region
	capacity capacity
}

// node is a region of the partial tree with its split or, if it has none, its action.
type node struct {
	*region
	split  *split
	action int
}

// place searches the trees that fill the open leaves. It reports false if all are ruled out, and true once the
// prover is closed. Within a range of bounds, it also reports true as soon as one tree is not ruled out.
func (p *Prover) place(open []opening) bool {
	if !p.goOn() {
		return true
	}
	if len(open) == 0 && len(p.pairs) > 0 {
		return p.separate()
	}
	if len(open) == 0 && p.ranges > 0 {
		return !p.rulesOut(p.closed...)
	}
	if len(open) == 0 {
		for !p.stopped && !p.rulesOut(p.closed...) {
			p.found = p.tree(p.whole)
		}
		return p.stopped
	}
	// The opening with the least capacity leads soonest to a leaf, and only a leaf lowers the relaxation's bound.
	i := 0
	for k, o := range open {
		if o.capacity <= open[i].capacity {
			i = k
		}
	}
	here, rest := open[i], slices.Delete(slices.Clone(open), i, i+1)
	p.work += 100
	// At the root, mayFit would only repeat the first steps of the search, in every prover of a team.
	if here.region != p.whole && !p.mayFit(here.region, here.capacity) {
		return false
	}
	// All trees of fewer nodes are ruled out already, so a subtree must use all the nodes that it is given. Within
	// a range of bounds, some of those nodes may serve only the unrestricted states.
	mayClose := here.capacity == 0 || p.measure == Depth || p.ranges > 0
	if mayClose && p.mayFit(here.region, 0) && p.close(here.region, rest) {
		return true
	}
	if here.capacity == 1 {
		return p.pairUp(here.region, rest)
	}
	for splits := range p.runsOf(here.region) {
		for yes, no := range p.measure.divisions(here.capacity) {
			if p.placeSplits(division{here.region, yes, no}, p.viable(splits, yes, no, false), rest) {
				return true
			}
		}
	}
	return false
}

// close tries each action for a region, and goes on with the other openings.
func (p *Prover) close(r *region, open []opening) bool {
	for action := range p.actionsFor(r).All() {
		if p.lacks(r, action) {
			continue
		}
		p.closed = append(p.closed, rule{r.box, p.only(action)})
		p.nodes = append(p.nodes, node{region: r, action: action})
		if p.survives(r, p.only(action), open) && p.place(open) {
			return true
		}
		p.closed, p.nodes = p.closed[:len(p.closed)-1], p.nodes[:len(p.nodes)-1]
	}
	return false
}

// survives is called once a region has got its actions, and reports false if that rules the partial tree out. It first
// asks the questions that teach a need, which also rules out other trees.
func (p *Prover) survives(r *region, actions bitset.Set, open []opening) bool {
	rules, ok := p.narrow(open)
	if !ok || !p.isViable(r, actions, actions.Count() > 1) {
		return false
	}
	// A tree cannot be better than a policy that may play any of its actions anywhere.
	if hasAllActions := len(open) == 0 && p.ranges == 0; hasAllActions && !p.isViable(p.whole, p.closedActions(), true) {
		return false
	}
	return !p.rulesOut(rules...)
}

func (p *Prover) closedActions() bitset.Set {
	all := p.noActions()
	for _, leaf := range p.closed {
		all.Join(leaf.actions)
	}
	return all
}

// narrow returns the rules of the partial tree. An open leaf may have only those actions that leave enough other
// leaves for the needs that no closed leaf meets. It reports false if there are too few leaves in any case.
func (p *Prover) narrow(open []opening) ([]rule, bool) {
	leaves, free := 0, p.noActions()
	for _, o := range open {
		leaves += p.measure.leaves(o.capacity)
		free.Join(p.actionsFor(o.region))
	}
	unmet, ok := p.unmetNeeds(free)
	if !ok {
		return nil, false
	}
	useful, ok := p.affordable(free, unmet, leaves)
	if !ok || slices.Equal(useful, free) {
		return p.closed, ok
	}
	rules := slices.Clone(p.closed)
	for _, o := range open {
		rules = append(rules, rule{o.box, useful})
	}
	return rules, true
}

// tree returns the subtree of a region, once all is settled.
func (p *Prover) tree(r *region) *compressed.Tree {
	n := p.nodes[slices.IndexFunc(p.nodes, func(n node) bool { return n.region == r })]
	if n.split == nil {
		return compressed.Leaf(p.actions[n.action])
	}
	return compressed.Split(n.split.test, p.tree(n.split.yes), p.tree(n.split.no))
}

package codegen

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// selfTest is the stored states of one decider, with their answers.
type selfTest struct {
	*decider
	AnswerType cType
	Cases      []string
}

// The sampler begins with at most mostSeeds states of the model or the table. At a test that is no bound on a field,
// it varies mostVaried of them. It looks at mostSteps nodes to find where the two sides of a bound disagree.
const (
	mostSeeds  = 20_000
	mostVaried = 16
	mostSteps  = 2_000
	// A self-test stores at most leastRoom + roomPerTest·tests numbers. Only a tree with dozens of variables and
	// thousands of tests needs more.
	leastRoom   = 1 << 20
	roomPerTest = 32
)

// sampler picks the states of a self-test.
type sampler struct {
	*decider
	all, box []span   // by field: the values to try, and those that the bounds on the way to a node leave
	others   []answer // the other tests on that way
	steps    int      // left for the search at hand
	picked   []point
	isSpent  func() bool
	isCut    bool
}

// answer is the side that was taken at a test.
type answer struct {
	*probe
	taken int
}

// selfTest has, as far as they can be found, a state for each leaf, the two neighbouring values at each test, and the
// ends of each field. The neighbours lie where the two subtrees give different answers, so a shifted bound shows. It
// reports whether the room or the time ran out.
func (d *decider) selfTest(ctx context.Context, deadline time.Time) (_ selfTest, isCut bool) {
	s, root, room := &sampler{decider: d}, d.compile(d.root), leastRoom+roomPerTest*d.root.Size()
	s.isSpent = func() bool {
		return len(s.picked)*len(d.fields) > room || ctx.Err() != nil || !deadline.IsZero() && time.Now().After(deadline)
	}
	for _, f := range d.fields {
		// A formula is defined, and a counter is itself, only in the ranges of the model.
		if f.isWhole() && len(d.formulas) == 0 && !d.takesCells && !d.stopsAtTop(f.name) {
			f.span = span{max(spans[f.cType].low, -mostWhole), min(spans[f.cType].high, mostWhole)}
		}
		s.all = append(s.all, f.span)
	}
	s.box = slices.Clone(s.all)
	seeds := s.seeds()
	s.picked = append(s.picked, seeds[0])
	s.visit(root, seeds)
	for i := 0; i < len(s.all) && !s.isSpent(); i++ {
		s.picked = append(s.picked, seeds[0].with(i, s.all[i].low), seeds[0].with(i, s.all[i].high))
	}
	slices.SortFunc(s.picked, slices.Compare)
	test := selfTest{decider: d, AnswerType: wholeType(d.answers())}
	for _, p := range slices.CompactFunc(s.picked, slices.Equal) {
		values := make([]string, len(p))
		for i, x := range p {
			values[i] = d.fields[i].literal(x)
		}
		if leaf := root.follow(p); leaf != nil {
			test.Cases = append(test.Cases, fmt.Sprintf("{{%s}, %d}", cmp.Or(strings.Join(values, ", "), "0"), leaf.answer))
		}
	}
	return test, s.isCut
}

// with returns a copy of a point with another value for one field.
func (p point) with(i int, x float64) point {
	p = slices.Clone(p)
	p[i] = x
	return p
}

// seeds returns the points to begin with. Real states are needed only where a box does not tell the branch.
func (s *sampler) seeds() []point {
	all := []point{s.clamped(make(point, len(s.fields)))}
	isOther := func(n *tree.Node) bool {
		return n.Test != nil && (n.Test.Kind != tree.AtMost || s.formulas[n.Test.Var] != nil)
	}
	switch {
	case !slices.ContainsFunc(feature.Nodes(s.root), isOther):
	case s.main != nil:
		for state := 0; state < s.main.States(); state += s.main.States()/mostSeeds + 1 {
			p := slices.Clone(all[0])
			for v, variable := range s.main.Vars {
				p[s.Vars.number(variable.Name)] = float64(s.main.Get(s.main.State(int32(state)), v))
			}
			all = append(all, p)
		}
	case s.table != nil:
		for state := 0; state < s.table.States(); state += s.table.States()/mostSeeds + 1 {
			p := slices.Clone(all[0])
			s.table.State(state, p)
			for i := 0; s.takesCells && i < len(p); i++ {
				p[i] = float64(s.fields[i].axis.cell(p[i]))
			}
			all = append(all, s.clamped(p))
		}
	}
	return all
}

// clamped returns the point of the box that is nearest to p, in the precision of the fields.
func (s *sampler) clamped(p point) point {
	own := make(point, len(p))
	for i, x := range p {
		if own[i] = max(s.box[i].low, min(x, s.box[i].high)); s.fields[i].cType == cFloat {
			own[i] = asFloat(own[i])
		}
	}
	return own
}

// visit picks points for a subtree, given some that come to it.
func (s *sampler) visit(n *probe, pool []point) {
	switch {
	case len(pool) == 0:
		return
	case n.test == nil:
		s.picked = append(s.picked, pool[0])
		return
	case s.isSpent():
		s.isCut = true
		return
	}
	near := s.nearTheBound(n, pool[:min(len(pool), mostVaried)])
	for side, child := range n.sides {
		isElsewhere := func(p point) bool { return n.side(p) != side }
		own := slices.DeleteFunc(slices.Clone(near), isElsewhere)
		s.picked = append(s.picked, own...)
		own = append(own, slices.DeleteFunc(slices.Clone(pool), isElsewhere)...)
		if n.isBound {
			s.within(n, side, false, func() { s.visit(child, own[:min(len(own), max(len(pool), 1))]) })
			continue
		}
		s.others = append(s.others, answer{n, side})
		s.visit(child, own[:min(len(own), max(len(pool), mostVaried))])
		s.others = s.others[:len(s.others)-1]
	}
}

// arrives reports whether a point of the box gives the answers of the other tests on the way.
func (s *sampler) arrives(p point) bool {
	for _, a := range slices.Backward(s.others) {
		if a.side(p) != a.taken {
			return false
		}
	}
	return true
}

// matters reports whether the two subtrees of a node give a point different answers.
func (n *probe) matters(p point) bool {
	yes, no := n.sides[0].follow(p), n.sides[1].follow(p)
	return yes != nil && no != nil && yes.answer != no.answer
}

// nearTheBound returns points that come to a node, and lie next to its bound on either side.
func (s *sampler) nearTheBound(n *probe, varied []point) (near []point) {
	if !n.isBound {
		return s.crossings(n, varied)
	}
	for side := range n.sides {
		s.within(n, side, true, func() {
			candidates := mapped(varied, s.clamped)
			s.steps = mostSteps
			s.findDisagreement(n.sides[0], n.sides[1], func() { candidates = append(mapped(varied, s.clamped), candidates...) })
			if i := slices.IndexFunc(candidates, s.arrives); i >= 0 {
				near = append(near, candidates[i])
			}
		})
	}
	return near
}

// leastNormal stands for the float next to 0, since some processors take any smaller one for 0.
const leastNormal = 0x1p-126

// place finds the values of a field that lie next to a bound. A side that no value takes gets an infinite one.
func (s *sampler) place(n *probe) {
	i := n.reads[0]
	p, t := make(point, i+1), s.fields[i].cType
	passes := func(x float64) bool {
		p[i] = x
		return n.side(p) == 0
	}
	switch beside, flips := t.flip(s.all[i], passes); {
	case flips && t == cFloat && n.right == 0:
		n.beside = [2]float64{0, leastNormal}
	case flips:
		n.beside = [2]float64{beside.low, beside.high}
	case passes(s.all[i].low):
		n.beside = [2]float64{s.all[i].high, math.Inf(1)}
	default:
		n.beside = [2]float64{math.Inf(-1), s.all[i].low}
	}
	n.isPlaced = true
}

// within does something while the box is narrowed to one side of a bound, or with isPinned to the one value next to
// it. It does nothing if that leaves no point. Any other test leaves the box as it is.
func (s *sampler) within(n *probe, side int, isPinned bool, do func()) {
	if !n.isBound {
		do()
		return
	}
	if !n.isPlaced {
		s.place(n)
	}
	own := &s.box[n.reads[0]]
	before := *own
	if side == 0 {
		own.high = min(own.high, n.beside[0])
	} else {
		own.low = max(own.low, n.beside[1])
	}
	if own.low <= own.high {
		if nearest := [2]float64{own.high, own.low}[side]; isPinned {
			*own = span{nearest, nearest}
		}
		do()
	}
	*own = before
}

// findDisagreement narrows the box until two subtrees come to different answers in it, and then calls found.
func (s *sampler) findDisagreement(a, b *probe, found func()) {
	if a.test == nil {
		a, b = b, a
	}
	switch s.steps--; {
	case s.steps < 0:
	case a.test != nil:
		for side, child := range a.sides {
			s.within(a, side, false, func() { s.findDisagreement(child, b, found) })
		}
	case a.answer != b.answer:
		found()
		s.steps = 0
	}
}

// farthest is how far a point is moved along a field in search of a crossing. Further out, a quadratic test is likely
// to have crossed twice.
const farthest = 1 << 20

// crossings moves some points along each field that a test reads, and returns neighbours between which its left side
// passes its right side. It prefers those at which the test matters.
func (s *sampler) crossings(n *probe, varied []point) (found []point) {
	for _, from := range varied {
		for _, i := range n.reads {
			near := slices.DeleteFunc(s.crossingsAlong(n, from, i), func(p point) bool { return !s.arrives(p) })
			if slices.ContainsFunc(near, n.matters) && len(near) > 1 {
				return near
			}
			if len(near) > len(found) {
				found = near
			}
		}
	}
	return found
}

func (s *sampler) crossingsAlong(n *probe, from point, i int) (near []point) {
	t, moved := s.fields[i].cType, slices.Clone(from)
	left := func(x float64) float64 {
		moved[i] = x
		return n.left(moved)
	}
	conditions := []func(x float64) bool{func(x float64) bool { return left(x) > n.right }}
	if n.test.Kind == tree.Equal {
		conditions = append(conditions, func(x float64) bool { return left(x) >= n.right })
	}
	x, box := from[i], s.box[i]
	below, above := span{max(box.low, t.atMost(x-farthest)), x}, span{x, min(box.high, t.atMost(x+farthest))}
	for _, condition := range conditions {
		for _, within := range []span{below, above, box} {
			if beside, flips := t.flip(within, condition); flips {
				near = append(near, from.with(i, beside.low), from.with(i, beside.high))
				break
			}
		}
	}
	return near
}

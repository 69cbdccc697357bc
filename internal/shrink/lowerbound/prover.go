// Package lowerbound proves that no small tree meets a goal, or finds one that does.
//
// The validity of a tree never depends on this package, but the status "optimal" and the reported lower bound do. So
// nothing here is ruled out except by a sound upper bound on the value, or by the graph.
//
// The prover is a branch-and-bound search over partial trees. A closed leaf has its action, and an open leaf allows
// any, so the optimum of the restricted MDP (the relaxation) bounds every tree that the partial one can become. A
// region is the set of states that come to one node, and is a box in the features. These things cut the search short:
//
// A need says that at least one state of a box must get an action from a given set. A subtree has at least as many
// leaves as the smallest set of actions that hits all the needs inside its region.
//
// A region is first searched on its own, with all other states unrestricted. What that rules out is ruled out in
// every tree that has the region, whatever tests lead there.
//
// Where nearly every leaf needs an action of its own, the extents of the actions show that no tests can part so few
// leaves (separate.go).
//
// A range of bounds for a test is first tried as a whole, with the states between its ends unrestricted (ranges.go).
//
// Where a region has capacity for one test, its two actions are settled first, in all such regions, and the tests
// later.
package lowerbound

import (
	"context"
	"iter"
	"slices"

	"dtshrink/internal/bitset"
	"dtshrink/internal/shrink/compressed"
)

// Measure is what makes a tree small.
type Measure int

// The measures.
const (
	Nodes Measure = iota
	Depth
)

// capacity is the most nodes, or the greatest depth, that a subtree may have.
type capacity = int

// leaves returns the most leaves of a subtree with a given capacity.
func (m Measure) leaves(given capacity) int {
	const deepest = 30
	if m == Depth {
		return 1 << min(given, deepest)
	}
	return given + 1
}

// divisions yields the ways to divide a capacity between the two sides of a test.
func (m Measure) divisions(given capacity) iter.Seq2[capacity, capacity] {
	return func(yield func(yes, no capacity) bool) {
		if m == Depth {
			if given > 0 {
				yield(given-1, given-1)
			}
			return
		}
		for less, more := 0, given-1; less <= more; less, more = less+1, more-1 {
			if !yield(less, more) || less < more && !yield(more, less) {
				return
			}
		}
	}
}

// Prover works through the sizes from 0 up. It can be run, paused and run again, and must be closed.
type Prover struct {
	// Bound is a lower bound on the size of every tree that meets the goal.
	Bound int

	m          *compressed.MDP
	measure    Measure
	actions    []int32 // the distinct actions; a rule names each by its index here
	relaxation *relaxation
	needs      []need
	unoffered  map[int32]bitset.Set // by menu, as fallingBack returns it
	useful     bitset.Set           // the actions that a tree of the size Bound can afford a leaf for
	regions    map[string]*region   // by box
	whole      *region
	member     *member // nil for a prover that works alone
	key        []byte

	closed []rule // the leaves of the partial tree that have their action
	pairs  []pair
	nodes  []node // the nodes that are settled, in the order of their settling
	ranges int    // the tests of the partial tree for which a whole range of bounds is being tried
	found  *compressed.Tree

	ctx         context.Context //nolint:containedctx // of the call in progress, for the paused search to go on with
	resume      func() (struct{}, bool)
	stop        func()
	yield       func(struct{}) bool
	stopped     bool
	work, until int
}

// mostActions limits the actions, so that sets of them stay small. A generated model may have as many actions as
// states.
const mostActions = 1 << 10

// fallback is the index of the fallback action in a rule.
const fallback = compressed.Fallback

// New prepares to prove that trees miss a kept start, or have a score below a threshold. It returns nil if the MDP
// has too many actions, or lacks features that a tree may test.
func New(m *compressed.MDP, measure Measure, threshold float64) *Prover {
	actions, index := m.DistinctActions()
	if len(actions) > mostActions || m.Partial {
		return nil
	}
	for action, i := range index {
		if actions[i] != int32(action) {
			index[action] = -1
		}
	}
	p := &Prover{m: m, measure: measure, actions: actions, regions: map[string]*region{}}
	p.unoffered = map[int32]bitset.Set{}
	p.relaxation = newRelaxation(m, index, threshold, p.goOn)
	all := p.emptyHull()
	for _, s := range m.Deciding {
		p.include(all, s)
	}
	p.whole = p.regionOf(all)
	p.resume, p.stop = iter.Pull(p.search)
	return p
}

// Close ends the search.
func (p *Prover) Close() { p.stop() }

// Work returns the work done so far.
func (p *Prover) Work() int { return p.work + p.relaxation.spent() }

// Found returns a tree of the size Bound that could not be ruled out, or nil. Only Raise lets the search go on from
// there.
func (p *Prover) Found() *compressed.Tree { return p.found }

// Ended reports whether nothing more can be proved: a tree stands in the way, or the memory is used up.
func (p *Prover) Ended() bool { return p.found != nil || p.isFull() }

// Raise asks for a higher score from here on. What was ruled out stays so.
func (p *Prover) Raise(threshold float64) {
	if threshold <= p.relaxation.threshold {
		return
	}
	p.relaxation.raise(threshold)
	p.found = nil
	for _, r := range p.regions {
		r.resetUpperBounds()
		r.viable = nil
	}
}

// Prove searches the sizes below a given one, and pauses after about the given work. It returns the work done.
func (p *Prover) Prove(ctx context.Context, below, work int) (int, error) {
	before := p.Work()
	for p.Work()-before < work && p.Bound < below && !p.Ended() && ctx.Err() == nil {
		p.ctx, p.until = ctx, before+work
		p.resume()
	}
	return p.Work() - before, ctx.Err()
}

func (p *Prover) search(yield func(struct{}) bool) {
	p.yield = yield
	for !p.mayExist() && !p.stopped {
		p.Bound++
		p.until = 0
	}
}

// mayExist searches the trees of the size Bound, and reports false if it rules them all out.
func (p *Prover) mayExist() bool {
	leaves := p.measure.leaves(p.Bound)
	p.keepTo(p.whole.offered)
	if p.Bound == 0 {
		p.tryInGroups()
	}
	if !p.fewSuffice(p.whole, leaves) || p.measure == Nodes && p.lacksLeaves(leaves) {
		return false
	}
	useful, _ := p.affordable(p.whole.offered, p.needsWithin(p.whole), leaves)
	p.keepTo(useful)
	return p.place([]opening{{p.whole, p.Bound}})
}

// keepTo allows only the given actions. What was concluded of regions for other actions is forgotten, but the needs
// hold whatever is allowed.
func (p *Prover) keepTo(useful bitset.Set) {
	if slices.Equal(useful, p.useful) {
		return
	}
	p.useful = useful
	for _, r := range p.regions {
		r.least = 0
		r.resetUpperBounds()
	}
}

// goOn pauses the search once its work is done. It reports false when the prover is closed, and from then on every
// step must answer that it could rule nothing out.
func (p *Prover) goOn() bool {
	for !p.stopped && (p.Work() >= p.until || p.Ended() || p.ctx.Err() != nil) {
		p.stopped = !p.yield(struct{}{})
	}
	return !p.stopped
}

func (p *Prover) rulesOut(rules ...rule) bool {
	for p.goOn() {
		ctx := p.ctx // a pause inside the call may end this context, and bring another
		if out := p.relaxation.rulesOut(ctx, rules...); ctx.Err() == nil {
			return out
		}
	}
	return false
}

package lowerbound

import (
	"slices"

	"dtshrink/internal/bitset"
)

// pair is a region with one test and two leaves, whose actions are settled while the test is not. Two actions
// restrict the region's states far more than an open leaf does, so all such regions get their actions first.
type pair struct {
	*region
	actions [2]int
}

// pairUp tries each two actions for a region, and goes on with the other openings.
func (p *Prover) pairUp(r *region, open []opening) bool {
	actions := p.actionsFor(r)
	for a := range p.tasksIn(r, len(p.actions)) {
		for b := range actions.All() {
			if b >= a || !actions.Has(a) {
				break
			}
			both := p.only(a)
			both.Add(b)
			p.work += 20
			if slices.ContainsFunc(p.needsWithin(r), func(needed bitset.Set) bool { return !needed.Meets(both) }) {
				continue
			}
			p.closed, p.pairs = append(p.closed, rule{r.box, both}), append(p.pairs, pair{r, [2]int{a, b}})
			if p.survives(r, both, open) && p.place(open) {
				return true
			}
			p.closed, p.pairs = p.closed[:len(p.closed)-1], p.pairs[:len(p.pairs)-1]
		}
	}
	return false
}

// separate tries each test for the last pair, and goes on with the others.
func (p *Prover) separate() bool {
	last := p.pairs[len(p.pairs)-1]
	p.pairs = p.pairs[:len(p.pairs)-1]
	for _, splits := range p.splitsOf(last.region) {
		for i, yes := range last.actions {
			if len(splits) > 0 && p.bisect(last.region, splits, yes, last.actions[1-i]) {
				return true
			}
		}
	}
	p.pairs = append(p.pairs, last)
	return false
}

// bisect tries a range of splits on one feature at once: only the states between the first and the last split may get
// either action. If that is not ruled out, it tries each half of the range.
func (p *Prover) bisect(r *region, splits []split, yes, no int) bool {
	first, last := &splits[0], &splits[len(splits)-1]
	if p.lacks(first.yes, yes) || p.lacks(last.no, no) {
		return false
	}
	closed, nodes := len(p.closed), len(p.nodes)
	p.closed = append(p.closed, rule{first.yes.box, p.only(yes)}, rule{last.no.box, p.only(no)})
	out := p.rulesOut(p.closed...)
	if !out && first == last {
		p.nodes = append(p.nodes, node{region: r, split: first}, node{region: first.yes, action: yes},
			node{region: first.no, action: no})
		if p.place(nil) {
			return true
		}
	}
	p.closed, p.nodes = p.closed[:closed], p.nodes[:nodes]
	half := len(splits) / 2
	return !out && half > 0 && (p.bisect(r, splits[:half], yes, no) || p.bisect(r, splits[half:], yes, no))
}

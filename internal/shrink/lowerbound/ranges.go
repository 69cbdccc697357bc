package lowerbound

import "slices"

// leastRange is the number of splits from which it pays to try a range as a whole [2, 16].
const leastRange = 4

// division is a region with the capacities of the two sides of its test.
type division struct {
	*region
	yes, no capacity
}

// placeSplits tries a range of splits on one feature for a region, and goes on with the other openings. Neighbouring
// bounds of a clock or a counter mostly fail alike, so it tries the range as a whole before it tries each half.
func (p *Prover) placeSplits(d division, splits []split, open []opening) bool {
	if len(splits) == 1 {
		s := &splits[0]
		p.nodes = append(p.nodes, node{region: d.region, split: s})
		if p.place(append(open, opening{s.yes, d.yes}, opening{s.no, d.no})) {
			return true
		}
		p.nodes = p.nodes[:len(p.nodes)-1]
		return false
	}
	if len(splits) == 0 || len(splits) >= leastRange && !p.maySplitWithin(d, splits[0], splits[len(splits)-1], open) {
		return false
	}
	half := len(splits) / 2
	return p.placeSplits(d, splits[:half], open) || p.placeSplits(d, splits[half:], open)
}

// maySplitWithin reports false if it rules out all splits from first to last. It searches subtrees for the states
// that all those splits send to the same side, and leaves the states in between unrestricted.
func (p *Prover) maySplitWithin(d division, first, last split, open []opening) bool {
	closed, nodes, pairs := len(p.closed), len(p.nodes), slices.Clone(p.pairs)
	between := d.box.with(int(first.test.Feature), span{first.test.Cut + 1, last.test.Cut})
	p.closed = append(p.closed, rule{between, p.allBut(p.noActions())})
	p.ranges++
	may := p.place(append(open, opening{first.yes, d.yes}, opening{last.no, d.no}))
	p.ranges--
	p.closed, p.nodes, p.pairs = p.closed[:closed], p.nodes[:nodes], pairs
	return may
}

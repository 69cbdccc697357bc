package orders

import (
	"math"
	"math/rand/v2"
	"slices"

	"dtshrink/internal/shrink/partition"
)

// draw is one drawing of ranks for a tree.
//
// Ranks that are drawn blindly seldom allow the very input that would let a leaf go. So some leaves get a wish: the
// inputs that their cells would play in a smaller tree. A cell is then ranked after the successors of its wish, if
// that can be done.
type draw struct {
	*Arena
	rng    *rand.Rand
	inputs map[*partition.Tree]int32 // by leaf

	// By cell: the number of its leaf, and the outcomes of its input and of its wish, if it has one.
	leafOf, played, wished []int32
	// order has the cells that runs from the listed ones come to, each after its successors. Their ranks may lie from
	// earliest, the steps under the tree, to latest. The earliest of any other cell is 0.
	order, earliest, latest []int32
}

// Draw returns a table for which a winning tree is correct.
func (a *Arena) Draw(t *partition.Tree, rng *rand.Rand) Table {
	all := a.where(func(int32) bool { return true })
	d := &draw{Arena: a, rng: rng, inputs: map[*partition.Tree]int32{}, leafOf: make([]int32, len(all)),
		played: make([]int32, len(all)), wished: slices.Repeat([]int32{none}, len(all)), earliest: make([]int32, len(all))}
	d.eachLeaf(t, all, d.play)
	for c, isListed := range a.isListed {
		if isListed && d.earliest[c] == 0 {
			d.visit(int32(c))
		}
	}
	d.latest = slices.Clone(a.limits)
	for _, c := range slices.Backward(d.order) {
		for _, to := range a.outcome(d.played[c]) {
			d.latest[to] = min(d.latest[to], d.latest[c]-1)
		}
	}
	reached := a.where(func(c int32) bool { return d.earliest[c] > 0 })
	d.wish(t, slices.Clone(reached), mostHopelessShare*rng.Float64())
	ranks := d.rank()
	return a.allowing(reached, ranks, ranks)
}

// eachLeaf calls visit for each leaf of a tree that some of the cells come to. It reorders them.
func (d *draw) eachLeaf(t *partition.Tree, cells []int32, visit func(leaf *partition.Tree, cells []int32)) {
	if t.Yes == nil {
		visit(t, cells)
	} else if len(cells) > 0 {
		yes, no := d.Points.Sides(t.Cut, cells)
		d.eachLeaf(t.Yes, yes, visit)
		d.eachLeaf(t.No, no, visit)
	}
}

// sampledCells is how many cells of a leaf tell which of its inputs is the fastest.
const sampledCells = 16

// play gives a leaf the fastest of its inputs, which leaves the most steps to others.
func (d *draw) play(leaf *partition.Tree, cells []int32) {
	var sample []int32
	for i := 0; i < len(cells); i += len(cells)/sampledCells + 1 {
		sample = append(sample, cells[i])
	}
	input, number := d.fastest(leaf.Labels, sample, d.fewest), int32(len(d.inputs))
	d.inputs[leaf] = input
	for _, c := range cells {
		d.played[c], d.leafOf[c] = d.outcomeOf(c, input), number
	}
}

// fastest returns the input after which some cells have the fewest steps left in all. Ties go by chance.
func (d *draw) fastest(inputs, cells, steps []int32) (best int32) {
	least, from := math.MaxInt, d.rng.IntN(len(inputs))
	for i := range inputs {
		input, sum := inputs[(from+i)%len(inputs)], 0
		for _, c := range cells {
			if k := d.outcomeOf(c, input); k != none {
				sum += int(highestOf(d.outcome(k), steps))
			}
		}
		if sum < least {
			best, least = input, sum
		}
	}
	return best
}

// visit adds a cell to the order, after all that its runs come to. Those have no cycle, since the tree wins.
func (d *draw) visit(c int32) {
	var highest int32
	for _, to := range d.outcome(d.played[c]) {
		if d.earliest[to] == 0 {
			d.visit(to)
		}
		highest = max(highest, d.earliest[to])
	}
	d.earliest[c], d.order = highest+1, append(d.order, c)
}

// The chances that a leaf gets a wish.
const (
	hopefulShare = 0.8 // to go, if each of its cells might then arrive in time [0.5, 0.9]
	// Otherwise the wish can still move a border. That chance is drawn anew each time, up to this [0.1, 0.6].
	mostHopelessShare = 0.5
	// pairShare is the chance that two leaves wish for any one input. That input is often a slow one, so it is tried
	// only where the budget lets a run take ampleFactor times the fewest steps [0.3, 0.7].
	pairShare   = 0.5
	ampleFactor = 2
)

// wish gives wishes to the leaves of a subtree, which some cells come to.
func (d *draw) wish(t *partition.Tree, cells []int32, hopelessShare float64) {
	if t.Yes == nil || len(cells) == 0 || t.Yes.Yes == nil && t.No.Yes == nil && d.wishAsPair(cells) {
		return
	}
	yes, no := d.Points.Sides(t.Cut, cells)
	going, staying, moved, kept := t.Yes, t.No, yes, no
	if d.rng.IntN(len(cells)) < len(yes) { // mostly the smaller side is to go
		going, staying, moved, kept = staying, going, kept, moved
	}
	if going.Yes != nil || !d.wishFor(staying, moved, hopelessShare) {
		d.wish(going, moved, hopelessShare)
	}
	d.wish(staying, kept, hopelessShare)
}

// wishFor may have some cells wish for the inputs that a subtree would give them. It reports whether it did.
func (d *draw) wishFor(t *partition.Tree, cells []int32, hopelessShare float64) bool {
	luck, share := d.rng.Float64(), hopefulShare
	if luck >= share {
		return false
	}
	d.eachLeaf(t, cells, func(leaf *partition.Tree, cells []int32) {
		input, isPlayed := d.inputs[leaf]
		for _, c := range cells {
			if k := d.outcomeOf(c, input); isPlayed && d.mayArrive(c, k) {
				d.wished[c] = k
			} else {
				share = hopelessShare
			}
		}
	})
	for i := 0; luck >= share && i < len(cells); i++ {
		d.wished[cells[i]] = none
	}
	return luck < share
}

// wishAsPair may have the cells of two leaves wish for one input. It reports whether it did.
func (d *draw) wishAsPair(cells []int32) bool {
	if c := cells[0]; d.limits[c] < ampleFactor*d.fewest[c] || d.rng.Float64() >= pairShare {
		return false
	}
	var common []int32
	for _, o := range d.optionsOf(cells[0]) {
		if !slices.ContainsFunc(cells, func(c int32) bool { return !d.mayArrive(c, d.outcomeOf(c, o.input)) }) {
			common = append(common, o.input)
		}
	}
	if common == nil {
		return false
	}
	input := d.fastest(common, cells, d.earliest)
	for _, c := range cells {
		d.wished[c] = d.outcomeOf(c, input)
	}
	return true
}

// mayArrive reports whether some ranks might put all the successors of an outcome below a cell.
func (d *draw) mayArrive(c, outcome int32) bool {
	isLate := func(to int32) bool { return d.earliest[to] == 0 || d.earliest[to] >= d.latest[c] }
	return outcome != none && !slices.ContainsFunc(d.outcome(outcome), isLate)
}

package partition

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"
)

// dense finds the smallest tree by dynamic programming over all boxes of the space:
//
//	leaves(box) = 0 if it has no row, 1 if its rows have a common label, and otherwise
//	              min over the cuts of leaves(yes) + leaves(no)
//
// The intervals of a column are numbered by rising length, so the two sides of a cut come before their box. The boxes
// that differ only in the first column of order form a block. A cut on any other column is tried for a whole block at
// once, which reads the memory in order.
type dense struct {
	*space
	order   []int
	strides []int    // by column
	leaves  []uint16 // by box
	// common holds, for a box with one leaf, the number in sets of its common labels.
	common  []int32
	sets    [][]int32
	numbers map[string]int32
	meets   map[[2]int32]int32
	// unwatched counts the cuts that were tried since the last look at the context.
	unwatched int
}

const (
	mostBoxes = 1 << 27 // at two bytes each, and four more for some
	// mostDenseSize is the size of a known tree up to which the leaves of two boxes add up within 16 bits.
	mostDenseSize = 1<<15 - 2
	// impure stands in the place of the common labels of rows that have none.
	impure = -1
	// watchedCuts is the number of cuts, about a millisecond of work, between two looks at the context.
	watchedCuts = 1 << 20
	boxWork     = 6 // what a box costs beside its cuts
)

// denseWork returns the boxes of a space with some numbers of bins, and the work of dynamic programming on it.
func denseWork(bins []int32) (boxes, work float64) {
	boxes, cuts := 1.0, float64(boxWork)
	for _, n := range bins {
		boxes *= float64(n) * float64(n+1) / 2
		cuts += float64(n-1) / 3 // the mean over the intervals
	}
	return boxes, boxes * cuts
}

func (s *space) allBins() (bins []int32) {
	for column := range s.Low {
		bins = append(bins, s.bins(column))
	}
	return bins
}

// offset returns what an interval of a column adds to the number of a box.
func (d *dense) offset(column int, low, high int32) int {
	bins, extra := int(d.bins(column)), int(high-low)
	return (extra*bins - extra*(extra-1)/2 + int(low)) * d.strides[column]
}

func (d *dense) numberOf(labels []int32) int32 {
	if len(labels) == 0 {
		return impure
	}
	key, _ := binary.Append(nil, binary.LittleEndian, labels) // a list of int32 always encodes
	if _, known := d.numbers[string(key)]; !known {
		d.numbers[string(key)], d.sets = int32(len(d.sets)), append(d.sets, labels)
	}
	return d.numbers[string(key)]
}

// both returns the number of the labels that are in two sets.
func (d *dense) both(a, b int32) int32 {
	switch {
	case a == b:
		return a
	case len(d.sets[a]) == 1 && len(d.sets[b]) == 1:
		return impure
	}
	both, known := d.meets[[2]int32{a, b}]
	if !known {
		both = d.numberOf(d.meet(nil, d.sets[a], d.sets[b]))
		d.meets[[2]int32{a, b}] = both
	}
	return both
}

// paint enters a row in each point of its box, from a column on.
func (d *dense) paint(row int, set int32, column, box int) {
	if column == len(d.Low) {
		if d.leaves[box] == 1 {
			set = d.both(d.common[box], set)
		}
		d.leaves[box], d.common[box] = 1, set
		return
	}
	for bin := d.Low[column][row]; bin <= d.High[column][row]; bin++ {
		d.paint(row, set, column+1, box+d.offset(column, bin, bin))
	}
}

// solveDensely returns the smallest tree. A correct tree of at most mostDenseSize nodes must exist.
func (s *space) solveDensely(ctx context.Context) (*node, error) {
	d := &dense{space: s, strides: make([]int, len(s.Low)), numbers: map[string]int32{}, meets: map[[2]int32]int32{}}
	for column := range s.Low {
		d.order = append(d.order, column)
	}
	slices.SortStableFunc(d.order, func(a, b int) int { return cmp.Compare(s.bins(b), s.bins(a)) }) // for long blocks
	boxes := 1
	for _, column := range d.order {
		d.strides[column] = boxes
		boxes *= int(s.bins(column)) * int(s.bins(column)+1) / 2
	}
	d.leaves, d.common = make([]uint16, boxes), make([]int32, boxes)
	for row, set := range s.Set {
		d.paint(row, d.numberOf(s.Sets[set]), 0, 0)
	}
	if err := d.fill(ctx, len(s.Low)-1, 0, nil); err != nil {
		return nil, err
	}
	w := s.newWorker()
	return d.tree(boxes-1, w.low, w.high), nil
}

// sides holds what the numbers of the two sides of a cut differ by from the number of their box.
type sides struct{ yes, no int }

func (d *dense) sidesOf(column int, low, high, bin int32) sides {
	whole := d.offset(column, low, high)
	return sides{d.offset(column, low, bin) - whole, d.offset(column, bin+1, high) - whole}
}

// fill fills all boxes that have given intervals in the columns after a place in order. Those intervals add up to the
// number box, and have the given cuts.
func (d *dense) fill(ctx context.Context, place, box int, cuts []sides) error {
	if place == 0 {
		return d.fillBlock(ctx, box, cuts)
	}
	column := d.order[place]
	for extra := range d.bins(column) {
		for low := range d.bins(column) - extra {
			all := cuts
			for bin := low; bin < low+extra; bin++ {
				all = append(all, d.sidesOf(column, low, low+extra, bin))
			}
			if err := d.fill(ctx, place-1, box+d.offset(column, low, low+extra), all); err != nil {
				return err
			}
			cuts = all[:len(cuts)] // keep the memory
		}
	}
	return nil
}

func (d *dense) fillBlock(ctx context.Context, first int, cuts []sides) error {
	bins := int(d.bins(d.order[0]))
	block := d.leaves[first:][:bins*(bins+1)/2]
	for i := range block {
		if i >= bins || len(cuts) > 0 { // the others are points, and were painted
			block[i] = math.MaxUint16
		}
	}
	for k := 0; k < len(cuts); k += 2 {
		a, b := cuts[k], cuts[min(k+1, len(cuts)-1)]
		lower(block, d.leaves[first+a.yes:], d.leaves[first+a.no:], d.leaves[first+b.yes:], d.leaves[first+b.no:])
	}
	// The intervals of one length are in a row too, and so are their sides.
	start := func(extra int) int { return extra*bins - extra*(extra-1)/2 }
	for extra := range bins {
		row := block[start(extra):start(extra+1)]
		for k, last := 0, extra-1; k <= last; k, last = k+1, last-1 {
			lower(row, block[start(k):], block[start(last)+k+1:], block[start(last):], block[start(k)+last+1:])
		}
		anyCut := sides{-start(extra), start(extra-1) + 1 - start(extra)}
		if extra == 0 && len(cuts) == 0 {
			continue
		} else if extra == 0 {
			anyCut = cuts[0]
		}
		for low, leaves := range row {
			if leaves == 1 || leaves == 2 {
				d.settle(first+start(extra)+low, anyCut)
			}
		}
		if d.unwatched += len(row) * (len(cuts) + extra + boxWork); d.unwatched > watchedCuts {
			if d.unwatched = 0; ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return nil
}

// lower lowers the leaves of some boxes to what either of two cuts gives them. Two at once save a third of the time.
func lower(least, yes, no, otherYes, otherNo []uint16) {
	yes, no, otherYes, otherNo = yes[:len(least)], no[:len(least)], otherYes[:len(least)], otherNo[:len(least)]
	for i, x := range least {
		least[i] = uint16(min(uint32(x), uint32(yes[i])+uint32(no[i]), uint32(otherYes[i])+uint32(otherNo[i])))
	}
}

// settle finds out whether one leaf serves a box, given any of its cuts.
func (d *dense) settle(box int, c sides) {
	common := int32(impure)
	switch yes, no := d.leaves[box+c.yes], d.leaves[box+c.no]; {
	case yes == 1 && no == 1:
		common = d.both(d.common[box+c.yes], d.common[box+c.no])
	case yes == 1 && no == 0:
		common = d.common[box+c.yes]
	case yes == 0 && no == 1:
		common = d.common[box+c.no]
	}
	if common != impure {
		d.leaves[box], d.common[box] = 1, common
	}
}

// tree reads the smallest tree of a box off the table. It prefers a cut near the middle, for a shallow tree.
func (d *dense) tree(box int, low, high []int32) *node {
	if d.leaves[box] <= 1 {
		return leaf
	}
	var best Cut
	var at sides
	leastLarger := uint16(math.MaxUint16)
	for column := range low {
		for bin := low[column]; bin < high[column]; bin++ {
			c := d.sidesOf(column, low[column], high[column], bin)
			yes, no := d.leaves[box+c.yes], d.leaves[box+c.no]
			if yes+no == d.leaves[box] && max(yes, no) < leastLarger {
				best, at, leastLarger = Cut{Column: int32(column), Bin: bin}, c, max(yes, no)
			}
		}
	}
	yesHigh, noLow := slices.Clone(high), slices.Clone(low)
	yesHigh[best.Column], noLow[best.Column] = best.Bin, best.Bin+1
	yes, no := d.tree(box+at.yes, low, yesHigh), d.tree(box+at.no, noLow, high)
	switch {
	case d.leaves[box+at.yes] == 0:
		return no
	case d.leaves[box+at.no] == 0:
		return yes
	}
	return join(best, yes, no)
}

package partition

import (
	"context"
	"encoding/binary"
	"slices"
)

// dense finds the smallest tree by dynamic programming over all boxes of the space:
//
//	size(box) = 0 if its rows have a common label, and otherwise 1 + min over the cuts of size(yes) + size(no)
//
// The intervals of a column are numbered by rising length, so the two sides of a cut come before their box.
type dense struct {
	*space
	strides []int // by column
	// entries holds, by box, its size if that is positive. Otherwise it holds minus the number of its common labels
	// in sets, where 0 is for a box with no row.
	entries []int32
	sets    [][]int32
	numbers map[string]int32
	meets   map[[2]int32]int32
	// unwatched counts the cuts that were tried since the last look at the context.
	unwatched int
}

const (
	mostBoxes = 1 << 26 // at four bytes each
	impure    = 1       // stands for the entry of a box whose size is not yet known
	// watchedCuts is the number of cuts, about a millisecond of work, between two looks at the context.
	watchedCuts = 1 << 18
)

// denseWork returns the work that dynamic programming takes, and reports whether its table fits in memory.
func (s *space) denseWork() (work int, fits bool) {
	boxes, cuts := 1.0, 1.0
	for column := range s.Low {
		bins := float64(s.bins(column))
		boxes *= bins * (bins + 1) / 2
		cuts += (bins - 1) / 3 // the mean over the intervals
	}
	if boxes > mostBoxes {
		return 0, false
	}
	return int(boxes * cuts), true
}

// offset returns what an interval of a column adds to the number of a box.
func (d *dense) offset(column int, low, high int32) int {
	bins, extra := int(d.bins(column)), int(high-low)
	return (extra*bins - extra*(extra-1)/2 + int(low)) * d.strides[column]
}

func (d *dense) entryOf(labels []int32) int32 {
	if len(labels) == 0 {
		return impure
	}
	key, _ := binary.Append(nil, binary.LittleEndian, labels) // a list of int32 always encodes
	if d.numbers[string(key)] == 0 {
		d.numbers[string(key)], d.sets = int32(len(d.sets)), append(d.sets, labels)
	}
	return -d.numbers[string(key)]
}

// meet returns the entry for the labels that two pure boxes have in common.
func (d *dense) meet(a, b int32) int32 {
	switch {
	case a == 0 || b == 0 || a == b:
		return min(a, b)
	case len(d.sets[-a]) == 1 && len(d.sets[-b]) == 1:
		return impure
	}
	both, known := d.meets[[2]int32{a, b}]
	if !known {
		both = d.entryOf(intersect(nil, d.sets[-a], d.sets[-b]))
		d.meets[[2]int32{a, b}] = both
	}
	return both
}

// paint enters a row in each point of its box, from a column on.
func (d *dense) paint(row int, entry int32, column, box int) {
	if column == len(d.Low) {
		d.entries[box] = d.meet(d.entries[box], entry)
		return
	}
	for bin := d.Low[column][row]; bin <= d.High[column][row]; bin++ {
		d.paint(row, entry, column+1, box+d.offset(column, bin, bin))
	}
}

// solveDensely returns the smallest tree. A correct tree must exist, and denseWork must fit.
func (s *space) solveDensely(ctx context.Context) (*node, error) {
	d := &dense{space: s, sets: [][]int32{nil}, numbers: map[string]int32{}, meets: map[[2]int32]int32{}}
	boxes := 1
	for column := range s.Low {
		d.strides = append(d.strides, boxes)
		boxes *= int(s.bins(column)) * int(s.bins(column)+1) / 2
	}
	d.entries = make([]int32, boxes)
	for row, set := range s.Set {
		d.paint(row, d.entryOf(s.Sets[set]), 0, 0)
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

// fill fills the entries of all boxes that have given intervals in the columns after one. Those intervals add up to
// the number box, and have the given cuts.
func (d *dense) fill(ctx context.Context, column, box int, cuts []sides) error {
	if column < 0 {
		d.settle(box, cuts)
		return nil
	}
	for extra := range d.bins(column) {
		for low := range d.bins(column) - extra {
			if d.unwatched += len(cuts) + int(extra) + 1; d.unwatched > watchedCuts {
				if d.unwatched = 0; ctx.Err() != nil {
					return ctx.Err()
				}
			}
			all := cuts
			for bin := low; bin < low+extra; bin++ {
				all = append(all, d.sidesOf(column, low, low+extra, bin))
			}
			if err := d.fill(ctx, column-1, box+d.offset(column, low, low+extra), all); err != nil {
				return err
			}
			cuts = all[:len(cuts)] // keep the memory
		}
	}
	return nil
}

func (d *dense) settle(box int, cuts []sides) {
	if len(cuts) == 0 {
		return
	}
	entries := d.entries
	if yes, no := entries[box+cuts[0].yes], entries[box+cuts[0].no]; yes <= 0 && no <= 0 {
		entries[box] = d.meet(yes, no) // if they are not pure together, this one cut is the smallest tree
		return
	}
	least := int32(unlimited)
	for _, c := range cuts {
		least = min(least, sizeWith(entries[box+c.yes], entries[box+c.no]))
	}
	entries[box] = least
}

// sizeWith returns the size of an impure box, given the entries of the sides of a cut. A cut with no row on one side
// is left out of the tree.
func sizeWith(yes, no int32) int32 {
	if yes == 0 || no == 0 {
		return yes + no
	}
	return max(yes, 0) + max(no, 0) + 1
}

// tree reads the smallest tree of a box off the entries. It prefers a cut near the middle, for a shallow tree.
func (d *dense) tree(box int, low, high []int32) *node {
	if d.entries[box] <= 0 {
		return leaf
	}
	var best Cut
	var at sides
	leastLarger := int32(unlimited)
	for column := range low {
		for bin := low[column]; bin < high[column]; bin++ {
			c := d.sidesOf(column, low[column], high[column], bin)
			yes, no := d.entries[box+c.yes], d.entries[box+c.no]
			if sizeWith(yes, no) == d.entries[box] && max(yes, no) < leastLarger {
				best, at, leastLarger = Cut{Column: int32(column), Bin: bin}, c, max(yes, no)
			}
		}
	}
	yesHigh, noLow := slices.Clone(high), slices.Clone(low)
	yesHigh[best.Column], noLow[best.Column] = best.Bin, best.Bin+1
	yes, no := d.tree(box+at.yes, low, yesHigh), d.tree(box+at.no, noLow, high)
	switch {
	case d.entries[box+at.yes] == 0:
		return no
	case d.entries[box+at.no] == 0:
		return yes
	}
	return join(best, yes, no)
}

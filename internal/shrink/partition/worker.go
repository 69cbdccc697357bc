package partition

import (
	"math"
	"math/rand/v2"
	"slices"

	"dtshrink/internal/shrink/separate"
)

// worker works on the rows inside one box of the space, its region. Its methods reorder the lists of rows that they
// are given, and their results do not depend on that order.
type worker struct {
	*space
	low, high []int32 // the region, by column
	depth     int     // the cuts above the region
	mostDepth int
	work      int // the rows looked at
	cancelled <-chan struct{}
	source    rand.PCG
	rng       *rand.Rand

	common  []int32
	counts  []int32 // by label
	heads   []int32
	keys    []uint64
	steps   [2][]step
	moments []moments

	// These serve only points.
	takesOneLabel    bool     // a new leaf serves only the rows that allow its label
	above            []*Plane // of each cut above the region, or nil
	frame            frame
	margin           separate.Margin
	known            []knowledge
	path             []bool
	wrong            []int32
	classOf, classes []int32
	sums, vectors    []float64
	unsorted         []uint64
}

// unlimited is more nodes than any tree has.
const unlimited = math.MaxInt32

func (s *space) newWorker() *worker {
	w := &worker{space: s, low: make([]int32, len(s.Low)), counts: make([]int32, s.labels)}
	for column := range s.Low {
		w.high = append(w.high, s.bins(column)-1)
	}
	w.rng = rand.New(&w.source)
	return w
}

func (w *worker) isCancelled() bool {
	select {
	case <-w.cancelled:
		return true
	default:
		return false
	}
}

// isPure reports whether some rows have a label in common, so that one leaf serves them.
func (w *worker) isPure(rows []int32) bool {
	mask := ^uint64(0)
	for _, row := range rows {
		if mask &= w.masks[row]; mask == 0 {
			return false
		}
	}
	return w.labels <= maskBits || len(rows) == 0 || len(w.commonLabels(rows)) > 0
}

// commonLabels returns the labels that all of at least one row allow. The next call overwrites the list.
func (w *worker) commonLabels(rows []int32) []int32 {
	last := w.Set[rows[0]]
	w.common = append(w.common[:0], w.Sets[last]...)
	for _, row := range rows {
		if set := w.Set[row]; set != last && len(w.common) > 0 {
			last, w.common = set, w.meet(w.common[:0], w.common, w.Sets[set])
		}
	}
	return w.common
}

// moveFirst moves to the front the rows whose entry in a list is at most a bin, and returns their number.
func moveFirst(rows, bins []int32, bin int32) (n int) {
	for i, row := range rows {
		rows[i], rows[n] = rows[n], row
		if bins[row] <= bin {
			n++
		}
	}
	return n
}

// eachSide calls visit for the yes-side of a cut and, if that returns true, for the no-side. The cut must go through
// the region. During each call, the region is that side's. For points, the region is always the whole space.
func (w *worker) eachSide(c Cut, rows []int32, visit func(yes bool, rows []int32) bool) {
	w.work += len(rows)
	w.depth++
	if w.hasPoints {
		w.above = append(w.above, c.Plane)
		if yes, no := w.Sides(c, rows); visit(true, yes) {
			visit(false, no)
		}
		w.above, w.depth = w.above[:len(w.above)-1], w.depth-1
		return
	}
	low, high := w.low[c.Column], w.high[c.Column]
	yes := rows[:moveFirst(rows, w.Low[c.Column], c.Bin)]
	w.high[c.Column] = c.Bin
	goOn := visit(true, yes)
	w.high[c.Column] = high
	if goOn {
		w.low[c.Column] = c.Bin + 1
		visit(false, rows[moveFirst(yes, w.High[c.Column], c.Bin):])
		w.low[c.Column] = low
	}
	w.depth--
}

// longList is the number of rows from which a worker looks whether it was cancelled.
const longList = 1 << 10

// fit returns a correct tree for the rows that keeps what it can of a hint. It drops the cuts that the rows do not
// need, and grows a subtree where a leaf does not serve. It returns nil if the tree would have more than the most
// nodes or be too deep.
func (w *worker) fit(rows []int32, hint *node, most int32) *node {
	switch {
	case most < 0:
		return nil
	case w.stillFits(hint, rows):
		if hint.size > most {
			return nil
		}
		return hint
	case w.isPure(rows):
		return w.leafFor(rows)
	case most == 0 || w.depth >= w.mostDepth || len(rows) >= longList && w.isCancelled():
		return nil
	}
	for !hint.isLeaf() {
		reachesYes, reachesNo := w.reaches(hint.Cut, rows)
		if reachesYes && reachesNo {
			return w.split(rows, hint, most)
		}
		if hint = hint.child(reachesYes); w.stillFits(hint, rows) {
			return w.fit(rows, hint, most)
		}
	}
	best, ok := w.bestCut(rows, most)
	if !ok || w.isCancelled() {
		return nil
	}
	return w.split(rows, join(best, leaf, leaf), most)
}

// leafFor returns the leaf for some pure rows.
func (w *worker) leafFor(rows []int32) *node {
	if !w.hasPoints {
		return leaf
	}
	labels := w.Sets[w.Set[rows[0]]]
	if !w.hasOneLabelEach {
		labels = slices.Clone(w.commonLabels(rows))
	}
	if w.takesOneLabel {
		labels = w.oneOf(labels)
	}
	return &node{rows: int32(len(rows)), hash: hashOf(rows), witness: rows[w.rng.IntN(len(rows))],
		allowed: &allowance{labels, w.maskOf(labels)}}
}

// stillFits reports whether fit would leave a tree as it is.
func (w *worker) stillFits(n *node, rows []int32) bool {
	return w.isFor(n, rows) && w.depth+n.depth() <= w.mostDepth && (w.hasPoints || w.cutsRegion(n))
}

// cutsRegion reports whether every cut of a tree goes through the region.
func (w *worker) cutsRegion(n *node) bool {
	return n.isLeaf() || w.low[n.Column] <= n.Bin && n.Bin < w.high[n.Column] && w.cutsRegion(n.yes) && w.cutsRegion(n.no)
}

// reaches reports on which sides of a cut the region has rows.
func (w *worker) reaches(c Cut, rows []int32) (yes, no bool) {
	if w.hasPoints {
		first := w.passes(c, rows[0])
		// Rows that are next to each other in the list are mostly on one side.
		both := w.passes(c, rows[len(rows)-1]) != first ||
			slices.ContainsFunc(rows, func(row int32) bool { return w.passes(c, row) != first })
		return first || both, !first || both
	}
	if c.Bin < w.low[c.Column] || c.Bin >= w.high[c.Column] {
		return c.Bin >= w.high[c.Column], c.Bin < w.low[c.Column]
	}
	low, high := w.Low[c.Column], w.High[c.Column]
	yes = slices.ContainsFunc(rows, func(row int32) bool { return low[row] <= c.Bin })
	return yes, slices.ContainsFunc(rows, func(row int32) bool { return high[row] > c.Bin })
}

// split is fit for a hint whose cut has rows on both sides.
func (w *worker) split(rows []int32, hint *node, most int32) *node {
	var yes, no *node
	w.eachSide(hint.Cut, rows, func(isYes bool, rows []int32) bool {
		if isYes {
			yes = w.fit(rows, hint.yes, most-1)
			return yes != nil
		}
		no = w.fit(rows, hint.no, most-1-yes.size)
		return true
	})
	switch {
	case no == nil:
		return nil
	case yes == hint.yes && no == hint.no && int(hint.rows) == len(rows):
		return hint
	}
	return fitted(hint.Cut, yes, no, int32(len(rows)))
}

package partition

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dtshrink/tree"
)

// Simplified returns a tree with the same leaves for the same problem, in which each plane has as few terms and as
// small weights as it can find. If the context ends, the remaining planes stay as they are.
func Simplified(ctx context.Context, p Problem, t *Tree, jobs int) *Tree {
	if p.Degree == 0 || !t.hasRichCut() {
		return t
	}
	s, err := newSpace(ctx, p)
	if err != nil {
		return t
	}
	w, rows := s.newWorker(), s.allRows()
	w.mostDepth = tree.MaxDepth
	// With one label in each leaf, rows that are right there one by one are right together.
	w.takesOneLabel = true
	n := w.fit(rows, w.imported(t), unlimited)
	w.cancelled = ctx.Done()
	n = newTeam(s, jobs).sweep(w, pass{move: simplify}, n, rows)
	w.cancelled = nil
	return w.exported(w.fit(rows, n, unlimited), rows)
}

// simplify is the move that gives a node the simplest cut under which its subtrees stay right.
func simplify(w *worker, n *node, rows []int32) *node {
	if n.Plane == nil {
		return n
	}
	// Only the rows that the other subtree is wrong for hold the plane in place.
	yes, no := w.Sides(n.Cut, rows)
	yes = slices.DeleteFunc(slices.Clone(yes), func(row int32) bool { return w.isRight(n.no, row) })
	no = slices.DeleteFunc(slices.Clone(no), func(row int32) bool { return w.isRight(n.yes, row) })
	switch {
	case len(yes) == 0:
		return simplify(w, n.no, rows)
	case len(no) == 0:
		return simplify(w, n.yes, rows)
	}
	for column := range int32(len(w.Scales)) {
		if bin, ok := w.boundBetween(column, yes, no); ok {
			return join(Cut{Column: column, Bin: bin}, n.yes, n.no)
		} else if bin, ok := w.boundBetween(column, no, yes); ok {
			return join(Cut{Column: column, Bin: bin}, n.no, n.yes)
		}
	}
	return join(Cut{Plane: w.simplestPlane(n.Plane, yes, no)}, n.yes, n.no)
}

// boundBetween returns a bin that some rows do not exceed in a column and that all others do, if there is one.
func (w *worker) boundBetween(column int32, below, above []int32) (highest int32, ok bool) {
	bins := w.Low[column]
	for _, row := range below {
		highest = max(highest, bins[row])
	}
	return highest, !slices.ContainsFunc(above, func(row int32) bool { return bins[row] <= highest })
}

// simplestPlane returns a plane between two lists of rows, given one. It drops one term after another, products first,
// as long as there is a plane without it.
func (w *worker) simplestPlane(best *Plane, yes, no []int32) *Plane {
	rows := slices.Concat(yes, no)
	separates := func(terms []Term) bool {
		d := w.newDivision(nil, nil, rows)
		for i := range rows {
			if d.known[i] = noIsRight | yesIsWrong; i < len(yes) {
				d.known[i] = yesIsRight | noIsWrong
			}
		}
		w.frame.useTerms(terms)
		return w.divide(&d, nil, false)
	}
	terms := slices.Clone(best.Terms)
	size := func(t Term) float64 {
		if t.isProduct() {
			return -1 / (math.Abs(t.Weight) * w.Scales[t.Column].Size * w.Scales[t.Times].Size)
		}
		return math.Abs(t.Weight) * w.Scales[t.Column].Size
	}
	slices.SortStableFunc(terms, func(a, b Term) int { return cmp.Compare(size(a), size(b)) })
	for i := 0; i < len(terms) && len(terms) > 1 && !w.isCancelled(); i++ {
		rest := slices.Delete(slices.Clone(terms), i, i+1)
		// What a product leaves of the linear terms of its columns depends on their origin, so those stay.
		isInProduct := slices.ContainsFunc(rest, func(t Term) bool {
			return !terms[i].isProduct() && t.isProduct() && (t.Column == terms[i].Column || t.Times == terms[i].Column)
		})
		if !isInProduct && separates(rest) {
			terms, i = rest, i-1
		}
	}
	if !separates(terms) {
		return best
	}
	return cmp.Or(w.coarsestPlane(yes, no), best)
}

// The largest weight is tried at 1, 2, 3, …, and grows by weightGrowth once that is more.
const weightGrowth = 1.002

// coarsestPlane rounds the solver's plane to the smallest whole weights that still part two lists of rows, or returns
// nil.
func (w *worker) coarsestPlane(yes, no []int32) *Plane {
	f := &w.frame
	f.convert(w.margin.Weights, 1, false)
	// The rows next to the plane show at once that most roundings fail.
	nearYes, nearNo := w.nearest(&f.plane, yes), w.nearest(&f.plane, no)
	largest, room := 0.0, w.room(f.plane.Terms)
	for _, t := range f.plane.Terms {
		if t.isProduct() || len(f.pairs) == 0 {
			largest = max(largest, math.Abs(t.Weight))
		}
	}
	for weight := 1.0; weight/largest <= room; weight = max(weight+1, math.Round(weight*weightGrowth)) {
		p := w.wholePlane(w.margin.Weights, weight/largest)
		if p == nil || !w.placeBetween(p, nearYes, nearNo) {
			continue
		}
		if w.placeBetween(p, yes, no) {
			return p
		}
		nearYes, nearNo = append(nearYes, w.leastOn(p, yes, true)), append(nearNo, w.leastOn(p, no, false))
	}
	return nil
}

// nearest returns the row of a list, all on one side of a plane, that is nearest to it.
func (w *worker) nearest(p *Plane, rows []int32) []int32 {
	return []int32{w.leastOn(p, rows, p.excess(w.point(rows[0])) <= 0)}
}

func (w *worker) leastOn(p *Plane, rows []int32, yes bool) int32 {
	row, _ := w.leastOnSide(p, rows, yes)
	return row
}

// placeBetween moves the bound of a plane between two lists of rows. It reports false if they overlap.
func (w *worker) placeBetween(p *Plane, yes, no []int32) bool {
	_, below := w.leastOnSide(p, yes, true)
	_, above := w.leastOnSide(p, no, false)
	if p.Bound += (above - below) / 2; w.IsWhole(p.Terms) {
		p.Bound = math.Floor(p.Bound) + 0.5
		return above+below > 0
	}
	return (above+below)/2*mostError > w.errorOf(p.Terms)
}

package partition

import (
	"math"

	"dtshrink/internal/shrink/separate"
)

// serves reports whether a leaf that was fitted to points could take one more row.
func (w *worker) serves(leaf *node, row int32) bool {
	if leaf.allowed.mask&w.masks[row] == 0 {
		return false
	}
	return w.labels <= maskBits || w.allowsAny(row, leaf.allowed.labels)
}

func (w *worker) allowsAny(row int32, labels []int32) bool {
	w.common = w.meet(w.common[:0], labels, w.Sets[w.Set[row]])
	return len(w.common) > 0
}

// leafOf returns the leaf of a tree that a row comes to.
func (w *worker) leafOf(n *node, row int32) *node {
	for !n.isLeaf() {
		w.work++
		n = n.child(w.passes(n.Cut, row))
	}
	return n
}

// isRight reports whether a tree gives a row a label that it allows.
func (w *worker) isRight(n *node, row int32) bool { return w.serves(w.leafOf(n, row), row) }

// division is the search for a plane that sends each row to one of two trees that is right for it. A row that both are
// right for may go either way, and so may one that neither is right for.
//
// Few rows decide where the plane lies. So only those that the plane so far sends the wrong way are given to the
// solver, and a tree is only asked about a row that the plane sends to it. Where there is no plane, that mostly shows
// after a few rows.
type division struct {
	yes, no *node
	rows    []int32
	known   []knowledge // by place in rows
}

// knowledge says which of the trees are known to be right or wrong for a row.
type knowledge uint8

const (
	yesIsRight knowledge = 1 << iota
	noIsRight
	yesIsWrong
	noIsWrong
)

func rightOn(yes bool) knowledge {
	if yes {
		return yesIsRight
	}
	return noIsRight
}

// newDivision knows nothing yet. It takes the memory of the division before.
func (w *worker) newDivision(yes, no *node, rows []int32) division {
	w.known = append(w.known[:0], make([]knowledge, len(rows))...)
	return division{yes, no, rows, w.known}
}

// mayGo reports whether the tree on a side is right for the row at a place.
func (w *worker) mayGo(d *division, i int, yes bool) bool {
	const toWrong = yesIsWrong / yesIsRight
	right := rightOn(yes)
	if d.known[i]&(right|right*toWrong) == 0 {
		n := d.no
		if yes {
			n = d.yes
		}
		if w.isRight(n, d.rows[i]) {
			d.known[i] |= right
		} else {
			d.known[i] |= right * toWrong
		}
	}
	return d.known[i]&right != 0
}

// clearance is the least excess, in the solver's units, that counts as being on a side. Rounding the weights moves a
// sum by less.
const clearance = separate.Reached / 2

// divide looks for a plane in the terms of the frame that also sends some given rows to one side. If it finds one, the
// solver has its weights.
func (w *worker) divide(d *division, given []int32, givenGoYes bool) bool {
	w.margin.Reset(w.frameAround(d.rows))
	w.margin.Work = 0
	defer func() { w.work += w.margin.Work / multiplicationsPerRow }()
	plane := &w.frame.plane
	add := func(row int32, yes bool) bool {
		ok := w.margin.Add(w.frame.vectorOf(w.point(row), yes))
		w.frame.convert(w.margin.Weights, 1, false)
		return ok
	}
	// Neighbours in the list are neighbours in space. A long stride reaches all parts early.
	rows, stride := d.rows, coprimeStride(len(d.rows))
	for i, clean := 0, 0; clean < len(rows); clean++ {
		for clean == 0 && len(given) > 0 {
			row, excess := w.leastOnSide(plane, given, givenGoYes)
			if excess >= clearance {
				break
			}
			if !add(row, givenGoYes) {
				return false
			}
		}
		if i += stride; i >= len(rows) {
			i -= len(rows)
		}
		w.work++
		excess := plane.excess(w.point(rows[i]))
		mustGoYes := excess > -clearance && !w.mayGo(d, i, false) && w.mayGo(d, i, true)
		if mustGoYes || excess < clearance && !w.mayGo(d, i, true) && w.mayGo(d, i, false) {
			if clean = -1; !add(rows[i], mustGoYes) {
				return false
			}
		}
	}
	return true
}

// leastOnSide returns the row that lies least far on one side of a plane, and how far that is.
func (w *worker) leastOnSide(p *Plane, rows []int32, yes bool) (row int32, least float64) {
	w.work += len(rows)
	least = math.Inf(1)
	for _, own := range rows {
		excess := p.excess(w.point(own))
		if yes {
			excess = -excess
		}
		if excess < least {
			row, least = own, excess
		}
	}
	return row, least
}

// multiplicationsPerRow converts the work of a solver into rows looked at.
const multiplicationsPerRow = 4

// coprimeStride returns a number near n/φ that has no factor in common with n.
func coprimeStride(n int) int {
	const goldenShare = 0.618
	for stride := int(goldenShare * float64(n)); ; stride++ {
		a, b := n, stride
		for b != 0 {
			a, b = b, a%b
		}
		if a == 1 {
			return stride
		}
	}
}

package partition

import (
	"cmp"
	"math"
	"slices"
)

// The shares of the moves of annealing with learned planes. The rest are as with bounds.
const (
	evictShare   = 0.35 // drop a leaf, and tilt the planes above it so that others take its rows [0.25, 0.6]
	regraftShare = 0.3  // put the leaves into two other trees, and find a plane between those [0.15, 0.5]
)

const (
	liftShare = 0.5 // of the regrafts, in which one of the two trees is a subtree as it stands [0.15, 0.85]
	leafTries = 6   // leaves that are drawn in search of one to evict [2, 12]
	halvings  = 2   // of the rows that a plane is to send to its other side [0, 3]
)

// proposeWithPlanes is propose where the search learns planes.
func (w *worker) proposeWithPlanes(n *node, rows []int32) *node {
	switch draw := w.rng.Float64(); {
	case n.size == 1:
		return nil
	case draw < evictShare:
		return w.evicted(n, rows)
	case draw < evictShare+regraftShare:
		return w.regrafted(n, rows)
	}
	return w.propose(n, rows)
}

// evicted returns a tree without one of its leaves, or nil. The planes on the way to that leaf are tilted, so that
// other leaves take as many of its rows as they can.
func (w *worker) evicted(n *node, rows []int32) *node {
	for range leafTries {
		w.path = w.path[:0]
		below := n
		for !below.isLeaf() {
			yes := w.rng.Int32N(below.size+1) <= below.yes.size
			w.path, below = append(w.path, yes), below.child(yes)
		}
		// If the other side of the root were wrong for the leaf's rows, the same move at a lower node would cost less.
		if w.isRight(n.child(!w.path[0]), below.witness) {
			without, _ := w.evict(n, rows, w.path)
			return without
		}
	}
	return nil
}

// evict drops the leaf at the end of a path. It also returns the rows that the result is wrong for.
func (w *worker) evict(n *node, rows []int32, path []bool) (_ *node, wrong []int32) {
	w.work += len(rows)
	side, other := path[0], n.child(!path[0])
	yesRows, own := w.Sides(n.Cut, rows)
	if side {
		own = yesRows
	}
	if len(path) == 1 {
		w.wrong = append(w.wrong[:0], own...)
		return other, slices.DeleteFunc(w.wrong, func(row int32) bool { return w.isRight(other, row) })
	}
	kept, wrong := w.evict(n.child(side), own, path[1:])
	result := join(n.Cut, kept, other)
	if !side {
		result.yes, result.no = other, kept
	}
	leaving := 0
	for i, row := range wrong {
		if w.isRight(other, row) {
			wrong[i], wrong[leaving] = wrong[leaving], row
			leaving++
		}
	}
	if leaving == 0 {
		return result, wrong
	}
	d := w.newDivision(result.yes, result.no, rows)
	for i := range d.known {
		d.known[i] = rightOn(i < len(yesRows))
	}
	w.chooseTerms(w.Degree, n.Plane)
	// If not all of those rows can cross, the nearer half may.
	for try := 0; try <= halvings && leaving > 0; try, leaving = try+1, leaving/2 {
		if try == 1 {
			distance := func(row int32) float64 { return w.distance(n.Cut, row) }
			slices.SortFunc(wrong[:leaving*2], func(a, b int32) int { return cmp.Compare(distance(a), distance(b)) })
		}
		if !w.divide(&d, wrong[:leaving], !side) {
			continue
		}
		if plane := w.finestPlane(w.margin.Weights); plane != nil {
			result.Cut = Cut{Plane: plane}
			return result, slices.DeleteFunc(wrong, func(row int32) bool { return w.isRight(result, row) })
		}
	}
	return result, wrong
}

// distance grows with how far a row is from a cut.
func (s *space) distance(c Cut, row int32) float64 {
	if c.Plane != nil {
		return math.Abs(c.Plane.excess(s.point(row)))
	}
	return math.Abs(float64(s.Low[c.Column][row]-c.Bin) - 0.5)
}

// regrafted shares the leaves of a tree out among two trees, each of which keeps their order, and joins those by a
// plane. It returns nil if no plane serves. The result has the same size, but other leaves are siblings.
func (w *worker) regrafted(n *node, rows []int32) *node {
	below := w.descendant(n)
	var yes, no *node
	if w.rng.Float64() < liftShare {
		yes = below.child(w.rng.Uint32()&1 == 0)
		no = without(n, func(own *node) bool { return own == yes })
	} else { // each leaf goes where a cut from below sends one of its rows
		yes = without(n, func(own *node) bool { return own.isLeaf() && !w.passes(below.Cut, own.witness) })
		no = without(n, func(own *node) bool { return own.isLeaf() && w.passes(below.Cut, own.witness) })
	}
	w.work += int(n.size)
	if yes == nil || no == nil {
		return nil
	}
	d := w.newDivision(yes, no, rows)
	w.chooseTerms(w.Degree, below.Plane)
	if !w.divide(&d, nil, false) {
		return nil
	}
	if plane := w.finestPlane(w.margin.Weights); plane != nil {
		return join(Cut{Plane: plane}, yes, no)
	}
	return nil
}

// without returns a tree that lacks some subtrees, or nil if nothing is left.
func without(n *node, goes func(*node) bool) *node {
	switch {
	case goes(n):
		return nil
	case n.isLeaf():
		return n
	}
	switch yes, no := without(n.yes, goes), without(n.no, goes); {
	case yes == nil || no == nil:
		return cmp.Or(yes, no)
	case yes == n.yes && no == n.no:
		return n
	default:
		return join(n.Cut, yes, no)
	}
}

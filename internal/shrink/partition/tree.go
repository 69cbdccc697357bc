package partition

import (
	"math/bits"
	"slices"
)

// Cut is the test "the bin in Column is at most Bin", unless it is an equality or a plane.
type Cut struct {
	Column, Bin int32
	IsEqual     bool
	Plane       *Plane
}

// Tree is a tree over the bins of a Problem.
type Tree struct {
	Cut
	Yes, No *Tree   // nil in a leaf
	Labels  []int32 // of a leaf: those that all its rows allow
}

// Size returns the number of inner nodes.
func (t *Tree) Size() int {
	if t.Yes == nil {
		return 0
	}
	return 1 + t.Yes.Size() + t.No.Size()
}

func (t *Tree) hasRichCut() bool {
	return t.Yes != nil && (t.Plane != nil || t.IsEqual || t.Yes.hasRichCut() || t.No.hasRichCut())
}

// node is an immutable tree over the bins of a space.
type node struct {
	Cut
	yes, no *node
	size    int32 // inner nodes
	height  int32 // the most cuts on a path
	// rows counts those that the tree was fitted to, or is 0. Among bounds, a move only adds rows to a subtree, or only
	// takes some away. So if their number is the same, the subtree needs no work. Points must also have the same hash.
	rows int32
	// isSmallest says that dynamic programming made the tree.
	isSmallest bool
	hash       uint64

	// These are set in a tree that was fitted to points.
	witness int32      // any one of its rows
	allowed *allowance // of a leaf
}

// allowance is the labels that all the rows of a leaf allow, with their mask.
type allowance struct {
	labels []int32
	mask   uint64
}

// leaf is a leaf that knows nothing of its rows. All trees for boxes share it.
var leaf = new(node)

func join(c Cut, yes, no *node) *node {
	return &node{Cut: c, yes: yes, no: no, size: yes.size + no.size + 1, height: max(yes.height, no.height) + 1}
}

// fitted is join for a tree that is correct for so many rows, and has no cut that they do not need.
func fitted(c Cut, yes, no *node, rows int32) *node {
	n := join(c, yes, no)
	n.rows, n.hash, n.witness = rows, yes.hash+no.hash, yes.witness
	return n
}

// smaller returns the best of two correct trees for one region. Below a cut that they share, each side is a problem of
// its own, so each can come from either tree.
func smaller(a, b *node) *node {
	switch {
	case a != b && !a.isLeaf() && !b.isLeaf() && a.Cut == b.Cut:
		return fitted(a.Cut, smaller(a.yes, b.yes), smaller(a.no, b.no), b.rows)
	case a.size < b.size:
		return a
	}
	return b
}

func (n *node) isLeaf() bool { return n.yes == nil }

func (n *node) child(yes bool) *node {
	if yes {
		return n.yes
	}
	return n.no
}

func (n *node) depth() int { return int(n.height) }

// imported converts a tree to the bins of the space. It need not be correct afterwards.
func (s *space) imported(t *Tree) *node {
	if t.Yes == nil {
		return leaf
	}
	switch {
	case t.Plane != nil && t.Plane.degree() <= s.Degree, t.Plane != nil && s.isDirection(t.Plane.Terms):
		return join(t.Cut, s.imported(t.Yes), s.imported(t.No))
	case t.Plane != nil, t.IsEqual && !s.Equalities:
		return leaf
	}
	after, _ := slices.BinarySearch(s.firstBin[t.Column], t.Bin+1)
	return join(Cut{Column: t.Column, Bin: int32(after - 1), IsEqual: t.IsEqual}, s.imported(t.Yes), s.imported(t.No))
}

// exported converts a correct tree to the bins of the problem. Where no row lies between the two sides of a cut, the
// cut moves to the middle of that gap.
func (w *worker) exported(n *node, rows []int32) *Tree {
	if n.isLeaf() {
		return &Tree{Labels: slices.Clone(w.commonLabels(rows))}
	}
	t := &Tree{Cut: w.exportedCut(n.Cut, rows)}
	w.eachSide(n.Cut, rows, func(yes bool, rows []int32) bool {
		if yes {
			t.Yes = w.exported(n.yes, rows)
		} else {
			t.No = w.exported(n.no, rows)
		}
		return true
	})
	return t
}

func (s *space) exportedCut(c Cut, rows []int32) Cut {
	switch {
	case c.Plane != nil:
		return Cut{Plane: s.centred(c.Plane, rows)}
	case c.IsEqual:
		return Cut{Column: c.Column, Bin: s.firstBin[c.Column][c.Bin], IsEqual: true}
	}
	last, next := int32(0), s.bins(int(c.Column)) // the last bin with a row of the yes-side, and the first of the no-side
	for _, row := range rows {
		low, high := s.Low[c.Column][row], s.High[c.Column][row]
		if low <= c.Bin {
			last = max(last, min(high, c.Bin))
		}
		if high > c.Bin {
			next = min(next, max(low, c.Bin+1))
		}
	}
	firstBin := s.firstBin[c.Column]
	return Cut{Column: c.Column, Bin: (firstBin[last+1] - 1 + firstBin[next] - 1) / 2}
}

// isFor reports whether a tree was fitted to just some rows.
func (s *space) isFor(n *node, rows []int32) bool {
	return n.rows > 0 && int(n.rows) == len(rows) && (!s.hasPoints || n.hash == hashOf(rows))
}

// hashOf is a sum over the rows, so that the hash of a tree is the sum of those of its subtrees.
func hashOf(rows []int32) (sum uint64) {
	for _, row := range rows {
		x := uint64(row+1) * odd
		high, low := bits.Mul64(x, x^odd)
		sum += high ^ low
	}
	return sum
}

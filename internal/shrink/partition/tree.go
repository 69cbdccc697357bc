package partition

import "slices"

// Cut is the test "the bin in Column is at most Bin".
type Cut struct{ Column, Bin int32 }

// Tree is a tree over the bins of a Problem.
type Tree struct {
	Cut
	Yes, No *Tree   // nil in a leaf
	Labels  []int32 // of a leaf: those that all its rows allow
}

// node is an immutable tree over the bins of a space. Its leaves have no labels, since those follow from the rows.
type node struct {
	Cut
	yes, no *node
	size    int32 // inner nodes
	height  int32 // the most cuts on a path
	// rows counts those that the tree was fitted to, or is 0. A move only adds rows to a subtree, or only takes some
	// away. So if their number is the same, the subtree needs no work.
	rows int32
}

// leaf is the one leaf that all trees share.
var leaf = new(node)

func join(c Cut, yes, no *node) *node {
	return &node{Cut: c, yes: yes, no: no, size: yes.size + no.size + 1, height: max(yes.height, no.height) + 1}
}

// fitted is join for a tree that is correct for so many rows, and has no cut that they do not need.
func fitted(c Cut, yes, no *node, rows int32) *node {
	n := join(c, yes, no)
	n.rows = rows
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
	after, _ := slices.BinarySearch(s.firstBin[t.Column], t.Bin+1)
	return join(Cut{Column: t.Column, Bin: int32(after - 1)}, s.imported(t.Yes), s.imported(t.No))
}

// exported converts a correct tree to the bins of the problem. Where no row lies between the two sides of a cut, the
// cut moves to the middle of that gap.
func (w *worker) exported(n *node, rows []int32) *Tree {
	if n.isLeaf() {
		return &Tree{Labels: slices.Clone(w.commonLabels(rows))}
	}
	last, next := int32(0), w.bins(int(n.Column)) // the last bin with a row of the yes-side, and the first of the no-side
	for _, row := range rows {
		low, high := w.Low[n.Column][row], w.High[n.Column][row]
		if low <= n.Bin {
			last = max(last, min(high, n.Bin))
		}
		if high > n.Bin {
			next = min(next, max(low, n.Bin+1))
		}
	}
	firstBin := w.firstBin[n.Column]
	t := &Tree{Cut: Cut{Column: n.Column, Bin: (firstBin[last+1] - 1 + firstBin[next] - 1) / 2}}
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

func (n *node) isFor(rows []int32) bool { return n.rows > 0 && int(n.rows) == len(rows) }

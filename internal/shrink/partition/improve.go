package partition

import (
	"cmp"
	"math"
)

// plant is the move that grows the first tree. It gives an impure leaf its best cut, and the sweep goes on below.
func plant(w *worker, _ *node, rows []int32) *node {
	if w.isPure(rows) {
		return w.leafFor(rows)
	}
	best, ok := w.bestCut(rows, unlimited-1)
	if !ok || w.depth >= w.mostDepth {
		return leaf
	}
	return join(best, leaf, leaf)
}

// The shares of the moves of annealing. The rest hoist a cut from below.
const (
	shiftShare  = 0.15 // move the cut along its column [0.1, 0.5]
	dropShare   = 0.1  // replace the node by one of its subtrees [0.05, 0.3]
	regrowShare = 0.05 // grow a small subtree anew, from a random cut [0, 0.3]
)

const (
	hoistDeeper = 0.3 // the chance to go one level further down for a cut to hoist [0.2, 0.8]
	mostRegrown = 8   // nodes; entropy seldom matches a larger subtree that has been annealed [4, 32]
)

// anneal returns the move of simulated annealing. It accepts k more nodes with the probability
// exp(−k/(temperature + perNode·size)), where the size is that of the subtree.
// Most moves keep the size, and only rearrange the cuts. That brings leaves together that can then be merged.
func anneal(temperature, perNode float64) move {
	return func(w *worker, n *node, rows []int32) *node {
		if n.isLeaf() {
			return n
		}
		propose := w.propose
		if w.Degree > 0 {
			propose = w.proposeWithPlanes
		}
		hint := propose(n, rows)
		if hint == nil {
			return n
		}
		slack := int32((temperature + perNode*float64(n.size)) * w.rng.ExpFloat64())
		return cmp.Or(w.fit(rows, hint, n.size+slack), n)
	}
}

// propose returns a changed tree that may be wrong, for fit to repair. It returns nil if the move does not apply.
func (w *worker) propose(n *node, rows []int32) *node {
	switch draw := w.rng.Float64(); {
	case draw < shiftShare && n.Plane == nil && !n.IsEqual:
		return join(w.shifted(n.Cut, rows), n.yes, n.no)
	case n.size == 1 && draw < 1-regrowShare:
		return nil
	case draw < shiftShare+dropShare:
		return n.child(w.rng.Int32N(n.size+1) <= n.yes.size)
	case draw >= 1-regrowShare && n.size <= mostRegrown && w.hasPoints && w.rng.Uint32()&1 == 0:
		return leaf
	case draw >= 1-regrowShare && n.size <= mostRegrown:
		if c := w.bestCutOn(w.rng.Int32N(int32(len(w.Low))), rows); !math.IsInf(c.entropy, 1) {
			return join(c.Cut, leaf, leaf)
		}
		return nil
	}
	return join(w.descendant(n).Cut, n, n)
}

// descendant returns an inner node below another, if that has one, and mostly one that is near.
func (w *worker) descendant(n *node) *node {
	for more := true; more && n.size > 1; more = w.rng.Float64() < hoistDeeper {
		n = n.child(w.rng.Int32N(n.size-1) < n.yes.size)
	}
	return n
}

// shifted moves a cut up or down past the next border of a row, and sometimes further.
func (w *worker) shifted(c Cut, rows []int32) Cut {
	low, high := w.Low[c.Column], w.High[c.Column]
	for up, more := w.rng.Uint32()&1 == 0, true; more; more = w.rng.Uint32()&3 == 0 {
		w.work += len(rows)
		next, previous := w.high[c.Column], w.low[c.Column]
		for _, row := range rows {
			if high[row] > c.Bin {
				next = min(next, high[row])
			}
			if low[row] <= c.Bin {
				previous = max(previous, low[row])
			}
		}
		if c.Bin = previous - 1; up {
			c.Bin = next
		}
	}
	return c
}

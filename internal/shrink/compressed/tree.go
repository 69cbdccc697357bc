package compressed

import (
	"slices"

	"dtshrink/internal/model"
)

// Tree is an immutable decision tree over Features. Subtrees may be shared.
type Tree struct {
	Yes, No *Tree // nil in a leaf
	Test
	Action int32 // of a leaf
	Size   int32 // inner nodes
	Depth  int32
	Hash   uint64
}

// Test holds in the states whose bin for Feature is at most Cut.
type Test struct{ Feature, Cut int32 }

// Holds applies the test to the bins of a state.
func (t Test) Holds(bins []int32) bool { return bins[t.Feature] <= t.Cut }

// Fallback is the action that plays the choices of a state uniformly.
const Fallback = model.Random

// Leaf returns a leaf.
func Leaf(action int32) *Tree { return &Tree{Action: action, Hash: scramble(uint64(action) + 1)} }

// Split returns an inner node, or just yes if both children are the same.
func Split(test Test, yes, no *Tree) *Tree {
	if yes.Hash == no.Hash {
		return yes
	}
	return &Tree{Yes: yes, No: no, Test: test, Size: yes.Size + no.Size + 1, Depth: max(yes.Depth, no.Depth) + 1,
		Hash: scramble(scramble(yes.Hash+uint64(test.Cut)) ^ no.Hash)}
}

func scramble(h uint64) uint64 {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

// IsLeaf reports whether t is a leaf.
func (t *Tree) IsLeaf() bool { return t.Yes == nil }

// Decide returns the action for the bins of a state.
func (t *Tree) Decide(bins []int32) int32 {
	for t.Yes != nil {
		if t.Holds(bins) {
			t = t.Yes
		} else {
			t = t.No
		}
	}
	return t.Action
}

// Child returns the child on one side.
func (t *Tree) Child(yes bool) *Tree {
	if yes {
		return t.Yes
	}
	return t.No
}

// With returns t with other children.
func (t *Tree) With(yes, no *Tree) *Tree {
	if yes == t.Yes && no == t.No {
		return t
	}
	return Split(t.Test, yes, no)
}

// Step is one edge on the way down a tree.
type Step struct {
	Test
	Yes bool
}

// Path leads from the root to a node.
type Path []Step

// Admits reports whether a state follows the path.
func (p Path) Admits(bins []int32) bool {
	for i := len(p) - 1; i >= 0; i-- {
		if p[i].Holds(bins) != p[i].Yes {
			return false
		}
	}
	return true
}

// Find returns the node with a given rank in pre-order, from 0 to 2*Size, and appends the steps to it to path.
func (t *Tree) Find(rank int32, path Path) (*Tree, Path) {
	for rank > 0 {
		yes := rank <= 2*t.Yes.Size+1
		if rank--; !yes {
			rank -= 2*t.Yes.Size + 1
		}
		path, t = append(path, Step{t.Test, yes}), t.Child(yes)
	}
	return t, path
}

// Replace returns t with another subtree at the end of a path.
func (t *Tree) Replace(path Path, by *Tree) *Tree {
	switch {
	case len(path) == 0:
		return by
	case path[0].Yes:
		return t.With(t.Yes.Replace(path[1:], by), t.No)
	}
	return t.With(t.Yes, t.No.Replace(path[1:], by))
}

// prune removes the nodes that none of the given states reach. It replaces a node by one of its subtrees where that
// subtree makes the same choices in all of those states. It reorders the states.
func (m *MDP) prune(t *Tree, states []int32) *Tree {
	if t.IsLeaf() {
		return t
	}
	if len(states) == 0 {
		return Leaf(Fallback)
	}
	n := 0
	for i, s := range states {
		if t.Holds(m.Bins(s)) {
			states[i], states[n] = states[n], s
			n++
		}
	}
	if n == 0 || n == len(states) {
		return m.prune(t.Child(n > 0), states)
	}
	yes, no := m.prune(t.Yes, states[:n]), m.prune(t.No, states[n:])
	switch {
	case m.agree(yes, no, states[n:]):
		return yes
	case m.agree(yes, no, states[:n]):
		return no
	}
	return t.With(yes, no)
}

func (m *MDP) agree(a, b *Tree, states []int32) bool {
	return !slices.ContainsFunc(states, func(s int32) bool { return m.Play(a, s) != m.Play(b, s) })
}

package anneal

import "dtshrink/internal/shrink/compressed"

// mutator changes subtrees at random, and has its classifier polish them.
type mutator struct {
	*classifier
	// The move graft copies subtrees from the current tree, or from a donor: a good tree that was met earlier.
	current *compressed.Tree
	donor   func() *compressed.Tree
}

// move changes a subtree at random. Polishing repairs the worst of the damage.
type move struct {
	weight int
	inner  bool // the move needs an inner node
	apply  func(u *mutator, t *compressed.Tree, samples []sample, depth int32) *compressed.Tree
}

var moves = []move{
	{2, true, (*mutator).lift},
	{2, true, (*mutator).changeTest},
	{5, true, (*mutator).hoist},
	{3, true, (*mutator).rotate},
	{4, false, (*mutator).graft},
	{2, true, (*mutator).drop},
	{2, true, (*mutator).regrow},
}

const polishPasses = 3 // after a move; most trees settle in two [1, 5]

// mutate applies a random move, and polishes the result.
func (u *mutator) mutate(t *compressed.Tree, samples []sample, depth int32) (*compressed.Tree, float64) {
	total := 0
	for _, m := range moves {
		total += m.weight
	}
	for {
		pick := u.rng.IntN(total)
		i := 0
		for ; pick >= moves[i].weight; i++ {
			pick -= moves[i].weight
		}
		if moves[i].inner && t.IsLeaf() {
			continue
		}
		next, cost := u.polishBelow(moves[i].apply(u, t, samples, depth), samples, depth)
		for range polishPasses {
			if next.Hash == t.Hash {
				break
			}
			again, againCost := u.polish(next, samples, depth)
			done := again.Hash == next.Hash
			if next, cost = again, againCost; done {
				break
			}
		}
		return next, cost
	}
}

const testDraws = 20 // pairs of samples, to find a test that parts two [5, 100]

// randomTest returns a test that tells two of the samples apart, if it finds one.
func (u *mutator) randomTest(samples []sample) (compressed.Test, bool) {
	for range testDraws {
		v := oneOf(u.rng, u.subset.features)
		a, b := u.m.Bins(samples[u.rng.IntN(len(samples))].state)[v], u.m.Bins(samples[u.rng.IntN(len(samples))].state)[v]
		if a != b {
			return u.m.TestAt(min(a, b) + u.rng.Int32N(max(a, b)-min(a, b))), true
		}
	}
	return compressed.Test{}, false
}

func (u *mutator) randomInner(t *compressed.Tree) (*compressed.Tree, compressed.Path) {
	for {
		if n, path := t.Find(u.rng.Int32N(2*t.Size+1), nil); !n.IsLeaf() {
			return n, path
		}
	}
}

func (u *mutator) lift(t *compressed.Tree, _ []sample, _ int32) *compressed.Tree {
	return t.Child(coin(u.rng))
}

// drop replaces a node somewhere in t by its larger child, so that the nodes around it can make up for the loss.
func (u *mutator) drop(t *compressed.Tree, _ []sample, _ int32) *compressed.Tree {
	n, path := u.randomInner(t)
	return t.Replace(path, n.Child(n.Yes.Size > n.No.Size || n.Yes.Size == n.No.Size && coin(u.rng)))
}

func (u *mutator) changeTest(t *compressed.Tree, samples []sample, _ int32) *compressed.Tree {
	test, ok := u.randomTest(samples)
	switch {
	case !ok:
		return t
	case coin(u.rng):
		return compressed.Split(test, t.No, t.Yes)
	}
	return compressed.Split(test, t.Yes, t.No)
}

// hoist puts the test of a descendant at the root. Both sides start as t, and polishing removes what they no longer
// need.
func (u *mutator) hoist(t *compressed.Tree, samples []sample, _ int32) *compressed.Tree {
	n, _ := u.randomInner(t)
	test := n.Test
	if n == t {
		if other, ok := u.randomTest(samples); ok {
			test = other
		}
	}
	return &compressed.Tree{Test: test, Yes: t, No: t, Size: 2*t.Size + 1, Depth: t.Depth + 1}
}

// rotate exchanges a node with one of its children, and keeps the three subtrees below them.
func (u *mutator) rotate(t *compressed.Tree, _ []sample, _ int32) *compressed.Tree {
	side := coin(u.rng)
	if t.Child(side).IsLeaf() {
		side = !side
	}
	child := t.Child(side)
	if child.IsLeaf() {
		return t
	}
	join := func(test compressed.Test, yes bool, that, other *compressed.Tree) *compressed.Tree {
		if yes {
			return compressed.Split(test, that, other)
		}
		return compressed.Split(test, other, that)
	}
	inner := coin(u.rng)
	return join(child.Test, inner, join(t.Test, side, child.Child(inner), t.Child(!side)), child.Child(!inner))
}

const regrowNoise = 0.5 // the most by which the gain of a split is scaled down at random [0, 1]

// regrow replaces t by a greedy tree that is at most one level deeper.
func (u *mutator) regrow(t *compressed.Tree, samples []sample, depth int32) *compressed.Tree {
	grown, _ := u.grow(samples, min(depth, t.Depth+1), entropy, regrowNoise)
	return grown
}

const (
	graftExtra    = 4 // nodes that a graft may have beyond twice those it replaces [0, 10]
	graftDescends = 4 // 1 time in so many, a graft takes a smaller subtree than it may [2, 10]
)

// graft replaces t by a subtree from elsewhere: from the same tree, or from a good one met earlier.
func (u *mutator) graft(t *compressed.Tree, _ []sample, _ int32) *compressed.Tree {
	donor := u.current
	if coin(u.rng) {
		donor = u.donor()
	}
	for !donor.IsLeaf() && (donor.Size > 2*t.Size+graftExtra || u.rng.IntN(graftDescends) == 0) {
		donor = donor.Child(coin(u.rng))
	}
	return donor
}

const randomSwaps = 4 // 1 random move in so many only swaps two children [2, 10]

// randomMove changes one node of a tree at random, with no regard for the regrets.
func (u *mutator) randomMove(t *compressed.Tree, depth int32) *compressed.Tree {
	n, path := t.Find(u.rng.Int32N(2*t.Size+1), nil)
	drawn := u.randomTree(min(depth-int32(len(path)), 1))
	switch {
	case n.IsLeaf() && (drawn.IsLeaf() || coin(u.rng)):
		return t.Replace(path, u.randomTree(0))
	case n.IsLeaf():
		return t.Replace(path, compressed.Split(drawn.Test, n, drawn.No))
	case drawn.IsLeaf() || u.rng.IntN(randomSwaps) == 0:
		return t.Replace(path, compressed.Split(n.Test, n.No, n.Yes))
	case coin(u.rng):
		return t.Replace(path, compressed.Split(drawn.Test, n.No, n.Yes))
	}
	return t.Replace(path, compressed.Split(drawn.Test, n.Yes, n.No))
}

// randomTree returns a complete tree. Each of its tests and actions is taken from a decision state that is drawn at
// random.
func (u *mutator) randomTree(depth int32) *compressed.Tree {
	s := oneOf(u.rng, u.m.Deciding)
	if offers := u.m.Offers(u.m.Menu[s]); depth == 0 {
		if i := u.rng.IntN(len(offers) + 1); i < len(offers) {
			return compressed.Leaf(offers[i].Action)
		}
		return compressed.Leaf(compressed.Fallback)
	}
	v := oneOf(u.rng, u.subset.features)
	return compressed.Split(u.m.TestAt(min(u.m.Bins(s)[v], u.m.First[v+1]-2)), u.randomTree(depth-1),
		u.randomTree(depth-1))
}

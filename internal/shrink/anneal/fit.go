package anneal

import (
	"context"
	"math/rand/v2"

	"dtshrink/internal/shrink/compressed"
	"dtshrink/tree"
)

// greedyLevels is the depth up to which a fit takes any split. Where no test helps, as with
// a parity, the best one peels off a single state, and the tree would be as deep as there are states.
const greedyLevels = 40

// FitMethod is a way to grow a tree greedily.
type FitMethod int

// The methods.
const (
	// OnVariables tests only variables, and splits by entropy.
	OnVariables FitMethod = iota
	// OnAllFeatures also tries the other features, and keeps the tree with fewer mistakes, and then fewer nodes.
	OnAllFeatures
	// Permissive is for states that accept several choices each. It splits by multi-label entropy, and polishes the tree.
	Permissive
)

// Accepts says whether a tree may make a choice in a state.
type Accepts func(s, choice int32) bool

// Fit grows a tree that makes an accepted choice in each of the given states, as far
// as their features tell them apart. It is quick, and makes no claim of minimality.
func Fit(ctx context.Context, m *compressed.MDP, states []int32, ok Accepts, how FitMethod) (*compressed.Tree, error) {
	c, samples := newFitter(ctx, m, states, ok)
	criterion := entropy
	if how == Permissive {
		criterion = labelEntropy
	}
	t, cost := c.grow(samples, tree.MaxDepth, criterion, 0)
	if how == OnAllFeatures && m.Width > m.Variables {
		c.subset.showAll()
		if wide, wideCost := c.grow(samples, tree.MaxDepth, criterion, 0); wideCost < cost {
			t = wide
		}
	}
	for pass, size := 0, t.Size+1; how == Permissive && pass < polishPasses && t.Size < size; pass++ {
		size = t.Size
		t, _ = c.polish(t, samples, tree.MaxDepth)
	}
	return t, ctx.Err()
}

func newFitter(ctx context.Context, m *compressed.MDP, states []int32, accepts Accepts) (*classifier, []sample) {
	c := newClassifier(m, rand.New(rand.NewPCG(0, 0)))
	c.cancelled, c.price = ctx.Done(), 1/float64(2*len(states)+2) // no number of nodes outweighs a mistake
	c.evenBelow = tree.MaxDepth - greedyLevels
	var samples []sample
	for _, s := range states {
		for choice := m.ChoiceStart[s]; choice < m.ChoiceStart[s+1]; choice++ {
			if !accepts(s, choice) {
				c.regret[choice] = 1
			}
		}
		if m.Decides(s) {
			samples = append(samples, sample{s, m.Menu[s], m.ChoiceStart[s], 1})
		}
	}
	return c, samples
}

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

// Fit grows a tree that makes an accepted choice in each of some states, as far
// as their variables tell them apart. It is quick, and makes no claim of minimality.
func Fit(ctx context.Context, m *compressed.MDP, states []int32, accepts func(s, choice int32) bool) (*compressed.Tree, error) {
	c, samples := newFitter(ctx, m, states, accepts)
	t, _ := c.grow(samples, tree.MaxDepth, entropy, 0)
	return t, ctx.Err()
}

// FitWidely is Fit that also tries all the other features. It returns the tree with fewer mistakes, and then fewer nodes.
func FitWidely(ctx context.Context, m *compressed.MDP, states []int32, accepts func(s, choice int32) bool) (*compressed.Tree, error) {
	c, samples := newFitter(ctx, m, states, accepts)
	t, cost := c.grow(samples, tree.MaxDepth, entropy, 0)
	if m.Width > m.Plain {
		c.view.showAll()
		if wide, wideCost := c.grow(samples, tree.MaxDepth, entropy, 0); wideCost < cost {
			t = wide
		}
	}
	return t, ctx.Err()
}

// FitAny is Fit for states that accept several choices each. It also polishes the tree.
func FitAny(ctx context.Context, m *compressed.MDP, states []int32, accepts func(s, choice int32) bool) (*compressed.Tree, error) {
	c, samples := newFitter(ctx, m, states, accepts)
	t, _ := c.grow(samples, tree.MaxDepth, labelEntropy, 0)
	for range polishPasses {
		size := t.Size
		if t, _ = c.polish(t, samples, tree.MaxDepth); t.Size >= size {
			break
		}
	}
	return t, ctx.Err()
}

func newFitter(ctx context.Context, m *compressed.MDP, states []int32, accepts func(s, choice int32) bool) (*classifier, []sample) {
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

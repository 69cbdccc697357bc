package reduce_test

import (
	"errors"
	"math"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/synth"
)

func TestOfTheSmallestTreesOneWithNoFallbackIsPreferred(t *testing.T) {
	const mostNodes, loss = 2, 0.173
	Each(t, 15, 6, func(t *testing.T, brute *MDP, m *mdp.Model, _ uint64) {
		got := Must(reduce.Reduce(t.Context(), m, nil, reduce.Options{Budget: reduce.Absolute(loss), Jobs: 1}))(t)
		threshold, fewest := start{MDP: brute}.less(brute.Optimum(), loss), math.MaxInt
		for p, nodes := range brute.Least(mostNodes, BySize) {
			if brute.AtLeast(brute.Value(p), threshold) && !brute.FallsBack(p) {
				fewest = min(fewest, nodes)
			}
		}
		if fewest <= got.Tree.Size() && got.Evaluation.FallbackStates > 0 {
			t.Errorf("%v falls back, but a tree of %d nodes need not", got.Tree, fewest)
		}
	})
}

func TestWithinANumberOfNodesOnlyTheOptimumIsCalledOptimal(t *testing.T) {
	Each(t, 40, 6, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		got, err := reduce.Reduce(t.Context(), m, nil, reduce.Options{MaxNodes: new(0), Strict: seed%2 == 0, Jobs: 1})
		if errors.Is(err, reduce.ErrNoTree) {
			return
		}
		if Must(got, err)(t).Status == synth.Optimal && !Close(got.Evaluation.Value, brute.Optimum()) {
			t.Errorf("the value %v is called optimal, but the optimum is %v", got.Evaluation.Value, brute.Optimum())
		}
	})
}

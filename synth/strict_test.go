package synth_test

import (
	"errors"
	"math"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/synth"
)

func TestAStrictTreeIsTheBestThatNeverFallsBack(t *testing.T) {
	Each(t, 12, 6, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		depth, best := int(seed%3), math.NaN()
		for p := range brute.Least(depth, ByDepth) {
			if value := brute.Value(p); !brute.FallsBack(p) && (math.IsNaN(best) || brute.Better(value, best) == value) {
				best = value
			}
		}
		got, err := synth.Synthesize(t.Context(), m, synth.Options{Depth: depth, Strict: true, Jobs: 1})
		// Where the optimum is infinite, the values give the search nothing to go by, and it may find no tree.
		if (math.IsNaN(best) || math.IsInf(brute.Optimum(), 0)) && errors.Is(err, synth.ErrNotFound) {
			return
		}
		played := brute.Play(Must(got, err)(t).Tree)
		if brute.FallsBack(played) || !Close(brute.Value(played), best) || !brute.AtLeast(got.Bound, best) {
			t.Errorf("depth %d: got %+v, want the value %v", depth, got, best)
		}
	})
}

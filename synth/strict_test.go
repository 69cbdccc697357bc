package synth_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/synth"
)

func TestAStrictTreeNeverFallsBackAndItsBoundHolds(t *testing.T) {
	Each(t, 24, 6, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		depth, best := int(seed%3), math.NaN()
		for p := range brute.Least(depth, ByDepth) {
			if value := brute.Value(p); !brute.FallsBack(p) && (math.IsNaN(best) || brute.Better(value, best) == value) {
				best = value
			}
		}
		got, err := synth.Synthesize(t.Context(), m, synth.Options{Depth: depth, Strict: true, Jobs: 1})
		// Annealing may miss the only strict trees of a depth, and then does not claim that there are none.
		if errors.Is(err, synth.ErrNotFound) && (math.IsNaN(best) || depth > 0 && !strings.Contains(err.Error(), "is none")) {
			return
		}
		played := brute.Play(Must(got, err)(t).Tree)
		isBest := Close(brute.Value(played), best)
		if brute.FallsBack(played) || !brute.AtLeast(got.Bound, best) || got.Status == synth.Optimal && !isBest {
			t.Errorf("depth %d: got %+v, want the value %v", depth, got, best)
		}
	})
}

package reduce_test

import (
	"math"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/reduce"
	"dtshrink/synth"
)

// Rewards of both signs cancel within a horizon, so the certificate and the prover must allow for that.
func TestNegativeRewardsWithinAHorizon(t *testing.T) {
	for seed := range uint64(40) {
		brute := Random(Objective{Path: "D"}, seed, 6)
		property := []string{"Rmax=? [C<=4]", "Rmin=? [C<=4]", "Rmax=? [C<=3 discount=0.9]"}[seed%3]
		m := Load(t, brute.DRN(), property)
		ends := Must(m.Range(t.Context()))(t)
		r := Must(reduce.Reduce(t.Context(), m, nil, reduce.Options{Budget: reduce.Absolute(1e-6), Seed: seed, Jobs: 1}))(t)
		if math.Abs(r.Evaluation.Value-ends.Optimum.Value) > 1e-6 || r.Status != synth.Optimal ||
			ends.Optimum.High-ends.Optimum.Low > 1e-9 {
			t.Errorf("seed %d, %s: got %+v for the optimum %+v", seed, property, r, ends.Optimum)
		}
	}
}

package reduce_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/synth"
)

// The thresholds are 0 and 1, the optimum itself, and values between that and random play.
func TestAThresholdIsTheBudget(t *testing.T) {
	const listed = 2 // nodes, up to which all trees are tried
	Each(t, 32, 5, func(t *testing.T, brute *MDP, _ *mdp.Model, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 13))
		threshold, strict := between(brute, rng), seed%2 == 0
		if best := brute.Optimum(); seed%8 < 2 && !math.IsInf(best, 0) {
			threshold = best
			if short := math.Round(best*64) / 64; Close(short, best) {
				threshold = short
			}
		}
		isProbability := strings.HasPrefix(brute.String(), "P")
		if isProbability && seed%8 >= 6 {
			threshold = float64(rng.IntN(2))
		}
		relation := map[bool]string{true: ">", false: "<"}[brute.Maximize] + map[bool]string{false: "="}[strict]
		comparison := fmt.Sprint(relation, threshold+0)
		m := Load(t, brute.DRN(), strings.NewReplacer("max=?", comparison, "min=?", comparison).Replace(brute.String()))
		meets := func(value float64) bool {
			return brute.AtLeast(value, threshold) && (!strict || !Close(value, threshold))
		}

		if _, best, err := reduce.Check(t.Context(), m, nil, reduce.Budget{}); err != nil ||
			best[0].Missed == 0 != meets(brute.Optimum()) {
			t.Errorf("%s with the optimum %v: got %+v and %v", comparison, brute.Optimum(), best, err)
		}
		least := math.MaxInt
		for policy, size := range brute.Least(listed, BySize) {
			if size < least && meets(brute.Value(policy)) {
				least = size
			}
		}
		r, err := reduce.Reduce(t.Context(), m, nil, reduce.Options{Seed: seed, Jobs: 1})
		if !meets(brute.Optimum()) {
			if !errors.Is(err, reduce.ErrNoTree) {
				t.Errorf("%s is beyond the optimum %v, but got %+v and %v", comparison, brute.Optimum(), r, err)
			}
			return
		}
		Must(0, err)(t)
		size := r.Tree.Size()
		if !meets(brute.Value(brute.Play(r.Tree))) || r.Threshold != threshold || r.LowerBound > least ||
			r.Status == synth.Optimal && size > least {
			t.Errorf("%s: got %+v with %d nodes, but the least size is %d", comparison, r, size, least)
		}
		if _, err := reduce.Reduce(t.Context(), m, nil, reduce.Options{Budget: reduce.Absolute(1)}); !errors.Is(err,
			reduce.ErrTwoBudgets) {
			t.Errorf("with a second budget got %v", err)
		}
	})
}

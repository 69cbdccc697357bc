package check_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"dtshrink/check"
	"dtshrink/internal/certify/verdict"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/solve"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/tree"
)

// agree reports whether two bounds overlap and are tight, and whether the first says that a chance is certain where the
// second does.
func agree(a, b solve.Bounds, isProbability bool) bool {
	isCertain := func(c solve.Bounds) bool { return c.Low == 1 || c.High == 0 }
	return a.Low <= b.High && b.Low <= a.High && Close(a.Low, a.High) && (!isProbability || isCertain(a) || !isCertain(b))
}

func TestStepwiseValuesAreThoseOfTheUnfoldedModel(t *testing.T) {
	t.Parallel()
	stepwise := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 9))
		kind := []struct{ path, form string }{{"F", `P%s=? [F<=%d "goal"]`}, {"U", `P%s=? [!"bad" U<%d "goal"]`},
			{"G", `P%s=? [G<=%d !"bad"]`}, {"C", "R%s=? [C<=%d]"}, {"D", "R%s=? [C<=%d]"}}[seed%5]
		brute, steps := Random(Objective{Path: kind.path}, seed, 8), 1+rng.IntN(30)
		property := fmt.Sprintf(kind.form, []string{"min", "max"}[rng.IntN(2)], steps)
		if rng.IntN(3) == 0 {
			property = "filter(mean, " + property + ", true, x+1)"
		}
		root := brute.RandomTree(rng, 2)
		for range rng.IntN(3) {
			root = tree.Split("_step", float64(rng.IntN(steps)), root, brute.RandomTree(rng, 2))
			if rng.IntN(3) == 0 {
				root.Test = feature.Difference("x", "_step", -root.Test.Bound)
			}
		}

		path, o := Write(t, "m.drn", brute.DRN()), check.Options{Budget: new(reduce.Absolute(1)),
			Model: mdp.Options{Property: property}}
		want := verdict.In(Must(check.Tree(t.Context(), path, root, o))(t)).Model
		o.OnlyVerdict, o.Model.MaxStates = true, len(brute.States)
		got := verdict.In(Must(check.Tree(t.Context(), path, root, o))(t)).Model
		if got.Problems.Main().IsStepwise {
			stepwise++
		}
		isProbability := strings.Contains(property, "P")
		if !agree(got.Solved.Optimum, want.Solved.Optimum, isProbability) ||
			!agree(got.Solved.Random, want.Solved.Random, isProbability) ||
			!agree(got.Requirements[0].Figures.Value, want.Requirements[0].Figures.Value, isProbability) ||
			got.Reached != want.Reached || got.Evaluation.FallbackStates != want.Evaluation.FallbackStates ||
			got.Problems.Main().Size != want.Problems.Main().Size {
			t.Fatalf("seed %d, %s: got %+v %+v %v, want %+v %+v %v\n%s", seed, property, got.Solved, got.Evaluation,
				got.Problems.Main().Size, want.Solved, want.Evaluation, want.Problems.Main().Size, brute.DRN())
		}
	}
	if stepwise < 300 {
		t.Errorf("only %d models were stepwise", stepwise)
	}
}

package grid

import (
	"math"
	"math/rand/v2"
	"testing"

	"dtshrink/tree"
)

// Some of the tests have a bound on a whole sum, weights that are a little off, or a grid so far from 0 that doubles
// decide. Whole may give up on those, and must never be wrong.
func TestWholeSumsGiveTheAnswerInEveryCell(t *testing.T) {
	found := 0
	const trials = 3000
	for seed := range trials {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		oneOf := func(numbers ...float64) float64 { return numbers[rng.IntN(len(numbers))] }
		var axes []tree.Axis
		for _, name := range []string{"x", "y"} {
			width := oneOf(1, 0.1, 0.0005, math.Pi/50)
			axes = append(axes, tree.Axis{Var: name, Width: width, First: width * oneOf(0, -7, 1000, 1e8), Cells: 12})
		}
		x, y, off := axes[0], axes[1], oneOf(1, 1, 1, 1.0001, 1.02)
		a, b, c := float64(rng.IntN(41)-20)*off/x.Width, float64(rng.IntN(41)-20)/y.Width, oneOf(0, 1, -3)/x.Width/y.Width
		// This is a·(x − x₀) + b·(y − y₀) + c·(x − x₀)·(y − y₀), where (x₀, y₀) is the first centre.
		test := &tree.Test{Kind: tree.Polynomial, Terms: []tree.Term{{Coefficient: a - c*y.First, Vars: []string{"x"}},
			{Coefficient: b - c*x.First, Vars: []string{"y"}}, {Coefficient: c, Vars: []string{"y", "x"}}},
			Bound: float64(rng.IntN(60)-30) + oneOf(0.5, 0.5, 0.2, 0) + a*x.First + b*y.First - c*x.First*y.First}
		whole, ok := Whole(test, axes)
		if !ok {
			continue
		}
		found++
		for cell := range x.Cells * y.Cells {
			at, sum := []int{cell % x.Cells, cell / x.Cells}, 0.0
			for _, term := range whole.Terms {
				if term.Times == Nothing {
					sum += term.Weight * float64(at[term.Axis])
				} else {
					sum += term.Weight * float64(at[term.Axis]*at[term.Times])
				}
			}
			u, v, k := Axis(x).Centre(at[0]), Axis(y).Centre(at[1]), test.Terms
			if own := float64(k[0].Coefficient*u) + float64(k[1].Coefficient*v) +
				float64(k[2].Coefficient*(v*u)); (own <= test.Bound) != (sum <= whole.Bound) {
				t.Fatalf("seed %d: in the cell %v, %s differs from %+v", seed, at, test, whole)
			}
		}
	}
	if found < trials/3 {
		t.Errorf("only %d of %d tests have whole weights", found, trials)
	}
}

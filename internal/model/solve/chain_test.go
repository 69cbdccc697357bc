package solve_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dtshrink/internal/model/solve"
	"dtshrink/internal/model/sparse"
)

// Thin chains are eliminated and dense ones iterated. Those in which most states have one successor are contracted
// first. All must agree with dense algebra.
func TestChainsEqualDenseAlgebra(t *testing.T) {
	const n = 300
	for seed := range uint64(18) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m, system := sparse.New(0, false), mat.NewDense(n, n, nil)
		for s := range n {
			row := sparse.Row{Reward: rng.Float64() - 0.5*float64(seed%2), Stop: math.Pow(10, -1-4*rng.Float64())}
			system.Set(s, s, 1)
			degree := []int{2, 3, 12}[seed%3]
			if seed >= 12 && degree > 2 && s%4 != 0 {
				degree = 1
			}
			for range degree {
				to := rng.IntN(n)
				if degree == 2 {
					to = max(0, min(n-1, s+rng.IntN(9)-3))
				}
				row.Add(int32(to), (1-row.Stop)/float64(degree))
				system.Set(s, to, system.At(s, to)-(1-row.Stop)/float64(degree))
			}
			m.AddChoice(&row)
			m.EndState()
		}
		var inverse mat.Dense
		if err := inverse.Inverse(system); err != nil {
			t.Fatal(err)
		}
		visits := inverse.RawRowView(0)
		want := mat.Dot(mat.NewVecDense(n, visits), mat.NewVecDense(n, m.Reward))

		only := func(s int32) int32 { return s }
		m.Starts = []int32{0}
		all, err := solve.PolicyBounds(t.Context(), m, only)
		if err != nil {
			t.Fatal(err)
		}
		bounds := all[0]
		if slack := 1e-11 * math.Abs(want); bounds.Low > want+slack || bounds.High < want-slack ||
			bounds.High-bounds.Low > 100*slack {
			t.Errorf("seed %d: got %+v, want %v", seed, bounds, want)
		}

		chain, values, mass := solve.NewVisitingChain(m, solve.Precise), make([]float64, n), make([]float64, n)
		chain.Add(0, only)
		if err := chain.Solve(t.Context(), values); err != nil {
			t.Fatal(err)
		}
		if math.Abs(values[0]-want) > 1e-9*math.Abs(want) {
			t.Errorf("seed %d: a search gets the value %v, want %v", seed, values[0], want)
		}
		mass[0] = 1
		chain.Visits(t.Context(), chain.Len(), mass)
		off, total := 0.0, 0.0
		for s := range n {
			off, total = off+math.Abs(mass[s]-visits[s]), total+visits[s]
		}
		if off > 0.01*total {
			t.Errorf("seed %d: the visits are off by %v of %v", seed, off, total)
		}
	}
}

package separate

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// hasPlane asks the simplex method. By Gordan's theorem there is a plane unless 0 is a convex combination of the
// vectors. Each entry has two slack variables, whose least sum is then 0.
func hasPlane(t *testing.T, vectors [][]float64) bool {
	length, n := len(vectors[0]), len(vectors)
	a, b, cost := mat.NewDense(length+1, n+2*length, nil), make([]float64, length+1), make([]float64, n+2*length)
	for j, v := range vectors {
		a.SetCol(j, append(slices.Clone(v), 1))
	}
	for i := range length {
		a.Set(i, n+2*i, 1)
		a.Set(i, n+2*i+1, -1)
		cost[n+2*i], cost[n+2*i+1] = 1, 1
	}
	b[length] = 1
	slack, _, err := lp.Simplex(cost, a, b, 1e-10, nil)
	if err != nil && !errors.Is(err, lp.ErrBland) {
		t.Fatal(err)
	}
	return slack > 1e-8
}

func TestMarginFindsAPlaneExactlyIfThereIsOne(t *testing.T) {
	var m Margin
	outcomes := map[bool]int{}
	for seed := range 500 {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		length := 2 + rng.IntN(6)
		var vectors [][]float64
		m.Reset(length)
		found := true
		for range 1 + rng.IntN(3*length) {
			v := make([]float64, length)
			for i := range v {
				if v[i] = float64(rng.IntN(5) - 2); seed%2 == 0 { // small whole numbers are often dependent
					v[i] = rng.NormFloat64()
				}
			}
			vectors, found = append(vectors, v), found && m.Add(v)
		}
		outcomes[found]++
		if found && slices.ContainsFunc(vectors, func(v []float64) bool { return dot(v, m.Weights) < Reached }) {
			t.Fatalf("seed %d: the weights %v miss a vector", seed, m.Weights)
		}
		if !found && hasPlane(t, vectors) {
			t.Fatalf("seed %d: there is a plane for %v", seed, vectors)
		}
	}
	if min(outcomes[true], outcomes[false]) < 100 {
		t.Errorf("the trials are one-sided: %v", outcomes)
	}
}

func TestLogisticFindsAPlaneDespiteNoise(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var vectors []float64
	for range 2000 {
		x, y, sign := rng.NormFloat64(), rng.NormFloat64(), 1.0
		if 2*x-y+1+0.3*rng.NormFloat64() < 0 {
			sign = -1
		}
		vectors = append(vectors, sign*x, sign*y, sign)
	}
	w := Logistic(vectors, 3)
	if x, y := w[0]/w[2], w[1]/w[2]; w[2] < 0 || x < 1.8 || x > 2.2 || y < -1.1 || y > -0.9 {
		t.Errorf("got %v, want a multiple of 2, -1, 1", w)
	}
}

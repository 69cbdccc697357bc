package expr

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestPowersAreRoundedOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		x, halves := 10*rng.Float64(), 1+rng.IntN(60)
		root := new(big.Float).SetPrec(400).SetFloat64(x)
		root.Sqrt(root)
		exact := new(big.Float).SetPrec(400).SetInt64(1)
		for range halves {
			exact.Mul(exact, root)
		}
		if want, _ := exact.Float64(); power(x, float64(halves)/2) != want {
			t.Errorf("%v^(%d/2) is %v, want %v", x, halves, power(x, float64(halves)/2), want)
		}
	}
}

func TestLogarithms(t *testing.T) {
	// The compiler works these constants out exactly.
	for x, want := range map[float64]float64{1: 0, 2: math.Ln2, 10: math.Ln10, 1e22: 22 * math.Ln10,
		0.125: -3 * math.Ln2, 3125: 5 * (math.Ln10 - math.Ln2)} {
		if got := naturalLog(x); got != want {
			t.Errorf("the logarithm of %v is %v, want %v", x, got, want)
		}
	}
	for n := range 23 {
		if got := stormLogarithm(math.Pow10(n), 10); got != float64(n) {
			t.Errorf("Storm's logarithm of 10^%d is %v", n, got)
		}
	}
}

package confidence

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"dtshrink/internal/model/expr"
)

// At each end of the interval, an outcome as extreme as the one seen has the chance risk/2.
func TestTheEndsOfAProbabilityAreExact(t *testing.T) {
	const risk = 0.05
	for _, c := range []struct{ runs, successes, open int }{{10, 3, 0}, {1000, 1, 5}, {20000, 10400, 100}} {
		got, n := Probability(c.runs, c.successes, c.open, risk), float64(c.runs)
		above := 1 - distuv.Binomial{N: n, P: got.Low}.CDF(float64(c.successes-1))
		below := distuv.Binomial{N: n, P: got.High}.CDF(float64(c.successes + c.open))
		if math.Abs(above-risk/2) > 1e-9 || math.Abs(below-risk/2) > 1e-9 {
			t.Errorf("%+v: the interval %v leaves the chances %v and %v", c, got, above, below)
		}
	}
	if got := Probability(5, 0, 5, risk); got != (expr.Interval{High: 1}) {
		t.Errorf("runs that are all open give %v", got)
	}
}

// The chance of at most f failures is summed term by term here, with no beta function.
func TestTheEndsHoldForManyRunsAndSmallRisks(t *testing.T) {
	for _, runs := range []int{10, 1000, 1_000_000, 100_000_000} {
		for _, risk := range []float64{0.01, 1e-6, 1e-12} {
			for failures := range 4 {
				p, n := Probability(runs, runs-failures, 0, risk).Low, float64(runs)
				term := math.Pow(p, n)
				chance := term
				for f := range failures {
					term *= (n - float64(f)) / float64(f+1) * (1 - p) / p
					chance += term
				}
				mirrored := Probability(runs, failures, 0, risk).High
				if math.Abs(chance/(risk/2)-1) > 1e-5 || mirrored != 1-p {
					t.Errorf("%d of %d runs fail: the ends %v and %v leave the chance %v, want %v",
						failures, runs, p, mirrored, chance, risk/2)
				}
			}
		}
	}
}

func TestAMeanMovesTheMassThatTheInequalityAllows(t *testing.T) {
	samples := slices.Concat(slices.Repeat([]float64{2}, 50), slices.Repeat([]float64{6}, 50))
	risk := 2 * math.Exp(-2*100*0.125*0.125) // so that the mass is 0.125
	got := Mean(samples, expr.Interval{High: 10}, expr.Interval{}, risk)
	if math.Abs(got.Low-(4-0.125*6)) > 1e-12 || math.Abs(got.High-(4+0.125*8)) > 1e-12 {
		t.Errorf("got %v", got)
	}
	// A run that was cut off may still lose 1 or earn 2.
	got = Mean(samples, expr.Interval{High: 10}, expr.Interval{Low: -1, High: 2}, risk)
	if math.Abs(got.Low-(3.25-0.875)) > 1e-12 || math.Abs(got.High-(5+0.875*2)) > 1e-12 {
		t.Errorf("with runs that were cut off, got %v", got)
	}
	if got := Mean(samples, expr.Interval{High: math.Inf(1)}, expr.Interval{}, risk); !math.IsInf(got.High, 1) {
		t.Errorf("with no limit on the samples, got %v", got)
	}
}

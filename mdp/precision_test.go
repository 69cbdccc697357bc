package mdp_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// retry stops at once, or tries for n successes in a row, which takes 10^n steps. Either then wins by some chance.
func retry(n int, stopping, persisting string) string {
	return fmt.Sprintf(`mdp const N = %d; module m k : [0..N+2];
		[stop] k=0 -> %s : (k'=N+1) + 1-%[2]s : (k'=N+2);
		[retry] k<N-1 -> 0.1 : (k'=k+1) + 0.9 : (k'=0);
		[retry] k=N-1 -> 0.1*%s : (k'=N+1) + 0.1*(1-%[3]s) : (k'=N+2) + 0.9 : (k'=0);
		[done] k>N -> true; endmodule
		rewards k=N+2 : 1; endrewards`, n, stopping, persisting)
}

func wantBounds(t *testing.T, what string, got mdp.Bounds, want float64) {
	t.Helper()
	if got.Low > want || got.High < want || got.High-got.Low > 1e-9*math.Abs(want) {
		t.Errorf("%s: got %+v, want %v", what, got, want)
	}
}

func TestGainsTooSmallForOneStep(t *testing.T) {
	for _, n := range []int{3, 9, 17, 40, 400} {
		for property, want := range map[string]float64{"Pmax=? [F k=N+1]": 0.95, "Pmin=? [F k=N+2]": 0.05,
			"Pmax=? [G k!=N+2]": 0.95, "Pmin=? [G k!=N+1]": 0.05} {
			m := Load(t, retry(n, "0.9", "0.95"), property)
			what := fmt.Sprint(property, " with N = ", n)
			wantBounds(t, what, Must(m.Range(t.Context()))(t).Optimum, want)
			e := Must(m.Evaluate(t.Context(), Bind(t, m, tree.Leaf("retry"))))(t)
			wantBounds(t, what+", retrying", mdp.Bounds{Low: e.Low, Value: e.Value, High: e.High}, want)
		}
	}
}

func TestZeroAndOneAreExact(t *testing.T) {
	for _, n := range []int{17, 5000} {
		for _, c := range []struct {
			stopping, property string
			want               float64
		}{
			{"0.9", "Pmax=? [F k=N+1]", 1},
			{"0.9", "Pmin=? [F k=N+2]", 0},
			{"0.9", "Pmin=? [G k!=N+1]", 0},
			{"0.9", "Pmax=? [G k!=N+2]", 1},
			{"1", "Pmin=? [F k=N+1]", 1},
			{"1", "Pmax=? [F k=N+2]", 0},
			{"1", "Rmax=? [F k=N+1]", 0},
		} {
			got := Must(Load(t, retry(n, c.stopping, "1"), c.property).Range(t.Context()))(t).Optimum
			if got != (mdp.Bounds{Low: c.want, Value: c.want, High: c.want}) {
				t.Errorf("%s with N = %d: got %+v, want exactly %v", c.property, n, got, c.want)
			}
		}
	}
}

// A run that wins must go through a clique, which no elimination in many digits can afford.
func TestBoundsWidenWhereNothingSettlesTheValue(t *testing.T) {
	const width = 600
	rng := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	text.WriteString(retry(30, "0.9", "0.95") + fmt.Sprintf(" module noise y : [0..%d];", width-1))
	for y := range width {
		fmt.Fprintf(&text, "[retry] y=%d -> 0.5 : (y'=%d) + 0.5 : (y'=%d);", y, (y+1)%width, rng.IntN(width))
	}
	got := Must(Load(t, text.String()+" endmodule", "Pmax=? [F k=N+1]").Range(t.Context()))(t).Optimum
	if got.Low > 0.95 || got.High < 0.95 {
		t.Errorf("the bounds %+v leave out 0.95", got)
	}
}

func TestBoundsHoldForTheDiscountAsWritten(t *testing.T) {
	for _, c := range []struct{ discount, exact, probability string }{
		{"0.999999", "0.999999", "1"},
		{"0.9999999999", "0.9999999999", "1"},
		{"1-1/3000000", "2999999/3000000", "1"},
		{"0.999999", "0.999999", "0.999995"},
		{"0.999999", "0.999999", "1.000001"},
	} {
		for _, direction := range []string{"max", "min"} {
			m := Load(t, fmt.Sprintf(`mdp module m x : bool; [a] true -> %s-0.3 : (x'=!x) + 0.1 : true + 0.2 : true; endmodule
				rewards true : 1; endrewards`, c.probability), fmt.Sprintf("R%s=? [Cdiscount=%s]", direction, c.discount))
			kept, _ := new(big.Rat).SetString(c.exact)
			sum, _ := new(big.Rat).SetString(c.probability)
			want, _ := kept.Inv(kept.Sub(big.NewRat(1, 1), kept.Mul(kept, sum))).Float64()
			wantBounds(t, fmt.Sprint(c), Must(m.Range(t.Context()))(t).Optimum, want)
		}
	}
}

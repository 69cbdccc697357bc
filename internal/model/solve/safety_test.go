package solve

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"dtshrink/internal/model/sparse"
)

// These tests give the code that proves bounds a wrong estimate. The bounds must hold all the same.

// denseChain returns a chain that is too dense to eliminate. Each step earns 1 and stops with the chance 0.01, so
// every state is worth 100.
func denseChain() *sparse.MDP {
	const states, degree, stop = 300, 12, 0.01
	rng, m := rand.New(rand.NewPCG(1, 1)), sparse.New(0, false)
	for range states {
		row := sparse.Row{Reward: 1, Stop: stop}
		for range degree {
			row.Add(rng.Int32N(states), (1-stop)/degree)
		}
		m.AddChoice(&row)
		m.EndState()
	}
	m.Starts = []int32{0}
	return m
}

func TestErrorBoundHoldsForAWrongEstimate(t *testing.T) {
	for name, absolute := range map[string]float64{"converged": Precise.Absolute, "stopped at once": math.MaxFloat64} {
		m := denseChain()
		c := NewChain(m, Tolerance{Absolute: absolute})
		c.AddStarts(func(s int32) int32 { return s })
		estimate := make([]float64, m.States())
		for s := range estimate {
			estimate[s] = 97 + float64(s%5)/100
		}
		radius, err := c.errorBound(t.Context(), estimate)
		if err != nil {
			t.Fatal(err)
		}
		for s, x := range estimate {
			if !(x+radius[s] >= 100) {
				t.Fatalf("with an iteration that %s, state %d gets %v ± %v, but is worth 100", name, s, x, radius[s])
			}
		}
	}
}

// gamble returns an MDP of n states in a ring. Each may stop with the reward 0.5, or try again, which in the last
// state wins 0.6 by a small chance.
func gamble(n int32) *sparse.MDP {
	m := sparse.New(0, false)
	for s := range n {
		m.AddChoice(&sparse.Row{Reward: 0.5, Stop: 1})
		again := sparse.Row{To: []int32{(s + 1) % n}, Prob: []float64{1}}
		if s == n-1 {
			again.Stop, again.Reward, again.Prob[0] = 0.125, 0.125*0.6, 0.875
		}
		m.AddChoice(&again)
		m.EndState()
	}
	m.AddChoice(&sparse.Row{Reward: 1, Stop: 1}) // no run gets here, so 0.6 is not the highest reward
	m.EndState()
	m.AddChoice(&sparse.Row{To: []int32{0}, Prob: []float64{1}}) // the start, which must take over the ring's doubt
	m.EndState()
	m.Starts = []int32{n + 1}
	return m
}

func TestUpperBoundHoldsForAWrongOptimum(t *testing.T) {
	for _, n := range []int32{1, 2, 50} {
		for _, wrong := range []float64{0.5, 0.599, 0.6 - 1e-9} {
			o := NewOptimizer(gamble(n))
			if err := o.Solve(t.Context()); err != nil {
				t.Fatal(err)
			}
			for _, s := range o.Order {
				o.Values[s] = wrong
			}
			if high := o.Upper(t.Context(), n+1, math.Inf(-1)); !(high >= 0.6) {
				t.Errorf("with %d states and the estimate %v, the upper bound is %v, but the optimum 0.6", n, wrong, high)
			}
		}
	}
}

// Thirds and tenths are rounded in doubles, so a sweep that did not round up would end below the exact value.
func TestDescentStaysAboveTheExactValue(t *testing.T) {
	for k := range 100 {
		m, stop := sparse.New(0, false), float64(k+1)/301
		m.AddChoice(&sparse.Row{Reward: 1000, Stop: 1})
		m.AddChoice(&sparse.Row{Reward: 0.1, Stop: stop, To: []int32{0}, Prob: []float64{1 - stop}})
		m.EndState()
		m.Starts = []int32{0}
		d := NewDescent(m, []float64{1000})
		d.Allowed, d.Restrict = []bool{false, true}, func(int32) {}
		d.Sweep()
		exact := new(big.Rat).Quo(new(big.Rat).SetFloat64(0.1), new(big.Rat).SetFloat64(stop))
		if got := d.Values[0]; new(big.Rat).SetFloat64(got).Cmp(exact) < 0 || got > 1.001*0.1/stop {
			t.Errorf("got the bound %v on %v", got, exact.FloatString(20))
		}
	}
}

func TestBoundsKeepTheirOrder(t *testing.T) {
	b := Bounds{-1, 0.5, 2}
	if got := b.Times(-1); got != (Bounds{-2, -0.5, 1}) {
		t.Errorf("negated, they are %v", got)
	}
	if got := b.Within(0, 1); got != (Bounds{0, 0.5, 1}) {
		t.Errorf("within 0 and 1, they are %v", got)
	}
}

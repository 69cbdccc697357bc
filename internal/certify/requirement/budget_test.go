package requirement

import (
	"math"
	"testing"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
)

func bounds(low, high float64) solve.Bounds {
	return solve.Bounds{Low: low, Value: (low + high) / 2, High: high}
}

func TestThresholdsAreMetOnlyByProof(t *testing.T) {
	const near = 1e-12
	probability := func(maximize, strict bool, threshold float64) model.Objective {
		return model.Objective{Kind: model.Until, Maximize: maximize,
			Threshold: &model.Threshold{Value: threshold, Strict: strict}}
	}
	for _, c := range []struct {
		name      string
		objective model.Objective
		value     solve.Bounds // in the maximizing form
		want      bool
	}{
		{"P>=0.5 at 0.5, but for rounding", probability(true, false, 0.5), bounds(0.5-near, 0.5+near), true},
		{"P>=0.5 just below", probability(true, false, 0.5), bounds(0.5-2*near, 0.5-near), false},
		{"P>=0.5 with wide bounds", probability(true, false, 0.5), bounds(0.5-1e-8, 0.6), false},
		{"P>0.5 at 0.5", probability(true, true, 0.5), bounds(0.5, 0.5+near), false},
		{"P>0.5 just above", probability(true, true, 0.5), bounds(0.5+near, 0.5+2*near), true},
		{"P<=0.5 at 0.6", probability(false, false, 0.5), bounds(-0.6, -0.6), false},
		{"P<=0.5 at 0.4", probability(false, false, 0.5), bounds(-0.4, -0.4), true},
		{"P>=1 nearly", probability(true, false, 1), bounds(1-near, 1), false},
		{"P>=1 by the graph", probability(true, false, 1), bounds(1, 1), true},
		{"P>0 by the graph", probability(true, true, 0), bounds(0, 0), false},
		{"P>0 with a tiny value", probability(true, true, 0), bounds(0, 1e-300), true},
		{"P<1 by the graph", probability(false, true, 1), bounds(-1, -1), false},
		{"P<1 nearly 1", probability(false, true, 1), bounds(-1, -1+near), true},
	} {
		if got := statedLimit(c.objective, problem.Range{Optimum: bounds(1, 1)}).isMet(c.value); got != c.want {
			t.Errorf("%s: got %v", c.name, got)
		}
	}
}

// The optimum lies from 9.99 to 10.01, and the value of random play from 1.9 to 2.1. Each doubt must count against
// the tree.
func TestBudgetsHoldWhereverTheTrueValuesLie(t *testing.T) {
	ends := problem.Range{Optimum: bounds(9.99, 10.01), Random: bounds(1.9, 2.1)}
	for _, c := range []struct {
		budget          Budget
		least, ruledOut float64
	}{
		{Budget{Absolute, 1}, 10.01 - 1, 9.99 - 1},
		{Budget{Relative, 0.1}, 10.01 - 0.999, 9.99 - 1.001},
		{Budget{Normalized, 0.5}, 10.01 - (9.99-2.1)/2, 9.99 - (10.01-1.9)/2},
		{Budget{}, 10.01 - (9.99-2.1)/100, 9.99 - (10.01-1.9)/100},
	} {
		got, err := c.budget.apply(baseline{Bounds: ends.Optimum, sign: 1}, ends, func(doubt, string) {})
		if err != nil || math.Abs(got.least-c.least) > 1e-12 || math.Abs(got.ruledOut-c.ruledOut) > 1e-12 ||
			got.aim < got.least {
			t.Errorf("%+v: got %+v and %v, want to need %v and to rule out below %v", c.budget, got, err, c.least, c.ruledOut)
		}
	}
}

func TestABudgetOfZeroIsLoosenedOnlyForRounding(t *testing.T) {
	for _, c := range []struct {
		width, loss     float64
		warned, refused bool
	}{{0, 1e-9, false, false}, {1e-8, 2e-8, true, false}, {1e-5, 0, false, true}} {
		ends, warned := problem.Range{Optimum: bounds(1, 1+c.width)}, false
		got, err := Budget{Absolute, 0}.apply(baseline{Bounds: ends.Optimum, sign: 1}, ends,
			func(doubt, string) { warned = true })
		if (err != nil) != c.refused || warned != c.warned ||
			err == nil && math.Abs(ends.Optimum.High-got.least-c.loss) > 1e-15 {
			t.Errorf("%+v: got %+v and %v, warned: %v", c, got, err, warned)
		}
	}
}

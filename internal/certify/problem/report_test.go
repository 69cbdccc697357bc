package problem

import (
	"math"
	"testing"

	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
)

func TestFiltersCombineBoundsOutwards(t *testing.T) {
	// The third start is one of --from, which no filter takes in.
	values := []solve.Bounds{{Low: 0.05, Value: 0.1, High: 0.15}, {Low: 0.2, Value: 0.2, High: 0.2}, solve.Exactly(9)}
	for _, c := range []struct {
		filter    model.Filter
		maximize  bool
		low, high float64
	}{
		{model.WorstOptimum, true, 0.2, 0.2},
		{model.Min, true, 0.05, 0.15},
		{model.Max, true, 0.2, 0.2},
		{model.Min, false, 0.2, 0.2}, // the values of a minimizing objective are negated
		{model.Sum, true, 0.25, 0.35},
		{model.Mean, true, 0.125, 0.175},
	} {
		p := &Problem{Model: &model.Model{Initials: 2, Objective: model.Objective{Filter: c.filter, Maximize: c.maximize}}}
		got := p.Figure(Ranges{Lead: 1}, values)
		rounds := c.filter == model.Sum || c.filter == model.Mean
		if math.Abs(got.Low-c.low) > 1e-15 || math.Abs(got.High-c.high) > 1e-15 ||
			rounds && !(got.Low < c.low && got.High > c.high) {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestNormalizedValues(t *testing.T) {
	infinite := math.Inf(-1)
	for _, c := range []struct{ optimum, random, value, want float64 }{
		{10, 2, 8, 0.75}, {10, 2, 0, -0.25}, {-1, -5, -2, 0.75}, {3, 3, 3, 1}, {-1, infinite, -1, 1},
		{-1, infinite, infinite, 0},
		// Random play may be optimal, and a tree still worse.
		{1, 1, 0.25, 0.25}, {-2, -2, -3, 0.5}, {0, 0, -1, 0}, {-2, -2, infinite, infinite},
	} {
		if got := (Range{solve.Exactly(c.optimum), solve.Exactly(c.random)}).Normalize(c.value); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

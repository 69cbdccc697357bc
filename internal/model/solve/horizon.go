package solve

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// Horizon is an MDP whose runs stop after a number of steps.
type Horizon struct {
	*sparse.MDP
	Steps int
	// Last is, by state, the worth of a run that is stopped there.
	Last []float64
	// Layer returns the choices that are open at a step. Each is a choice of the MDP, or a uniform mix of some.
	Layer         func(step int) *sparse.MDP
	IsProbability bool
}

// Optimum bounds the best value from each start by backward induction, which needs the values of only two steps at a
// time. One step rounds a value by at most δ = (terms + 4)·ε of the sizes of its terms. With rewards of one sign, the
// error is thus at most Steps·δ·|value|, and otherwise the sum over the steps of δ·(max |reward| + max |value|).
func (h Horizon) Optimum(ctx context.Context) ([]Bounds, error) {
	terms := 0
	for s := range int32(h.States()) {
		terms = max(terms, len(h.Successors(s))+int(h.ChoiceStart[s+1]-h.ChoiceStart[s]))
	}
	largest := func(list []float64) float64 { return max(slices.Max(list), -slices.Min(list)) }
	rounding, cancels, reward, sizes := float64(terms+4)*epsilon, h.HasBothSigns(), largest(h.Reward), 0.0
	sign := 1.0
	if min(slices.Min(h.Reward), slices.Min(h.Last)) < 0 {
		sign = -1
	}
	x, next := make([]float64, h.States()), slices.Clone(h.Last)
	for step := h.Steps - 1; step >= 0; step-- {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		m := h.Layer(step)
		for s := range x {
			best := math.Inf(-1)
			for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
				q := m.Q(c, next)
				if size := math.Abs(q); !cancels && (size < negligible || h.IsProbability && size > almostSure) {
					q = byGraph(m, c, next, sign, size)
				}
				if q > best {
					best = q
				}
			}
			x[s] = best
		}
		if cancels {
			sizes += reward + largest(next)
		}
		x, next = next, x
	}
	var proved []Bounds
	for _, s := range h.Starts {
		switch value := next[s] + 0; {
		case cancels:
			proved = append(proved, around(value, rounding*sizes+tiny))
		case value == 0 || h.IsProbability && math.Abs(value) == 1:
			proved = append(proved, Exactly(value))
		default:
			proved = append(proved, around(value, float64(h.Steps)*rounding*math.Abs(value)+tiny))
		}
	}
	return proved, nil
}

// almostSure is below any probability that is 1 but for the rounding of one step.
const almostSure = 1 - 1e-8

// byGraph corrects the value of a choice whose size came out near 0, or for a probability near 1. It is exactly that
// only if every outcome is, so neither rounding nor underflow can make a chance look certain.
func byGraph(m *sparse.MDP, c int32, next []float64, sign, size float64) float64 {
	to, _ := m.Row(c)
	whole := sign * math.Round(size)
	if m.Reward[c] == m.Stop[c]*whole && !slices.ContainsFunc(to, func(t int32) bool { return next[t] != whole }) {
		return whole
	}
	return sign * min(max(size, math.SmallestNonzeroFloat64), 1-epsilon/2)
}

package model

import (
	"errors"
	"fmt"
	"math"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/solve"
)

// DrawnStart stands for a start that is drawn by Model.Chances.
const DrawnStart = -1

// Weigh sets Chances if the goal asks for the mean over its starts, and drops the starts that have no chance. The
// function enter returns the variables and the labels of a state.
func (m *Model) Weigh(g *Goal, enter func(s int32) *expr.Env) error {
	if g.Filter != Drawn {
		return nil
	}
	if g.From != nil {
		return errors.New("the filter mean has one budget for all its starts, so mdp.Options.From cannot add any; " +
			"name them in the filter")
	}
	var starts []int32
	var weights []float64
	weightIn, sum := g.Weight.Number(), 0.0
	for _, s := range m.Starts {
		env := enter(s)
		switch weight := weightIn(env); {
		case env.Err != nil:
			return fmt.Errorf("%w, in state %s", env.Err, m.Describe(m.State(s)))
		case !(weight >= 0) || math.IsInf(sum+weight, 0):
			return g.WeightPos.Errorf("the weight of the start %s is %v, want a finite number from 0",
				m.Describe(m.State(s)), weight)
		case weight > 0:
			starts, weights, sum = append(starts, s), append(weights, weight), sum+weight
		}
	}
	if starts == nil {
		return g.WeightPos.Errorf("the weight of every start is 0")
	}
	for i := range weights {
		weights[i] = max(weights[i]/sum, math.SmallestNonzeroFloat64)
	}
	if m.Starts, m.Initials = starts, len(starts); len(starts) > 1 {
		m.Chances = weights
	}
	return nil
}

// Valued returns the starts that have a value of their own: Starts, or only DrawnStart.
func (m *Model) Valued() []int32 {
	if m.Chances != nil {
		return []int32{DrawnStart}
	}
	return m.Starts
}

// ByValued turns bounds by start into bounds for each of Valued.
func (m *Model) ByValued(starts []solve.Bounds) []solve.Bounds {
	if m.Chances == nil {
		return starts
	}
	var mean, size solve.Bounds
	least, most := math.Inf(1), math.Inf(-1)
	for i, b := range starts {
		p := m.Chances[i]
		mean = solve.Bounds{Low: mean.Low + p*b.Low, Value: mean.Value + p*b.Value, High: mean.High + p*b.High}
		size.Low, size.High = size.Low+p*math.Abs(b.Low), size.High+p*math.Abs(b.High)
		least, most = min(least, b.Low), max(most, b.High)
	}
	// A chance and the sum are each rounded once for every start.
	rounding := 0x1p-52 * float64(len(starts)+2)
	if !math.IsInf(mean.Low, 0) {
		mean.Low = math.Nextafter(mean.Low-rounding*size.Low, math.Inf(-1))
	}
	if !math.IsInf(mean.High, 0) {
		mean.High = math.Nextafter(mean.High+rounding*size.High, math.Inf(1))
	}
	// A mean lies between its terms, which keeps a probability of exactly 0 or 1 exact.
	return []solve.Bounds{mean.Within(least, most)}
}

// DescribeStart words one of Valued.
func (m *Model) DescribeStart(s int32) string {
	if s == DrawnStart {
		return "a drawn start"
	}
	return m.Describe(m.State(s))
}

package problem

import (
	"context"
	"math"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
	"dtshrink/tree"
)

// Certify values a tree as a reader of the written file would: by its
// names, on the whole model. It relies on nothing that the search computed.
func (p *Problem) Certify(ctx context.Context, root *tree.Node) (model.Outcome, error) {
	if err := root.Validate(); err != nil {
		return model.Outcome{}, err
	}
	policy, err := bind.Tree(ctx, p.Bindable(), root, bind.Names{})
	if err != nil {
		return model.Outcome{}, err
	}
	return p.Evaluate(ctx, policy.Choose)
}

// Evaluation has the fields of mdp.Evaluation.
type Evaluation struct {
	Low, Value, High float64
	Normalized       float64
	FallbackStates   int
}

// Figure combines the values of the initial states as the property's filter says. With no filter, it returns the
// value of the lead start.
func (p *Problem) Figure(r Ranges, values []solve.Bounds) solve.Bounds {
	var combine func(a, b float64) float64
	filter := p.Objective.Filter
	switch {
	case filter == model.Mean, filter == model.Sum:
		combine = func(a, b float64) float64 { return a + b }
	case filter != model.Min && filter != model.Max:
		return values[r.Lead]
	case (filter == model.Max) == p.Objective.Maximize: // values are negated where the objective minimizes
		combine = math.Max
	default:
		combine = math.Min
	}
	all, size := values[0], 0.0
	for _, b := range values[1:p.Initials] {
		all = solve.Bounds{Low: combine(all.Low, b.Low), Value: combine(all.Value, b.Value), High: combine(all.High, b.High)}
		size += math.Abs(all.Value)
	}
	if filter == model.Min || filter == model.Max || math.IsInf(size, 0) {
		return all
	}
	const rounding = 0x1p-51 // of each partial sum, and of the division
	parts := 1.0
	if filter == model.Mean {
		parts = float64(p.Initials)
	}
	return solve.Bounds{Low: (all.Low - rounding*size) / parts, Value: all.Value / parts,
		High: (all.High + rounding*size) / parts}
}

// Lead describes the start whose value is the Figure. It is empty if the filter makes one figure of all.
func (p *Problem) Lead(r Ranges) string {
	if filter := p.Objective.Filter; filter != model.WorstOptimum && filter != model.First {
		return ""
	}
	return p.Describe(p.State(p.Starts[r.Lead]))
}

// Figures returns the Figure of the optimum and of random play.
func (p *Problem) Figures(r Ranges) Range {
	return Range{p.Figure(r, r.Optimum), p.Figure(r, r.Random)}
}

// Report turns an outcome into the user's terms.
func (p *Problem) Report(r Ranges, o model.Outcome) Evaluation {
	own := p.Figure(r, o.Starts)
	b := own.Times(p.Objective.Sign())
	return Evaluation{b.Low, b.Value, b.High, p.Figures(r).Normalize(own.Value), o.AtRandom}
}

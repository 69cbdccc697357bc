package problem

import (
	"context"

	"dtshrink/internal/bind"
	"dtshrink/internal/model"
	"dtshrink/tree"
)

// Certify values a plain tree as a reader of the written file would: by its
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

// Report turns the outcome from the lead start into the user's terms.
func (p *Problem) Report(r Ranges, o model.Outcome) Evaluation {
	own := o.Starts[r.Lead]
	b := own.Times(p.Objective.Sign())
	return Evaluation{b.Low, b.Value, b.High, r.At(r.Lead).Normalize(own.Value), o.AtRandom}
}

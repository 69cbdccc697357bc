package reduce

import (
	"context"

	"dtshrink/internal/bind"
	"dtshrink/internal/problem"
	"dtshrink/internal/require"
	"dtshrink/mdp"
)

// Check says how a policy fares on each requirement of a model, with a budget for the main objective.
// It also returns what Model.Evaluate does. There is no input, so each query is measured from its optimum.
// With a nil policy, each requirement has the values of its own optimum or, if it is OfEveryPolicy, of the worst policy.
func Check(ctx context.Context, m *mdp.Model, policy *mdp.Policy, b Budget) (mdp.Evaluation, []mdp.Requirement, error) {
	problems := (*problem.Handle)(m).List()
	if policy != nil && (*bind.Handle)(policy).Policy().Model != problems.Main().Model {
		return mdp.Evaluation{}, nil, problem.ErrOtherModel
	}
	if err := b.own.Check(); err != nil {
		return mdp.Evaluation{}, nil, err
	}
	list, err := require.Measure(ctx, problems, nil, require.Options{Budget: &b.own, OnlyReports: true})
	if err != nil {
		return mdp.Evaluation{}, nil, err
	}
	var outcomes require.Outcomes
	if policy == nil {
		outcomes, err = list.WithoutPolicy(ctx)
	} else {
		outcomes, err = list.Evaluate(ctx, (*bind.Handle)(policy).Policy())
	}
	if err != nil {
		return mdp.Evaluation{}, nil, err
	}
	return list.Evaluation(outcomes), list.Report(outcomes), nil
}

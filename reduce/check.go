package reduce

import (
	"context"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/mdp"
)

// Check says how a policy fares on each requirement of a model, with a budget for the main objective. It also returns
// what Model.Evaluate does. There is no input, so each query is measured from its optimum. With a nil policy, each
// requirement has the values of its own optimum or, if it is OfEveryPolicy, of the worst policy.
//
// Deprecated: check.Policy does the same, and also takes an input and limits on the size.
func Check(ctx context.Context, m *mdp.Model, policy *mdp.Policy, b Budget) (mdp.Evaluation, []mdp.Requirement, error) {
	problems := (*problem.Handle)(m).List()
	if policy != nil && (*bind.Handle)(policy).Policy().Model != problems.Main().Model {
		return mdp.Evaluation{}, nil, problem.ErrOtherModel
	}
	if err := b.own().Check(); err != nil {
		return mdp.Evaluation{}, nil, err
	}
	list, err := requirement.Measure(ctx, problems, nil, requirement.Options{Budget: b.own(), OnlyReports: true})
	if err != nil {
		return mdp.Evaluation{}, nil, err
	}
	var outcomes requirement.Outcomes
	if policy == nil {
		outcomes, err = list.WithoutPolicy(ctx)
	} else {
		outcomes, err = list.Evaluate(ctx, (*bind.Handle)(policy).Policy())
	}
	if err != nil {
		return mdp.Evaluation{}, nil, err
	}
	return mdp.Evaluation(list.Evaluation(outcomes)), reports(list, outcomes), nil
}

func reports(list *requirement.List, outcomes requirement.Outcomes) (all []mdp.Requirement) {
	for _, report := range list.Reports(outcomes) {
		all = append(all, mdp.Requirement(requirement.As[mdp.Bounds](report)))
	}
	return all
}

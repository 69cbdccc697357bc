package mdp

import (
	"context"
	"errors"
	"slices"

	"dtshrink/internal/certify/problem"
	"dtshrink/tree"
)

// Usage says how a model uses a tree.
type Usage struct {
	Booleans []string // the model's boolean variables, and the boolean formulas that the tree tests
	Nodes    map[*tree.Node]NodeUsage
	// Legend has what Model.Legend returns, and also the commands of each label of the model that the tree plays.
	Legend []Explanation
}

// NodeUsage says how a model uses one node.
type NodeUsage struct {
	// Visits is the expected number of decisions in one run that pass the node,
	// to about three digits. It is discounted if the objective is. A state that
	// a run never leaves, or comes back to for ever, counts once.
	Visits float64
	// Fallback says that the node is a leaf that plays at random in some reachable state.
	Fallback bool
}

func (m *Model) checkTreePolicy(p *Policy) error {
	if p.policy().Model != m.problem().Model {
		return problem.ErrOtherModel
	}
	if p.policy().Tree == nil {
		return errors.New("the policy is not a tree")
	}
	return nil
}

// checkEvery is the number of states between two looks at the context.
const checkEvery = 4096

// Usage follows the runs of a policy that was bound from a tree.
func (m *Model) Usage(ctx context.Context, p *Policy) (*Usage, error) {
	if err := m.checkTreePolicy(p); err != nil {
		return nil, err
	}
	whole, policy := m.problem(), p.policy()
	runs, err := policy.Runs(ctx)
	if err != nil {
		return nil, err
	}
	u := &Usage{Nodes: map[*tree.Node]NodeUsage{}}
	for s := range int32(whole.States()) {
		if s%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if runs.Reached[s] && whole.Decides(s) {
			end := policy.End(s)
			u.Nodes[end] = NodeUsage{u.Nodes[end].Visits + runs.Visits[s], u.Nodes[end].Fallback || runs.AtRandom[s]}
		}
	}
	var total func(n *tree.Node) float64
	total = func(n *tree.Node) float64 {
		use := u.Nodes[n]
		for _, child := range n.Children {
			use.Visits += total(child)
		}
		u.Nodes[n] = use
		return use.Visits
	}
	total(policy.Tree)
	for _, v := range slices.Concat(whole.Vars, policy.Derived) {
		if v.Bool {
			u.Booleans = append(u.Booleans, v.Name)
		}
	}
	u.Legend, err = m.explainAll(ctx, p)
	return u, err
}

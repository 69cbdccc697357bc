package model

import (
	"context"
	"math"

	"dtshrink/internal/model/solve"
	"dtshrink/internal/model/sparse"
)

// FromEverywhere returns the same model with every state that its starts can reach as a start.
func (m *Model) FromEverywhere() *Model {
	graph := sparse.NewComponents(m.States())
	for _, s := range m.Starts {
		graph.Visit(s, m.Successors)
	}
	everywhere := *m
	everywhere.MDP = new(*m.MDP)
	everywhere.Starts, everywhere.Chances = graph.Order, nil
	return &everywhere
}

// Values returns the value of a policy from each start. Unlike Evaluate, it proves nothing.
func (m *Model) Values(ctx context.Context, policy Policy) ([]float64, error) {
	chain, err := m.Induce(ctx, policy)
	if err != nil {
		return nil, err
	}
	return chain.values(ctx)
}

func (c *Induced) values(ctx context.Context) ([]float64, error) {
	solver, x := solve.NewChain(c.MDP, solve.Precise), make([]float64, c.States())
	solver.AddStarts(onlyChoice)
	err := solver.Solve(ctx, x)
	return x[:len(c.Starts)], err
}

// Steps returns the expected steps of a policy until the target, from each
// initial state. They are infinite where it may miss the target.
func (m *Model) Steps(ctx context.Context, policy Policy) ([]float64, error) {
	chain, err := m.Induce(ctx, policy)
	if err != nil {
		return nil, err
	}
	chain.Never, chain.Endless = math.Inf(1), math.Inf(1)
	chain.Starts = chain.Starts[:m.Initials]
	for i, s := range chain.Origin {
		switch {
		case !m.Ends(s):
			chain.Reward[i] = 1
		case m.Objective.Kind == Until && chain.Reward[i] == 0:
			chain.Reward[i] = math.Inf(1)
		default:
			chain.Reward[i] = 0
		}
	}
	return chain.values(ctx)
}

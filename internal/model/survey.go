package model

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	values, err := chain.values(ctx)
	return values[:len(m.Starts)], err
}

func (c *Induced) values(ctx context.Context) ([]float64, error) {
	solver, x := solve.NewChain(c.MDP, solve.Precise), make([]float64, c.States())
	solver.AddStarts(onlyChoice)
	err := solver.Solve(ctx, x)
	return x, err
}

// Arrival says how long the runs from one state take to the target.
type Arrival struct {
	Steps  float64 // the mean over the runs that arrive, or NaN if none does
	IsSure bool    // all do
}

// Arrivals returns how a policy arrives from each initial one of Valued. With p(s) the chance to arrive from s, the
// runs that arrive take Σ visits(s)·p(s) / p(start) steps.
func (m *Model) Arrivals(ctx context.Context, policy Policy) (all []Arrival, err error) {
	chain, err := m.Induce(ctx, policy)
	if err != nil {
		return nil, err
	}
	chain.Never, chain.Endless = 0, 0
	for i, s := range chain.Origin {
		if arrives := m.Ends(s) && (m.Objective.Kind != Until || chain.Reward[i] != 0); arrives {
			chain.Reward[i] = 1
		} else {
			chain.Reward[i] = 0
		}
	}
	chances, err := chain.values(ctx)
	if err != nil {
		return nil, err
	}
	for i, s := range chain.Origin {
		if chain.Reward[i] = chances[i]; m.Ends(s) {
			chain.Reward[i] = 0
		}
	}
	steps, err := chain.values(ctx)
	initials := m.Initials
	if m.Chances != nil {
		initials, steps[0], chances[0] = 1, floats.Dot(m.Chances, steps[:initials]), floats.Dot(m.Chances, chances[:initials])
	}
	for i := range initials {
		all = append(all, Arrival{steps[i] / chances[i], chances[i] >= 1-tied})
	}
	return all, err
}

// tied is the relative difference within which two values that are not proved count as equal.
const tied = 1e-12

// Quickest returns, of the optimal policies that surely arrive, the one with the fewest expected steps.
func (m *Model) Quickest(ctx context.Context, optimum *Optimum) (Policy, error) {
	steps := *m.MDP
	steps.Never, steps.Endless, steps.NeverIsBest = math.Inf(-1), math.Inf(-1), false
	steps.Reward = slices.Repeat([]float64{-1}, m.Choices())
	o := solve.NewQuickOptimizer(&steps)
	o.Allowed = make([]bool, m.Choices())
	o.Restrict = func(s int32) {
		best := optimum.Values[s]
		for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
			o.Allowed[c] = c == optimum.Policy[s] || m.Q(c, optimum.Values) >= best-tied*math.Abs(best)
		}
	}
	return func(choices []int32, s int32) []int32 { return append(choices, o.Policy[s]) }, o.Solve(ctx)
}

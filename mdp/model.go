// Package mdp loads a Markov decision process with its objective, and computes
// the optimum and the values of policies, each between sound bounds.
package mdp

import (
	"context"
	"math"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
	"dtshrink/tree"
)

// Model is an MDP with its main objective, and with the further requirements that Options named. States beyond those
// in which the objective is decided are not built.
//
// The methods describe the main objective. With several initial states, they describe the state with the worst
// optimum, or follow the property's filter. A Model comes from Load, and is safe for concurrent use.
type Model problem.Handle

func (m *Model) problem() *problem.Problem { return m.list().Main() }

func (m *Model) list() *problem.List { return (*problem.Handle)(m).List() }

// Size counts a model as Storm does: a state in which runs end has one self-loop.
type Size struct{ States, Choices, Transitions int }

// Size returns the size of the model.
func (m *Model) Size() Size { return Size(m.problem().Size) }

// Objective is what policies are valued by.
type Objective struct {
	Property string // as it was written
	Maximize bool
}

// Objective returns the objective that the model was loaded for.
func (m *Model) Objective() Objective {
	return Objective{m.problem().Objective.Text, m.problem().Objective.Maximize}
}

// HasThreshold reports whether the main property compares the value with a number, which is then the budget.
func (m *Model) HasThreshold() bool { return m.problem().Objective.Threshold != nil }

// Counter is the variable that a bound adds to a model.
type Counter struct {
	Name string
	// Counts says what a device that runs a tree must count from 0, if the tree tests the variable.
	Counts string
}

// TestedCounter returns the counter if a tree tests it, and otherwise nil.
func (m *Model) TestedCounter(root *tree.Node) *Counter {
	if c := m.problem().Counter; c != nil && bind.Tests(root, c.Name) {
		return &Counter{c.Name, c.Describe()}
	}
	return nil
}

// IsChain reports whether the model is a DTMC. Its optimum is then simply its value.
func (m *Model) IsChain() bool { return m.problem().IsChain }

// Vars returns the names of the variables, in the model's order.
func (m *Model) Vars() []string { return m.problem().Names() }

// Actions returns the action names that a leaf can use, beginning with tree.Random.
func (m *Model) Actions() []string {
	return model.ActionNames(m.list().Models())
}

// Warnings returns what was odd about the model, but did not stop it from loading.
func (m *Model) Warnings() []string {
	var all []string
	for _, p := range m.list().Problems {
		all = p.AddWarnings(all, p.Warnings)
	}
	return all
}

// Bounds is a value of the objective, between bounds that are proved. Any of them may be infinite.
type Bounds struct{ Low, Value, High float64 }

// IsRough reports whether the bounds leave even the first six digits of the value open. Double precision cannot
// settle it.
func (b Bounds) IsRough() bool {
	const nearZero = 1e-12 // a value that is 0 by cancellation has no digits to settle
	return b.High-b.Low > max(problem.Rough*math.Abs(b.Value), nearZero)
}

func (m *Model) bounds(b solve.Bounds) Bounds { return Bounds(b.Times(m.problem().Objective.Sign())) }

// Range is the two values between which a policy is rated.
type Range struct {
	Optimum Bounds // the best that any policy achieves
	Random  Bounds // of the policy that plays the choices of every state uniformly
}

// Range solves the model. The result is kept, so further calls cost nothing.
func (m *Model) Range(ctx context.Context) (Range, error) {
	r, err := m.problem().Ranges(ctx)
	if err != nil {
		return Range{}, err
	}
	figures := m.problem().Figures(r)
	return Range{m.bounds(figures.Optimum), m.bounds(figures.Random)}, nil
}

// Initial returns the number of initial states, or of the states of the property's filter. It also describes the
// state to which the reported values belong, unless the filter combines the values of all. It solves the model as
// Range does.
func (m *Model) Initial(ctx context.Context) (states int, worst string, err error) {
	p := m.problem()
	r, err := p.Ranges(ctx)
	if err != nil {
		return 0, "", err
	}
	return p.Initials, p.Lead(r), nil
}

// Evaluation is what a policy achieves.
type Evaluation struct {
	// Value lies between Low and High, which are proved.
	Low, Value, High float64
	// Normalized is (value - random) / (optimum - random): 0 for random play and 1 for the optimum. It is NaN if one of
	// those two is infinite and the value equals neither. If random play is optimal, it is 1 - loss / |optimum|, or
	// 1 - loss for an optimum of 0.
	Normalized float64
	// FallbackStates counts the reachable states in which the policy plays at random.
	FallbackStates int
}

// Evaluate values a policy on the whole model.
func (m *Model) Evaluate(ctx context.Context, p *Policy) (Evaluation, error) {
	if p.policy().Model != m.problem().Model {
		return Evaluation{}, problem.ErrOtherModel
	}
	r, err := m.problem().Ranges(ctx)
	if err != nil {
		return Evaluation{}, err
	}
	outcome, err := m.problem().Evaluate(ctx, p.policy().Choose)
	if err != nil {
		return Evaluation{}, err
	}
	return Evaluation(m.problem().Report(r, outcome)), nil
}

// Requirement says how a policy fares on one property of one model.
type Requirement struct {
	Property  string
	Constants string // as "K=2,N=4"
	// Kept says that the property is not the main objective.
	Kept bool
	// OfEveryPolicy says that the property asks its threshold of the worst policy, as Pmin>=0.5 and Pmax<=0.5 do.
	OfEveryPolicy bool
	// Starts counts the states from which the requirement must hold, and Missed those for which that is not proved.
	Starts, Missed int

	// State is the start with the least slack. The fields below are the figures of that start.
	State string
	// Threshold is the worst value allowed. It is NaN if there is no limit, and the value is to be as good as possible.
	Threshold float64
	Value     Bounds
	// InputValue is NaN if there is no input.
	InputValue float64
}

package model

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dtshrink/internal/model/solve"
	"dtshrink/internal/model/sparse"
	"dtshrink/internal/source"
)

// Policy appends the choices that state s plays uniformly. If it appends none,
// the state falls back. It is not asked about states in which runs end.
type Policy func(choices []int32, s int32) []int32

// RandomPolicy always falls back.
func RandomPolicy(choices []int32, _ int32) []int32 { return choices }

// Induced is the Markov chain of a policy on the states that it reaches, breadth first.
type Induced struct {
	*sparse.MDP
	Initials int       // its first states are the model's starts, and so many of those are initial
	Chances  []float64 // as in the model
	Origin   []int32   // by state: the model's
	AtRandom []bool    // by state: the policy needs a random number there
}

// Played fills an empty list with the choices that a state plays under a policy, the fallback included.
func (m *Model) Played(choices []int32, s int32, policy Policy) []int32 {
	if !m.Ends(s) {
		choices = policy(choices, s)
	}
	if len(choices) == 0 {
		choices = m.Fallback(choices, s)
	}
	return choices
}

// Mix sets a row to the uniform mixture of the given choices.
func (m *Model) Mix(row *sparse.Row, choices []int32) {
	if c := choices[0]; len(choices) == 1 && !m.isListed { // only a file may list a target twice
		to, prob := m.Row(c)
		row.Reward, row.Stop, row.To, row.Prob = m.Reward[c], m.Stop[c], append(row.To[:0], to...),
			append(row.Prob[:0], prob...)
		return
	}
	row.Reset()
	for _, c := range choices {
		row.Mix(m.MDP, c, 1/float64(len(choices)))
	}
}

// Induce builds the chain of a policy.
func (m *Model) Induce(ctx context.Context, policy Policy) (chain *Induced, err error) {
	if m.IsStepwise {
		return nil, ErrStepwise
	}
	chain = &Induced{Initials: m.Initials, Chances: m.Chances}
	var choices []int32
	isBuilt := true
	chain.MDP, chain.Origin, err = m.Restrict(ctx, func(s int32, addMix func([]int32)) {
		choices = m.Played(choices[:0], s, policy)
		chain.AtRandom = sparse.Push(chain.AtRandom, m.isAtRandom(s, choices))
		isBuilt = isBuilt && !slices.ContainsFunc(choices, m.IsUnbuilt)
		addMix(choices)
	})
	if !isBuilt {
		return nil, ErrPartial
	}
	return chain, err
}

// isAtRandom reports whether a state needs a random number to play some of its choices.
func (m *Model) isAtRandom(s int32, choices []int32) bool {
	return len(choices) > 1 || m.IsOwnRandom(choices[0]) && m.Decides(s)
}

// longWalk is the number of states from which a walk is likely to take in the whole model.
const longWalk = 1 << 16

// Restrict builds an MDP on the states that are reached from the starts, breadth first. For each state, offer calls
// addMix once for each new choice, which plays some of the model's uniformly. Origin has the model's state for each
// new one.
func (m *Model) Restrict(
	ctx context.Context, offer func(s int32, addMix func(choices []int32)),
) (restricted *sparse.MDP, origin []int32, err error) {
	restricted, origin = m.Empty(), slices.Clone(m.Starts)
	restricted.IsBreadthFirst = true
	number := sparse.Zeros[int32](m.States()) // the new number plus 1, or 0 for a state that is not reached yet
	for i, s := range m.Starts {
		restricted.Starts = append(restricted.Starts, int32(i))
		number[s] = int32(i + 1)
	}
	var row sparse.Row
	addMix := func(choices []int32) {
		m.Mix(&row, choices)
		for k, t := range row.To {
			if number[t] == 0 {
				origin = sparse.Push(origin, t)
				number[t] = int32(len(origin))
			}
			row.To[k] = number[t] - 1
		}
		restricted.AddChoice(&row)
	}
	for i := 0; i < len(origin) && ctx.Err() == nil; i++ {
		if i == longWalk {
			restricted.Reserve(m.States(), len(m.To))
			restricted.ChoiceStart, origin = sparse.WithCapacity(restricted.ChoiceStart, m.States()+1),
				sparse.WithCapacity(origin, m.States())
		}
		offer(origin[i], addMix)
		restricted.EndState()
	}
	return restricted, origin, ctx.Err()
}

func onlyChoice(s int32) int32 { return s }

// Visits returns the expected visits of each state, from an initial state that is drawn by Chances, or else uniformly.
func (c *Induced) Visits(ctx context.Context) ([]float64, error) {
	solver := solve.NewVisitingChain(c.MDP, solve.Tolerance{Relative: 1e-3, Absolute: 1e-300})
	x := make([]float64, c.States())
	solver.AddStarts(onlyChoice)
	if err := solver.Solve(ctx, x); err != nil {
		return nil, err
	}
	clear(x)
	for s := range c.Initials {
		x[s] = 1 / float64(c.Initials)
	}
	copy(x, c.Chances)
	solver.Visits(ctx, solver.Len(), x)
	return x, ctx.Err()
}

// Outcome is what a policy achieves, in the maximizing form.
type Outcome struct {
	Starts []solve.Bounds
	// AtRandom counts the reachable states in which it needs a random number.
	AtRandom int
	// States counts those that it reaches.
	States int
}

// EvaluateRandom bounds the value of random play.
func (m *Model) EvaluateRandom(ctx context.Context) (Outcome, error) {
	if m.IsStepwise {
		return m.evaluateStepwise(ctx, RandomPolicy, timing{})
	}
	return m.Evaluate(ctx, RandomPolicy)
}

// Evaluate bounds the value of a policy on the whole model.
func (m *Model) Evaluate(ctx context.Context, policy Policy) (out Outcome, err error) {
	if m.IsStepwise {
		return m.evaluateStepwise(ctx, policy, m.timing)
	}
	chain, err := m.Induce(ctx, policy)
	if err != nil {
		return out, err
	}
	out.States = chain.States()
	for _, atRandom := range chain.AtRandom {
		if atRandom {
			out.AtRandom++
		}
	}
	if out.Starts, err = solve.PolicyBounds(ctx, chain.MDP, onlyChoice); err != nil {
		return out, err
	}
	m.Objective.clamp(out.Starts)
	return out, nil
}

// AsChain makes the model a DTMC, in which each state plays its choices uniformly. With a bound, that waits until it
// is unfolded.
func (m *Model) AsChain(ctx context.Context) error {
	if m.IsChain = true; m.Objective.Bound != nil && m.Counter == nil {
		return nil
	}
	chain, err := m.Induce(ctx, RandomPolicy)
	if err != nil {
		return err
	}
	var packed []uint64
	labels := make([]int32, len(chain.Origin))
	for i, s := range chain.Origin {
		if packed = append(packed, m.State(s)...); m.Ends(s) {
			labels[i] = Ended
		}
	}
	m.Size.Choices = m.Size.States
	m.MDP, m.Packed, m.Label = chain.MDP, packed, labels
	m.Labels, m.Commands, m.SourceChoice = []string{NoLabelName}, nil, nil
	m.firstAction, m.Reals, m.Roots = nil, nil, m.Starts[:m.Initials]
	m.StateLabels = nil
	m.listActions()
	return nil
}

// Optimum is the best that any policy achieves, in the maximizing form. A stepwise model has only Starts.
type Optimum struct {
	Starts  []solve.Bounds
	Values  []float64 // by state
	Ceiling []float64 // by state: a proved upper bound on the value
	Policy  []int32   // by state: a choice that attains the value
}

// ErrNeedsHorizon says that a model has an optimum only once it is unfolded.
var ErrNeedsHorizon = errors.New("negative rewards have no total without a horizon")

// Optimize solves the whole model.
func (m *Model) Optimize(ctx context.Context) (*Optimum, error) {
	if m.Unbuilt != nil {
		return nil, ErrPartial
	}
	if m.IsStepwise {
		starts, err := m.bestStepwise(ctx, 1)
		return &Optimum{Starts: starts}, err
	}
	if m.Objective.Kind == Total && m.Counter == nil && m.hasNegativeReward() {
		return nil, ErrNeedsHorizon
	}
	bounds, o, err := solve.Optimum(ctx, m.MDP)
	if cycle, ok := errors.AsType[solve.CycleError](err); ok {
		return nil, m.blameCycle(cycle)
	}
	if err != nil {
		return nil, err
	}
	m.Objective.clamp(bounds)
	return &Optimum{bounds, o.Values, o.Ceiling, o.Policy}, nil
}

// blameCycle words a cycle in the user's names.
func (m *Model) blameCycle(cycle solve.CycleError) error {
	gain := "earns more than it costs"
	if !m.Objective.Maximize {
		gain = "has a negative sum"
	}
	return fmt.Errorf("%s: the action %s in state %s has the reward %v, and is on a cycle of %s that %s, so a policy "+
		"may gain without limit before it arrives; use a discount, as in Cdiscount=0.99", m.RewardFiles,
		m.NamesOf(cycle.State, []int32{cycle.Choice})[0], m.Describe(m.State(cycle.State)), m.Earns(cycle.Choice),
		source.Count(cycle.States, "state"), gain)
}

// Pessimum bounds, by start, the value of the worst policy.
func (m *Model) Pessimum(ctx context.Context) ([]solve.Bounds, error) {
	if m.IsStepwise {
		return m.bestStepwise(ctx, -1)
	}
	bounds, _, err := solve.Optimum(ctx, m.Negated())
	for i, b := range bounds {
		bounds[i] = b.Times(-1)
	}
	m.Objective.clamp(bounds)
	return bounds, err
}

func (o Objective) clamp(bounds []solve.Bounds) {
	if !o.IsProbability() {
		return
	}
	for i, b := range bounds {
		bounds[i] = b.Within(min(0, o.Sign()), max(0, o.Sign()))
	}
}

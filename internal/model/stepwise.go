package model

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/solve"
	"dtshrink/internal/model/sparse"
	"dtshrink/tree"
)

// Under a deadline, values need only the states of the model without its counter, one step at a time. Such a stepwise
// model has those states, with a counter that is 0 but while a policy is valued. It serves for nothing but values.

const (
	// MostUnfolded is the number of states up to which a model is unfolded all the same, since that can explain a value.
	MostUnfolded = 1 << 18
	// A step takes all transitions, reachable then or not. Each costs 1/unfoldingCost of an unfolded one.
	unfoldingCost = 20
	// mostStepWork is the steps times the transitions, with stepCost more for each step. It takes some minutes.
	mostStepWork = 1 << 36
	stepCost     = 64
)

// ErrStepwise says that a stepwise model was asked for more than values.
var ErrStepwise = errors.New("that needs the model unfolded for its deadline")

// IsDeadline reports whether a bound, which may be nil, is an upper one on the steps.
func (b *Bound) IsDeadline() bool { return b != nil && b.Reward == "" && !b.Lower }

// ForValues is Unfold for a caller that needs only values. It returns a stepwise model where that is better.
func (m *Model) ForValues(ctx context.Context, limit Limit) (*Model, error) {
	counter, err := m.Objective.Bound.NewCounter(m.Names(), 1)
	if err != nil || !m.Objective.Bound.IsDeadline() {
		return m.Unfold(ctx, limit)
	}
	work := float64(counter.Top) * float64(len(m.To)+m.Choices()+stepCost)
	if work > mostStepWork {
		return m.Unfold(ctx, limit)
	}
	out := m.withCounter(counter)
	out.MDP, out.Label, out.IsStepwise, out.IsChain = new(*m.MDP), m.Label, true, m.IsChain
	out.Horizon, out.Roots = counter.Horizon(), m.Starts[:m.Initials]
	err = out.eachStep(ctx, func(int) *sparse.MDP { return m.MDP }, false, func(s int32, steps int, isLast bool) {
		choices, transitions := int(m.ChoiceStart[s+1]-m.ChoiceStart[s]), max(len(m.Successors(s)), 1)
		if isLast {
			choices, transitions = 1, 1
		} else if m.IsChain {
			choices = 1
		}
		out.Size = Size{out.Size.States + steps, out.Size.Choices + steps*choices, out.Size.Transitions + steps*transitions}
	})
	isCheaper := out.Size.States > MostUnfolded && work < unfoldingCost*float64(out.Size.Transitions)
	if err != nil {
		return nil, err
	} else if !isCheaper && limit.admits(out.Size.States, out.Size.Transitions, out.Words) {
		return m.Unfold(ctx, limit)
	}
	out.Packed = make([]uint64, m.States()*out.Words)
	for s := range int32(m.States()) {
		copy(out.State(s), m.State(s))
		counter.BaseState = sparse.Push(counter.BaseState, s)
	}
	counter.Base = m
	out.listActions()
	return out, nil
}

// eachStep visits the states that runs reach at each step, given the choices that are open there. Unless those change
// with the step, it may visit a state once for several steps.
func (m *Model) eachStep(ctx context.Context, layer func(step int) *sparse.MDP, changes bool,
	visit func(s int32, steps int, isLast bool)) error {
	var next []int32
	now, last := slices.Clone(m.Starts), int(m.Counter.Top)
	reachedAt := slices.Repeat([]int32{-1}, m.States())
	for _, s := range now {
		reachedAt[s] = 0
	}
	for step := 0; step < last && len(now) > 0; now, next = next, now[:0] {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		open, repeats := layer(step), !changes
		for _, s := range now {
			for _, t := range open.Successors(s) {
				if at := int(reachedAt[t]); at <= step {
					repeats, reachedAt[t], next = repeats && at == step, int32(step+1), append(next, t)
				}
			}
		}
		steps := 1
		if repeats && len(next) == len(now) {
			steps = last - step
		}
		for _, s := range now {
			visit(s, steps, false)
		}
		step += steps
	}
	for _, s := range now {
		visit(s, 1, true)
	}
	return nil
}

// horizon returns the task of finding the best of some choices at each step.
func (m *Model) horizon(layer func(step int) *sparse.MDP) solve.Horizon {
	last := make([]float64, m.States())
	for s := range int32(m.States()) {
		if m.Ends(s) {
			last[s] = m.Reward[m.ChoiceStart[s]]
		} else if m.Objective.Kind == Always {
			last[s] = m.Objective.Sign()
		}
	}
	return solve.Horizon{MDP: m.MDP, Steps: int(m.Counter.Top), Last: last, Layer: layer,
		IsProbability: m.Objective.IsProbability()}
}

// bestStepwise bounds the value of the best policy or, with the sign −1, of the worst.
func (m *Model) bestStepwise(ctx context.Context, sign float64) ([]solve.Bounds, error) {
	if m.IsChain {
		outcome, err := m.evaluateStepwise(ctx, RandomPolicy, timing{})
		return outcome.Starts, err
	}
	h := m.horizon(nil)
	if sign < 0 {
		h.MDP = m.Negated()
		floats.Scale(sign, h.Last)
	}
	h.Layer = func(int) *sparse.MDP { return h.MDP }
	bounds, err := h.Optimum(ctx)
	for i, b := range bounds {
		bounds[i] = b.Times(sign)
	}
	m.Objective.clamp(bounds)
	return bounds, err
}

// timing says at which steps a policy may play otherwise than at the step before.
type timing struct {
	isEveryStep bool
	after       []float64 // the bounds that it compares the counter with, in rising order
}

// phase returns a number that is the same for two steps only if the policy plays alike in both.
func (t timing) phase(step int) int {
	if t.isEveryStep {
		return step
	}
	phase, _ := slices.BinarySearch(t.after, float64(step))
	return phase
}

// Expect tells a stepwise model of a tree that reads its counter, before that is valued. The tree has the model's own
// names, or is nil.
func (m *Model) Expect(named *tree.Node) {
	t := &m.timing
	t.isEveryStep = t.isEveryStep || named == nil
	for _, n := range feature.Nodes(named) {
		if slices.Contains(feature.Names(n.Test), m.Counter.Name) {
			t.isEveryStep, t.after = t.isEveryStep || n.Test.Kind != tree.AtMost, append(t.after, n.Test.Bound)
		}
	}
	slices.Sort(t.after)
}

func (m *Model) evaluateStepwise(ctx context.Context, policy Policy, t timing) (out Outcome, err error) {
	if m.IsChain {
		policy, t = RandomPolicy, timing{}
	}
	isTimed, phase := t.isEveryStep || t.after != nil, -1
	if isTimed {
		defer m.setStep(0)
	}
	chain, atRandom := m.Empty(), make([]bool, m.States())
	var choices []int32
	var row sparse.Row
	layer := func(step int) *sparse.MDP {
		if isTimed && t.phase(step) != phase {
			phase = t.phase(step)
			m.setStep(step)
			chain.Truncate()
		}
		for s := int32(chain.States()); int(s) < m.States(); s++ {
			choices = m.Played(choices[:0], s, policy)
			atRandom[s] = m.isAtRandom(s, choices) && !m.IsChain
			m.Mix(&row, choices)
			chain.AddChoice(&row)
			chain.EndState()
		}
		return chain
	}
	err = m.eachStep(ctx, layer, isTimed, func(s int32, steps int, isLast bool) {
		if out.States += steps; atRandom[s] && !isLast {
			out.AtRandom += steps
		}
	})
	if err == nil {
		out.Starts, err = m.horizon(layer).Optimum(ctx)
	}
	m.Objective.clamp(out.Starts)
	return out, err
}

func (m *Model) setStep(step int) {
	for s := range int32(m.States()) {
		m.Set(m.State(s), len(m.Vars)-1, int32(step))
	}
}

package model

import (
	"errors"
	"fmt"
	"slices"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/sparse"
)

// Verdict is what the conditions of a goal say of a state.
type Verdict struct{ isTarget, mayStay bool }

// Judge compiles the conditions on which runs end.
func (g *Goal) Judge() func(*expr.Env) Verdict {
	target, stay := g.Target.Condition(), g.Stay.Condition()
	// Runs end at a target whatever else holds there, unless they must first reach a lower bound.
	goesOn := g.Bound != nil && g.Bound.Lower
	return func(env *expr.Env) Verdict {
		isTarget := target(env)
		return Verdict{isTarget, (goesOn || !isTarget) && stay(env)}
	}
}

// judge holds the compiled conditions of a goal, and the states in which those for starts hold.
type judge struct {
	verdict                 func(*expr.Env) Verdict
	from, among             func(*expr.Env) bool // either may be nil
	fromStates, amongStates []int32
}

// Watch sets the conditions that Judge applies.
func (b *Builder) Watch(g *Goal) {
	b.judge = judge{verdict: g.Judge()}
	if g.From != nil {
		b.judge.from = g.From.Condition()
	}
	if g.Among != nil {
		b.judge.among = g.Among.Condition()
	}
}

// Judge applies the goal to the next state. If runs end there, it adds the state and returns true.
func (b *Builder) Judge(env *expr.Env) (ends bool) {
	j, s := &b.judge, int32(b.m.States())
	if j.from != nil && j.from(env) {
		j.fromStates = sparse.Push(j.fromStates, s)
	}
	if j.among != nil && j.among(env) {
		j.amongStates = sparse.Push(j.amongStates, s)
	}
	v, bound := j.verdict(env), b.m.Objective.Bound
	if bound != nil {
		b.m.verdicts = sparse.Push(b.m.verdicts, v)
	}
	if !v.mayStay {
		// Under a lower bound, a target counts only once the bound is reached, which the unfolding knows.
		b.End(v.isTarget && (bound == nil || !bound.Lower))
	}
	return !v.mayStay
}

// End adds a state in which runs end, having reached the target or not.
func (b *Builder) End(reached bool) {
	b.m.addEnded(reached)
	b.m.Size.Transitions++
	b.addCost(0)
}

// addEnded adds a state in which the objective is decided: its target is reached, or not.
func (m *Model) addEnded(reached bool) {
	row := sparse.Row{Stop: 1}
	if o := m.Objective; o.IsProbability() && reached == (o.Kind == Until) {
		row.Reward = o.Sign()
	}
	m.AddChoice(&row)
	m.Label = sparse.Push(m.Label, Ended)
	m.EndState()
}

// setStarts sets the starts, from the initial states in rising order and from the goal's conditions. The function
// reachable is as in Finish.
func (b *Builder) setStarts(initial []int32, reachable func([]int32) []int32) error {
	m, j := b.m, &b.judge
	m.Roots = initial
	if j.among != nil {
		switch among := reachable(j.amongStates); {
		case len(among) > 0:
			initial = among
		case m.Objective.Threshold == nil || m.Objective.Filter != WorstOptimum || j.from != nil:
			return errors.New("the filter holds in no state that the model can reach")
		default:
			m.Objective.Threshold = new(*m.Objective.Threshold) // other models share the threshold
			m.Objective.Threshold.IsVacuous = true
			m.Warnings = append(m.Warnings, "no reachable state meets the premise or the filter, "+
				"so the threshold holds for any policy; the figures are those of the initial states")
		}
	}
	if m.Objective.Filter == Only && len(initial) > 1 {
		return fmt.Errorf("the filter asks for the value of one state, but %d meet its condition", len(initial))
	}
	if m.Objective.Filter == First && m.Objective.Threshold != nil {
		initial = []int32{slices.MinFunc(initial, m.CompareStates)} // the verdict is of that state alone
	}
	others := reachable(j.fromStates)
	if j.from != nil && len(others) == 0 {
		return errors.New("mdp.Options.From holds in no state that the model can reach")
	}
	others = slices.DeleteFunc(others, func(s int32) bool {
		_, isInitial := slices.BinarySearch(initial, s)
		return isInitial
	})
	m.Starts = slices.Concat(initial, others)
	m.Initials = len(initial)
	return nil
}

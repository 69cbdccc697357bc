package explore

import (
	"errors"
	"fmt"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
)

// tally is the counter of a bound, where it is advanced step by step.
//
// The unit of a counter of rewards is the largest that divides every cost of the whole model, which is not at hand.
// So the counter begins with the unit that the text of the program suggests, and notes the unit of the costs that it
// has seen. The true unit lies between those two. Any unit that divides the costs gives the same value, unless a tree
// tests the count.
type tally struct {
	*model.Counter
	objective model.Objective
	file      string
	seen      int64 // as Counter.PerUnit, for the costs so far
}

// finerUnit is the error that a cost needs a counter with this PerUnit.
type finerUnit int64

func (finerUnit) Error() string { return "a reward is no multiple of the counter's unit" }

// after returns the count after a step that earns a reward.
func (t *tally) after(count int32, reward float64) (int32, error) {
	if t.Reward == "" {
		return t.After(count, 1), nil
	}
	cost, err := t.objective.Earned(reward)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", t.file, err)
	}
	if t.seen = model.Refine(t.seen, cost); t.seen == 0 {
		return 0, t.objective.Bound.Uncountable(cost, t.file)
	}
	if t.PerUnit%t.seen != 0 {
		return 0, finerUnit(leastCommonMultiple(t.PerUnit, t.seen))
	}
	return t.After(count, cost), nil
}

func leastCommonMultiple(a, b int64) int64 {
	x, y := a, b
	for y != 0 {
		x, y = y, x%y
	}
	return a / x * b
}

// withCounter does some work with the counter of the goal, or with nil if that has no bound. It starts again whenever
// a cost needs a finer unit. The work returns the unit of the costs that it has seen.
func (p *Program) withCounter(controllers []Controller, work func(*model.Counter) (seen int64, err error)) error {
	if p.Goal.Bound == nil {
		_, err := work(nil)
		return err
	}
	written, layout := p.writtenUnit(), model.NewLayout(p.Vars)
	for perUnit := max(written, 1); ; {
		counter, err := p.Goal.Bound.NewCounter(layout.Names(), perUnit)
		if err != nil {
			return err
		}
		seen, err := work(counter)
		if finer, ok := errors.AsType[finerUnit](err); ok {
			perUnit = int64(finer)
			continue
		}
		for _, c := range controllers {
			if err == nil && seen != written && c.Tests(counter.Name) {
				err = fmt.Errorf("%s: the tree tests %s, and to find the unit of that %w; make the rewards whole numbers",
					p.File, counter.Name, model.ErrNeedsWhole)
			}
		}
		return err
	}
}

// writtenUnit returns a Counter.PerUnit that suits every cost which the text allows, or 0 if it cannot tell one.
func (p *Program) writtenUnit() int64 {
	perUnit := int64(1)
	if !p.Goal.CountsReward() {
		return perUnit
	}
	expanded := make([]bool, len(p.Transients))
	var include func(e *expr.Expr)
	include = func(e *expr.Expr) {
		switch {
		case perUnit == 0 || e.Type != expr.Real:
		case e.Op == expr.Literal:
			perUnit = model.Refine(perUnit, max(e.Value, -e.Value))
		case e.Op == expr.Transient:
			if !expanded[e.Index] {
				expanded[e.Index] = true
				for _, value := range p.valuesOf(e.Index) {
					include(value)
				}
			}
		case e.Op == expr.If, e.Op == expr.Add, e.Op == expr.Sub, e.Op == expr.Neg, e.Op == expr.Min, e.Op == expr.Max,
			e.Op == expr.Mul && (e.Args[0].Type == expr.Int || e.Args[1].Type == expr.Int):
			for _, arg := range e.Args {
				include(arg)
			}
		default:
			perUnit = 0
		}
	}
	for _, r := range p.Rewards {
		include(r.Value)
	}
	for _, rewards := range p.ActionRewards {
		for _, r := range rewards {
			include(r.Value)
		}
	}
	if p.StepReward != nil {
		include(p.StepReward)
	}
	return perUnit
}

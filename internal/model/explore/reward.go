package explore

import (
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// rewardList is a compiled list of rewards.
type rewardList struct {
	items      []reward
	index      *expr.Index
	candidates []int32
}

type reward struct {
	pos   source.Pos
	guard func(*expr.Env) bool
	value func(*expr.Env) float64
}

func compileRewards(items []Reward) *rewardList {
	if len(items) == 0 {
		return nil
	}
	list := new(rewardList)
	var guards []*expr.Expr
	for _, r := range items {
		list.items = append(list.items, reward{r.Pos, r.Guard.Condition(), r.Value.Number()})
		guards = append(guards, r.Guard)
	}
	list.index = expr.NewIndex(guards)
	return list
}

// earning is a sum of rewards, with the position of the item to name if the sum is refused.
type earning struct {
	total float64
	blame *source.Pos
}

// plus adds what a list, which may be nil, gives in a state.
func (e earning) plus(list *rewardList, env *expr.Env) earning {
	if list == nil {
		return e
	}
	list.candidates = list.index.Candidates(list.candidates, env.Values)
	for _, i := range list.candidates {
		if r := &list.items[i]; r.guard(env) {
			x := r.value(env)
			e.total += x
			if !(x >= 0) || math.IsInf(x, 0) {
				e.blame = &r.pos
			}
		}
	}
	return e
}

// stepRewards returns an interval that holds 0 and the reward of every step, by interval arithmetic on the ranges of
// the variables.
func (p *Program) stepRewards() expr.Interval {
	transients := make([]*expr.Interval, len(p.Transients))
	var of func(v *expr.Expr) expr.Interval
	of = func(v *expr.Expr) expr.Interval {
		if v.Op == expr.Variable {
			return expr.Interval{Low: float64(p.Vars[v.Index].Low), High: float64(p.Vars[v.Index].High)}
		}
		if transients[v.Index] == nil {
			transients[v.Index] = &expr.Interval{Low: math.NaN(), High: math.NaN()} // for a value that reads itself
			var all expr.Interval
			for _, value := range p.valuesOf(v.Index) {
				all = hull(all, value.Range(of))
			}
			transients[v.Index] = &all
		}
		return *transients[v.Index]
	}
	sum := func(all expr.Interval, items []Reward) expr.Interval {
		for _, item := range items {
			own := hull(expr.Interval{}, item.Value.Range(of))
			all = expr.Interval{Low: all.Low + own.Low, High: all.High + own.High}
		}
		return all
	}
	var step expr.Interval
	for _, items := range p.ActionRewards {
		step = hull(step, sum(expr.Interval{}, items))
	}
	if step = sum(step, p.Rewards); p.StepReward != nil {
		step = sum(step, []Reward{{Value: p.StepReward}})
	}
	if math.IsNaN(step.Low) || math.IsNaN(step.High) {
		step = expr.Interval{Low: math.Inf(-1), High: math.Inf(1)}
	}
	if !p.Goal.AllowsNegativeRewards() {
		step.Low = 0
	}
	return step
}

// errMissedTarget says that a value is ∞ if no reward of the whole model is negative, and otherwise −∞.
var errMissedTarget = fmt.Errorf("the tree may miss the target. That is the worst outcome if a reward is negative in "+
	"some other state, and to tell that %w", model.ErrNeedsWhole)

// mayHideCosts reports whether states that were not built can decide what it is worth to miss the target.
func (p *Program) mayHideCosts() bool {
	return p.Goal.Kind == model.Reward && p.Goal.Maximize && p.stepRewards().Low < 0
}

func hull(a, b expr.Interval) expr.Interval {
	return expr.Interval{Low: min(a.Low, b.Low), High: max(a.High, b.High)}
}

// valuesOf lists what a transient variable may be in a step.
func (p *Program) valuesOf(transient int) []*expr.Expr {
	values := []*expr.Expr{expr.Constant(expr.Real, p.Transients[transient].Initial)}
	for _, s := range p.Syncs {
		for _, command := range slices.Concat(s.Parts...) {
			for _, b := range command.Branches {
				for _, a := range b.Transients {
					if a.Var == transient {
						values = append(values, a.Value)
					}
				}
			}
		}
	}
	return values
}

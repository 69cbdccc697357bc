package explore

import (
	"math"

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

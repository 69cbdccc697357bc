package solve

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// highest returns a value that no state exceeds: 1 for a probability, and 0 for a cost.
func highest(m *sparse.MDP) float64 {
	top := math.Inf(-1)
	if m.NeverIsBest {
		top = m.Never
	}
	for c, reward := range m.Reward {
		if m.Stop[c] > 0 {
			top = max(top, reward/m.Stop[c])
		} else if reward > 0 {
			return math.Inf(1)
		}
	}
	return max(top, m.Never)
}

// settleSure gives the highest value to the open states that can get it almost surely, which is the usual Prob1
// analysis. Iteration would miss a way to that value which takes very many tries.
func (o *Optimizer) settleSure(ctx context.Context) {
	all := slices.Clone(o.open)
	// A state is waiting or undecided while it may be sure, and unsure once it cannot be.
	falls := func(t int32) bool { return o.status[t] == unsure || o.status[t] == outside && o.Values[t] < o.top }
	keeps := func(c int32) bool { return o.allowed(c) && o.m.Reward[c] == o.top*o.m.Stop[c] && !o.leadsTo(c, falls) }
	nearer := func(t int32) bool { return o.status[t] != waiting }
	o.surePlay = resized(o.surePlay, len(o.Values))
	find := func(s int32, ok func(c int32) bool) bool {
		for c := o.m.ChoiceStart[s]; c < o.m.ChoiceStart[s+1]; c++ {
			if ok(c) {
				o.surePlay[s] = c
				return true
			}
		}
		return false
	}
	progresses := func(c int32) bool { return (o.m.Stop[c] > 0 || o.leadsTo(c, nearer)) && keeps(c) }
	for len(o.open) > 0 && ctx.Err() == nil {
		o.mark(o.open, waiting)
		o.sweep(ctx, func(s int32) bool {
			if !find(s, keeps) {
				o.status[s] = unsure
			}
			return o.status[s] == unsure
		})
		stuck := o.sweep(ctx, func(s int32) bool {
			if find(s, progresses) {
				o.status[s] = undecided
			}
			return o.status[s] == undecided
		})
		o.mark(stuck, unsure)
		o.open = slices.DeleteFunc(o.open, func(s int32) bool { return o.status[s] == unsure })
		if len(stuck) == 0 {
			break
		}
	}
	for _, s := range o.open {
		o.Values[s], o.Policy[s], o.status[s] = o.top, o.surePlay[s], outside
	}
	o.open = slices.DeleteFunc(all, func(s int32) bool { return o.status[s] == outside })
	o.mark(o.open, undecided)
}

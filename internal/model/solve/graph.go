package solve

import (
	"context"
	"math"
	"slices"
)

// status is where a state stands in the analysis of one component.
type status uint8

const (
	outside   status = iota // its value is known
	undecided               // its value is to be computed
	waiting                 // no way out of the component has been found for it yet
	unsure                  // it cannot get the highest value
)

func (o *Optimizer) mark(states []int32, to status) {
	for _, s := range states {
		o.status[s] = to
	}
}

// settle is the graph analysis of a component. It finds the states whose value is that of a run that never ends
// (Never or Endless), and sets that value. It lists the other states in o.open, with a policy under which every run
// leaves them, so that policy iteration never meets an end component.
func (o *Optimizer) settle(ctx context.Context, members []int32) error {
	o.open = append(o.open[:0], members...)
	o.mark(members, waiting)
	if o.m.NeverIsBest {
		if len(o.open) >= largeBlock {
			slices.Sort(o.open) // the sweeps then read the model in sequence
		}
		o.settleSafe(ctx)
	} else if o.m.Collects() {
		o.settleCollecting(ctx)
	}
	if !o.m.NeverIsBest || o.m.Collects() {
		o.mark(o.open, waiting)
		o.settleHopeless(ctx, min(o.m.Never, o.m.Endless))
	}
	if o.thorough && isFinite(o.top) {
		o.settleSure(ctx)
	}
	if len(o.open) == 0 || ctx.Err() != nil {
		o.mark(members, outside)
	}
	return ctx.Err()
}

// sweep applies step to the waiting states, forwards and backwards in turn, until nothing changes. It returns the
// states that are still waiting.
func (o *Optimizer) sweep(ctx context.Context, step func(s int32) (changed bool)) (left []int32) {
	left = append(o.savedPlay[:0], o.open...)
	for n := -1; n != len(left) && ctx.Err() == nil; slices.Reverse(left) {
		n = len(left)
		o.work += 10 * n
		left = slices.DeleteFunc(left, func(s int32) bool { return o.status[s] != waiting || step(s) })
	}
	o.savedPlay = left
	return left
}

// closeWith gives a value to the listed states, and removes them from o.open.
func (o *Optimizer) closeWith(value float64, states []int32) {
	for _, s := range states {
		o.Values[s], o.status[s] = value, outside
	}
	o.open = slices.DeleteFunc(o.open, func(s int32) bool { return o.status[s] == outside })
}

// choose sets the policy of s to an allowed choice that passes a test, and reports whether there is one. It prefers
// the current choice.
func (o *Optimizer) choose(s int32, ok func(c int32) bool) bool {
	if ok(o.Policy[s]) {
		return true
	}
	for c := o.m.ChoiceStart[s]; c < o.m.ChoiceStart[s+1]; c++ {
		if o.allowed(c) && ok(c) {
			o.Policy[s] = c
			return true
		}
	}
	return false
}

func (o *Optimizer) leadsTo(c int32, ok func(t int32) bool) bool {
	to, _ := o.m.Row(c)
	return slices.ContainsFunc(to, ok)
}

// isSettledAt reports whether a state is known to have a value.
func (o *Optimizer) isSettledAt(t int32, value float64) bool {
	return o.status[t] == outside && o.Values[t] == value
}

// settleSafe settles the states from which a run can go on for ever, for objectives where that is the best outcome.
func (o *Optimizer) settleSafe(ctx context.Context) {
	left := func(t int32) bool { return o.status[t] != waiting }
	stays := func(c int32) bool { return o.m.Stop[c] == 0 && o.m.Looping(c) == o.m.Never && !o.leadsTo(c, left) }
	o.closeWith(o.m.Never, o.sweep(ctx, func(s int32) bool {
		if !o.choose(s, stays) {
			o.status[s] = undecided
		}
		return o.status[s] == undecided
	}))
	if math.IsInf(o.m.Never, 0) {
		o.spreadInfinity(ctx, func(int32, int32) bool { return true })
	}
}

// spreadInfinity settles the open states that have a usable choice with a positive chance of an infinite value.
func (o *Optimizer) spreadInfinity(ctx context.Context, usable func(s, c int32) bool) {
	isInfinite := func(t int32) bool { return o.isSettledAt(t, o.m.Endless) }
	o.mark(o.open, waiting)
	o.mark(o.sweep(ctx, func(s int32) bool {
		if o.choose(s, func(c int32) bool { return o.leadsTo(c, isInfinite) && usable(s, c) }) {
			o.Values[s], o.status[s] = o.m.Endless, outside
		}
		return o.status[s] == outside
	}), undecided)
	o.closeWith(o.m.Endless, nil)
}

// settleCollecting settles the states from which a run can collect reward for ever, for objectives where that is the
// best outcome.
func (o *Optimizer) settleCollecting(ctx context.Context) {
	if o.ends == nil {
		o.ends = &merger{class: slices.Repeat([]int32{outsider}, len(o.Values)), anyReward: true}
	}
	members := slices.Clone(o.open)
	o.ends.merge(ctx, o, members)
	stays := func(s, c int32) bool { return o.ends.stays(o, s, c) }
	o.closeWith(o.m.Endless, slices.DeleteFunc(slices.Clone(members), func(s int32) bool {
		return !o.choose(s, func(c int32) bool { return o.m.Reward[c] != 0 && stays(s, c) })
	}))
	// The other states of such an end component must steer back to the reward without leaving the component.
	o.spreadInfinity(ctx, stays)
	o.spreadInfinity(ctx, func(int32, int32) bool { return true })
	for _, s := range members {
		o.ends.class[s] = outsider
	}
}

// settleHopeless settles the states in which every policy has the worst value, because runs cannot be made to end.
func (o *Optimizer) settleHopeless(ctx context.Context, worst float64) {
	fatal := math.IsInf(worst, 0)
	// With total rewards, a run can gain on its way to a state that is worth nothing, so such a state is still a way
	// out.
	isLost := func(t int32) bool { return o.isSettledAt(t, worst) && (fatal || !o.m.Collects()) }
	progress := func(c int32) float64 {
		to, prob := o.m.Row(c)
		sum := o.m.Stop[c]
		for i, t := range to {
			if lost := isLost(t); lost && fatal {
				return 0
			} else if !lost && o.status[t] != waiting {
				sum += prob[i]
			}
		}
		return sum
	}
	keeps := func(s int32) bool {
		if progress(o.Policy[s]) > 0 {
			o.status[s] = undecided
		}
		return o.status[s] == undecided
	}
	switches := func(s int32) bool {
		best := progress(o.Policy[s])
		for c := o.m.ChoiceStart[s]; c < o.m.ChoiceStart[s+1]; c++ {
			if !o.allowed(c) {
				continue
			}
			if p := progress(c); p > best {
				best, o.Policy[s] = p, c
			}
		}
		return keeps(s)
	}
	for {
		if o.Allowed != nil { // the policy comes from a similar problem, so keep as much of it as works
			o.sweep(ctx, keeps)
		}
		hopeless := o.sweep(ctx, switches)
		if o.closeWith(worst, hopeless); !fatal || len(hopeless) == 0 {
			return
		}
		o.mark(o.open, waiting) // a way out may have relied on a state now lost
	}
}

package solve

import (
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// Where never arriving is the worst outcome and yet some rewards are positive, the optimum is that of a stochastic
// shortest path problem (Bertsekas and Tsitsiklis, 1991). It exists if no cycle has a positive mean reward.

// The mean reward of a cycle is measured against the values on it, plus the largest reward. Up to cancelled it counts
// as 0, and from earning on it is an error. In between, the bounds of the optimum stay wide.
const (
	cancelled = 1e-12
	earning   = 1e-9
)

// CycleError says that a policy can earn without limit on a cycle, and still arrive afterwards.
type CycleError struct {
	State, Choice int32 // with the highest reward of the cycle
	States        int
}

func (e CycleError) Error() string {
	return fmt.Sprintf("a cycle through state %d earns without limit", e.State)
}

// mayEarnOnCycles reports whether m is such a problem.
func mayEarnOnCycles(m *sparse.MDP) bool { return math.IsInf(m.Never, -1) && slices.Max(m.Reward) > 0 }

// earningLoop returns an error if a state with a finite value can earn by staying where it is.
func (o *Optimizer) earningLoop(s int32) error {
	for c := o.m.ChoiceStart[s]; c < o.m.ChoiceStart[s+1] && isFinite(o.Values[s]); c++ {
		if _, moves := exit(o.m, s, c, o.Values); moves == 0 && o.m.Reward[c] > 0 && o.allowed(c) {
			return CycleError{s, c, 1}
		}
	}
	return nil
}

// earningCycle returns an error if the last evaluation met a trap with a positive reward. Policy iteration begins with
// a policy that arrives, and switches only for a gain, so it enters no trap whose mean reward is 0 or less.
func (o *Optimizer) earningCycle() error {
	for _, closed := range o.chain.Trapped {
		members := o.chain.Members(closed)
		best := members[0]
		for _, s := range members {
			if o.m.Reward[o.Policy[s]] > o.m.Reward[o.Policy[best]] {
				best = s
			}
		}
		if o.m.Reward[o.Policy[best]] > 0 {
			return CycleError{best, o.Policy[best], len(members)}
		}
	}
	return nil
}

// isFree reports whether a run neither gains nor loses by a choice on a cycle. Where rewards may cancel, that is so if
// the reward only makes up for the difference of the values.
func (o *Optimizer) isFree(s, c int32) bool {
	if !o.earnsOnCycles {
		return o.m.Reward[c] == 0
	}
	return math.Abs(o.m.Advantage(s, c, o.Values)) <= o.cancelledAt(o.Values[s])
}

// cancelledAt returns the gain in one step that counts as 0, in a state with a value.
func (o *Optimizer) cancelledAt(value float64) float64 {
	return cancelled * (math.Abs(value) + o.floor)
}

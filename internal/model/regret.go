package model

import (
	"context"
	"math"
)

// Loss is what a policy loses in one state, in one run.
type Loss struct {
	State  int32
	Visits float64
	Amount float64
}

// Losses returns where a policy loses against the optimum on its runs from a state. A state loses its expected visits
// times its regret, V*(s) − Q*(s, policy), and these losses add up to the policy's. Without the optimum, each amount is
// instead the size of the reward that the state collects.
func (m *Model) Losses(ctx context.Context, policy Policy, start int32, optimum *Optimum) (all []Loss, err error) {
	chain, err := m.from(start).Induce(ctx, policy)
	if err != nil {
		return nil, err
	}
	visits, err := chain.Visits(ctx)
	if err != nil {
		return nil, err
	}
	values, trapped := make([]float64, chain.States()), chain.trapSizes()
	for i := 0; optimum != nil && i < len(values); i++ {
		values[i] = optimum.Values[chain.Origin[i]]
	}
	const rounding = 1e-9 // relative to the value
	for i, s := range chain.Origin {
		regret := values[i] - chain.Q(int32(i), values)
		switch {
		case optimum == nil:
			regret = math.Abs(chain.Reward[i])
		case trapped[i] > 0: // each state there counts as visited once, and the run forgoes all that it could still get
			regret = (values[i] - chain.Looping(int32(i))) / float64(trapped[i])
		}
		if m.Decides(s) && visits[i] > 0 && (regret > rounding*math.Abs(values[i]) || math.IsInf(regret, 1)) {
			all = append(all, Loss{s, visits[i], visits[i] * regret})
		}
	}
	return all, nil
}

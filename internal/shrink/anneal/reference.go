package anneal

import (
	"context"

	"dtshrink/internal/shrink/compressed"
)

// reference estimates the current tree's value in each state of a part. Q, and so the regrets, are worked out from it.
//
// The tree is solved in the states that it reaches, and in up to reach + extraReference states nearby.
// In the states beyond, it is taken to fall short of the optimum by farLoss. With no such loss, every choice that leads
// far away would seem to gain, and most proposals would be trees that stray.
type reference struct {
	*partEvaluator
	near     []int32
	isNear   []bool    // by state
	solution []float64 // by state, for those that are near
	farLoss  float64
	nearLoss float64 // the mean loss in the nearby states that the tree does not reach
}

const (
	extraReference = 3000 // states [100, 1e4]
	farLossShare   = 0.75 // farLoss, as a share of the nearLoss of the tree before [0, 1]
)

func newReference(p *partEvaluator) *reference {
	return &reference{partEvaluator: p, isNear: make([]bool, p.States()), solution: make([]float64, p.States())}
}

// refresh takes the tree that was just evaluated as the current one.
func (r *reference) refresh(ctx context.Context, e *evaluator, t *compressed.Tree) error {
	for _, s := range r.near {
		r.isNear[s] = false
	}
	r.farLoss = farLossShare * r.nearLoss
	added, err := e.extend(ctx, r.partEvaluator, t, r.reach+extraReference, r.farLoss)
	if err != nil {
		return err
	}
	r.near = append(r.near[:0], r.chain.Order...)
	for _, s := range r.near {
		r.isNear[s], r.solution[s] = true, r.values[s]
	}
	r.nearLoss = 0
	for _, s := range added {
		r.nearLoss += (r.best[s] - r.values[s]) / float64(len(added))
	}
	return nil
}

func (r *reference) valueOf(s int32) float64 {
	if r.isNear[s] {
		return r.solution[s]
	}
	return r.best[s] - r.farLoss
}

// worthOf returns Q(s,c). A choice that only loops is valued as if it were played for ever.
func (r *reference) worthOf(s, c int32) float64 {
	to, prob := r.Row(c)
	if len(to) == 1 && to[0] == s && r.Stop[c] == 0 {
		if r.Reward[c] != 0 {
			return r.endless
		}
		return r.never
	}
	q := r.Reward[c]
	for i, t := range to {
		q += prob[i] * r.valueOf(t)
	}
	return q
}

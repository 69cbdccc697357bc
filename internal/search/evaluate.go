package search

import (
	"context"
	"math"

	"dtshrink/internal/decision"
	"dtshrink/internal/solve"
)

// Candidate is a tree with its value, which is close to exact but not proved.
type Candidate struct {
	Tree  *decision.Tree
	Value float64
	// Strays says that the tree plays a fallback where that is not allowed. Its Value is then -Inf.
	Strays bool
}

// rated is a candidate as the annealer sees it.
type rated struct {
	Candidate
	// loss is measured from the optimum. It is finite even where Value is not.
	loss  float64
	reach int // states that the tree visits
	// partial says that the evaluation stopped early, and Value is only an upper bound.
	partial bool
}

// evaluator values trees at a cost that depends only on the states they reach.
type evaluator struct {
	m      *decision.MDP
	chain  *solve.Chain
	best   []float64 // by state: m.Best, with infinities made finite
	values []float64 // by state, for the last tree
	visits []float64 // by state, for the last tree
	record float64   // the highest value so far
	goal   *Goal
	solved int // the components of the chain that the last tree reaches
	mark   []bool
	queue  []int32
	work   int

	evaluations int
}

// finiteValues replaces infinities by a value well beyond all others, so that
// regrets can still tell a small risk from a large one.
func finiteValues(m *decision.MDP, scale float64) (values []float64, never float64) {
	if !math.IsInf(m.Never, 0) {
		return m.Best, m.Never
	}
	for _, v := range m.Best {
		if !math.IsInf(v, 0) {
			scale = max(scale, math.Abs(v))
		}
	}
	never = math.Copysign(neverInScales*scale, m.Never)
	values = make([]float64, len(m.Best))
	for s, v := range m.Best {
		if values[s] = v; math.IsInf(v, 0) {
			values[s] = never
		}
	}
	return values, never
}

func newEvaluator(m *decision.MDP, goal *Goal, best []float64, never float64) *evaluator {
	e := &evaluator{m: m, chain: solve.NewVisitingChain(m.MDP, solve.Precise), best: best, goal: goal, record: math.Inf(-1),
		values: append([]float64(nil), best...), visits: make([]float64, m.States()), mark: make([]bool, m.States())}
	e.chain.Never = never
	return e
}

func (e *evaluator) spent() int { return e.work + e.chain.Work() }

// evaluate values a tree. Past limit states it takes the optimum for the rest.
// It takes care over the last digits only near the threshold or the best value so far.
func (e *evaluator) evaluate(ctx context.Context, t *decision.Tree, limit int) (rated, error) {
	e.evaluations++
	r, err := e.solve(ctx, t, limit, roughResidual)
	matters := math.Abs(r.Value-e.goal.Threshold) < nearThreshold*e.goal.Scale
	if !e.goal.shrinks() {
		matters = r.Value > e.record-leastGain*e.goal.Scale
	}
	if err == nil && matters && !r.partial && e.chain.Iterated() {
		r, err = e.solve(ctx, t, limit, 0)
	}
	if !r.partial {
		e.record = max(e.record, r.Value)
	}
	return r, err
}

// solve is evaluate with the residuals of the iteration below a share of the scale.
func (e *evaluator) solve(ctx context.Context, t *decision.Tree, limit int, residual float64) (rated, error) {
	r := rated{Candidate: Candidate{Tree: t}}
	if !e.goal.shrinks() {
		residual /= finerForValue
	}
	e.chain.Tolerance.Absolute = max(residual*e.goal.Scale, solve.Precise.Absolute)
	e.chain.Reset()
	e.chain.Add(e.m.Starts[0], func(s int32) int32 {
		if r.reach++; r.reach > limit {
			r.partial, e.values[s] = true, e.best[s]
			return solve.Boundary
		}
		choice := e.m.Play(t, s)
		r.Strays = r.Strays || e.m.Forbids(s, choice)
		return choice
	})
	e.work += 200 + 15*r.reach
	if err := e.chain.Solve(ctx, e.values); err != nil {
		return r, err
	}
	e.solved, r.Value = e.chain.Len(), e.values[e.m.Starts[0]]
	r.loss = e.best[e.m.Starts[0]] - r.Value
	if len(e.chain.Trapped) > 0 && math.IsInf(e.m.Never, 0) {
		r.Value = e.m.Never
		r.loss -= math.Copysign(trapPenalty*e.goal.Scale, e.m.Never)
	}
	if r.Strays {
		r.Value = math.Inf(-1)
	}
	return r, nil
}

// countVisits fills e.visits for the last tree, and returns the states that it reaches.
func (e *evaluator) countVisits(ctx context.Context) []int32 {
	states := e.chain.Order[:e.chain.Ends[e.solved-1]]
	for _, s := range states {
		e.visits[s] = 0
	}
	e.visits[e.m.Starts[0]] = 1
	e.chain.Visits(ctx, e.solved, e.visits)
	return states
}

// extend values the last tree in up to limit further states: those nearest to
// where a single deviation leads. It returns all the states with a value.
func (e *evaluator) extend(ctx context.Context, t *decision.Tree, limit int) ([]int32, error) {
	e.queue = e.queue[:0]
	meet := func(states []int32) {
		for _, s := range states {
			if !e.mark[s] && e.chain.Position(s) < 0 && len(e.queue) < limit {
				e.mark[s], e.queue = true, append(e.queue, s)
			}
		}
		e.work += len(states)
	}
	for i := len(e.chain.Order) - 1; i >= 0 && len(e.queue) < limit; i-- {
		to, _ := e.m.Row(e.m.ChoiceStart[e.chain.Order[i]]) // the fallback leads wherever any choice does
		meet(to)
	}
	for i := 0; i < len(e.queue) && len(e.queue) < limit; i++ {
		to, _ := e.m.Row(e.m.Play(t, e.queue[i]))
		meet(to)
	}
	policy := func(s int32) int32 {
		if !e.mark[s] {
			e.values[s] = e.best[s]
			return solve.Boundary
		}
		return e.m.Play(t, s)
	}
	for _, s := range e.queue {
		e.chain.Add(s, policy)
	}
	for _, s := range e.queue {
		e.mark[s] = false
	}
	e.work += 30 * len(e.queue)
	return e.chain.Order, e.chain.Solve(ctx, e.values)
}

package anneal

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/score"
	"dtshrink/internal/model/solve"
	"dtshrink/internal/shrink/compressed"
)

// Candidate is a tree with its score.
type Candidate = compressed.Candidate

// rated is a candidate as the annealer sees it.
type rated struct {
	Candidate
	burden
	reach int // states that the tree visits
	// partial says that the evaluation stopped early, and Value is only an upper bound.
	partial bool
}

// evaluator values trees at a cost that depends only on the states they reach.
type evaluator struct {
	m       *compressed.MDP
	goal    *Goal
	parts   []*partEvaluator
	balance *balance
	record  float64 // the highest score so far
	queue   []int32
	work    int

	evaluations int
}

// outlook is what all workers know of a part.
type outlook struct {
	*compressed.Part
	// unit is a loss that matters here. Regrets are measured in it, which keeps them within a float32.
	unit      float64
	leastUnit float64 // of any start
	// best, never and endless are finite. An infinity stands in as a value well beyond all
	// others, so that regrets can still tell a small risk from a large one.
	best           []float64
	never, endless float64
}

func newOutlook(p *compressed.Part, terms []score.Term, unitOf func(*score.Term) float64) *outlook {
	o := &outlook{Part: p, best: p.Best, never: p.Never, endless: p.Endless, leastUnit: math.Inf(1)}
	for i := range terms {
		o.unit += unitOf(&terms[i]) / float64(len(terms))
		o.leastUnit = min(o.leastUnit, unitOf(&terms[i]))
	}
	if !math.IsInf(p.Endless, 0) {
		return o
	}
	largest := o.unit
	for _, v := range p.Best {
		if !math.IsInf(v, 0) {
			largest = max(largest, math.Abs(v))
		}
	}
	o.endless = math.Copysign(neverInScales*largest, p.Endless)
	if !p.Collects() {
		o.never = o.endless
	}
	o.best = slices.Clone(p.Best)
	for s, v := range o.best {
		if math.IsInf(v, 0) {
			o.best[s] = o.endless
		}
	}
	return o
}

// partEvaluator holds the last tree's chain in one part. Its tables are by the part's states.
type partEvaluator struct {
	*outlook
	chain  *solve.Chain
	values []float64
	visits []float64
	mark   []bool
	solved int // the components of the chain that the last tree reaches
	reach  int
}

func newEvaluator(m *compressed.MDP, goal *Goal, outlooks []*outlook) *evaluator {
	e := &evaluator{m: m, goal: goal, balance: newBalance(m, goal), record: math.Inf(-1)}
	for _, o := range outlooks {
		p := &partEvaluator{
			outlook: o,
			chain:   solve.NewVisitingChain(o.MDP, solve.Precise),
			values:  slices.Clone(o.best),
			visits:  make([]float64, o.States()),
			mark:    make([]bool, o.States()),
		}
		p.chain.Never, p.chain.Endless = o.never, o.endless
		e.parts = append(e.parts, p)
	}
	return e
}

func (e *evaluator) spent() int {
	work := e.work + e.balance.work
	for _, p := range e.parts {
		work += p.chain.Work()
	}
	return work
}

// evaluate values a tree. Past limit states it takes the optimum for the rest.
// It takes care over the last digits only where they may decide something.
func (e *evaluator) evaluate(ctx context.Context, t *compressed.Tree, limit int) (rated, error) {
	e.evaluations++
	r, err := e.solve(ctx, t, limit, roughResidual)
	iterated := slices.ContainsFunc(e.parts, func(p *partEvaluator) bool { return p.chain.Iterated() })
	if err == nil && iterated && !r.partial && e.matters(r) {
		r, err = e.solve(ctx, t, limit, 0)
	}
	if !r.partial && r.Miss == 0 {
		e.record = max(e.record, r.Value)
	}
	return r, err
}

func (e *evaluator) matters(r rated) bool {
	if e.goal.shrinks() {
		return math.Abs(r.spare) < nearThreshold
	}
	return r.Value > e.record-compressed.LeastGain*e.goal.Scale && r.spare > -nearThreshold
}

// solve is evaluate with the residuals of the iteration below a share of each unit.
func (e *evaluator) solve(ctx context.Context, t *compressed.Tree, limit int, residual float64) (rated, error) {
	r := rated{Candidate: Candidate{Tree: t}}
	if !e.goal.shrinks() {
		residual /= finerForValue
	}
	for k, p := range e.parts {
		p.chain.Tolerance.Absolute = max(residual*p.leastUnit, solve.Precise.Absolute)
		p.chain.Reset()
		before := r.reach
		p.chain.AddStarts(func(s int32) int32 {
			r.reach++
			if r.reach > limit {
				r.partial = true
				p.values[s] = p.best[s]
				return solve.Boundary
			}
			choice := e.m.Play(t, p.First+s)
			r.Strays = r.Strays || e.m.Forbids(p.First+s, choice)
			return choice - p.FirstChoice
		})
		p.reach = r.reach - before
		e.work += 200 + 15*p.reach
		if err := p.chain.Solve(ctx, p.values); err != nil {
			return r, err
		}
		p.solved = p.chain.Len()
		p.readStarts(e.balance.starts[k])
	}
	rating := e.m.Scoring.Rate(func(part, i int) float64 { return e.balance.starts[part][i].value })
	r.Value, r.Miss = rating.Score, rating.Miss
	r.burden = e.balance.weigh()
	if r.Strays {
		r.Value = math.Inf(-1)
	}
	return r, nil
}

// readStarts notes the value and the loss of each start.
func (p *partEvaluator) readStarts(starts []start) {
	trapped := len(p.chain.Trapped) > 0 && math.IsInf(p.Endless, 0)
	if trapped {
		for _, closed := range p.chain.Trapped {
			s := p.chain.Members(closed)[0]
			p.mark[s] = p.values[s] == p.endless
		}
		p.chain.Spread(p.mark)
	}
	for i, s := range p.Starts {
		own := &starts[i]
		own.value = p.values[s]
		own.loss = p.best[s] - own.value
		own.lack = own.needs - own.value
		if p.mark[s] {
			penalty := math.Copysign(trapPenalty*own.unit, p.Endless)
			own.value = p.Endless
			own.loss -= penalty
			own.lack = max(own.lack, 0) + trapPenalty*own.unit
			if own.value >= own.needs {
				own.lack = -trapPenalty * own.unit
			}
		}
	}
	if trapped {
		for _, s := range p.chain.Order {
			p.mark[s] = false
		}
	}
}

// reached returns the states that the last tree reaches, in the numbers of the whole.
func (e *evaluator) reached() (states []int32) {
	for _, p := range e.parts {
		for _, s := range p.chain.Order {
			states = append(states, p.First+s)
		}
	}
	return states
}

// countVisits fills the visits of a part for the last tree, with each start at its weight. It returns the states that the tree reaches.
func (e *evaluator) countVisits(ctx context.Context, part int) []int32 {
	p := e.parts[part]
	states := p.chain.Order[:p.chain.Ends[p.solved-1]]
	for _, s := range states {
		p.visits[s] = 0
	}
	for i, s := range p.Starts {
		own := &e.balance.starts[part][i]
		p.visits[s] = e.balance.pull(own) * (p.unit / own.unit)
	}
	p.chain.Visits(ctx, p.solved, p.visits)
	return states
}

// extend values the last tree in up to limit further states of a part: those nearest
// to where a single deviation leads. It returns all the states with a value.
func (e *evaluator) extend(ctx context.Context, p *partEvaluator, t *compressed.Tree, limit int) ([]int32, error) {
	play := e.m.Policy(p.Part, t)
	e.queue = e.queue[:0]
	meet := func(states []int32) {
		for _, s := range states {
			if !p.mark[s] && p.chain.Position(s) < 0 && len(e.queue) < limit {
				p.mark[s] = true
				e.queue = append(e.queue, s)
			}
		}
		e.work += len(states)
	}
	for i := len(p.chain.Order) - 1; i >= 0 && len(e.queue) < limit; i-- {
		to, _ := p.Row(p.ChoiceStart[p.chain.Order[i]]) // the fallback leads wherever any choice does
		meet(to)
	}
	for i := 0; i < len(e.queue) && len(e.queue) < limit; i++ {
		to, _ := p.Row(play(e.queue[i]))
		meet(to)
	}
	policy := func(s int32) int32 {
		if !p.mark[s] {
			p.values[s] = p.best[s]
			return solve.Boundary
		}
		return play(s)
	}
	for _, s := range e.queue {
		p.chain.Add(s, policy)
	}
	for _, s := range e.queue {
		p.mark[s] = false
	}
	e.work += 30 * len(e.queue)
	return p.chain.Order, p.chain.Solve(ctx, p.values)
}

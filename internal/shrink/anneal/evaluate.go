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

// rated is a candidate with what the annealer needs for its energy.
type rated struct {
	Candidate
	energyTerms
	reach int // states that the tree visits
	// partial says that the evaluation stopped at its limit of states, so Value is only an upper bound.
	partial bool
}

// evaluator values trees at a cost that depends only on the states they reach.
type evaluator struct {
	m         *compressed.MDP
	goal      *Options
	parts     []*partEvaluator
	weighting *weighting
	record    float64 // the highest score so far
	queue     []int32
	work      int

	evaluations int
}

// sharedPart is a part of the compressed MDP, with the tables that all workers share.
type sharedPart struct {
	*compressed.Part
	// unit is the mean unit of loss of the part's starts. Regrets are measured in it, which keeps them within a float32.
	unit      float64
	leastUnit float64 // the least unit of any start
	// best, never and endless are finite. An infinity stands in as a value well beyond all
	// others, so that regrets can still tell a small risk from a large one.
	best           []float64
	never, endless float64
}

const neverInScales = 4 // an infinite value stands in as so many times the largest finite one [2, 100]

func newSharedPart(p *compressed.Part, terms []score.Term, unitOf func(*score.Term) float64) *sharedPart {
	o := &sharedPart{Part: p, best: p.Best, never: p.Never, endless: p.Endless, leastUnit: math.Inf(1)}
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
	*sharedPart
	chain  *solve.Chain
	values []float64
	visits []float64
	mark   []bool
	solved int // the components of the chain that the last tree reaches
	reach  int
}

func newEvaluator(m *compressed.MDP, goal *Options, parts []*sharedPart) *evaluator {
	e := &evaluator{m: m, goal: goal, weighting: newWeighting(m, goal), record: math.Inf(-1)}
	for _, o := range parts {
		p := &partEvaluator{
			sharedPart: o,
			chain:      solve.NewVisitingChain(o.MDP, solve.Precise),
			values:     slices.Clone(o.best),
			visits:     make([]float64, o.States()),
			mark:       make([]bool, o.States()),
		}
		p.chain.Never, p.chain.Endless = o.never, o.endless
		p.chain.VisitTolerance = roughVisits
		e.parts = append(e.parts, p)
	}
	return e
}

func (e *evaluator) spent() int {
	work := e.work + e.weighting.work
	for _, p := range e.parts {
		work += p.chain.Work()
	}
	return work
}

const (
	roughResidual = 1e-5 // units of loss; enough to rank trees [1e-8, 1e-4]
	roughVisits   = 1    // as Chain.VisitTolerance; visits only weigh the regrets [0.1, 3]
	finerForValue = 1000 // divides that where the unit is the whole range of values, and not a budget [100, 1e4]
	nearThreshold = 0.01 // units of slack, within which a value gets its last digits [1e-3, 0.1]
)

// evaluate values a tree on at most limit states, and takes the optimum in the states beyond. It solves roughly at
// first, and again to full precision only where the last digits may decide something.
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
		return math.Abs(r.slack) < nearThreshold
	}
	return r.Value > e.record-compressed.LeastGain*e.goal.Scale && r.slack > -nearThreshold
}

// solve is one pass of evaluate. Where it iterates, it goes on until the residuals are below residual·unit.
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
			r.ViolatesStrict = r.ViolatesStrict || e.m.Forbids(p.First+s, choice)
			return choice - p.FirstChoice
		})
		p.reach = r.reach - before
		e.work += 200 + 15*p.reach
		if err := p.chain.Solve(ctx, p.values); err != nil {
			return r, err
		}
		p.solved = p.chain.Len()
		p.readStarts(e.weighting.starts[k])
	}
	rating := e.m.Scoring.Rate(func(part, i int) float64 { return e.weighting.starts[part][i].value })
	r.Value, r.Miss = rating.Score, rating.Miss
	r.energyTerms = e.weighting.weigh()
	if r.ViolatesStrict {
		r.Value = math.Inf(-1)
	}
	return r, nil
}

const trapPenalty = 2 // units of loss, for any chance of an infinite value, however small [1, 10]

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
		own.shortfall = own.needs - own.value
		if p.mark[s] {
			penalty := math.Copysign(trapPenalty*own.unit, p.Endless)
			own.value = p.Endless
			own.loss -= penalty
			own.shortfall = max(own.shortfall, 0) + trapPenalty*own.unit
			if own.value >= own.needs {
				own.shortfall = -trapPenalty * own.unit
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

// countVisits fills the visits of a part for the last tree, with each start at its weight. It returns the states that
// the tree reaches.
func (e *evaluator) countVisits(ctx context.Context, part int) []int32 {
	p := e.parts[part]
	states := p.chain.Order[:p.chain.Ends[p.solved-1]]
	for _, s := range states {
		p.visits[s] = 0
	}
	for i, s := range p.Starts {
		own := &e.weighting.starts[part][i]
		p.visits[s] = e.weighting.gradient(own) * (p.unit / own.unit)
	}
	p.chain.Visits(ctx, p.solved, p.visits)
	return states
}

// extend values the last tree in up to limit further states of a part: those nearest to where one other choice would
// lead. It returns those states. In the states beyond, it takes the optimum less farLoss.
func (e *evaluator) extend(ctx context.Context, p *partEvaluator, t *compressed.Tree, limit int,
	farLoss float64) ([]int32, error) {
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
			p.values[s] = p.best[s] - farLoss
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
	return e.queue, p.chain.Solve(ctx, p.values)
}

package family

import (
	"context"
	"errors"
	"math"

	"dtshrink/internal/bitset"
	"dtshrink/internal/model/score"
	"dtshrink/internal/model/solve"
	"dtshrink/internal/shrink/compressed"
)

// worker runs the loop of Algorithm 1 on a stack of families.
type worker struct {
	*space
	goal      Criterion
	stack     []*family
	best      compressed.Candidate // Tree is nil until there is one
	discarded float64              // the highest bound of a family that was dropped
	closed    float64              // the share of all trees that was dropped
	anyMayFit bool                 // a family was dropped without a proof that it misses a hard limit

	solver  mapper
	parts   []*partSolver
	allowed []bool  // by choice
	family  *family // the family being solved
	actions bitset.Set
	ranked  []ranked
	demands []demand
	sets    []uint64
	spent   int
	tried   int // work spent on valuing harmonizing pairs
}

// partSolver solves the family MDP of one part. Its tables are by the part's states.
type partSolver struct {
	*compressed.Part
	optimizer *solve.Optimizer
	chain     *solve.Chain
	values    []float64
}

func newWorker(sp *space, goal Criterion, solver Solver) *worker {
	w := &worker{space: sp, goal: goal, solver: solver.mapper(), allowed: make([]bool, sp.m.Choices()),
		actions: make(bitset.Set, sp.words), best: compressed.Candidate{Value: math.Inf(-1)}}
	for _, p := range sp.m.Parts {
		o := solve.NewQuickOptimizer(p.MDP)
		o.Allowed = w.allowed[p.FirstChoice:][:p.Choices()]
		o.Restrict = func(s int32) { w.restrict(p.First + s) }
		w.parts = append(w.parts, &partSolver{p, o, solve.NewVisitingChain(p.MDP, solve.Precise),
			make([]float64, p.States())})
	}
	return w
}

func (w *worker) work() int {
	work := w.spent + w.solver.work()
	for _, p := range w.parts {
		work += p.optimizer.Work() + p.chain.Work()
	}
	return work
}

// restrict builds one state of the family MDP: a choice is allowed if some member makes it.
func (w *worker) restrict(s int32) {
	allowed := w.allowed[w.m.ChoiceStart[s]:w.m.ChoiceStart[s+1]]
	if len(allowed) == 1 {
		allowed[0] = true
		return
	}
	clear(allowed)
	clear(w.actions)
	w.family.reachable(w.actions, w.passes(s), 0)
	offers := w.m.Offers(w.m.Menu[s])
	for _, o := range offers {
		if i := w.actionIndex[o.Action]; w.actions.Has(i) {
			allowed[o.Slot] = true
			w.actions.Remove(i)
		}
	}
	allowed[0] = w.actions.First() >= 0
	w.spent += 15 + 2*len(offers) + 2*len(w.family.shape)
}

func (w *worker) run(ctx context.Context, until int) error {
	for len(w.stack) > 0 && w.work() < until && !w.goal.satisfied(w.best) {
		f := w.stack[len(w.stack)-1]
		first, second, err := w.step(ctx, f)
		if err != nil {
			return err // the family stays open
		}
		if w.stack = w.stack[:len(w.stack)-1]; first != nil {
			w.stack = append(w.stack, second, first)
		} else {
			w.discarded = max(w.discarded, f.bound)
			w.closed += f.share
			w.anyMayFit = w.anyMayFit || !f.missesKept
		}
	}
	return nil
}

const (
	// largeFamily is the share of all trees from which a family gets a proved bound even though it stays open.
	largeFamily = 0.01
	// roughBound is how much too high the bound of such a family may be, relative to its value.
	roughBound = 1e-6
	// pairShare is the inverse of the share of the work that goes to evaluating harmonizing pairs.
	pairShare = 8
)

// step examines a family. It returns the two halves into which it split the family. If it returns nil, the family is
// closed and f.bound is final.
func (w *worker) step(ctx context.Context, f *family) (first, second *family, err error) {
	if w.spent += 1000; w.goal.Prunes(f.bound, w.best) {
		return nil, nil, nil
	}
	w.family = f
	for k := range w.parts {
		if err := w.parts[k].optimizer.Solve(ctx); err != nil {
			return nil, nil, err
		}
		if w.missesKept(ctx, k) {
			f.bound, f.missesKept = math.Inf(-1), true
			return nil, nil, ctx.Err()
		}
	}
	// Policy iteration only estimates the score. Proving a bound costs more, so that is done only where the bound closes
	// the family, and for the large families that will still be open when time runs out.
	estimate, upper := w.weakest(ctx)
	tried := false
	closes := func(always bool) bool {
		switch {
		case w.goal.Prunes(f.bound, w.best) || tried:
		case w.goal.Prunes(estimate, w.best):
			f.bound, tried = min(f.bound, upper(w.goal.Level(w.best))), true
		case always:
			f.bound = min(f.bound, upper(estimate+roughBound*math.Abs(estimate)))
		}
		return w.goal.Prunes(f.bound, w.best)
	}
	if closes(f.share > largeFamily) {
		return nil, nil, ctx.Err()
	}
	// Until a tree meets the hard limits, a conflict among the other starts closes no family.
	onlyKept := w.best.Tree == nil && w.m.Scoring.Has(score.Kept) && w.m.Scoring.Has(score.Scored)
	if err := w.rank(ctx, onlyKept); err != nil {
		return nil, nil, err
	}
	// The first round accepts every choice that ties with the optimal one, because a conflict among those is sure to
	// cost value. A tree that plays such choices can still fall short, so the second round demands the optimal policy
	// itself.
	var core []demand
	for _, exact := range []bool{false, true} {
		var member assignment
		const patience = 1 << 22
		member, core, err = fit(ctx, w.solver, f, w.listDemands(exact), patience)
		if member == nil {
			break
		}
		if err := w.try(ctx, f.tree(member, 0)); err != nil {
			return nil, nil, err
		}
		if onlyKept && w.best.Tree != nil {
			return w.step(ctx, f)
		}
		if closes(exact) || exact {
			return nil, nil, nil
		}
	}
	var harmony *pair
	if err == nil {
		harmony, err = w.solver.harmonize(ctx, core)
	}
	if err != nil && !errors.Is(err, ErrUndecided) {
		return nil, nil, err
	}
	if harmony == nil {
		if first, second = f.splitAny(core); first == nil {
			closes(true)
			err = w.try(ctx, f.tree(f.anyMember(), 0))
			return nil, nil, err
		}
		return first, second, nil
	}
	// The pair seldom beats a tree from the local search, so it gets a fixed share of the work.
	if before := w.work(); w.tried < before/pairShare {
		if err := errors.Join(w.try(ctx, f.tree(harmony.first, 0)), w.try(ctx, f.tree(harmony.second, 0))); err != nil {
			return nil, nil, err
		}
		w.tried += w.work() - before
	}
	first, second = f.split(harmony.node, harmony.first[harmony.node], harmony.second[harmony.node])
	return first, second, nil
}

// missesKept reports whether it is proved that every member of the family misses a hard limit in a part.
func (w *worker) missesKept(ctx context.Context, part int) bool {
	p, terms := w.parts[part], w.m.Scoring.Terms[part]
	worst, most := -1, 0.0
	for i, t := range terms {
		value := p.optimizer.Values[p.Starts[i]]
		if t.Role != score.Kept || value >= t.RuledOut {
			continue
		}
		if shortfall := (t.RuledOut - value) / t.Unit; worst < 0 || shortfall > most {
			worst, most = i, shortfall
		}
	}
	if worst < 0 {
		return false
	}
	// Any finite bound will do where only an infinite value is enough.
	ruledOut := terms[worst].RuledOut
	return p.optimizer.Upper(ctx, p.Starts[worst], min(ruledOut, math.MaxFloat64)) < ruledOut
}

// weakest returns the score of the family's optimal values, which is that of the weakest start, and a function that
// proves an upper bound on it. The function stops once its bound is below enough.
func (w *worker) weakest(ctx context.Context) (least float64, upper func(enough float64) float64) {
	scoring := &w.m.Scoring
	var term *score.Term
	var solver *solve.Optimizer
	var start int32
	least = math.Inf(1)
	for k, p := range w.parts {
		for i, s := range p.Starts {
			t := &scoring.Terms[k][i]
			if own := scoring.Score(t, p.optimizer.Values[s]); t.Role == score.Scored && own < least {
				least = own
				term, solver, start = t, p.optimizer, s
			}
		}
	}
	return least, func(enough float64) float64 {
		if term == nil {
			return least
		}
		return scoring.Score(term, solver.Upper(ctx, start, scoring.Needs(term, enough)))
	}
}

// try evaluates a tree, and keeps it if it meets the hard limits and is the best so far.
func (w *worker) try(ctx context.Context, t *compressed.Tree) error {
	for _, p := range w.parts {
		if err := p.solveChain(ctx, w.m.Policy(p.Part, t)); err != nil {
			return err
		}
	}
	rating := w.m.Scoring.Rate(func(part, i int) float64 { return w.parts[part].values[w.parts[part].Starts[i]] })
	if rating.Miss > 0 || w.best.Tree != nil && rating.Score <= w.best.Value {
		return nil
	}
	var reached []int32
	for _, p := range w.parts {
		for _, s := range p.chain.Order {
			reached = append(reached, p.First+s)
		}
	}
	w.best = compressed.Candidate{Tree: w.m.PruneTo(t, reached), Value: rating.Score}
	return nil
}

func (p *partSolver) solveChain(ctx context.Context, policy func(s int32) int32) error {
	p.chain.Reset()
	p.chain.AddStarts(policy)
	for _, s := range p.chain.Order {
		p.values[s] = p.optimizer.Values[s]
	}
	return p.chain.Solve(ctx, p.values)
}

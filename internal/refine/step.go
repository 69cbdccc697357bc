package refine

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"dtshrink/internal/decision"
	"dtshrink/internal/search"
	"dtshrink/internal/solve"
)

// worker runs the loop of Algorithm 1 on a stack of families.
type worker struct {
	*space
	goal      Goal
	stack     []*family
	best      search.Candidate // Tree is nil until there is one
	discarded float64          // the highest bound of a family that was dropped
	closed    float64          // the share of all trees that was dropped

	solver    mapper
	optimizer *solve.Optimizer
	chain     *solve.Chain
	values    []float64
	family    *family // the one being solved
	actions   set
	ranked    []ranked
	demands   []demand
	sets      []uint64
	spent     int
	tried     int // work spent on valuing harmonizing pairs
}

type ranked struct {
	state  int32
	weight float32
}

func newWorker(sp *space, goal Goal, solver Solver) *worker {
	w := &worker{space: sp, goal: goal, solver: solver.mapper(), optimizer: solve.NewOptimizer(sp.m.MDP),
		chain: solve.NewVisitingChain(sp.m.MDP, solve.Precise), values: make([]float64, sp.m.States()),
		actions: make(set, sp.words), best: search.Candidate{Value: math.Inf(-1)}}
	w.optimizer.Allowed, w.optimizer.Restrict = make([]bool, sp.m.Choices()), w.restrict
	return w
}

func (w *worker) work() int { return w.spent + w.optimizer.Work() + w.chain.Work() + w.solver.work() }

// restrict builds one state of the family MDP: a choice is allowed if some member makes it.
func (w *worker) restrict(s int32) {
	allowed := w.optimizer.Allowed[w.m.ChoiceStart[s]:w.m.ChoiceStart[s+1]]
	if len(allowed) == 1 {
		allowed[0] = true
		return
	}
	clear(allowed)
	clear(w.actions)
	w.family.reachable(w.actions, w.passes(s), 0)
	offers := w.m.Offers(w.m.Menu[s])
	for _, o := range offers {
		if i := w.actionIndex[o.Action]; w.actions.has(i) {
			allowed[o.Slot] = true
			w.actions.remove(i)
		}
	}
	allowed[0] = w.actions.first() >= 0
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
			w.discarded, w.closed = max(w.discarded, f.bound), w.closed+f.share
		}
	}
	return nil
}

// step examines a family. It returns its two parts, or nil if it is done with, and then f.bound is final.
func (w *worker) step(ctx context.Context, f *family) (first, second *family, err error) {
	if w.spent += 1000; w.goal.prunes(f.bound, w.best) {
		return nil, nil, nil
	}
	o := w.optimizer
	w.family = f
	if err := o.Solve(ctx); err != nil {
		return nil, nil, err
	}
	// The value is only an estimate. It is proved where that closes the family,
	// and for the large families that will still be open when time runs out.
	value, tried := o.Values[w.m.Starts[0]], false
	closes := func(always bool) bool {
		switch {
		case w.goal.prunes(f.bound, w.best) || tried:
		case w.goal.prunes(value, w.best):
			f.bound, tried = min(f.bound, o.Upper(ctx, w.m.Starts[0], w.goal.level(w.best))), true
		case always:
			f.bound = min(f.bound, o.Upper(ctx, w.m.Starts[0], value+1e-6*math.Abs(value)))
		}
		return w.goal.prunes(f.bound, w.best)
	}
	if closes(f.share > 0.01) {
		return nil, nil, ctx.Err()
	}
	if err := w.rank(ctx); err != nil {
		return nil, nil, err
	}
	// Any choice that ties with the optimal one is tried first: a conflict
	// among those costs value. Only the policy itself is sure to attain it.
	var core []demand
	for _, exact := range []bool{false, true} {
		var member assignment
		const patience = 1 << 22
		member, core, err = fit(ctx, w.solver, f, w.listDemands(exact), patience)
		if member == nil {
			break
		}
		if err := w.try(ctx, f.tree(member, 0)); err != nil || closes(exact) || exact {
			return nil, nil, err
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
	if before := w.work(); w.tried < before/8 {
		if err := errors.Join(w.try(ctx, f.tree(harmony.first, 0)), w.try(ctx, f.tree(harmony.second, 0))); err != nil {
			return nil, nil, err
		}
		w.tried += w.work() - before
	}
	first, second = f.split(harmony.node, harmony.first[harmony.node], harmony.second[harmony.node])
	return first, second, nil
}

// try values a tree, and keeps it if it is the best so far.
func (w *worker) try(ctx context.Context, t *decision.Tree) error {
	w.chain.Reset()
	w.chain.Add(w.m.Starts[0], func(s int32) int32 { return w.m.Play(t, s) })
	if err := w.solveChain(ctx); err != nil {
		return err
	}
	if value := w.values[w.m.Starts[0]]; value > w.best.Value || w.best.Tree == nil {
		w.best = search.Candidate{Tree: w.m.PruneTo(t, w.chain.Order), Value: value}
	}
	return nil
}

func (w *worker) solveChain(ctx context.Context) error {
	for _, s := range w.chain.Order {
		w.values[s] = w.optimizer.Values[s]
	}
	return w.chain.Solve(ctx, w.values)
}

// rank lists the states in which the family's optimal policy has a choice to
// make, by expected visits times the regret of the other choices. The paper
// goes breadth first; a conflict among costly states closes families far sooner.
func (w *worker) rank(ctx context.Context) error {
	o, m := w.optimizer, w.m
	w.chain.Reset()
	w.chain.Add(m.Starts[0], func(s int32) int32 { return o.Policy[s] })
	if err := w.solveChain(ctx); err != nil {
		return err
	}
	for _, s := range w.chain.Order {
		w.values[s] = 0
	}
	w.values[m.Starts[0]] = 1
	w.chain.Visits(ctx, w.chain.Len(), w.values)
	w.ranked = w.ranked[:0]
	for _, s := range w.chain.Order {
		regret, others := 0.0, 0
		for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
			if o.Allowed[c] && c != o.Policy[s] {
				regret, others = regret+min(w.regret(s, c), 1e15), others+1
			}
		}
		if others > 0 {
			w.ranked = append(w.ranked, ranked{s, float32(w.values[s] * regret / float64(others))})
		}
	}
	slices.SortFunc(w.ranked, func(a, b ranked) int {
		if a.weight != b.weight {
			return cmp.Compare(b.weight, a.weight)
		}
		return cmp.Compare(a.state, b.state)
	})
	w.spent += 100 * len(w.ranked)
	return nil
}

// regret is what a choice loses against the family's optimal values.
func (w *worker) regret(s, c int32) float64 {
	x := w.optimizer.Values
	w.spent += 5 + int(w.m.EdgeStart[c+1]-w.m.EdgeStart[c])
	if q := w.m.Q(c, x); q < x[s]-1e-12*math.Abs(x[s]) || math.IsInf(x[s], 1) && q != x[s] {
		return x[s] - q
	}
	return 0
}

func (w *worker) listDemands(exact bool) []demand {
	o := w.optimizer
	w.demands, w.sets = w.demands[:0], slices.Grow(w.sets[:0], len(w.ranked)*w.words)
	for i, r := range w.ranked {
		d := demand{r.state, w.sets[i*w.words : (i+1)*w.words]}
		w.actionsFor(d.actions, r.state, func(c int32) bool {
			return c == o.Policy[r.state] || !exact && o.Allowed[c] && w.regret(r.state, c) == 0
		})
		w.demands = append(w.demands, d)
	}
	w.spent += 60 * len(w.ranked)
	return w.demands
}

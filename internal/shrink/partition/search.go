package partition

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"dtshrink/tree"
)

// Options says how to search.
type Options struct {
	Hints []*Tree // trees to start from, which need not be correct
	Seed  uint64
	Jobs  int
	// Deadline, unless it is zero, is the time that the search is to use up. It must also end the context. Otherwise
	// the search ends when its gains do, and its result depends on the seed alone.
	Deadline time.Time
	// Improved, if set, is called for each smaller tree, with a function that returns it.
	Improved func(size int, get func() *Tree) error
	// Redraw, if set, is called after each sweep with a correct tree. It returns another problem over the same columns,
	// for which that tree is correct too. The search goes on with that, and proves no bound of its own.
	Redraw func(t *Tree, rng *rand.Rand) Problem
	// LowerBound is what the caller has proved. The search ends with a tree of that size.
	LowerBound int
}

// Result is the smallest tree that was found.
type Result struct {
	Tree       *Tree
	LowerBound int
}

// Conflict is the error that some rows have a point in common, and no label.
type Conflict struct {
	Point []int32 // by column: a bin of the problem
}

func (*Conflict) Error() string { return "no tree tells apart states that need different actions" }

// search is one call of Solve.
type search struct {
	Options
	*worker
	team   *team
	prover prover
	// The search looks at some rows, which for points may be a sample of all.
	rows, all []int32
	share     float64 // of leastWork and mostWork
	best      *node   // for the current problem
	// kept is the smallest tree for any earlier problem.
	kept     *Tree
	keptSize int32
	bound    int32
	// sweepTime is how long a sweep took in the last cycle.
	sweepTime  time.Duration
	isPolished bool // under a deadline, that is done once
	// These are what begin leaves for a race.
	starts     []*node
	growthTime time.Duration
	growthWork int
}

func newSearch(ctx context.Context, p Problem, o Options) (*search, error) {
	sp, err := newSpace(ctx, p)
	if err != nil {
		return nil, err
	}
	s := &search{Options: o, worker: sp.newWorker(), team: newTeam(sp, o.Jobs), all: sp.allRows(), keptSize: unlimited}
	if s.rows = s.all; sp.hasPoints && o.Redraw == nil {
		s.rows = sp.sample()
	}
	s.cancelled, s.mostDepth, s.bound = ctx.Done(), tree.MaxDepth, int32(o.LowerBound)
	if o.Redraw == nil {
		if s.bound = max(s.bound, int32(sp.disjointSets()-1)); !s.isPure(s.all) {
			s.bound = max(s.bound, 1)
		}
	}
	s.source.Seed(o.Seed, 0)
	s.prover = prover{worker: sp.newWorker(), isSample: make([]bool, len(s.all))}
	s.prover.cancelled = ctx.Done()
	return s, nil
}

// LowerBound returns a number of nodes that every tree for a problem has. It takes little time. If there is
// no tree, it returns a Conflict.
func LowerBound(ctx context.Context, p Problem, jobs int) (int, error) {
	s, err := newSearch(ctx, p, Options{Jobs: jobs})
	if err != nil {
		return 0, err
	}
	if err := s.begin(ctx); err != nil {
		return 0, err
	}
	s.prover.limit = firstProofWork
	s.raiseBound(s.best.size)
	return int(s.bound), nil
}

// size returns that of the smallest tree so far.
func (s *search) size() int32 { return min(s.best.size, s.keptSize) }

func (s *search) export() *Tree {
	if s.keptSize < s.best.size {
		return s.kept
	}
	return s.exported(s.best, s.all)
}

func (s *search) isDone() bool { return s.size() <= s.bound }

// redraw goes on with another problem, for which a tree is correct.
func (s *search) redraw(ctx context.Context, t *Tree) error {
	if s.best.size <= s.keptSize {
		s.kept, s.keptSize = s.export(), s.best.size
	}
	p := s.Redraw(t, s.rng)
	sp, err := newSpace(ctx, p)
	if err != nil {
		return err
	}
	const redrawWork = 96 // for each row; about what drawing and merging take
	w := sp.newWorker()
	w.cancelled, w.mostDepth, w.source, w.work = s.cancelled, s.mostDepth, s.source, s.work+redrawWork*len(p.Set)
	rows := sp.allRows()
	n := w.fit(rows, w.imported(t), unlimited)
	if n == nil {
		return cmp.Or(ctx.Err(), errors.New("a tree does not fit the problem that was drawn for it, "+
			"which is a fault in dtshrink"))
	}
	s.worker, s.team, s.rows, s.all, s.best = w, newTeam(sp, s.Jobs), rows, rows, nil
	return s.offer(n)
}

// isBetter reports whether a tree, which may be nil, is the smallest so far.
func (s *search) isBetter(n *node) bool { return n != nil && (s.best == nil || n.size < s.best.size) }

// offer keeps a correct tree if it is the smallest so far.
func (s *search) offer(n *node) error {
	if !s.isBetter(n) {
		return nil
	}
	if s.best = n; s.Improved == nil || n.size >= s.keptSize {
		return nil
	}
	return s.Improved(int(n.size), s.export)
}

// extraDepth is how much deeper than the first tree the result may be. Moves that keep the size would otherwise
// drift towards deep trees, which are slower to search and to run [2, 16].
const extraDepth = 10

func (s *search) grow() *node { return s.team.sweep(s.worker, pass{move: plant}, leaf, s.rows) }

// begin finds the first tree.
func (s *search) begin(ctx context.Context) error {
	for _, hint := range s.Hints {
		if err := s.offer(s.completed(s.fit(s.rows, s.imported(hint), unlimited))); err != nil {
			return err
		}
	}
	began, work := time.Now(), s.work
	grown := s.grow()
	s.growthTime, s.growthWork = time.Since(began), s.work-work
	if err := ctx.Err(); err != nil {
		return err
	}
	var conflict *Conflict
	s.eachImpure(grown, s.rows, func(rows []int32) {
		conflict = new(Conflict)
		for column, low := range s.Low { // no cut was left, so all rows begin at one point of the region
			conflict.Point = append(conflict.Point, s.firstBin[column][max(low[rows[0]], s.low[column])])
		}
	})
	if conflict != nil {
		return conflict
	}
	if grown = s.completed(grown); grown == nil && ctx.Err() == nil {
		s.rows = s.all // the conflict lies outside the sample
		return s.begin(ctx)
	} else if grown == nil {
		return ctx.Err()
	}
	if s.starts = []*node{grown}; s.best != nil {
		s.starts = append(s.starts, s.best)
	}
	err := s.offer(grown)
	s.mostDepth = min(max(s.starts[len(s.starts)-1].depth(), grown.depth())+extraDepth, tree.MaxDepth)
	return err
}

const (
	// mostDenseWork is the most work for dynamic programming, about 4 s. Under a deadline, it may take half of the time
	// left, at denseStepTime for each unit of work.
	mostDenseWork = 1 << 32
	denseStepTime = time.Nanosecond
	// The prover first gets firstProofWork. For a tree of at most provableSize nodes, it then gets 1/proofShare of the
	// work of each cycle. Its work grows about tenfold with each node.
	firstProofWork = 1 << 24
	provableSize   = 12
	proofShare     = 2
)

// prove raises the lower bound, and may find the smallest tree.
func (s *search) prove(ctx context.Context, isFirst bool, cycleWork int) error {
	if s.Redraw != nil || s.hasPoints {
		return nil
	}
	p := &s.prover
	if p.limit = p.work; isFirst {
		p.limit += firstProofWork
	} else if s.best.size <= provableSize {
		p.limit += cycleWork / proofShare
	}
	if n := s.raiseBound(s.best.size); n != nil {
		return s.offer(s.fit(s.rows, n, unlimited))
	}
	if isFirst && !s.isDone() && s.canSolveDensely() {
		return s.finishDensely(ctx)
	}
	return nil
}

// raiseBound rules out one size after another, up to a known one. It returns a smallest tree if it finds one.
func (s *search) raiseBound(known int32) *node {
	for p := &s.prover; s.bound < min(known, provableSize) && !s.Relaxed && !s.hasPoints && p.work < p.limit; {
		if n := p.solve(s.bound, s.allRows()); n != nil {
			return n
		}
		if !p.hasGivenUp() {
			s.bound++
		}
	}
	return nil
}

// canSolveDensely reports whether dynamic programming fits in the memory and the time.
func (s *search) canSolveDensely() bool {
	boxes, work := denseWork(s.allBins())
	fits := boxes <= mostBoxes && s.best.size <= mostDenseSize
	if s.Deadline.IsZero() {
		return fits && work <= mostDenseWork
	}
	return fits && time.Duration(work)*denseStepTime <= time.Until(s.Deadline)/2
}

// finishDensely finds the smallest tree by dynamic programming.
func (s *search) finishDensely(ctx context.Context) error {
	n, err := s.solveDensely(ctx)
	if err != nil || n.depth() > tree.MaxDepth {
		return err
	}
	if !s.Relaxed {
		s.bound = n.size
	}
	s.mostDepth = max(s.mostDepth, n.depth())
	return s.offer(n)
}

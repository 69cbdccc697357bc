package anneal

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"dtshrink/internal/model/score"
	"dtshrink/internal/shrink/compressed"
)

// Search is a search that can be run, given trees from outside, and run again.
type Search struct {
	m       *compressed.MDP
	goal    Options
	workers []*worker
	race    race
	clock   int // the work given to each worker so far
	rests   int // the rounds in which a worker made way for a task
}

// New prepares a search. Unless it is offered a tree, it starts from a single leaf.
func New(m *compressed.MDP, goal Options, seed uint64, jobs int) *Search {
	goal.optimum = m.Ceiling()
	s := &Search{m: m, goal: goal}
	s.race.goal = &s.goal
	var parts []*sharedPart
	for k, p := range m.Parts {
		parts = append(parts, newSharedPart(p, m.Scoring.Terms[k], func(t *score.Term) float64 { return goal.unitOf(m, t) }))
	}
	for i := range jobs {
		eval := newEvaluator(m, &s.goal, parts)
		s.workers = append(s.workers, newWorker(m, &s.race, i, eval, rand.New(rand.NewPCG(seed, uint64(i)))))
	}
	return s
}

// Front returns the best tree of each size.
func (s *Search) Front() Front { return slices.Clone(s.race.front) }

// Best returns the tree that best meets the goal.
func (s *Search) Best() Candidate { return s.goal.best(&s.race.front) }

// Nearest returns the tree within MaxNodes that comes nearest to meeting the kept starts. Its Tree is nil if there is
// none.
func (s *Search) Nearest() (nearest Candidate) {
	if s.Started() {
		nearest = s.goal.nearer(nearest, s.Best())
	}
	for _, w := range s.workers {
		nearest = s.goal.nearer(nearest, w.nearest)
	}
	return nearest
}

// Done reports whether the best tree cannot be bettered.
func (s *Search) Done() bool {
	return s.goal.reached(&s.race.front) || len(s.m.Deciding) == 0 || s.m.Width == 0
}

// Clock returns the work that each worker has been given.
func (s *Search) Clock() int { return s.clock }

// Offer values a tree, prunes the nodes that it never reaches, and adds it to the front. Every restart may begin from
// a tree that is offered before the first round. A later one serves only the restarts that follow the best tree.
func (s *Search) Offer(ctx context.Context, t *compressed.Tree) (Candidate, error) {
	e := s.workers[0].eval
	r, err := e.evaluate(ctx, t, math.MaxInt)
	if err != nil {
		return Candidate{}, err
	}
	r.Tree = s.m.PruneTo(t, e.reached())
	s.Take(r.Candidate)
	return r.Candidate, nil
}

// Take is Offer for a tree whose value is known.
func (s *Search) Take(c Candidate) {
	s.race.front.add(c)
	if s.clock == 0 {
		s.race.opening.add(c)
	}
}

// Agreeing returns the number of independent restarts that came to a tree as good as the best.
func (s *Search) Agreeing() int {
	var young []Candidate
	for _, w := range s.workers {
		if w.restart != nil && w.isIndependent() && w.stages == 0 && w.episodes > 1 {
			young = append(young, w.best)
		}
	}
	return s.race.agreeing(young)
}

// Started reports whether there is a best tree yet.
func (s *Search) Started() bool { return len(s.race.front) > 0 }

// Run lets every worker do about the given work, in units of a nanosecond or two.
func (s *Search) Run(ctx context.Context, work int) error { return s.RunBeside(ctx, work, nil) }

// RunBeside is Run with a task, which may be nil, in place of one worker. The task must not use the search.
func (s *Search) RunBeside(ctx context.Context, work int, task func() error) error {
	if !s.Started() {
		if _, err := s.Offer(ctx, compressed.Leaf(compressed.Fallback)); err != nil {
			return err
		}
	}
	resting := -1
	if task != nil {
		resting = s.rests % len(s.workers)
		s.rests++
	}
	s.clock += work
	errs := make([]error, len(s.workers))
	var group sync.WaitGroup
	var busy atomic.Int32
	busy.Store(int32(len(s.workers)))
	for i, w := range s.workers {
		switch {
		case i == resting:
			group.Go(func() {
				errs[i] = task()
				busy.Add(-1)
			})
		case s.Done():
			busy.Add(-1)
		default:
			group.Go(func() { errs[i] = w.runRound(ctx, work, &busy) })
		}
	}
	group.Wait()
	for _, w := range s.workers {
		w.tell()
	}
	return errors.Join(errs...)
}

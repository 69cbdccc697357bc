package search

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"dtshrink/internal/decision"
	"dtshrink/internal/model"
)

// Unlimited is a MaxDepth that does not bind.
const Unlimited = 1 << 20

// Goal says what to search for.
type Goal struct {
	// Threshold, unless it is NaN, asks for the smallest tree with at least that
	// score. Otherwise the search is for the highest score.
	Threshold float64
	MaxDepth  int32
	// MaxNodes, if set, limits a search for the highest value.
	MaxNodes *int32
	// Spread spends half of the search on the trees that are smaller than the best.
	Spread bool
	// Scale is a loss that matters: the budget, or else the range of values. It is positive.
	Scale float64
	// Eager lets a worker go on while it waits for the others. The search is then not reproducible.
	Eager bool

	optimum float64
}

// unitOf returns a loss that matters to a start. The goal's scale may be finer than the scoring's.
func (g *Goal) unitOf(m *decision.MDP, t *decision.Term) float64 {
	return g.Scale * (t.Unit / m.Scoring.Scale)
}

func (g *Goal) shrinks() bool { return !math.IsNaN(g.Threshold) }

// best returns the smallest tree that meets the threshold, or else the one with the highest value.
func (g *Goal) best(f *Front) Candidate {
	if g.shrinks() {
		if good := f.Meeting(g.Threshold); len(good) > 0 {
			return good[0]
		}
		return (*f)[len(*f)-1]
	}
	allowed := *f
	if g.MaxNodes != nil {
		allowed = f.within(*g.MaxNodes)
	}
	return allowed.Meeting(nearly(allowed[len(allowed)-1].Value))[0]
}

// nearer returns of two candidates, each of which may be none, the one within MaxNodes that misses less.
func (g *Goal) nearer(old, c Candidate) Candidate {
	if c.Tree == nil || g.MaxNodes != nil && c.Tree.Size > *g.MaxNodes || old.Tree != nil && old.isAsNear(c) {
		return old
	}
	return c
}

// nearly returns the least value that differs from x only by rounding.
func nearly(x float64) float64 { return x * (1 - math.Copysign(tiedValues, x)) }

// reached reports whether nothing can be better than the best tree.
func (g *Goal) reached(f *Front) bool {
	best := g.best(f)
	if !best.Fits() {
		return false
	}
	if g.shrinks() {
		return best.Tree.IsLeaf() && best.Value >= g.Threshold
	}
	return best.Value >= nearly(g.optimum) && (g.MaxNodes == nil || best.Tree.Size <= *g.MaxNodes)
}

// Search is a search that can be run, given trees from outside, and run again.
type Search struct {
	m       *decision.MDP
	goal    Goal
	workers []*worker
	front   Front
	clock   int // the work given to each worker so far
}

// New prepares a search. Unless it is offered a tree, it starts from a single leaf.
func New(m *decision.MDP, goal Goal, seed uint64, jobs int) *Search {
	goal.optimum = m.Ceiling()
	s := &Search{m: m, goal: goal}
	var outlooks []*outlook
	for k, p := range m.Parts {
		outlooks = append(outlooks, newOutlook(p, m.Scoring.Terms[k], func(t *decision.Term) float64 { return goal.unitOf(m, t) }))
	}
	for i := range jobs {
		eval := newEvaluator(m, &s.goal, outlooks)
		w := newWorker(m, &s.goal, eval, rand.New(rand.NewPCG(seed, uint64(i))))
		w.apart = i%2 == 1 && !eval.balance.isAlone()
		s.workers = append(s.workers, w)
	}
	return s
}

// Front returns the best tree of each size.
func (s *Search) Front() Front { return slices.Clone(s.front) }

// Best returns the tree that best meets the goal.
func (s *Search) Best() Candidate { return s.goal.best(&s.front) }

// Nearest returns the best tree or, if that is too large, the one within MaxNodes that misses least. Its Tree may be nil.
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
	return s.goal.reached(&s.front) || len(s.m.Deciding) == 0 || s.m.Vars == 0
}

// Clock returns the work that each worker has been given.
func (s *Search) Clock() int { return s.clock }

// Offer values a tree, without the nodes that it never reaches, and adds it to
// the front. If it is the new best, the workers go on from it.
func (s *Search) Offer(ctx context.Context, t *decision.Tree) (Candidate, error) {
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
	if s.front.add(c); s.Best().Tree == c.Tree {
		for _, w := range s.workers {
			if !w.apart {
				w.current.Tree = nil
			}
		}
	}
}

// Started reports whether there is a best tree yet.
func (s *Search) Started() bool { return len(s.front) > 0 }

// Run lets every worker do about the given work, in units of a nanosecond or two.
func (s *Search) Run(ctx context.Context, work int) error {
	if !s.Started() {
		if _, err := s.Offer(ctx, decision.Leaf(model.Random)); err != nil {
			return err
		}
	}
	if s.Done() {
		return nil
	}
	s.clock += work
	errs := make([]error, len(s.workers))
	var group sync.WaitGroup
	var busy atomic.Int32
	busy.Store(int32(len(s.workers)))
	for i, w := range s.workers {
		if !w.apart || len(w.front) == 0 {
			w.front = append(w.front[:0], s.front...)
		}
		group.Go(func() {
			errs[i] = w.run(ctx, func() bool { return w.spent() < s.clock })
			if busy.Add(-1); errs[i] == nil && s.goal.Eager {
				errs[i] = w.run(ctx, func() bool { return busy.Load() > 0 })
			}
		})
	}
	group.Wait()
	for _, w := range s.workers {
		for _, c := range w.front {
			s.front.add(c)
		}
	}
	return errors.Join(errs...)
}

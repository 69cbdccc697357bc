// Package family is the deductive synthesizer of Andriushchenko, Češka, Junges and Macák, "Small Decision Trees for
// MDPs with Deductive Synthesis" (CAV 2025).
//
// A family is a set of trees of one shape. Its family MDP allows every choice that any member makes, so its optimum
// bounds the value of every member. If that bound is too low, the family is dropped. If a member plays the optimal
// policy, that member is the best. Otherwise a few states conflict, two members that differ in one parameter show
// why, and the family is split between them (Algorithm 1).
//
// With several parts, each has its own family MDP, and a member must play the optimal policies of all. A family is
// dropped as soon as its bound for one start misses that start's limit.
//
// The value of a tree never rests on this package, since every tree is certified afterwards. The claim "optimal" and
// the upper bounds do. A family is therefore dropped only with a proved bound, and Bound is the highest bound of any
// family, dropped or open, so it holds whenever the search is stopped.
package family

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"dtshrink/internal/shrink/compressed"
)

// Aim says which tree a search is for. Either way, the tree must meet the hard limits.
type Aim int

// The aims.
const (
	AnyTree  Aim = iota // that meets the threshold
	BestTree            // with the highest score
)

// Criterion says what to search for.
type Criterion struct {
	Aim Aim
	// Threshold is the score that a tree needs, if the aim is AnyTree.
	Threshold float64
	// Slack is a gain in score that is too small to search for. So is a relative gain below leastRelativeGain.
	Slack float64
}

const leastRelativeGain = 1e-9

// Settles reports whether a bound is so close to a value that no gain is worth searching for.
func (g Criterion) Settles(bound, value float64) bool {
	return bound <= g.Level(compressed.Candidate{Value: value})
}

// Prunes reports whether a family with the given bound can be dropped, given the best tree so far.
func (g Criterion) Prunes(bound float64, best compressed.Candidate) bool {
	if g.Aim == BestTree {
		return best.Tree != nil && best.Fits() && bound <= g.Level(best)
	}
	return bound < g.Threshold
}

// Level is the value that a family must be able to reach.
func (g Criterion) Level(best compressed.Candidate) float64 {
	switch {
	case g.Aim == AnyTree:
		return g.Threshold
	case math.IsInf(best.Value, 0):
		return best.Value
	}
	return best.Value + max(g.Slack, leastRelativeGain*math.Abs(best.Value))
}

func (g Criterion) satisfied(best compressed.Candidate) bool {
	return g.Aim == AnyTree && best.Tree != nil && best.Value >= g.Threshold
}

// Refiner searches one template at a time. It can be run, paused and run again.
type Refiner struct {
	*space
	goal    Criterion
	workers []*worker
	best    compressed.Candidate
	clock   int
}

// New prepares to search trees for an MDP. The refiner must be closed.
func New(m *compressed.MDP, goal Criterion, solver Solver, jobs int) (*Refiner, error) {
	sp, err := newSpace(m)
	if err != nil {
		return nil, err
	}
	r := &Refiner{space: sp, goal: goal, best: compressed.Candidate{Value: math.Inf(-1)}}
	for range jobs {
		r.workers = append(r.workers, newWorker(sp, goal, solver))
	}
	return r, nil
}

// Close ends the solvers.
func (r *Refiner) Close() {
	for _, w := range r.workers {
		w.solver.close()
	}
}

// Start turns to a template, whose trees are known to be worth at most bound.
// Those that begin as the hint does, if there is one, are searched first.
func (r *Refiner) Start(shape Template, bound float64, hint *compressed.Tree) {
	for _, w := range r.workers {
		w.stack, w.discarded, w.closed = w.stack[:0], math.Inf(-1), 0
		w.anyMayFit = false
	}
	if len(r.tests) == 0 {
		shape = Complete(0)
	}
	whole := r.whole(shape)
	whole.bound = bound
	r.workers[0].stack = append(r.workers[0].stack, whole)
	if hint != nil && len(shape) > 3 {
		hinted := whole.clone()
		hinted.share = 0 // its trees are counted in the whole
		hinted.mimic(hint, 0)
		r.workers[0].stack = append(r.workers[0].stack, hinted)
	}
}

// Offer sets the tree to beat, unless a better one is known.
func (r *Refiner) Offer(c compressed.Candidate) {
	if c.Tree != nil && c.Fits() && (r.best.Tree == nil || c.Value > r.best.Value) {
		r.best = c
	}
}

// Best returns the tree with the highest value so far. Its Tree is nil if there is none.
func (r *Refiner) Best() compressed.Candidate { return r.best }

// Satisfied reports whether the best tree meets the threshold.
func (r *Refiner) Satisfied() bool { return r.goal.satisfied(r.best) }

// Open reports whether any family of the template is left.
func (r *Refiner) Open() bool {
	return slices.ContainsFunc(r.workers, func(w *worker) bool { return len(w.stack) > 0 })
}

// Bound returns a value that no tree of the template exceeds.
func (r *Refiner) Bound() float64 {
	bound := math.Inf(-1)
	for _, w := range r.workers {
		bound = max(bound, w.discarded)
		for _, f := range w.stack {
			bound = max(bound, f.bound)
		}
	}
	return bound
}

// IsEmpty reports whether it is proved that no tree of the template meets the hard limits.
func (r *Refiner) IsEmpty() bool {
	return !r.Open() && r.best.Tree == nil && !slices.ContainsFunc(r.workers, func(w *worker) bool { return w.anyMayFit })
}

// Progress returns the share of the template's trees that have been ruled out.
func (r *Refiner) Progress() (share float64) {
	for _, w := range r.workers {
		share += w.closed
	}
	return share
}

// Clock returns the work done so far, by the busiest worker of each round.
func (r *Refiner) Clock() int { return r.clock }

// Run works until no family is left, the threshold is met, or each worker has done about the given work. The workers
// share families and the best tree only after fixed amounts of work, so that a run can be repeated.
func (r *Refiner) Run(ctx context.Context, work int) error {
	for until := r.clock + work; r.clock < until && r.Open() && !r.Satisfied(); {
		const longestRound = 1 << 23 // units of work
		round := min(until-r.clock, longestRound)
		if !r.share() {
			round = 1 // an idle worker is waiting for the next split
		}
		errs, spent := make([]error, len(r.workers)), make([]int, len(r.workers))
		var group sync.WaitGroup
		for i, w := range r.workers {
			w.best = r.best
			group.Go(func() {
				before := w.work()
				errs[i] = w.run(ctx, before+round)
				spent[i] = w.work() - before
			})
		}
		group.Wait()
		most := 0
		for i, w := range r.workers {
			r.Offer(w.best)
			most = max(most, spent[i])
		}
		r.clock += most
		if err := errors.Join(errs...); err != nil {
			return err
		}
	}
	return nil
}

// share gives each idle worker the oldest family of the busiest worker, and reports whether all now have work.
func (r *Refiner) share() bool {
	for _, idle := range r.workers {
		busiest := r.workers[0]
		for _, w := range r.workers {
			if len(w.stack) > len(busiest.stack) {
				busiest = w
			}
		}
		if len(idle.stack) > 0 {
			continue
		}
		if len(busiest.stack) < 2 {
			return false
		}
		idle.stack, busiest.stack = append(idle.stack, busiest.stack[0]), busiest.stack[1:]
	}
	return true
}

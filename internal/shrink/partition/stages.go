package partition

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"
)

// Richer tests make each move dearer, and a tree that is grown with them can be worse than one without. So a search
// first gives a share of its time to each poorer kind of tests, and may go on from the tree that it found there.
const (
	boundsShare = 0.05 // [0.02, 0.1]
	linearShare = 0.2  // [0.1, 0.4]
)

// planeCost is how much longer a unit of work takes where planes are learned.
const planeCost = 4

// stage is a kind of tests with its share of the time, or of the most work.
type stage struct {
	Tests
	share float64
}

func (t Tests) stages() (all []stage) {
	if !t.areBounds() {
		all = append(all, stage{Tests{}, boundsShare})
	}
	if linear := t; t.Degree == 2 {
		linear.Degree = 1
		all = append(all, stage{linear, linearShare})
	}
	return append(all, stage{t, 1})
}

// Solve returns the smallest tree that it can find. If the context ends, it returns its error beside the best tree so
// far, if there is one. The problem must have a row.
func Solve(ctx context.Context, p Problem, o Options) (best Result, err error) {
	stages, fewest := p.stages(), unlimited
	if improved := o.Improved; improved != nil {
		o.Improved = func(size int, get func() *Tree) error {
			if size >= fewest {
				return nil
			}
			fewest = size
			return improved(size, get)
		}
	}
	if slices.ContainsFunc(o.Hints, (*Tree).hasRichCut) { // the poorer kinds have had their turn
		stages = stages[len(stages)-1:]
	}
	for i, own := range stages {
		isLast := i == len(stages)-1
		found, err := solveStage(ctx, p, o, own)
		if found.Tree != nil && (best.Tree == nil || found.Tree.Size() <= best.Tree.Size()) {
			best.Tree = found.Tree
		}
		if isLast {
			best.LowerBound = found.LowerBound
		}
		if isLast || ctx.Err() != nil || err != nil && !errors.Is(err, context.DeadlineExceeded) {
			return best, err
		}
		if best.Tree != nil {
			if o.Hints = append(slices.Clip(o.Hints), best.Tree); o.Redraw != nil {
				p = o.Redraw(best.Tree, rand.New(rand.NewPCG(o.Seed, 0)))
			}
		}
	}
	return best, nil
}

// solveStage searches with one kind of tests. However short its share of the time is, it grows its first tree.
func solveStage(ctx context.Context, p Problem, o Options, own stage) (Result, error) {
	p.Tests = own.Tests
	deadline := o.Deadline
	ends := time.Now().Add(time.Duration(own.share * float64(time.Until(deadline))))
	if own.share < 1 {
		o.Deadline = time.Time{} // a poorer kind of tests gets no time after its gains end
	}
	if redraw := o.Redraw; redraw != nil {
		o.Redraw = func(t *Tree, rng *rand.Rand) Problem {
			drawn := redraw(t, rng)
			drawn.Tests = own.Tests
			return drawn
		}
	}
	s, err := newSearch(ctx, p, o)
	if err != nil {
		return Result{}, err
	}
	if s.share = own.share; own.Degree > 0 {
		s.share /= planeCost
	}
	if err = s.begin(ctx); err == nil {
		if own.share < 1 && !deadline.IsZero() {
			var cancel context.CancelFunc
			ctx, cancel = context.WithDeadline(ctx, ends)
			defer cancel()
			s.cancelled, s.prover.cancelled = ctx.Done(), ctx.Done()
		}
		err = s.improve(ctx)
	}
	if s.best == nil {
		return Result{}, err
	}
	return Result{s.export(), int(s.bound)}, err
}

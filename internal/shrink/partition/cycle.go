package partition

import (
	"cmp"
	"context"
	"time"
)

// A search runs in cycles. Each anneals the best tree for cycleGrowth times the sweeps of the cycle before, while the
// temperature falls evenly from hottest to coldest. With no deadline, the search ends after a cycle that gained less
// than leastGain of the nodes, once it has done leastWork.
const (
	firstSweeps      = 4       // [1, 16]
	cycleGrowth      = 3       // [2, 4]
	coldest          = 0.12    // nodes [0.05, 0.2]
	leastGain        = 0.01    // [0.001, 0.05]
	leastRedrawnGain = 0.03    // the same under Redraw, whose sweeps take several times as long [0.01, 0.1]
	leastWork        = 1 << 27 // rows looked at, about half a second
	mostWork         = 1 << 33 // no cycle begins that would pass it; about half a minute
	// leastSweeps ends the search of a tiny problem, for which leastWork would be millions of sweeps.
	leastSweeps = 1 << 12
)

// schedule says how a tree is annealed.
type schedule struct {
	hottest float64 // nodes [0.25, 0.9]
	// A move near the root leaves repairs that only later sweeps would shrink. So a subtree is hotter by perNode for each
	// of its nodes, times what the temperature is above coldest [0.03, 0.1].
	perNode float64
	// repeats is as in pass. A move at a node costs its rows times its depth, and small subtrees accept most moves.
	repeats []int32
}

var (
	beforePolishing = schedule{hottest: 0.4, perNode: 0.05} // which takes care of the small subtrees
	withPlanes      = schedule{hottest: 0.35, repeats: []int32{8, 64}}
	otherwise       = schedule{hottest: 0.6, repeats: []int32{8, 64}}
)

func (s *search) polishes() bool { return s.Redraw == nil && !s.hasPoints }

// polishShare is the share of the time left, or of the work of a cycle, for which subtrees are then solved exactly
// [0.35, 0.7].
const polishShare = 0.55

func (s *search) improve(ctx context.Context) error {
	worthwhile := leastGain
	if s.Redraw != nil {
		worthwhile = leastRedrawnGain
	}
	if s.Degree > 0 && s.Redraw == nil {
		if err := s.race(ctx); err != nil {
			return err
		}
	}
	for sweeps := firstSweeps; !s.isDone(); sweeps *= cycleGrowth {
		size, work, began := s.size(), s.work, time.Now()
		if err := s.cycle(ctx, sweeps); err != nil {
			return err
		}
		s.sweepTime = time.Since(began) / time.Duration(sweeps)
		if err := s.prove(ctx, sweeps == firstSweeps, s.work-work); err != nil {
			return err
		}
		hasStalled := float64(size-s.size()) < worthwhile*float64(size) &&
			(float64(s.work) > s.share*leastWork || float64(sweeps) > s.share*leastSweeps)
		if s.Deadline.IsZero() && (hasStalled || float64(s.work+cycleGrowth*(s.work-work)) > s.share*mostWork) {
			break
		}
	}
	return nil
}

// cycle anneals the best tree. If no further cycle would fit before the deadline, it cools by the clock, and leaves
// only the time to polish.
func (s *search) cycle(ctx context.Context, sweeps int) error {
	began, left := time.Now(), time.Until(s.Deadline)
	isLast := !s.Deadline.IsZero() && s.sweepTime*time.Duration(sweeps*(1+cycleGrowth)) > left
	polishes, work := s.polishes(), s.work
	if polishes && !s.isPolished {
		left -= time.Duration(polishShare * float64(left))
	}
	if s.keptSize < s.best.size {
		if err := s.redraw(ctx, s.kept); err != nil {
			return err
		}
	}
	n := s.best
	if s.hasPoints {
		n = cmp.Or(s.fitAtAnyDepth(n), n) // the sample may have grown
	}
	for i := 1; (i <= sweeps || isLast) && !s.isDone(); i++ {
		progress := float64(i) / float64(sweeps)
		if isLast {
			progress = float64(time.Since(began)) / float64(left)
		}
		if isLast && progress > 1 && polishes && !s.isPolished {
			s.isPolished = true
			return s.polishToDeadline(ctx)
		}
		var err error
		if n, err = s.sweep(ctx, n, progress); err != nil {
			return err
		}
		if s.Redraw != nil {
			if err := s.redraw(ctx, s.exported(n, s.rows)); err != nil {
				return err
			}
			n = s.best
		}
	}
	if polishes && s.Deadline.IsZero() && !s.isDone() {
		return s.polish(ctx, polishShare*stepsPerWork*float64(s.work-work))
	}
	return nil
}

// sweep anneals a tree once, at the temperature for a share of the way through a cycle.
func (s *search) sweep(ctx context.Context, n *node, progress float64) (*node, error) {
	own := otherwise
	if s.Degree > 0 {
		own = withPlanes
	} else if s.polishes() {
		own = beforePolishing
	}
	heat := (own.hottest - coldest) * (1 - min(progress, 1))
	n = s.team.sweep(s.worker, pass{anneal(coldest+heat, own.perNode*heat), own.repeats}, n, s.rows)
	best := smaller(s.best, n)
	if len(s.rows) < len(s.all) && s.isBetter(best) {
		if best = s.completed(s.fitAtAnyDepth(best)); best != nil {
			n = best
		}
	}
	return n, cmp.Or(s.offer(best), ctx.Err())
}

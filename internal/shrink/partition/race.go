package partition

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"
)

// Annealing seldom changes the first tests of a tree with planes, and entropy is a poor guide to those. The best tree
// of bounds is often the better start, though it is far larger at first. So several starts race: each is annealed for a
// while, and the better half goes on.
const (
	raceShare   = 0.3 // of the time [0.1, 0.5]
	mostStarts  = 16  // [4, 32]
	growthShare = 0.1 // of the race, to grow the starts [0.05, 0.2]
)

// With no deadline, the race takes raceGrowths times the work of growing one tree.
const raceGrowths = 100

// meter returns a function that tells what share of a part of the race is spent since the call, after some growths
// more.
func (s *search) meter(part float64, whole time.Duration) func(growths int) float64 {
	began, work := time.Now(), s.work
	if !s.Deadline.IsZero() {
		return func(growths int) float64 {
			return float64(time.Since(began)+time.Duration(growths)*s.growthTime) / (part * float64(max(whole, 1)))
		}
	}
	allowed := min(raceGrowths*float64(s.growthWork), raceShare*s.share*mostWork)
	return func(growths int) float64 { return float64(s.work-work+growths*s.growthWork) / (part * allowed) }
}

// race anneals the first trees, and more that it grows, until one is left.
func (s *search) race(ctx context.Context) error {
	starts, whole := s.starts, time.Duration(raceShare*float64(time.Until(s.Deadline)))
	for spent := s.meter(growthShare, whole); len(starts) < mostStarts && spent(1) < 1 && !s.isDone(); {
		if starts = append(starts, s.grow()); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	rounds := math.Ceil(math.Log2(float64(len(starts))))
	for ; len(starts) > 1; starts = starts[:(len(starts)+1)/2] {
		for i, n := range starts {
			spent := s.meter((1-growthShare)/rounds/float64(len(starts)), whole)
			n = cmp.Or(s.fitAtAnyDepth(n), s.best) // the sample may have grown
			starts[i] = n
			for progress := 0.0; progress < 1 && !s.isDone(); progress = spent(0) {
				var err error
				if n, err = s.sweep(ctx, n, progress); err != nil {
					return err
				}
				if n.size <= starts[i].size {
					starts[i] = n
				}
			}
		}
		slices.SortStableFunc(starts, func(a, b *node) int { return cmp.Compare(a.size, b.size) })
	}
	return nil
}

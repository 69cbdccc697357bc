package reduce

import (
	"context"
	"time"

	"dtshrink/internal/shrink/compressed"
)

// Progress is the best tree so far. Its value is not yet certified.
//
// With several starts or models, take the start that has used the largest share of its budget. Value is what the
// initial state would be worth if it had used that share. It shows progress, and need not be the value of any state.
type Progress struct {
	Nodes int
	Value float64
}

// report passes the best tree to Progress and to Checkpoint. A checkpoint is certified first.
func (r *reduction) report(ctx context.Context) error {
	if len(r.shrinker.Found) == 0 {
		return nil
	}
	best := r.shrinker.Found[len(r.shrinker.Found)-1]
	if r.Progress != nil {
		r.Progress(Progress{int(best.Tree.Size), r.shown(best.Value)})
	}
	if err := r.timeCertificate(ctx, best.Tree); err != nil {
		return err
	}
	if r.Checkpoint == nil || best.Tree == r.saved {
		return nil
	}
	return r.saves.IfDue(func() error {
		r.saved = best.Tree
		c, err := r.accept(ctx, best.Tree)
		if c != nil {
			err = r.Checkpoint(c.Tree)
		}
		return err
	})
}

// worthTiming is the expected duration from which a certificate is timed.
const worthTiming = 200 * time.Millisecond

// timeCertificate measures what a certificate really takes, shortly before the search would end. Until then, the time
// kept back is that for a policy that reaches every state, but a good tree often reaches few.
func (r *reduction) timeCertificate(ctx context.Context, t *compressed.Tree) error {
	isNearTheEnd := r.reserve != nil && r.timer.Timed() && r.reserve.Left() <= 2*r.expected
	if !isNearTheEnd || r.Front || r.expected < worthTiming {
		return nil
	}
	r.expected = 0
	start := time.Now()
	c, err := r.accept(ctx, t)
	if c != nil {
		r.reserve.Expect(time.Since(start))
	}
	return err
}

// shown turns a value of the main objective, or a score, into the user's terms.
func (r *reduction) shown(value float64) float64 { return r.problems.Main().Objective.Sign()*value + 0 }

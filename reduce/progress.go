package reduce

import (
	"context"
	"time"

	"dtshrink/internal/shrink/compressed"
)

// Progress is the best tree so far. Its value is not yet certified. With several starts or
// models, it is the value that would use as much of the budget from the initial state as the worst start uses.
type Progress struct {
	Nodes int
	Value float64
}

// report passes the best tree on. A checkpoint is certified first, and those certificates get a tenth of the time at most.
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
	if r.Checkpoint == nil || best.Tree == r.saved || time.Now().Before(r.nextSave) {
		return nil
	}
	start := time.Now()
	c, err := r.accept(ctx, best.Tree)
	if c != nil {
		err = r.Checkpoint(c.Tree)
	}
	r.saved, r.nextSave = best.Tree, start.Add(10*time.Since(start))
	return err
}

// worthTiming is the expected duration from which a certificate is timed.
const worthTiming = 200 * time.Millisecond

// timeCertificate learns, shortly before the search would end, what a certificate really takes. Until then the time
// kept back is that for a policy that reaches every state, and a good tree often reaches few.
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

package portfolio

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"
)

// Longest is the most that a search takes when no timeout is given.
const Longest = 60 * time.Second

// Round returns the work between two looks at the clock, for an MDP with a given number of transitions. That is at
// most a few hundredths of a second.
func Round(edges int) int { return min(1<<25, (edges+20)<<14) }

// Timer holds the deadline of a run.
type Timer struct {
	deadline time.Time // zero for none
}

// Start begins a run. With a timeout of 0, the run ends when its search stalls.
func Start(timeout time.Duration) Timer {
	if timeout <= 0 {
		return Timer{}
	}
	return Timer{time.Now().Add(timeout)}
}

// Timed reports whether the run has a timeout.
func (t Timer) Timed() bool { return !t.deadline.IsZero() }

// Left returns the time until the timeout, or 0 if there is none.
func (t Timer) Left() time.Duration { return max(time.Until(t.deadline), 0) }

// Whole returns a context that ends with the run.
func (t Timer) Whole(ctx context.Context) (context.Context, context.CancelFunc) {
	if !t.Timed() {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, t.deadline)
}

// Search returns a context that ends in time for a certificate of the expected duration. Reserve.Expect corrects that
// duration.
func (t Timer) Search(ctx context.Context, certificate time.Duration) (context.Context, *Reserve) {
	ctx, cancel := context.WithCancel(ctx)
	r := &Reserve{timer: t, most: time.Until(t.deadline) / 2, cancel: cancel, alarm: time.AfterFunc(Longest, cancel)}
	r.Expect(certificate)
	return ctx, r
}

// Reserve is the time that a search keeps back. It must be released.
type Reserve struct {
	timer  Timer
	most   time.Duration
	ends   time.Time // of the search; zero with no timeout
	alarm  *time.Timer
	cancel context.CancelFunc
}

// spareTime is kept back for all else that follows a search.
const spareTime = 100 * time.Millisecond

// Expect keeps back 1.5·certificate + spareTime, but at most half of the time that the search began with.
func (r *Reserve) Expect(certificate time.Duration) {
	if r.timer.Timed() {
		r.ends = r.timer.deadline.Add(-min(3*certificate/2+spareTime, r.most))
		r.alarm.Reset(time.Until(r.ends))
	}
}

// Left returns the time that a search with a timeout still has.
func (r *Reserve) Left() time.Duration { return max(time.Until(r.ends), 0) }

// Release ends the search.
func (r *Reserve) Release() {
	r.alarm.Stop()
	r.cancel()
}

// Less returns a timer that ends earlier by d.
func (t Timer) Less(d time.Duration) Timer {
	if !t.Timed() {
		return t
	}
	return Timer{t.deadline.Add(-d)}
}

// Finish returns a context for work that goes on after an interruption, but not after the timeout.
func (t Timer) Finish(ctx context.Context) (context.Context, context.CancelFunc) {
	return t.Whole(context.WithoutCancel(ctx))
}

// Ended reports whether an error only says that a context ended.
func Ended(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// Jobs returns the number of workers for an option in which 0 means one a core.
func Jobs(option int) (int, error) {
	const most = 1024
	switch {
	case option < 0 || option > most:
		return 0, fmt.Errorf("the number of jobs is %d, want 1 to %d", option, most)
	case option == 0:
		return runtime.GOMAXPROCS(0), nil
	}
	return option, nil
}

// Pacer keeps checkpoints to one part in saveShare of the time.
type Pacer struct{ next time.Time }

const saveShare = 10

// IfDue saves a checkpoint, unless the last one is too recent.
func (p *Pacer) IfDue(save func() error) error {
	began := time.Now()
	if began.Before(p.next) {
		return nil
	}
	err := save()
	p.next = began.Add(saveShare * time.Since(began))
	return err
}

// Package pace decides when a search ends, and keeps time back for the certificate.
package pace

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"
)

// Longest is the most that a search takes when no timeout is given.
const Longest = 60 * time.Second

// Round returns the work between two looks at the clock, for an MDP with a
// given number of edges: at most a few hundredths of a second.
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

// Whole returns a context that ends with the run.
func (t Timer) Whole(ctx context.Context) (context.Context, context.CancelFunc) {
	if !t.Timed() {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, t.deadline)
}

// Search returns a context that ends in time for a certificate of the expected duration.
func (t Timer) Search(ctx context.Context, certificate time.Duration) (context.Context, context.CancelFunc) {
	if !t.Timed() {
		return context.WithTimeout(ctx, Longest)
	}
	reserve := min(3*certificate/2+100*time.Millisecond, time.Until(t.deadline)/2)
	return context.WithDeadline(ctx, t.deadline.Add(-reserve))
}

// Less returns a timer that ends some time earlier.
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

// Stall tells, by work alone, when a search has stopped making progress.
type Stall struct{ patience, progress int }

// NewStall is more patient with longer rounds and with more decision states.
func NewStall(round, states int) Stall { return Stall{patience: 6*round + min(states, 20_000)<<19} }

// Progressed notes an improvement.
func (s *Stall) Progressed(work int) { s.progress = work }

// Stalled reports whether the last improvement lies long back, also compared with what it took.
func (s *Stall) Stalled(work int) bool { return work-s.progress > max(s.patience, s.progress/2) }

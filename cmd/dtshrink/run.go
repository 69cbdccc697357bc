package main

import (
	"cmp"
	"context"
	"slices"
	"time"

	"dtshrink/internal/certify/problem"
	"dtshrink/mdp"
	"dtshrink/output"
	"dtshrink/table"

	"github.com/urfave/cli/v2"
)

// run is what every command has: its flags, its clock and its outputs.
type run struct {
	*cli.Context
	// bounded ends with the --timeout. A search is given the time left instead, so that it can stop in good time.
	bounded context.Context //nolint:containedctx // a run is one call, as cli.Context is
	started time.Time
	timeout time.Duration
	meter   *meter
	table   *table.Table // in place of a model, once it is read
	resumed []inputFile  // the checkpoint as it was found, if there was one
}

// action checks the command line and the outputs before any work is done.
func action(do func(*run) error) cli.ActionFunc {
	return func(c *cli.Context) (err error) {
		r := &run{Context: c, bounded: c.Context, started: time.Now()}
		defer func() {
			if err != nil {
				err = runError{err, r.origin()}
			}
		}()
		r.timeout, err = timeout(c)
		if err := cmp.Or(checkArgs(c), checkNumbers(c), err); err != nil {
			return err
		}
		if err := checkOutputs(c); err != nil {
			return err
		}
		r.meter = newMeter(c.Bool("quiet"), r.started, r.timeout)
		defer r.meter.stop()
		if r.timeout > 0 {
			var cancel context.CancelFunc
			r.bounded, cancel = context.WithTimeout(c.Context, r.timeout)
			defer cancel()
		}
		return do(r)
	}
}

// timeLeft returns the timeout for a search that begins now.
func (r *run) timeLeft() time.Duration {
	if r.timeout == 0 {
		return 0
	}
	return max(r.timeout-time.Since(r.started), time.Nanosecond)
}

func (r *run) warn(message string) { r.meter.print("dtshrink: warning: " + message + "\n") }

// An output that shows the runs of a tree takes about as long as this many evaluations of a policy.
const evaluationsToShow = 3

// writingTime estimates how long the outputs will take. It is at most a quarter of the time left.
func (r *run) writingTime(m *mdp.Model) time.Duration {
	showsRuns := func(path string) bool { return output.ShowsRuns(extension(path)) }
	if !slices.ContainsFunc(r.StringSlice("output"), showsRuns) {
		return 0
	}
	evaluation := (*problem.Handle)(m).List().Main().EvaluationTime()
	return min(evaluationsToShow*evaluation, r.timeLeft()/4)
}

// The outputs may overrun a timeout by one part in overrunShare, and at least by leastOverrun.
const (
	overrunShare = 20
	leastOverrun = time.Second
)

// writingDeadline returns when the outputs must do without their slow parts, or zero with no timeout.
func (r *run) writingDeadline() time.Time {
	if r.timeout == 0 {
		return time.Time{}
	}
	return time.Now().Add(r.timeLeft() + max(r.timeout/overrunShare, leastOverrun))
}

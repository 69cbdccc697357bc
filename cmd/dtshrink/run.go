package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"time"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/files"
	"dtshrink/internal/present"
	"dtshrink/mdp"
	"dtshrink/output"

	"github.com/urfave/cli/v2"
)

// run is what every command has: its flags, its clock and its files.
type run struct {
	*cli.Context
	// bounded ends with the --timeout. A search is given the time left instead, so that it can stop in good time.
	bounded context.Context //nolint:containedctx // a run is one call, as cli.Context is
	started time.Time
	timeout time.Duration
	meter   *meter
	read    files.Reader
	targets files.Targets
	origin  present.Origin
	// reading is done either when the inputs are read, or when the run is abandoned before that.
	reading sync.Once
}

// action checks the command line and the outputs before any work is done.
func action(do func(*run) error) cli.ActionFunc {
	return func(c *cli.Context) (err error) {
		r := &run{Context: c, bounded: c.Context, started: time.Now()}
		r.timeout, err = timeout(c)
		r.origin = r.newOrigin()
		if err := cmp.Or(checkArgs(c), checkNumbers(c), err); err != nil {
			return r.failed(err)
		}
		r.targets = files.Targets{Outputs: c.StringSlice("output"), Checkpoint: c.String("checkpoint"), Inputs: inputPaths(c)}
		if err := r.targets.Check(); err != nil {
			return r.failed(err)
		}
		r.meter = newMeter(c.Bool("quiet"), c.Bool("progress"), r.started, r.timeout)
		defer r.meter.stop()
		if r.timeout > 0 {
			var cancel context.CancelFunc
			r.bounded, cancel = context.WithTimeout(c.Context, r.timeout)
			defer cancel()
		}
		context.AfterFunc(r.bounded, r.abandonIfStuck)
		defer r.reading.Do(func() {})
		r.read = files.Reader{Model: cmp.Or(c.String("model"), c.String("table"), c.Args().First()), Targets: r.targets,
			Built:  func(states int) { r.meter.explored(states); r.meter.phase("solving") },
			Config: c.String("config"), Scheduler: c.String("scheduler"), Warn: r.warnAll,
			Vars: commaList(c.String("vars")), Actions: commaList(c.String("actions")),
			Outputs: commaList(c.String("outputs")), Ignore: items(c, "ignore"),
			Values: commaList(c.String("values")), Costs: commaList(c.String("costs")),
			Transitions: c.String("transitions"), Target: c.String("target")}
		if err := r.read.ReadNames(r.bounded); err != nil {
			return r.failed(err)
		}
		return r.failed(do(r))
	}
}

// newOrigin leaves out the hashes, since a run that fails should not read large files again.
func (r *run) newOrigin() present.Origin {
	o := present.NewOrigin()
	o.Settings.Timeout = r.timeout.Seconds()
	if r.Command.Name == "reduce" || r.Command.Name == "synth" || r.IsSet("simulate") {
		o.Seed, o.Settings.Jobs = new(r.Uint64("seed")), cmp.Or(r.Int("jobs"), runtime.GOMAXPROCS(0))
	}
	for _, path := range inputPaths(r.Context) {
		if path != "" {
			o.Inputs = append(o.Inputs, present.InputFile{Path: path})
		}
	}
	return o
}

// stuckAfter is how long reading may go on once the run is over.
const stuckAfter = 500 * time.Millisecond

// abandonIfStuck ends a process whose reading no context can end, such as that of a pipe that stays silent.
func (r *run) abandonIfStuck() {
	time.Sleep(stuckAfter)
	r.reading.Do(func() {
		r.meter.stop()
		os.Exit(report(r.failed(fmt.Errorf("stopped while reading the inputs: %w", r.bounded.Err())), os.Args))
	})
}

// begin starts a phase that comes after the reading, and that ends by itself in good time.
func (r *run) begin(phase string) {
	r.reading.Do(func() {})
	r.meter.phase(phase)
}

// refuse returns a usage error for the first of some flags that is set.
func (r *run) refuse(why string, flags ...string) error {
	if i := slices.IndexFunc(flags, r.IsSet); i >= 0 {
		return usagef("--%s %s", flags[i], why)
	}
	return nil
}

func (r *run) warn(message string) { r.meter.warn(present.InFlags(message)) }

func (r *run) warnAll(messages ...string) {
	for _, message := range messages {
		r.warn(message)
	}
}

func (r *run) times(toBest time.Duration) present.Times {
	return present.Times{Whole: time.Since(r.started), ToBest: toBest}
}

// timeLeft returns the timeout for a search that begins now.
func (r *run) timeLeft() time.Duration {
	if r.timeout == 0 {
		return 0
	}
	return max(r.timeout-time.Since(r.started), time.Nanosecond)
}

// An output that shows the runs of a tree takes about as long as this many evaluations of a policy.
const evaluationsToShow = 3

// writingTime estimates how long the outputs will take. It is at most a quarter of the time left.
func (r *run) writingTime(m *mdp.Model) time.Duration {
	if r.targets.FirstThat(output.ShowsRuns) == "" {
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

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/files"
	"dtshrink/internal/present"
	"dtshrink/reduce"
	"dtshrink/synth"
)

var usagef = files.Usagef

func onUsageError(_ *cli.Context, err error, _ bool) error { return usagef("%w", err) }

// errVerdict ends a command that has printed why its answer is no.
var errVerdict = errors.New("the verdict is negative")

// report prints an error and returns the exit status for it.
func report(err error, args []string) int {
	if errors.Is(err, errVerdict) {
		return exitNo
	}
	_, isUsage := errors.AsType[files.UsageError](err)
	_, isHelp := errors.AsType[cli.ExitCoder](err)
	_, isConflict := errors.AsType[*synth.ConflictError](err)
	from := present.NewOrigin()
	if failed, ok := errors.AsType[runError](err); ok {
		from = failed.origin
	}
	message := present.Explain(err)
	fmt.Fprintln(os.Stderr, "dtshrink:", message)
	if asksForJSON(args) {
		if err := present.WriteJSON(os.Stdout, present.Failure{Origin: from, Error: message}); err != nil {
			fmt.Fprintln(os.Stderr, "dtshrink:", err)
		}
	}
	switch {
	case isUsage, isHelp, errors.Is(err, reduce.ErrInfiniteGap), errors.Is(err, reduce.ErrTwoBudgets),
		errors.Is(err, problem.ErrLearnsNoWeights):
		return exitUsage
	case isConflict, errors.Is(err, reduce.ErrNoTree), errors.Is(err, synth.ErrNotFound),
		errors.Is(err, reduce.ErrConflict):
		return exitNo
	}
	return exitBadInput
}

// runError is the error of a run whose command line was understood.
type runError struct {
	error
	origin present.Origin
}

func (e runError) Unwrap() error { return e.error }

// failed gives an error, which may be nil, the origin of its run.
func (r *run) failed(err error) error {
	if err == nil {
		return nil
	}
	origin := r.origin
	if r.meter != nil {
		origin.Warnings = r.meter.warned()
	}
	return runError{err, origin}
}

// asksForJSON looks at the bare arguments, since the mistake may be one that the flag parser stops at.
func asksForJSON(args []string) (asks bool) {
	for _, arg := range args {
		if arg == "--" {
			break
		}
		if name, value, _ := strings.Cut(arg, "="); name == "--json" || name == "-json" {
			asks, _ = strconv.ParseBool(cmp.Or(value, "true"))
		}
	}
	return asks
}

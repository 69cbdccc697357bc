package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model"
	"dtshrink/reduce"
	"dtshrink/synth"
)

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func onUsageError(_ *cli.Context, err error, _ bool) error { return usageError{err} }

// report prints an error and returns the exit status for it.
func report(err error, args []string) int {
	if errors.Is(err, errVerdict) {
		return exitNo
	}
	_, isUsage := errors.AsType[usageError](err)
	_, isHelp := errors.AsType[cli.ExitCoder](err)
	_, isConflict := errors.AsType[*synth.ConflictError](err)
	from := origin{FormatVersion: formatVersion, Version: version(), Inputs: []inputFile{}}
	if failed, ok := errors.AsType[runError](err); ok && failed.Inputs != nil {
		from = failed.origin
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		err = fmt.Errorf("the --timeout ran out before there was a result (%w)", err)
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted before there was a result")
	case errors.Is(err, problem.ErrReachesTooMuch):
		err = fmt.Errorf("%w\neval --simulate N estimates the value of a tree, and builds no state", err)
	case isTooLarge(err):
		err = fmt.Errorf("%w\nto value a tree on such a model, eval --tree-only builds only the states that it reaches, "+
			"and eval --simulate N builds none", err)
	}
	fmt.Fprintln(os.Stderr, "dtshrink:", err)
	if asksForJSON(args) {
		if err := printJSON(failure{from, err.Error()}); err != nil {
			fmt.Fprintln(os.Stderr, "dtshrink:", err)
		}
	}
	switch {
	case isUsage, isHelp, errors.Is(err, reduce.ErrInfiniteGap), errors.Is(err, reduce.ErrTwoBudgets):
		return exitUsage
	case isConflict, errors.Is(err, reduce.ErrNoTree), errors.Is(err, synth.ErrNotFound),
		errors.Is(err, reduce.ErrConflict):
		return exitNo
	}
	return exitBadInput
}

func isTooLarge(err error) bool {
	_, is := errors.AsType[model.TooLargeError](err)
	return is
}

// runError is the error of a run whose command line was understood.
type runError struct {
	error
	origin
}

func (e runError) Unwrap() error { return e.error }

// failure is what --json prints in the place of a summary, so that a batch keeps its row.
type failure struct {
	origin
	Error string `json:"error"`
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

package main

import (
	"cmp"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model/expr"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/synth"
)

// budget reads the budget flags. With none, it returns the zero value.
func budget(c *cli.Context) (b reduce.Budget, err error) {
	for flag, of := range map[string]func(float64) reduce.Budget{
		"error": reduce.Normalized, "abs-error": reduce.Absolute, "rel-error": reduce.Relative,
	} {
		if !c.IsSet(flag) {
			continue
		}
		if b != (reduce.Budget{}) {
			return b, usagef("give only one of --error, --abs-error and --rel-error")
		}
		b = of(c.Float64(flag))
	}
	return b, nil
}

func (r *run) modelOptions() (mdp.Options, error) {
	c := r.Context
	o := mdp.Options{Property: c.String("prop"), PropertyFile: c.String("props"), PropertyName: c.String("name"),
		MaxStates: c.Int("max-states"), Jobs: c.Int("jobs"), Progress: r.meter.explored}
	switch {
	case c.IsSet("prop") && c.IsSet("props"):
		return o, usagef("give --prop or --props, not both")
	case c.IsSet("prop") && strings.TrimSpace(o.Property) == "":
		return o, usagef("--prop is empty")
	case isFile(o.Property):
		return o, usagef("--prop takes the text of a property; for the file %s, use --props", o.Property)
	case (strings.Contains(o.PropertyFile, "=?") || strings.HasSuffix(o.PropertyFile, "]")) && !isFile(o.PropertyFile):
		return o, usagef("--props takes a file; for the text of a property, use --prop")
	case c.IsSet("max-states") && o.MaxStates < 1:
		return o, usagef("--max-states is %d, want 1 or more", o.MaxStates)
	}
	var err error
	if o.Constants, err = expr.ParseSettings(strings.Join(c.StringSlice("const"), ",")); err != nil {
		return o, usagef("--const %w", err)
	}
	o.Ignore, o.Tests = items(c, "ignore"), items(c, "tests")
	return o, addRequirements(c, &o)
}

func addRequirements(c *cli.Context, o *mdp.Options) error {
	for _, flag := range []string{"from", "keep", "also", "ignore", "tests"} {
		if slices.ContainsFunc(c.StringSlice(flag), func(text string) bool { return strings.Trim(text, " \t,") == "" }) {
			return usagef("--%s is empty", flag)
		}
	}
	o.From, o.Keep = verdict.Either(c.StringSlice("from")...), c.StringSlice("keep")
	if c.IsSet("keep-error") {
		if len(o.Keep) == 0 {
			return usagef("--keep-error needs --keep")
		}
		o.KeepError = new(c.Float64("keep-error"))
	}
	for _, text := range c.StringSlice("also") {
		varied, err := expr.ParseSettings(text)
		if err != nil {
			return usagef("--also %w", err)
		}
		o.Also = append(o.Also, varied)
	}
	return nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// items lists what a flag has between commas, however often it was given.
func items(c *cli.Context, flag string) []string {
	return commaList(strings.Join(c.StringSlice(flag), ","))
}

func commaList(text string) (items []string) {
	for item := range strings.SplitSeq(text, ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// timeout reads --timeout, in which a bare number is seconds. It is 0 if the flag is not set.
func timeout(c *cli.Context) (time.Duration, error) {
	text := c.String("timeout")
	if !c.IsSet("timeout") {
		return 0, nil
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return 0, usagef("--timeout is %q, want a time such as 30s or 5m", c.String("timeout"))
	}
	return d, nil
}

// tableOptions reads the flags that say what a tree with no model must do.
func (r *run) tableOptions() (o reduce.TableOptions, err error) {
	o = reduce.TableOptions{Ignore: r.read.Ignore, Names: r.read.Names, Seed: r.Uint64("seed"), Jobs: r.Int("jobs"),
		Front: r.IsSet("front"), Tests: items(r.Context, "tests"), Domain: r.Bool("domain"), Warn: r.warn}
	if r.IsSet("transitions") != r.IsSet("target") {
		return o, usagef("a game needs both --transitions and --target")
	}
	if r.IsSet("values") != (r.read.Values != nil) || r.IsSet("costs") != (r.read.Costs != nil) ||
		r.IsSet("values") && r.IsSet("costs") {
		return o, usagef("give either --values or --costs, with the names of columns")
	}
	if r.IsSet("prefer") {
		o.Goal, err = choose(r.Context, "prefer", []string{"minnorm", "maxnorm"}, reduce.MinNorm, reduce.MaxNorm)
	} else if r.Bool("determinize") {
		o.Goal = reduce.Determinize
	}
	b, errBudget := budget(r.Context)
	o.Budget = b
	return o, cmp.Or(err, errBudget)
}

func solver(c *cli.Context) (synth.Solver, error) {
	return choose(c, "solver", []string{"native", "z3"}, synth.Native, synth.Z3)
}

// checkNumbers refuses the numeric flags that are out of range.
func checkNumbers(c *cli.Context) error {
	for _, flag := range []string{"error", "abs-error", "rel-error", "keep-error"} {
		if x := c.Float64(flag); c.IsSet(flag) && (!(x >= 0) || math.IsInf(x, 0) && !c.IsSet("transitions")) {
			return usagef("--%s is %v, want a finite number from 0", flag, x)
		}
	}
	switch {
	case c.Int("depth") < 0:
		return usagef("--depth is %d, want 0 or more", c.Int("depth"))
	case c.Int("max-nodes") < 0 && c.Command.Name == "check":
		return usagef("--max-nodes is %d, want 0 or more", c.Int("max-nodes"))
	case c.IsSet("jobs") && (c.Int("jobs") < 1 || c.Int("jobs") > 1024):
		return usagef("--jobs is %d, want 1 to 1024", c.Int("jobs"))
	}
	return nil
}

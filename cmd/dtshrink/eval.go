package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/present"
)

func evalCommand() *cli.Command {
	return &cli.Command{
		Name:      "eval",
		Usage:     "print the optimum and the value of random play, and of a tree; or check a tree against a table",
		ArgsUsage: "MODEL [TREE]",
		UsageText: "dtshrink eval MODEL [TREE] [flags]\ndtshrink eval TABLE TREE [flags]\n\n" +
			"dtshrink eval robot.prism small.json --prop 'Pmax=? [ F \"goal\" ]'",
		Flags: slices.Concat(modelFlags(), nameFlags(), budgetFlags(), requirementFlags(),
			largeModelFlags(), tableFlags(), reportFlags(), []cli.Flag{timeoutFlag(), jobsFlag(searchGroup), ignoreFlag()}),
		Action: action(runEval),
	}
}

func runEval(r *run) error {
	switch kind, err := r.firstFile(); {
	case err != nil:
		return err
	case kind == tableFile:
		return r.checkTable()
	}
	o, err := r.checkOptions()
	switch err = cmp.Or(err, r.checkLargeModelFlags()); {
	case err != nil:
		return err
	case o.TreeOnly || r.IsSet("simulate"):
		return r.evalLarge(o)
	}
	r.read.OnlyValues = true
	in, err := r.load()
	if err != nil {
		return err
	}
	v, err := in.Evaluate(r.bounded, o)
	if err != nil {
		return err
	}
	return r.answer(present.Evaluation(v), true)
}

// checkLargeModelFlags refuses the flags of eval that do not go together.
func (r *run) checkLargeModelFlags() (err error) {
	simulates, isTreeOnly := r.IsSet("simulate"), r.Bool("tree-only")
	if !simulates {
		err = r.refuse("needs --simulate", "confidence", "max-steps", "seed")
	}
	switch c := r.Float64("confidence"); {
	case err != nil, !simulates && !isTreeOnly:
		return err
	case simulates && isTreeOnly:
		return usagef("give --tree-only or --simulate, not both")
	case isTreeOnly && r.NArg() < 2:
		return usagef("--tree-only needs a TREE")
	case simulates && r.Int("simulate") < 1, r.IsSet("max-steps") && r.Int("max-steps") < 1:
		return usagef("--simulate and --max-steps must be 1 or more")
	case r.IsSet("confidence") && !(c > 0 && c < 1):
		return usagef("--confidence is %v, want a number between 0 and 1, such as 0.99", c)
	}
	return r.refuse("is measured from the optimum, which needs the whole model; state a threshold in the property instead",
		"error", "abs-error", "rel-error", "keep-error")
}

// evalLarge builds only the states that the tree reaches, or none.
func (r *run) evalLarge(o check.Options) error {
	c, err := r.read.TreeOfModel(r.bounded, r.Args().Get(1))
	if err != nil {
		return err
	}
	if o.OnlyVerdict = true; o.TreeOnly {
		result, err := check.Tree(r.bounded, r.read.Model, c.Tree, o)
		if err != nil {
			return err
		}
		r.read.Meanings = &result.Meanings
		return r.answer(present.Evaluation(verdict.In(result)), true)
	}
	estimates, err := check.Simulate(r.bounded, r.read.Model, c.Tree, check.Simulation{
		Model: o.Model, Names: o.Names, Runs: r.Int("simulate"), Confidence: r.Float64("confidence"),
		MaxSteps: r.Int("max-steps"), Seed: r.Uint64("seed"), Jobs: r.Int("jobs"),
		Progress: func(runs int) { r.meter.phase(fmt.Sprintf("simulating, %d of %d runs", runs, r.Int("simulate"))) },
	})
	if err != nil {
		return err
	}
	return r.answer(present.Simulation(estimates, c.Tree, time.Since(r.started)), true)
}

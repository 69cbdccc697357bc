package main

import (
	"cmp"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/output"
	"dtshrink/synth"
)

func synthCommand() *cli.Command {
	return &cli.Command{
		Name:      "synth",
		Usage:     "find the best tree of a given depth",
		ArgsUsage: "MODEL",
		UsageText: "dtshrink synth MODEL --depth K [flags]\n\n" +
			"dtshrink synth robot.prism --depth 3 --timeout 30s -o best.json",
		Flags: slices.Concat(modelFlags(), requirementFlags(), searchFlags(), outputFlags(), []cli.Flag{
			searchGroup.integer("depth", "required", "allow at most `K` tests on a way through the tree"),
		}),
		Action: action(runSynth),
	}
}

func runSynth(r *run) (err error) {
	options := synth.Options{Depth: r.Int("depth"), Seed: r.Uint64("seed"), Jobs: r.Int("jobs"), Warn: r.warn}
	if !r.IsSet("depth") {
		return usagef("synth needs --depth")
	}
	if options.Solver, err = solver(r.Context); err != nil {
		return err
	}
	in, s, err := r.load()
	if err != nil {
		return err
	}
	r.meter.phase("searching")
	options.Timeout = r.timeLeft() - r.writingTime(in.model)
	var toBest time.Duration
	options.Improved = func() { toBest = time.Since(r.started) }
	result, err := synth.Synthesize(r.Context.Context, in.model, options)
	if err != nil {
		return err
	}
	s.SecondsToBest = seconds(cmp.Or(toBest, time.Since(r.started)))
	s.Bound = new(number(result.Bound))
	s.say("bound", "%v (no tree of depth %d is better)", *s.Bound, options.Depth)
	r.addValue(s, result.Evaluation)
	if worst := result.Worst; worst != nil {
		s.WorstNormalized, s.WorstBound = new(number(worst.Normalized)), new(number(worst.Bound))
		s.say("worst", "normalized %.4f of all starts (no tree of depth %d is above %.4f)",
			worst.Normalized, options.Depth, worst.Bound)
	}
	s.addHolds(in.model, result.Requirements(), "this tree")
	s.addRequirements(result.Requirements(), verdict)
	s.addTree(result.Tree)
	s.addStatus(result.Status, r.started, "")
	claim := "the best that was found"
	if result.Status == synth.Optimal {
		claim = "proved to be the best"
	}
	s.conclude("a tree with the value %v, %s of depth %d", s.Value.Value, claim, options.Depth)
	asked := check.Options{MaxDepth: &options.Depth}
	return r.deliver(&output.Tree{Root: result.Tree, Job: new(check.Record(in.model, asked, nil)), Asked: asked}, in, s)
}

package main

import (
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/internal/present"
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
			searchGroup.toggle("strict", "never rely on the random fallback"),
		}),
		Action: action(runSynth),
	}
}

func runSynth(r *run) (err error) {
	options := synth.Options{Depth: r.Int("depth"), Seed: r.Uint64("seed"), Jobs: r.Int("jobs"), Warn: r.warn,
		Strict: r.Bool("strict")}
	if !r.IsSet("depth") {
		return usagef("synth needs --depth")
	}
	if options.Solver, err = solver(r.Context); err != nil {
		return err
	}
	in, err := r.load()
	if err != nil {
		return err
	}
	r.begin("searching")
	options.Timeout = r.timeLeft() - r.writingTime(in.Model)
	var toBest time.Duration
	options.Improved = func() { toBest = time.Since(r.started) }
	result, err := synth.Synthesize(r.Context.Context, in.Model, options)
	if err != nil {
		return err
	}
	job := check.Record(in.Model, check.Options{MaxDepth: &options.Depth, Strict: options.Strict}, nil)
	return r.deliver(&output.Tree{Model: in.Model, Job: &job}, present.Synthesis(result, r.times(toBest)))
}

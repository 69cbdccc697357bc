package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

func largeModelFlags() []cli.Flag {
	g := largeGroup
	return []cli.Flag{
		g.toggle("tree-only", "build only the states that the tree reaches; gives its value, and no optimum"),
		g.integer("simulate", "unset", "build nothing, and estimate the value from `N` runs"),
		g.number("confidence", "0.99", "the least chance `C` that the estimate's interval holds the value"),
		g.integer("max-steps", "100000", "cut a simulated run off after `N` steps"),
		seedFlag(g), jobsFlag(g),
	}
}

// checkLargeModelFlags refuses the flags of eval that do not go together.
func (r *run) checkLargeModelFlags() error {
	simulates := r.IsSet("simulate")
	needing := []string{"confidence", "max-steps", "seed", "jobs"}
	if i := slices.IndexFunc(needing, r.IsSet); i >= 0 && !simulates {
		return usagef("--%s needs --simulate", needing[i])
	}
	budgets := []string{"error", "abs-error", "rel-error", "keep-error"}
	switch i, c := slices.IndexFunc(budgets, r.IsSet), r.Float64("confidence"); {
	case !simulates && !r.Bool("tree-only"):
	case simulates && r.Bool("tree-only"):
		return usagef("give --tree-only or --simulate, not both")
	case i >= 0:
		return usagef("--%s is measured from the optimum, which needs the whole model; "+
			"state a threshold in the property instead", budgets[i])
	case r.Bool("tree-only") && r.NArg() < 2:
		return usagef("--tree-only needs a TREE")
	case simulates && r.Int("simulate") < 1, r.IsSet("max-steps") && r.Int("max-steps") < 1:
		return usagef("--simulate and --max-steps must be 1 or more")
	case r.IsSet("confidence") && !(c > 0 && c < 1):
		return usagef("--confidence is %v, want a number between 0 and 1, such as 0.99", c)
	}
	return nil
}

func (r *run) evalTreeOnly() error {
	o, err := r.checkOptions()
	if err != nil {
		return err
	}
	o.TreeOnly = true
	var c *dtio.Controller
	var result *check.Result
	if err := r.unlessStuck(func() (err error) {
		if c, err = r.readTreeAndNames(r.Args().Get(1), &o); err == nil {
			result, err = check.Tree(r.bounded, r.Args().First(), c.Tree, o)
		}
		return err
	}); err != nil {
		return err
	}
	s, err := r.summarizeResult(result)
	if err != nil {
		return err
	}
	requirements := bare(result.Requirements)
	if hasLimit(result.Requirements[0]) {
		s.sayHolds(requirements, "this policy")
	}
	s.addRequirements(requirements, verdict)
	s.addTree(c.Tree)
	s.conclude("this policy has the value %v%s", s.Value.Value, judgement(result))
	return r.printVerdict(s, true)
}

// Estimate is the part of a summary that comes from simulated runs. It shares no key with a certified value.
type Estimate struct {
	Estimate   number    `json:"estimate"`
	Bounds     [2]number `json:"estimate_bounds"`
	Confidence float64   `json:"confidence"`
	Runs       int       `json:"runs"`
	Unfinished int       `json:"unfinished_runs"`
	Fallback   int       `json:"fallback_runs"`
	Steps      int       `json:"steps"`
}

// estimateOf is the estimate for one property of one model.
type estimateOf struct {
	Property  string `json:"property"`
	Constants string `json:"constants"`
	Estimate
}

func (r *run) simulate() error {
	o, err := r.checkOptions()
	if err != nil {
		return err
	}
	var root *tree.Node
	var estimates []check.Estimate
	if err := r.unlessStuck(func() error {
		if r.NArg() > 1 {
			c, err := r.readTreeAndNames(r.Args().Get(1), &o)
			if err != nil {
				return err
			}
			root = c.Tree
		}
		estimates, err = check.Simulate(r.bounded, r.Args().First(), root, check.Simulation{
			Model: o.Model, Names: o.Names, Runs: r.Int("simulate"), Confidence: r.Float64("confidence"),
			MaxSteps: r.Int("max-steps"), Seed: r.Uint64("seed"), Jobs: r.Int("jobs"),
			Progress: func(runs int) { r.meter.phase(fmt.Sprintf("simulating, %d of %d runs", runs, r.Int("simulate"))) },
		})
		return err
	}); err != nil {
		return err
	}
	main := estimates[0]
	s := &summary{Property: main.Property, Seconds: seconds(time.Since(r.started))}
	for _, e := range estimates {
		s.addEstimate(e, main)
	}
	if s.Estimate = &s.Estimates[0].Estimate; root != nil {
		s.addTree(root)
	}
	s.conclude("an estimate, not a proof: the value is about %.6g, and %s", main.Mean, intervalInWords(main))
	return r.printVerdict(s, true)
}

func intervalInWords(e check.Estimate) string {
	// The ends are rounded outwards, to this many digits.
	const digits = 6
	rounded := func(x float64, round func(float64) float64) string {
		if scale := math.Pow(10, digits-math.Ceil(math.Log10(math.Abs(x)))); scale > 0 && !math.IsInf(scale, 0) {
			x = round(x*scale) / scale
		}
		return number(x).String()
	}
	low, high := rounded(e.Low, math.Floor), rounded(e.High, math.Ceil)
	where := "from " + low + " to " + high
	switch {
	case math.IsInf(e.Low, 1):
		return "surely infinite, since one of the runs can never reach the target"
	case math.IsInf(e.Low, -1) && math.IsInf(e.High, 1):
		return "there is no sound interval, since nothing limits the reward of a run"
	case math.IsInf(e.High, 1):
		where = "at least " + low
	}
	return fmt.Sprintf("with %v%% confidence %s", number(100*e.Confidence), where)
}

func (s *summary) addEstimate(e, main check.Estimate) {
	s.Estimates = append(s.Estimates, estimateOf{e.Property, e.Constants, Estimate{number(e.Mean),
		[2]number{number(e.Low), number(e.High)}, e.Confidence, e.Runs, e.Unfinished, e.Fallback, e.Steps}})
	name := e.Property
	if e.Constants != main.Constants {
		name += " with " + e.Constants
	}
	s.say("property", "%s", name)
	s.say("estimate", "%.6g, %s", e.Mean, intervalInWords(e))
	if math.IsInf(e.High, 1) && !math.IsInf(e.Low, 0) {
		s.say("", "there is no upper end, since a rare run might earn any amount")
	}
	if e.Side != check.NoThreshold {
		s.say("threshold", "%s of the interval meets it", map[check.Side]string{
			check.Within: "all", check.Across: "only a part", check.Beyond: "none"}[e.Side])
	}
	runs := fmt.Sprintf("%d, with %s in all", e.Runs, source.Count(e.Steps, "step"))
	if e.Starts > 1 {
		runs += fmt.Sprintf(", shared among %d initial states", e.Starts)
	}
	if s.say("runs", "%s", runs); e.Fallback > 0 {
		s.say("fallback", "in %s a choice was left to chance", source.Count(e.Fallback, "run"))
	}
	if e.Unfinished > 0 {
		s.say("unfinished", "%s did not end, which widens the interval; --max-steps lets them go on",
			source.Count(e.Unfinished, "run"))
	}
}

package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/internal/atomicfile"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/output"
	"dtshrink/reduce"
	"dtshrink/synth"
)

func reduceCommand() *cli.Command {
	return &cli.Command{
		Name:      "reduce",
		Usage:     "find a small tree for a model within an error budget, or for a table or a tree alone",
		ArgsUsage: "MODEL [TREE]",
		UsageText: "dtshrink reduce MODEL [TREE] [flags]\ndtshrink reduce TABLE [TREE] [flags]\n" +
			"dtshrink reduce TREE [flags]\n\n" +
			"dtshrink reduce robot.prism tree.json --error 0.01 -o small.json -o small.dot\n" +
			"dtshrink reduce controller.scs --determinize -o small.c",
		Flags: slices.Concat(modelFlags(), nameFlags(), budgetFlags(), requirementFlags(), searchFlags(), outputFlags(),
			goalFlags(), []cli.Flag{
				budgetGroup.text("baseline", "optimum", "measure the loss from `VALUE`: optimum or input"),
				budgetGroup.integer("max-nodes", "unset", "instead of a budget, find the best value within `N` nodes"),
				budgetGroup.toggle("strict", "never rely on the random fallback"),
				outputGroup.text("front", "", "write the best tree of each size, and a table of them, to the folder `DIR`"),
				outputGroup.text("checkpoint", "", "keep the best certified tree in `FILE`, and go on from it if it exists"),
				searchGroup.text("method", "auto", "shrink by `METHOD`: auto, subtree or search"),
			}),
		Action: action(runReduce),
	}
}

func reduceOptions(r *run) (reduce.Options, error) {
	o := reduce.Options{Seed: r.Uint64("seed"), Jobs: r.Int("jobs"), Warn: r.warn,
		Strict: r.Bool("strict"), Front: r.IsSet("front"), SideEffects: true}
	var errs [4]error
	o.Budget, errs[0] = budget(r.Context)
	o.Method, errs[1] = choose(r.Context, "method", []string{"auto", "subtree", "search"},
		reduce.Auto, reduce.Subtree, reduce.Search)
	o.Baseline, errs[2] = choose(r.Context, "baseline", []string{"optimum", "input"}, reduce.Optimum, reduce.Input)
	if o.Baseline == reduce.Input && r.NArg() < 2 {
		errs[2] = usagef("--baseline input needs a TREE")
	}
	if r.IsSet("max-nodes") {
		if o.MaxNodes = new(r.Int("max-nodes")); *o.MaxNodes < 0 || o.Budget != (reduce.Budget{}) ||
			o.Baseline == reduce.Input || o.Method == reduce.Subtree {
			errs[0] = usagef("--max-nodes must be 0 or more, and goes with no budget, --baseline input or --method subtree")
		}
	}
	o.Solver, errs[3] = solver(r.Context)
	return o, errors.Join(errs[:]...)
}

func runReduce(r *run) error {
	switch kind, err := r.firstFile(); {
	case err != nil:
		return err
	case kind != modelFile:
		return r.reduceWithoutModel(kind)
	}
	options, err := reduceOptions(r)
	if path := r.String("checkpoint"); path != "" && err == nil {
		err = checkWritable(r.Context, path)
	}
	if err == nil {
		err = r.prepareFront()
	}
	if err != nil {
		return err
	}
	in, s, err := r.load()
	if err != nil {
		return err
	}
	asked := requirementsOf(options, in)
	if err := r.useCheckpoint(in.model, check.Record(in.model, asked, nil), &options); err != nil {
		return err
	}
	r.meter.phase("searching")
	options.Timeout, options.Reserve = r.timeLeft(), r.writingTime(in.model)
	var latest *reduce.Progress
	var toBest time.Duration // until the search first had a tree as small, or with --max-nodes as good
	options.Progress = func(best reduce.Progress) {
		if r.meter.found(best); latest == nil || best.Nodes != latest.Nodes || options.MaxNodes != nil && best != *latest {
			latest, toBest = &best, time.Since(r.started)
		}
	}
	result, err := reduce.Reduce(r.Context.Context, in.model, in.policy, options)
	if err != nil {
		return err
	}
	var front []atomicfile.File
	if options.Front {
		if front, err = frontFiles(r.String("front"), result, in.model, asked, float64(s.Optimum)); err != nil {
			return err
		}
	}
	t := &output.Tree{Root: result.Tree, Job: new(check.Record(in.model, asked, result.Requirements))}
	t.Asked, t.Reduction = asked, result
	r.addReduction(s, in.model, result)
	if latest == nil || latest.Nodes != result.Tree.Size() {
		toBest = time.Since(r.started)
	}
	s.SecondsToBest = seconds(toBest)
	s.addHolds(in.model, result.Requirements, "this tree")
	if in.policy != nil {
		s.addSideEffects(result)
	}
	return r.deliver(t, in, s, front...)
}

// requirementsOf returns what a reduction asks of its result.
func requirementsOf(o reduce.Options, in *input) check.Options {
	asked := check.Options{Baseline: o.Baseline, Input: in.controller, Strict: o.Strict, MaxNodes: o.MaxNodes}
	if o.MaxNodes == nil {
		asked.Budget = &o.Budget
	}
	return asked
}

func (r *run) addReduction(s *summary, m *mdp.Model, result *reduce.Result) {
	s.InputNodes, s.InputDepth, s.Removed = &result.InputNodes, &result.InputDepth, new(removed(result.Removed))
	remark := ""
	if !r.IsSet("max-nodes") {
		s.Threshold, s.LowerBound = new(number(result.Threshold)), &result.LowerBound
		if (*problem.Handle)(m).List().Main().CombinesStarts() {
			s.say("threshold", "one for each start, not for the filter's figure: %s", r.budgetInWords(m, s))
		} else {
			s.say("threshold", "%v (the worst value allowed: %s)", *s.Threshold, r.budgetInWords(m, s))
		}
		if result.Status == synth.Optimal {
			remark = "; no smaller tree meets the budget"
		} else if result.LowerBound > 0 {
			remark = fmt.Sprintf("; the budget needs at least %s", source.Count(result.LowerBound, "node"))
		}
	}
	r.addValue(s, result.Evaluation)
	s.addRequirements(result.Requirements, verdict)
	s.addTree(result.Tree)
	s.say("removed", "%d by pruning, %d by search, %d by subtree synthesis",
		s.Removed.Pruning, s.Removed.Search, s.Removed.Subtree)
	s.addStatus(result.Status, r.started, remark)
	size, claim := source.Count(*s.Nodes, "node"), "that is proved to meet the budget"
	if r.NArg() > 1 && result.InputNodes > *s.Nodes {
		size += fmt.Sprintf(", down from %d,", result.InputNodes)
	}
	if r.IsSet("max-nodes") {
		claim = fmt.Sprintf("with the best value found within %s", source.Count(r.Int("max-nodes"), "node"))
	} else if !isPlain(result.Requirements) {
		claim = "that is proved to meet every requirement"
	}
	if len(result.SideEffects) > 0 {
		claim += `; see "worse" for what else changed`
	}
	s.conclude("a tree of %s %s", size, claim)
}

// budgetInWords says where the threshold comes from.
func (r *run) budgetInWords(m *mdp.Model, s *summary) string {
	percent := func(flag string) string { return number(100*r.share(flag)).String() + "%" }
	from := "the " + cmp.Or(r.String("baseline"), "optimum")
	switch {
	case m.HasThreshold():
		return "the bound in the property"
	case r.IsSet("abs-error"):
		return fmt.Sprintf("%v from %s", r.Float64("abs-error"), from)
	case r.IsSet("rel-error") || math.IsInf(float64(s.Random), 0):
		return percent("rel-error") + " from " + from
	}
	return percent("error") + " of the way from " + from + " to random"
}

package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/atomicfile"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/files"
	"dtshrink/internal/present"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/output"
	"dtshrink/reduce"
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
			goalFlags(), tableFlags(), []cli.Flag{
				budgetGroup.text("baseline", "optimum", "measure the loss from `VALUE`: optimum or input"),
				budgetGroup.integer("max-nodes", "unset", "instead of a budget, find the best value within `N` nodes"),
				budgetGroup.toggle("strict", "never rely on the random fallback"),
				outputGroup.text("front", "", "write the best tree of each size, and a table of them, to the folder `DIR`"),
				outputGroup.text("checkpoint", "", "keep the best certified tree in `FILE`, and go on from it if it exists"),
				engineGroup.text("method", "auto", "shrink by `METHOD`: auto, subtree or search"),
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
	o, err := reduceOptions(r)
	if err == nil && r.IsSet("front") {
		err = r.targets.PrepareFront(r.String("front"))
	}
	if err != nil {
		return err
	}
	in, err := r.load()
	if err != nil {
		return err
	}
	asked := check.Options{Baseline: o.Baseline, Strict: o.Strict, MaxNodes: o.MaxNodes}
	if o.MaxNodes == nil {
		asked.Budget = &o.Budget
	}
	if in.Policy != nil {
		asked.Input = in.Controller
	}
	job := check.Record(in.Model, asked, nil)
	earlier, err := r.resume(job, in.Model)
	if err != nil {
		return err
	}
	r.begin("searching")
	o.Resume, o.Checkpoint = earlier.Policy, r.targets.Saver(job)
	o.Timeout, o.Reserve = r.timeLeft(), r.writingTime(in.Model)
	latest := reduce.Progress{Nodes: -1}
	var toBest time.Duration // until the search first had a tree as small, or with --max-nodes as good
	o.Progress = func(best reduce.Progress) {
		r.meter.found(best)
		if best.Nodes != latest.Nodes || o.MaxNodes != nil && best != latest {
			latest, toBest = best, time.Since(r.started)
		}
	}
	result, err := reduce.Reduce(r.Context.Context, in.Model, in.Policy, o)
	if nearest, ok := errors.AsType[requirement.NearestError](err); ok {
		return fmt.Errorf("%w:\n  %s", err, withMaxNodes(r.App, nearest.Nodes))
	} else if err != nil {
		return err
	}
	var front []atomicfile.File
	if o.Front {
		if front, err = files.Front(r.String("front"), result, in.Model, asked); err != nil {
			return err
		}
	}
	if latest.Nodes != result.Tree.Size() {
		toBest = 0
	}
	job = check.Record(in.Model, asked, result.Requirements)
	t := &output.Tree{Model: in.Model, Input: in.Policy, Job: &job, Reduction: result}
	return r.deliver(t, present.Reduction(result, r.times(toBest)), front...)
}

func (r *run) reduceWithoutModel(kind fileKind) error {
	o, err := r.tableOptions()
	var input *dtio.Controller
	switch {
	case err != nil:
	case kind == tableFile:
		input, err = r.read.ReadTable(r.bounded, r.Args().Get(1))
	case r.IsSet("outputs"):
		err = usagef("--outputs needs a table, but %s is a tree", r.Args().First())
	default:
		input, err = r.read.Tree(r.bounded, r.Args().First())
	}
	if err != nil {
		return err
	}
	job, err := check.RecordFor(r.read.Table, o)
	if err != nil {
		return usagef("%w", err)
	}
	if o.Front && job.Property == verdict.TableProperty && !r.IsSet("abs-error") {
		return usagef("--front needs a model, --transitions, --values or --abs-error")
	} else if o.Front {
		if err := r.targets.PrepareFront(r.String("front")); err != nil {
			return err
		}
	}
	earlier, err := r.resume(job, nil)
	if err != nil {
		return err
	}
	r.begin("searching")
	o.Resume, o.Checkpoint = earlier.Tree, r.targets.Saver(job)
	var toBest time.Duration
	o.Timeout, o.Progress = r.timeLeft(), func(nodes int) {
		toBest = time.Since(r.started)
		r.meter.found(reduce.Progress{Nodes: nodes, Value: math.NaN()})
	}
	result, err := reduce.Table(r.Context.Context, r.read.Table, input.Tree, o)
	if err != nil {
		return err
	}
	front, err := files.TableFront(r.String("front"), result, r.read.Table, o)
	if err != nil {
		return err
	}
	t := &output.Tree{Table: r.read.Table, Before: input.Tree, Vars: o.Names.Vars, Job: &job}
	return r.deliver(t, present.TableReduction(result, r.times(toBest)), front...)
}

// resume returns what the checkpoint holds, which may be nothing.
func (r *run) resume(job dtio.Job, m *mdp.Model) (*files.Loaded, error) {
	path := r.targets.Checkpoint
	earlier, err := r.read.Checkpoint(r.bounded, path, job, m)
	if earlier == nil {
		return &files.Loaded{Controller: new(dtio.Controller)}, err
	}
	r.origin.Inputs = append(r.origin.Inputs, present.InputFile{Path: path, SHA256: source.Hash(path)})
	r.meter.print(fmt.Sprintf("dtshrink: going on from %s, which has %s\n",
		path, source.Count(earlier.Tree.Size(), "node")))
	return earlier, nil
}

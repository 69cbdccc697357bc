package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/present"
	"dtshrink/reduce"
)

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "exit with 0 if a tree is proved to meet its requirements, and otherwise say why not",
		ArgsUsage: "MODEL TREE",
		UsageText: "dtshrink check MODEL TREE [flags]\ndtshrink check TABLE TREE [flags]\n\n" +
			"With no requirement flags, the tree is checked for what its file says it was made for.\n\n" +
			"dtshrink check robot.prism small.json --const N=1000\n" +
			"dtshrink check robot.prism edited.txt --prop 'P<=0.001 [ F \"crashed\" ]'",
		Flags: slices.Concat(modelFlags(), nameFlags(), budgetFlags(), requirementFlags(), goalFlags(), tableFlags(),
			reportFlags(),
			[]cli.Flag{
				budgetGroup.text("input", "", "measure losses from the tree or the scheduler in `FILE`"),
				budgetGroup.text("baseline", "the input if there is one", "measure the budget from `VALUE`: optimum or input"),
				budgetGroup.integer("max-nodes", "unset", "allow at most `N` nodes"),
				budgetGroup.toggle("strict", "never rely on the random fallback"),
				timeoutFlag(), jobsFlag(searchGroup), ignoreFlag(),
			}),
		Action: action(runCheck),
	}
}

func runCheck(r *run) error {
	switch kind, err := r.firstFile(); {
	case err != nil:
		return err
	case kind == tableFile:
		return r.checkTable()
	}
	c, o, err := r.treeAndOptions(r.Args().Get(1))
	if err != nil {
		return err
	}
	o, isRecorded, err := o.WithRecord(r.bounded, r.read.Model, c.Job)
	if err != nil {
		return fmt.Errorf("%s: %w", r.Args().Get(1), err)
	}
	o.Explain, o.OnlyVerdict = true, true
	result, err := check.Tree(r.bounded, r.read.Model, c.Tree, o)
	if err != nil {
		return err
	}
	hasLimit := func(q verdict.Requirement) bool { return q.State != verdict.NoLimit }
	switch v := verdict.In(result); {
	case v.Outcome() == verdict.NoLimit:
		return usagef("there is nothing to check: give a property with a threshold, a budget such as --error 0.01, " +
			"or a JSON tree that reduce wrote for this property")
	case !slices.ContainsFunc(v.Model.Requirements, hasLimit):
		r.warn("no requirement limits the value of the tree")
	}
	if !isRecorded {
		c.Job = nil
	}
	r.read.Meanings = &result.Meanings
	return r.answer(present.Check(result, c.Job), result.Holds)
}

// checkOptions reads the flags that say what a tree must meet. A budget is set only if a flag asks for one.
func (r *run) checkOptions() (o check.Options, err error) {
	if r.IsSet("ignore") {
		return o, usagef("with %s, --ignore is for a table", r.Command.Name)
	}
	b, errBudget := budget(r.Context)
	o.Model, err = r.modelOptions()
	o.Names, o.Warn, o.Strict, o.TreeOnly = r.read.Names, r.warn, r.Bool("strict"), r.Bool("tree-only")
	if b != (reduce.Budget{}) {
		o.Budget = &b
	}
	if r.IsSet("max-nodes") {
		o.MaxNodes = new(r.Int("max-nodes"))
	}
	baseline, errBaseline := choose(r.Context, "baseline", []string{"optimum", "input"}, reduce.Optimum, reduce.Input)
	switch {
	case baseline == reduce.Input && !r.IsSet("input"):
		errBaseline = usagef("--baseline input needs --input")
	case r.IsSet("input") && (baseline == reduce.Input || !r.IsSet("baseline")):
		o.Baseline = reduce.Input
	}
	return o, cmp.Or(err, errBudget, errBaseline)
}

// treeAndOptions reads the flags, the tree from a path, and any --input.
func (r *run) treeAndOptions(path string) (c *dtio.Controller, o check.Options, err error) {
	if o, err = r.checkOptions(); err != nil {
		return nil, o, err
	}
	if c, err = r.read.TreeOfModel(r.bounded, path); err == nil && r.String("input") != "" {
		o.Input, err = r.read.Controller(r.bounded, r.String("input"))
	}
	return c, o, err
}

// checkTable is eval and check for a table. Only check asks for more than allowed actions, and may fail.
func (r *run) checkTable() error {
	isCheck := r.Command.Name == "check"
	_, s, err := r.judgeOnTable(r.Args().Get(1), isCheck)
	if err != nil {
		return err
	}
	holds := !s.Verdict.Outcome().Fails()
	if isCheck {
		s.Holds = &holds
	}
	return r.answer(s, holds || !isCheck)
}

func (r *run) judgeOnTable(path string, usesRecord bool) (*dtio.Controller, *present.Summary, error) {
	o, err := r.tableOptions()
	if err != nil {
		return nil, nil, err
	}
	c, err := r.read.ReadTable(r.bounded, path)
	if err != nil {
		return nil, nil, err
	}
	v, err := r.read.JudgeOnTable(r.bounded, c, o, usesRecord)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, present.OnTable(v), nil
}

package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/tree"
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
		Flags: slices.Concat(modelFlags(), nameFlags(), budgetFlags(), requirementFlags(), goalFlags(), reportFlags(),
			[]cli.Flag{
				budgetGroup.text("input", "", "measure losses from the tree or the scheduler in `FILE`"),
				budgetGroup.text("baseline", "the input if there is one", "measure the budget from `VALUE`: optimum or input"),
				budgetGroup.integer("max-nodes", "unset", "allow at most `N` nodes"),
				budgetGroup.toggle("strict", "never rely on the random fallback"),
				timeoutFlag(), ignoreFlag(),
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
	o, err := r.checkOptions()
	if err != nil {
		return err
	}
	o.Explain = true
	var result *check.Result
	var c *dtio.Controller
	var isRecorded bool
	if err := r.unlessStuck(func() (err error) {
		if c, err = r.readTreeAndNames(r.Args().Get(1), &o); err != nil {
			return err
		}
		if o, isRecorded, err = o.WithRecord(r.bounded, r.Args().First(), c.Job); err != nil {
			return fmt.Errorf("%s: %w", r.Args().Get(1), err)
		}
		result, err = check.Tree(r.bounded, r.Args().First(), c.Tree, o)
		return err
	}); err != nil {
		return err
	}
	if !slices.ContainsFunc(result.Requirements, hasLimit) {
		if !o.Strict && o.MaxNodes == nil && o.MaxDepth == nil {
			return usagef("there is nothing to check: give a property with a threshold, a budget such as --error 0.01, " +
				"or a JSON tree that reduce wrote for this property")
		}
		r.warn("no requirement limits the value of the tree")
	}
	s, err := r.summarizeResult(result)
	if err != nil {
		return err
	}
	if isRecorded {
		s.say("record", "%s", c.Job)
	}
	s.addVerdicts(result, c.Tree)
	return r.printVerdict(s, result.Holds)
}

// checkOptions reads the flags that say what a tree must meet. A budget is set only if a flag asks for one.
func (r *run) checkOptions() (o check.Options, err error) {
	if r.IsSet("ignore") {
		return o, usagef("with %s, --ignore is for a table", r.Command.Name)
	}
	b, errBudget := budget(r.Context)
	o.Model, err = modelOptions(r.Context)
	o.Model.Progress, o.Warn, o.Strict = r.meter.explored, r.warn, r.Bool("strict")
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

// readTreeAndNames reads a file that must hold a tree. It puts the names and any --input into the options.
func (r *run) readTreeAndNames(path string, o *check.Options) (*dtio.Controller, error) {
	c, err := r.readTree(path)
	if err != nil {
		return nil, err
	}
	if r.IsSet("input") {
		if o.Input, err = r.readController(r.String("input")); err != nil {
			return nil, err
		}
	}
	o.Names, err = r.names()
	return c, err
}

// summarizeResult begins a summary with the model, or with as much of it as was built, and adds the tree's value.
func (r *run) summarizeResult(result *check.Result) (s *summary, err error) {
	main := result.Requirements[0]
	if result.Solved != nil {
		if s, err = r.summarize(result.Solved); err != nil {
			return nil, err
		}
	} else {
		s = &summary{States: &result.States, Property: main.Property}
		s.say("states", "%d, which are those that the tree reaches", result.States)
		s.say("property", "%s", s.Property)
	}
	if r.Bool("show-names") {
		s.addNames(result.Meanings)
	}
	r.addValue(s, result.Evaluation)
	s.sayCounter(result.Counter)
	return s, nil
}

func bare(all []check.Requirement) (requirements []mdp.Requirement) {
	for _, q := range all {
		requirements = append(requirements, q.Requirement)
	}
	return requirements
}

// addVerdicts lists every requirement with what explains a miss, and concludes.
func (s *summary) addVerdicts(result *check.Result, root *tree.Node) {
	s.Holds = &result.Holds
	s.addTree(root)
	var faults []string
	for _, q := range result.Requirements {
		own := s.addRequirement(q.Requirement)
		name := nameOf(q.Requirement, result.Requirements[0].Requirement)
		switch {
		case q.IsUnchecked:
			s.say("unchecked", "%s", name)
			s.say("", "its limit was measured from an input tree; give that with --input")
			faults, own.Unchecked = append(faults, name+" could not be checked"), true
		case hasLimit(q) || len(result.Requirements) > 1:
			s.say(verdict(q.Requirement), "%s", name)
			s.say("", "%s", figures(q.Requirement))
		}
		if q.Missed > 0 && isRefuted(q.Requirement) {
			faults = append(faults, "the tree misses "+name)
		} else if q.Missed > 0 {
			faults = append(faults, "the tree cannot be proved to meet "+name)
		}
		if s.explain(own, q); q.Fallback != "" {
			s.say("missed", "--strict on the runs of %s", name)
			s.say("", "it plays at random in %s, such as %s", source.Count(q.FallbackStates, "reachable state"), q.Fallback)
			faults = append(faults, "the tree relies on the random fallback")
		}
	}
	if result.IsTooLarge {
		s.say("missed", "the limit on the size")
		faults = append(faults, "the tree is larger than allowed")
	}
	if len(faults) == 0 {
		s.conclude("passed: every requirement is proved to hold")
	} else if faults = slices.Compact(faults); len(faults) == 1 {
		s.conclude("failed: %s", faults[0])
	} else {
		s.conclude("failed: %s, and %d more", faults[0], len(faults)-1)
	}
}

// errVerdict ends a command that has printed why its answer is no.
var errVerdict = errors.New("the verdict is negative")

// printVerdict prints the summary of a command that answers with its exit status.
func (r *run) printVerdict(s *summary, isGood bool) error {
	r.stamp(s)
	r.meter.stop()
	if err := r.print(s); err != nil || isGood {
		return err
	}
	return errVerdict
}

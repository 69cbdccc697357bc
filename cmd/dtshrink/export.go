package main

import (
	"errors"
	"fmt"
	"slices"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/files"
	"dtshrink/internal/model"
	"dtshrink/internal/present"
	"dtshrink/mdp"
	"dtshrink/output"

	"github.com/urfave/cli/v2"
)

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Usage:     "write a tree in another format",
		ArgsUsage: "TREE",
		UsageText: "dtshrink export TREE [flags]\n\ndtshrink export tree.json --max-depth 4 -o top.svg\n" +
			"dtshrink export small.json --model robot.prism -o small.pdf -o closed.prism",
		Flags: slices.Concat(outputFlags(), modelFlags(), nameFlags(), gameFlags(), []cli.Flag{
			modelGroup.text("model", "", "read the tree against the model in `FILE`, for visits, booleans and closed models"),
			tableGroup.text("table", "", "read the tree against the table in `FILE`, for its columns, its types and its map"),
			tableGroup.toggle("integers", "give a header integer variables, where there is no model or table to tell"),
			ignoreFlag(),
			outputGroup.integer("max-depth", "none", "in diagrams, fold what lies below `K` tests"),
		}),
		Action: action(runExport),
	}
}

func runExport(r *run) error {
	t := &output.Tree{MaxDepth: r.Int("max-depth"), Integers: r.Bool("integers")}
	tableOnly := append(namesOf(gameFlags()), "ignore")
	switch {
	case r.IsSet("max-depth") && t.MaxDepth < 1:
		return usagef("--max-depth is %d, want 1 or more", t.MaxDepth)
	case r.IsSet("model") && r.IsSet("table"):
		return usagef("give --model or --table, not both")
	case !r.IsSet("table") && slices.ContainsFunc(tableOnly, r.IsSet):
		return r.refuse("needs --table", tableOnly...)
	case r.IsSet("model"):
		return r.exportWithModel(t)
	}
	if err := r.refuse("needs --model", namesOf(modelFlags())...); err != nil {
		return err
	}
	if out := r.targets.First(".prism", ".drn"); out != "" {
		return usagef("-o %s needs --model", out)
	}
	if !r.IsSet("table") {
		return r.exportAlone(t)
	}
	c, s, err := r.judgeOnTable(r.Args().First(), true)
	if err != nil {
		return err
	}
	t.Job, t.Table = c.Job, r.read.Table
	return r.deliver(t, s)
}

// exportAlone writes a tree with no model. Names then serve only to number a C file.
func (r *run) exportAlone(t *output.Tree) error {
	if out := r.targets.First(".csv"); out != "" {
		return usagef("-o %s needs --model or --table", out)
	}
	useless := []string{"scheduler", "outputs", "show-names"}
	if r.targets.First(".c", ".h") == "" {
		useless = namesOf(nameFlags())
	}
	if err := r.refuse("needs --model", useless...); err != nil {
		return err
	}
	c, err := r.readTree(r.Args().First())
	if err != nil {
		return err
	}
	t.Job, t.Vars, t.Actions = c.Job, r.read.Names.Vars, r.read.Names.Actions
	return r.deliver(t, present.Export(c.Tree, "there is no model"))
}

func (r *run) exportWithModel(t *output.Tree) error {
	c, o, err := r.treeAndOptions(r.Args().First())
	if err != nil {
		return err
	}
	var in *files.Loaded
	var v *verdict.Verdict
	load := func(o check.Options) (err error) {
		if in, err = r.loadOrClose(c, o); in != nil {
			v, err = in.Evaluate(r.bounded, o)
		}
		return err
	}
	recorded, _, unfit := o.WithRecord(r.bounded, r.modelPath(), c.Job)
	if unfit == nil {
		unfit = load(recorded)
	}
	// The tree may have been made for another model, or for one that was edited since.
	if unfit != nil {
		if c.Job == nil || r.bounded.Err() != nil || model.IsTooLarge(unfit) || !files.CanReadAgain(r.modelPath(), o.Model) {
			return unfit
		}
		if err := load(o); err != nil {
			return err
		}
		r.warn(fmt.Sprintf("the record of the tree does not fit this model, and is not used: %v", unfit))
	}
	if in == nil {
		return r.answer(present.Export(c.Tree, "no state was built to close the model; eval tells its value"), true)
	}
	t.Job, t.Model, t.Input = c.Job, in.Model, in.Policy
	return r.deliver(t, present.Evaluation(v))
}

// loadOrClose loads the model. If all outputs are closed models that need no state, it writes those instead, and
// returns nil. The values in --json need the model all the same, as long as that fits.
func (r *run) loadOrClose(c *dtio.Controller, o check.Options) (*files.Loaded, error) {
	onlyCloses := r.IsSet("output") && files.CanReadAgain(r.modelPath(), o.Model) && !r.Bool("show-names") &&
		r.targets.FirstThat(func(ext string) bool { return ext != ".prism" }) == ""
	if onlyCloses && r.Bool("json") {
		if in, err := r.loadModel(o.Model, r.Args().First(), c); !model.IsTooLarge(err) {
			return in, err
		}
	}
	if onlyCloses {
		switch text, warnings, err := mdp.ClosePRISM(r.bounded, r.modelPath(), c.Tree, o.Names, o.Model); {
		case err == nil:
			r.warnAll(warnings...)
			return nil, r.targets.WriteAll([]byte(text))
		case !errors.Is(err, mdp.ErrNeedsWhole) && !errors.Is(err, problem.ErrNotPRISM):
			return nil, fmt.Errorf("closing the model with %s: %w", r.Args().First(), err)
		}
	}
	return r.loadModel(o.Model, r.Args().First(), c)
}

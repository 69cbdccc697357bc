package main

import (
	"slices"

	"dtshrink/internal/files"
	"dtshrink/internal/present"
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
		Flags: slices.Concat(outputFlags(), modelFlags(), nameFlags(), tableFlags(), []cli.Flag{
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
	tableOnly := append(namesOf(tableFlags()), "ignore")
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
	c, err := r.read.TreeOfModel(r.bounded, r.Args().First())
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
	in, v, err := r.read.ForExport(r.bounded, files.Export{Path: r.Args().First(), Controller: c, Options: o,
		NeedsNames: r.Bool("show-names"), NeedsValues: r.Bool("json")})
	if err != nil {
		return err
	}
	if in == nil {
		return r.answer(present.Export(c.Tree, "no state was built to close the model; eval tells its value"), true)
	}
	t.Job, t.Model, t.Input = c.Job, in.Model, in.Policy
	return r.deliver(t, present.Evaluation(v))
}

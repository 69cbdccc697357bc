package main

import (
	"fmt"
	"slices"

	"dtshrink/internal/source"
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
		Flags: slices.Concat(outputFlags(), modelFlags(), nameFlags(), []cli.Flag{
			modelGroup.text("model", "", "read the tree against the model in `FILE`, for visits, booleans and closed models"),
			outputGroup.integer("max-depth", "none", "in diagrams, fold what lies below `K` tests"),
		}),
		Action: action(runExport),
	}
}

func runExport(r *run) (err error) {
	t, path := &output.Tree{MaxDepth: r.Int("max-depth")}, r.Args().First()
	if r.IsSet("max-depth") && t.MaxDepth < 1 {
		return usagef("--max-depth is %d, want 1 or more", t.MaxDepth)
	}
	var in *input
	s := new(summary)
	if !r.IsSet("model") {
		err = r.unlessStuck(func() error { return r.loadAlone(t, path) })
	} else if in, s, err = r.loadFiles(r.String("model"), path); err == nil {
		t.Root, err = in.tree, s.evaluate(r, in)
	}
	if err != nil {
		return err
	}
	if t.Root == nil {
		return fmt.Errorf("%s: this is a scheduler, not a tree; fit a tree to it with dtshrink map", path)
	}
	if s.addTree(t.Root); in == nil {
		s.conclude("a tree of %s, not valued since there is no model", source.Count(*s.Nodes, "node"))
	}
	return r.deliver(t, in, s)
}

// loadAlone reads a tree with no model. Names then serve only to number a C file.
func (r *run) loadAlone(t *output.Tree, path string) error {
	writesC := slices.ContainsFunc(r.StringSlice("output"), func(path string) bool { return extension(path) == ".c" })
	for _, flag := range slices.Concat(modelFlags(), nameFlags()) {
		name := flag.Names()[0]
		numbers := writesC && slices.Contains([]string{"vars", "actions", "config"}, name)
		if r.IsSet(name) && !numbers {
			return usagef("--%s needs --model", name)
		}
	}
	c, err := r.readController(path)
	if err != nil {
		return err
	}
	names, err := r.names()
	t.Root, t.Vars, t.Actions = c.Tree, names.Vars, names.Actions
	return err
}

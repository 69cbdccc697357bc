package main

import (
	"errors"
	"fmt"
	"slices"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/atomicfile"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/output"
	"dtshrink/tree"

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
	if r.IsSet("max-depth") && t.MaxDepth < 1 {
		return usagef("--max-depth is %d, want 1 or more", t.MaxDepth)
	}
	switch {
	case r.IsSet("model") && r.IsSet("table"):
		return usagef("give --model or --table, not both")
	case r.IsSet("ignore") && !r.IsSet("table"):
		return usagef("--ignore needs --table")
	case r.IsSet("model"):
		return r.exportWithModel(t)
	case r.IsSet("table"):
		return r.exportWithTable(t)
	}
	if err := r.unlessStuck(func() error { return r.loadAlone(t, r.Args().First()) }); err != nil {
		return err
	}
	s := new(summary)
	s.addTree(t.Root)
	s.conclude("a tree of %s, not valued since there is no model", source.Count(*s.Nodes, "node"))
	return r.deliver(t, nil, s)
}

func (r *run) exportWithTable(t *output.Tree) error {
	for _, flag := range modelFlags() {
		if name := flag.Names()[0]; r.IsSet(name) {
			return usagef("--%s needs --model", name)
		}
	}
	var c *dtio.Controller
	if err := r.unlessStuck(func() (err error) {
		c, _, err = r.loadTableAndTree(r.String("table"), r.Args().First())
		return err
	}); err != nil {
		return err
	}
	t.Root, t.Job, t.Table = c.Tree, c.Job, r.table
	s := new(summary)
	s.addTable(r.table)
	if _, err := r.judgeOnTable(s, c.Tree, nil); err != nil {
		return fmt.Errorf("%s: %w", r.Args().First(), err)
	}
	return r.deliver(t, nil, s)
}

func (r *run) exportWithModel(t *output.Tree) error {
	o, err := r.checkOptions()
	if err != nil {
		return err
	}
	var in *input
	var s *summary
	var files []atomicfile.File
	if err := r.unlessStuck(func() error {
		c, err := r.readTree(r.Args().First())
		if err != nil {
			return err
		}
		t.Root, t.Job = c.Tree, c.Job
		recorded, _, err := o.WithRecord(r.bounded, r.String("model"), c.Job)
		if err == nil {
			in, s, files, err = r.loadForExport(c, recorded)
		}
		// The tree may have been made for another model, or for one that was edited since.
		if err != nil && c.Job != nil && r.bounded.Err() == nil && !isTooLarge(err) && r.canReadModelAgain() {
			unfit := err
			if in, s, files, err = r.loadForExport(c, o); err == nil {
				r.warn(fmt.Sprintf("the record of the tree does not fit this model, and is not used: %v", unfit))
			}
		}
		return err
	}); err != nil {
		return err
	}
	if s.addTree(t.Root); files == nil {
		t.Asked, t.Check = s.asked, s.checked
		return r.deliver(t, in, s)
	}
	if err := atomicfile.Write(files...); err != nil {
		return err
	}
	s.conclude("the model under a tree of %s; no state was built, so eval must tell its value",
		source.Count(*s.Nodes, "node"))
	return r.printVerdict(s, true)
}

func (r *run) canReadModelAgain() bool {
	return source.IsRegular(r.String("model")) && (!r.IsSet("props") || source.IsRegular(r.String("props")))
}

// loadForExport loads the model and values the tree. If all outputs are closed models that need no state, it returns
// those instead. The values in --json need the model all the same, as long as that fits.
func (r *run) loadForExport(c *dtio.Controller, o check.Options) (*input, *summary, []atomicfile.File, error) {
	outputs := r.StringSlice("output")
	onlyCloses := len(outputs) > 0 && r.canReadModelAgain() && !r.Bool("show-names") &&
		!slices.ContainsFunc(outputs, func(path string) bool { return extension(path) != ".prism" })
	if onlyCloses && !r.Bool("json") {
		if files, err := r.closeUnbuilt(c.Tree, o.Model); files != nil || err != nil {
			return nil, new(summary), files, err
		}
	}
	in, s, err := r.readModel(r.String("model"), o.Model, r.Args().First(), c)
	if onlyCloses && r.Bool("json") && isTooLarge(err) {
		if files, err := r.closeUnbuilt(c.Tree, o.Model); files != nil || err != nil {
			return nil, new(summary), files, err
		}
	}
	if err == nil {
		err = s.evaluate(r, in, o)
	}
	return in, s, nil, err
}

// closeUnbuilt returns the outputs, which are closed models, or nil if they need the model to be built.
func (r *run) closeUnbuilt(root *tree.Node, o mdp.Options) (files []atomicfile.File, err error) {
	names, err := r.names()
	if err != nil {
		return nil, err
	}
	text, warnings, err := mdp.ClosePRISM(r.bounded, r.String("model"), root, names, o)
	if errors.Is(err, mdp.ErrNeedsWhole) || errors.Is(err, problem.ErrNotPRISM) {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("closing the model with %s: %w", r.Args().First(), err)
	}
	r.warnAll(warnings)
	for _, path := range r.StringSlice("output") {
		files = append(files, atomicfile.File{Path: path, Content: []byte(text)})
	}
	return files, nil
}

// loadAlone reads a tree with no model. Names then serve only to number a C file.
func (r *run) loadAlone(t *output.Tree, path string) error {
	writesC := slices.ContainsFunc(r.StringSlice("output"),
		func(path string) bool { return extension(path) == ".c" || extension(path) == ".h" })
	for _, flag := range slices.Concat(modelFlags(), nameFlags()) {
		name := flag.Names()[0]
		numbers := writesC && slices.Contains([]string{"vars", "actions", "config"}, name)
		if r.IsSet(name) && !numbers {
			return usagef("--%s needs --model", name)
		}
	}
	c, err := r.readTree(path)
	if err != nil {
		return err
	}
	names, err := r.names()
	t.Root, t.Job, t.Vars, t.Actions = c.Tree, c.Job, names.Vars, names.Actions
	return err
}

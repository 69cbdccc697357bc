package main

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"dtshrink/dtio"
	"dtshrink/internal/model"
	"dtshrink/internal/model/feature"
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
			&cli.StringFlag{Category: modelCategory, Name: "model", Usage: "read the tree against the model in `FILE`, for visits, booleans and closed models"},
			&cli.IntFlag{Category: outputCategory, Name: "max-depth", Usage: "in diagrams, fold what lies below `K` tests", DefaultText: "none"},
		}),
		Action: action(runExport),
	}
}

func runExport(r *run) error {
	p, path := &product{fold: r.Int("max-depth"), summary: new(summary)}, r.Args().First()
	if r.IsSet("max-depth") && p.fold < 1 {
		return usagef("--max-depth is %d, want 1 or more", p.fold)
	}
	if r.IsSet("model") {
		var err error
		if p.in, p.summary, err = r.loadFiles(r.String("model"), path); err != nil {
			return err
		}
		if err := p.summary.evaluate(r, p.in); err != nil {
			return err
		}
		p.root, p.policy = p.in.tree, p.in.policy
	} else if err := r.unlessStuck(func() error { return r.loadAlone(p, path) }); err != nil {
		return err
	}
	if p.root == nil {
		return fmt.Errorf("%s: this is a scheduler, not a tree; fit a tree to it with dtshrink map", path)
	}
	if r.writesC() && (p.policy == nil || p.policy.Named() == nil) {
		r.warnOfOwnOrder(p)
	}
	if p.in == nil && r.writesCode() && subtractsCounter(p.root) {
		r.warn("the tree tests a difference with a counter; if that is of a lower bound such as F>=3, " +
			"it must stop there, which the code sees to only with --model")
	}
	p.summary.addTree(p.root)
	return r.deliver(p)
}

func (r *run) writesC() bool {
	return slices.ContainsFunc(r.StringSlice("output"), func(path string) bool { return extension(path) == ".c" })
}

func (r *run) writesCode() bool {
	return r.writesC() || slices.ContainsFunc(r.StringSlice("output"), func(path string) bool { return extension(path) == ".py" })
}

func subtractsCounter(n *tree.Node) bool {
	if n.Test == nil {
		return false
	}
	isCounter := func(name string) bool {
		return slices.Contains([]string{model.StepName, model.SpentName}, strings.TrimRight(name, "_"))
	}
	c, _ := feature.Normalize(n.Test)
	return c.IsDifference() && (isCounter(c.X) || isCounter(c.Y)) || slices.ContainsFunc(n.Children, subtractsCounter)
}

// loadAlone reads a tree with no model. Names then serve only to number a C file.
func (r *run) loadAlone(p *product, path string) error {
	for _, flag := range slices.Concat(modelFlags(), nameFlags()) {
		name := flag.Names()[0]
		numbers := r.writesC() && slices.Contains([]string{"vars", "actions", "config"}, name)
		if r.IsSet(name) && !numbers {
			return usagef("--%s needs --model", name)
		}
	}
	c, err := r.readController(path)
	if err != nil {
		return err
	}
	names, err := r.names()
	p.root, p.numbering = c.Tree, dtio.COptions{Vars: names.Vars, Actions: names.Actions}
	return err
}

var numbered = regexp.MustCompile(`^(x_\d+|x\[\d+\]|-?\d[\d.e+-]*|` + tree.Random + `)$`)

// warnOfOwnOrder warns if a C file has to number names that dtControl's own numbers in an order which the tree does not hold.
func (r *run) warnOfOwnOrder(p *product) {
	var unordered func(n *tree.Node) bool
	unordered = func(n *tree.Node) bool {
		if n.Test == nil {
			return !numbered.MatchString(n.Actions[0]) && !slices.Contains(p.numbering.Actions, n.Actions[0])
		}
		isUnplaced := func(name string) bool { return !numbered.MatchString(name) && !slices.Contains(p.numbering.Vars, name) }
		return slices.ContainsFunc(feature.Names(n.Test), isUnplaced) || slices.ContainsFunc(n.Children, unordered)
	}
	if writable := dtio.WriteC(io.Discard, p.root, p.numbering) == nil; writable && unordered(p.root) {
		r.warn("the C file numbers names in the order of their first use, which need not be dtControl's; " +
			"use its enums, or give the order with --vars and --actions, or --config")
	}
}

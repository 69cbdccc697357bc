// Package dtio reads the trees and policies that dtControl, PAYNT, Storm and
// PRISM write, and writes trees.
//
// A format is told from the content of a file, which may be compressed or in
// UTF-16. The path "-" stands for standard input.
package dtio

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/format/explicit"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Controller is what a file holds: a tree or a scheduler.
type Controller struct {
	Tree      *tree.Node
	Scheduler *mdp.Scheduler
	// Job is set if the file records what the tree was made for.
	Job *Job
	// Warnings says where the file may have lost something of what it was made from.
	Warnings []string

	asWritten *tree.Node // the tree of scikit-learn's text, before feature_2 was read as a column
}

// TreeFor returns the tree for states whose variables have some names. That is Tree, unless the file is scikit-learn's
// text, and all its names such as feature_1 are among them. They are then names, and not the numbers of columns.
func (c *Controller) TreeFor(vars []string) *tree.Node {
	isUnknown := func(name string) bool { return !slices.Contains(vars, name) }
	if c.asWritten == nil || slices.ContainsFunc(feature.Tested(c.asWritten), isUnknown) {
		return c.Tree
	}
	return c.asWritten
}

// ErrIsModel says that a model was given where a tree belongs.
var ErrIsModel = errors.New("a model, not a tree")

// exportActions is the PRISM option that exports a strategy in a form that dtio reads.
const exportActions = "export that with -exportstrat NAME.txt:type=actions"

// longestSingleLeaf is the size, in bytes, up to which a file in no known format is tried as a single leaf.
const longestSingleLeaf = 1 << 20

// Read reads a tree (JSON, Graphviz or text), a Storm scheduler or a PRISM strategy.
func Read(path string) (*Controller, error) { return ReadContext(context.Background(), path) }

// ReadContext is Read that gives up when a context ends.
func ReadContext(ctx context.Context, path string) (*Controller, error) {
	f, err := source.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	pos, format := source.Pos{File: f.Name}, f.Format()
	if format == source.Transitions { // an induced model, or the adversary of older versions
		return nil, pos.Errorf("this is %w; if it is a strategy, %s", ErrIsModel, exportActions)
	}
	if format.IsModel() {
		return nil, pos.Errorf("this is %w", ErrIsModel)
	}
	if format.IsTable() {
		t, err := explicit.ReadTable(ctx, f, explicit.TableOptions{})
		if err != nil {
			return nil, err
		}
		if t.Regions != nil {
			return nil, pos.Errorf("this is %s, which is neither a tree nor a list of states; reduce.Table makes a tree of it",
				format)
		}
		return &Controller{Scheduler: (*mdp.Scheduler)(bind.NewSchedulerHandle(bind.SchedulerOf(t))),
			Warnings: t.Warnings}, nil
	}
	text, err := f.Text()
	if err != nil {
		return nil, err
	}
	return parse(ctx, pos, format, source.Unframe(text))
}

func parse(ctx context.Context, pos source.Pos, format source.Format, text []byte) (c *Controller, err error) {
	c = new(Controller)
	var table *bind.Scheduler
	switch word := bytes.TrimSpace(text); {
	case format == source.TreeJSON:
		var stored *jsonJob
		c.Tree, stored, err = parseJSON(pos.File, text)
		c.Job, c.Warnings = stored.job(pos.File)
	case format == source.TreeDOT:
		c.Tree, c.Warnings, err = parseDOT(pos.File, text)
	case format == source.SklearnText:
		if c.asWritten, err = parseSklearnText(pos.File, text); err == nil {
			c.Tree, c.Warnings = withColumns(c.asWritten), sklearnWarnings(pos.File, text, c.asWritten)
		}
	case format == source.Scheduler:
		table, err = parseScheduler(ctx, pos.File, text)
	case format == source.Strategy:
		table, err = parseStrategy(ctx, pos.File, text)
	case format == source.TextScheduler:
		err = pos.Errorf("this is %s, which is not read; export it to a name that ends in .json, "+
			"with --buildstateval --buildchoiceorig --exportscheduler NAME.storm.json", format)
	case len(word) == 0:
		err = pos.Errorf("the file is empty")
	case format == source.TreeText || format == source.Unknown && len(word) <= longestSingleLeaf && isSingleLeaf(text):
		c.Tree, err = parseText(pos.File, text)
	default:
		err = pos.Errorf("this is %s; want a tree (JSON, Graphviz or text), a Storm scheduler or a PRISM strategy", format)
	}
	if err != nil {
		return nil, err
	}
	if table != nil {
		c.Scheduler = (*mdp.Scheduler)(bind.NewSchedulerHandle(table))
	} else if err := c.Tree.Validate(); err != nil {
		return nil, pos.Errorf("%w", err)
	}
	return c, nil
}

// ReadTree reads a file that must hold a tree.
func ReadTree(path string) (*tree.Node, error) {
	c, err := Read(path)
	if err != nil {
		return nil, err
	}
	if c.Tree == nil {
		return nil, source.Errorf(path, "this is a scheduler, not a tree; fit a tree to it with synth.Map")
	}
	return c.Tree, nil
}

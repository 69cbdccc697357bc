package tables

import (
	"context"
	"fmt"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// fromRegions makes a row of each box of a table whose states are boxes. The rows have the actions that a leaf may
// play.
func (r *reduction) fromRegions(ctx context.Context, t *allowed.Handle, rows *tabular.Table, input *tree.Node) error {
	if err := r.begin(t, rows); err != nil {
		return err
	}
	r.actions = append(append(r.actions, rows.Actions...), tabular.Action{Name: tree.None})
	r.conflict = func([]int32) string { return "the actions that are good enough depend on that" }
	var withActions func(n *tree.Node) *tree.Node
	withActions = func(n *tree.Node) *tree.Node {
		switch s, isListed := rows.Regions.State[n]; {
		case n.Test != nil:
			return &tree.Node{Test: n.Test, Children: []*tree.Node{withActions(n.Children[0]), withActions(n.Children[1])}}
		case isListed:
			return tree.Leaf(rows.NamesOf(rows.Sets[rows.Set[s]])...)
		case r.Domain:
			return tree.Leaf(tree.None)
		}
		return n
	}
	controller := withActions(rows.Regions.Root)
	if r.addColumns(controller); len(r.columns)*(controller.Size()+1) > mostLeafCells {
		return source.Errorf(rows.File, "its %d boxes of %s have more than the limit of %d values", controller.Size()+1,
			source.Count(len(r.columns), "variable"), mostLeafCells)
	}
	if r.Asked.Tests != nil {
		r.Warn(fmt.Sprintf("the states of %s are boxes, which only bounds can follow, so reduce.TableOptions.Tests "+
			"adds nothing", rows.File))
		r.Relaxed = true
	}
	if input != nil {
		bound, err := t.Bind(input)
		if err != nil {
			return fmt.Errorf("reading the tree against the table: %w", err)
		}
		if err := r.keepIfCorrect(ctx, r.inOwnNames(bound, input)); err != nil {
			return err
		}
		r.Relaxed = r.Relaxed || !r.canImport(input)
	}
	return r.addLeaves(ctx, controller)
}

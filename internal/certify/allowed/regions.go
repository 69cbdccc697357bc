package allowed

import (
	"context"

	"dtshrink/internal/format/treetext"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// overlay finds the leaves that the points of each state come to, if the states are boxes. A test that is no bound is
// taken to go either way in every box.
func (b *Bound) overlay(ctx context.Context) error {
	regions := b.table.Regions
	if regions == nil || b.ends != nil {
		return nil
	}
	named, own := treetext.Renamed(b.root.source, b.ColumnName, func(leaf []string) []string { return leaf }),
		map[*tree.Node]*node{}
	stack := []*node{b.root}
	for _, n := range feature.Nodes(named) { // in the same order
		own[n], stack = stack[len(stack)-1], stack[:len(stack)-1]
		for i := len(own[n].children) - 1; i >= 0; i-- {
			stack = append(stack, own[n].children[i])
		}
	}
	b.ends = make([][]*node, b.table.States())
	return (&Path{Grid: named.Grid}).Overlay(ctx, regions.Root, named, func(box, leaf *tree.Node, _ []Answer) bool {
		end := own[leaf]
		if end == nil { // a multi-way test has no branch
			end = &node{source: leaf}
		}
		if s, isListed := regions.State[box]; isListed {
			b.ends[s] = append(b.ends[s], end)
		} else {
			b.silent = append(b.silent, end)
		}
		return true
	})
}

// judgeSilentBoxes is JudgeDomain where the states are boxes.
func (h *Handle) judgeSilentBoxes(ctx context.Context, root *tree.Node) (v Verdict, err error) {
	b, err := h.Bind(root)
	if err != nil {
		return v, err
	}
	err = b.overlay(ctx)
	for _, end := range b.silent {
		if label := end.source.Label(); label != tree.None {
			v.WrongStates++
			v.Examples = []string{"for values of the statevars that have no regressor, the tree may play " + label}
		}
	}
	return v, err
}

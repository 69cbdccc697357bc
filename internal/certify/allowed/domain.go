package allowed

import (
	"context"
	"slices"

	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// WithUnlisted returns the table in which each cell that the controller does not list has the action tree.None. In a
// game, each cell of the target has tree.Target.
func (h *Handle) WithUnlisted() (*Handle, error) {
	var target []int32
	if h.game != nil {
		target = h.game.Target
	}
	whole, err := h.table.WithUnlisted(target)
	return NewHandle(whole, h.categories), err
}

// JudgeDomain checks that a tree is silent in all of each such cell.
func (h *Handle) JudgeDomain(ctx context.Context, root *tree.Node) (Verdict, error) {
	if h.table.Regions != nil {
		return h.judgeSilentBoxes(ctx, grid.Guarded(root))
	}
	whole, err := h.WithUnlisted()
	if err != nil {
		return Verdict{}, err
	}
	rows := whole.table
	rows.Sets = slices.Clone(rows.Sets)
	for i, set := range rows.Sets {
		if !tabular.IsSilent(rows.Actions[set[0]].Name) {
			rows.Sets[i] = nil // what the tree plays in a listed state is another check
		}
	}
	return whole.Judge(ctx, root, One)
}

// GuardsEnds reports whether a tree records the table's own cells as bounded, in each column that has cells and is not
// ignored. It then gives no action beyond them.
func (h *Handle) GuardsEnds(root *tree.Node, ignored []string) bool {
	isIgnored := func(column int) bool {
		return slices.ContainsFunc(ignored, func(name string) bool {
			own, err := h.table.FindColumn(name)
			return err == nil && own == column
		})
	}
	for i := 0; h.table.Regions == nil && i < len(h.table.Columns); i++ {
		own, hasCells := h.table.Columns[i].Spacing()
		if hasCells && !isIgnored(i) && !slices.ContainsFunc(root.Grid, func(a tree.Axis) bool {
			column, err := h.table.FindColumn(a.Var)
			return err == nil && column == i && a.Bounded && grid.Axis(a).Equals(grid.Axis(own))
		}) {
			return false
		}
	}
	return true
}

package verdict

import (
	"context"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// Table is how a tree fares on a controller that has no model.
type Table struct {
	// Rows is nil if the controller is another tree.
	Rows *tabular.Table
	allowed.Verdict
}

// OfTable checks a tree in every state of a table.
func OfTable(ctx context.Context, t *allowed.Handle, root *tree.Node, asked Asked) (*Verdict, error) {
	found, err := t.Judge(ctx, root, asked.Rule)
	if err != nil {
		return nil, err
	}
	return ofAllowed(&Table{t.Table(), found}, found.WrongStates == 0, root, asked), nil
}

// OfTree checks a tree at every point, against the actions that the leaves of another tree allow.
func OfTree(ctx context.Context, controller, root *tree.Node, asked Asked) (*Verdict, error) {
	agrees, err := allowed.Agrees(ctx, controller, root, asked.Rule)
	if err != nil {
		return nil, err
	}
	return ofAllowed(new(Table), agrees, root, asked), nil
}

func ofAllowed(t *Table, holds bool, root *tree.Node, asked Asked) *Verdict {
	v := &Verdict{Asked: asked, Tree: root, Table: t, Checks: []Check{{Kind: Allowed, State: provedIf(holds)}}}
	v.caveatIf(t.Rows != nil, Unlisted)
	v.caveatIf(asked.Rule != allowed.Some && asked.Rule != allowed.Exactly, OneAction)
	v.caveatIf(grid.Matters(root), ReadsCentres)
	v.caveatIf(t.AtCentres, AtCentres)
	return v
}

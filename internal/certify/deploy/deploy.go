// Package deploy gathers what package codegen must know of a tree's model or table. Generated code says whether the
// tree fits its table, so that is checked here, each time.
package deploy

import (
	"context"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/format/codegen"
	"dtshrink/internal/model"
	"dtshrink/tree"
)

// Subject is what a tree is written for. Any field may be empty.
type Subject struct {
	Model *problem.Handle
	Table *allowed.Handle
	// Asked is used if it lets a tree have errors on the table.
	Asked verdict.Asked
	// Vars and Actions number the names in C, where neither a model nor a table does.
	Vars, Actions []string
}

// Origin returns the subject as package codegen takes it.
func (s Subject) Origin(ctx context.Context, root *tree.Node) (codegen.Origin, error) {
	o := codegen.Origin{Vars: s.Vars, Actions: s.Actions}
	if s.Model != nil {
		list := s.Model.List()
		for _, p := range list.Problems {
			variant := codegen.Variant{Model: p.Model, Program: p.Program, Constants: p.Constants, Kept: p.Kept}
			o.Variants = append(o.Variants, variant)
		}
		o.Vars, o.Actions = list.Main().Names(), model.ActionNames(list.Models())
	}
	if s.Table == nil {
		return o, nil
	}
	o.Table = s.Table.Table()
	o.Vars, o.Actions = o.Table.Names(), nil
	for _, a := range o.Table.Actions {
		o.Actions = append(o.Actions, a.Name)
	}
	asked := verdict.LeastAsked(s.Table)
	if s.Asked.Rule == allowed.NearBest || s.Asked.Rule == allowed.NearNumber {
		asked.Rule, asked.Budget = s.Asked.Rule, s.Asked.Budget
	}
	// classify returns a number, as dtControl's does. A tree with numbers of its own does not need the table's.
	if o.Table.OutputCount() == 1 || asked.Rule == allowed.NearNumber {
		o.Actions = nil
	}
	v, err := verdict.OfTable(ctx, s.Table, root, asked)
	if err != nil {
		return o, err
	}
	o.WorstError = v.Table.WorstError
	if o.WrongStates = v.Table.WrongStates; v.Table.Game != nil {
		o.Steps = &v.Table.Game.Most
	}
	return o, nil
}

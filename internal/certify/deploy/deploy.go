// Package deploy gathers what package codegen must know of a tree's model or table. Generated code says whether the
// tree fits its table, so that is checked here, each time.
package deploy

import (
	"context"
	"slices"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/format/codegen"
	"dtshrink/internal/model"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// Subject is what a tree is written for. Any field may be empty.
type Subject struct {
	Model *problem.Handle
	Table *allowed.Handle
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
	if !slices.ContainsFunc(o.Actions, func(name string) bool { return len(tabular.ParseAction(name).Outputs) != 1 }) {
		o.Actions = nil // classify returns the number, as dtControl's does
	}
	v, err := verdict.OfTable(ctx, s.Table, root, verdict.LeastAsked(s.Table))
	if err != nil {
		return o, err
	}
	if o.WrongStates = v.Table.WrongStates; v.Table.Game != nil {
		o.Steps = &v.Table.Game.Most
	}
	return o, nil
}

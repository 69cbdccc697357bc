package model

import (
	"slices"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// Goal is an objective with the conditions on which runs end.
type Goal struct {
	Objective
	Target *expr.Expr // runs end here, having reached the target
	Stay   *expr.Expr // otherwise they end where this is false
	// From, if set, says which reachable states are starts beside the initial ones.
	From *expr.Expr
	// Among, if set, says which reachable states take the place of the initial ones: those of a filter.
	Among *expr.Expr
	// Weight is set for the filter Drawn. A start is drawn with a chance in proportion to it.
	Weight    *expr.Expr
	WeightPos source.Pos
}

// Path is a temporal formula over two conditions. Each operator comes to an until, or to its negation.
type Path struct {
	Operator    string     // F, G, U, W or R
	Left, Right *expr.Expr // F and G have only Right
	Negated     bool
}

// SetPath makes a resolved path the goal.
func (g *Goal) SetPath(pos source.Pos, p Path) (err error) {
	apply := func(op expr.Op, args ...*expr.Expr) *expr.Expr {
		e, failed := expr.Apply(pos, op, args...)
		if failed != nil {
			err = failed
			return args[0]
		}
		return e
	}
	negated := true
	switch p.Operator {
	case "F":
		g.Stay, g.Target, negated = expr.Truth(true), p.Right, false
	case "U":
		g.Stay, g.Target, negated = p.Left, p.Right, false
	case "G":
		g.Stay, g.Target = expr.Truth(true), apply(expr.Not, p.Right)
	case "R":
		g.Stay, g.Target = apply(expr.Not, p.Left), apply(expr.Not, p.Right)
	case "W":
		unreleased := apply(expr.Not, p.Right)
		g.Stay, g.Target = apply(expr.And, p.Left, unreleased), apply(expr.And, apply(expr.Not, p.Left), unreleased)
	}
	g.Kind = Until
	if negated != p.Negated {
		g.Kind = Always
	}
	return err
}

// Conditions lists all that the goal asks of a state.
func (g *Goal) Conditions() []*expr.Expr {
	return slices.DeleteFunc([]*expr.Expr{g.Target, g.Stay, g.From, g.Among, g.Weight},
		func(e *expr.Expr) bool { return e == nil })
}

// NamesStarts reports whether a condition names the starts. They may then lie anywhere, also behind states in which
// runs end.
func (g *Goal) NamesStarts() bool { return g.From != nil || g.Among != nil }

// DefineVars enters variables in a table, under their indices.
func DefineVars(t *expr.Table, pos source.Pos, vars []Var) error {
	for i, v := range vars {
		if err := t.Define(expr.Name, v.Name, expr.Known(pos, expr.Var(v.Type(), i))); err != nil {
			return err
		}
	}
	return nil
}

package model

import (
	"errors"

	"dtshrink/internal/expr"
	"dtshrink/internal/source"
)

// Goal is an objective with the conditions on which runs end.
type Goal struct {
	Objective
	Target *expr.Expr // runs end here, having reached the target
	Stay   *expr.Expr // otherwise they end where this is false
	// From, if set, says which reachable states are starts beside the initial ones.
	From *expr.Expr
}

// CheckStarts returns an error if From is set, and holds in none of the reachable states.
func (g *Goal) CheckStarts(holding int) error {
	if g.From != nil && holding == 0 {
		return errors.New("--from holds in no state that the model can reach")
	}
	return nil
}

// Judge compiles the conditions. The result says whether runs end in a state,
// and whether they have reached the target there.
func (g *Goal) Judge() func(*expr.Env) (ends, reached bool) {
	target, stay := g.Target.Condition(), g.Stay.Condition()
	return func(env *expr.Env) (bool, bool) {
		reached := target(env)
		return reached || !stay(env), reached
	}
}

// DefineVars enters variables in a table, under their indices.
func DefineVars(t *expr.Table, pos source.Pos, vars []Var) error {
	for i, v := range vars {
		typ := expr.Int
		if v.Bool {
			typ = expr.Bool
		}
		if err := t.Define(expr.Name, v.Name, expr.Known(pos, expr.Var(typ, i))); err != nil {
			return err
		}
	}
	return nil
}

package prism

import (
	"dtshrink/internal/explore"
	"dtshrink/internal/expr"
)

// LowerQuoted lowers "guard -> updates" as a Storm scheduler quotes a command.
// Storm has replaced the constants, and prints in a dialect: 1/2 with no spaces
// is one number, % is C's remainder, and a power may have any exponent.
func LowerQuoted(text string, program *explore.Program) (explore.Command, error) {
	p := newParser("command", "[] "+text+";")
	p.byStorm = true
	c := p.command()
	if !p.atEnd() {
		p.unexpected("the end of the command")
	}
	scope := expr.Scope(program.LookUp)
	resolve := func(e *expr.Expr, want expr.Type) *expr.Expr {
		resolved, err := scope.Typed(e, want, "an expression")
		p.fail(err)
		return resolved
	}
	if p.err != nil {
		return explore.Command{}, p.err
	}
	out := explore.Command{Guard: resolve(c.guard, expr.Bool)}
	for _, u := range c.updates {
		b := explore.Branch{Prob: resolve(u.prob, expr.Real)}
		for _, a := range u.assignments {
			variable, err := scope(&expr.Expr{Op: expr.Name, Pos: a.pos, Text: a.name})
			if err != nil {
				return out, err
			}
			want := expr.Real // Storm cuts off what is not whole
			if variable.Type == expr.Bool {
				want = expr.Bool
			}
			b.Assignments = append(b.Assignments, explore.Assignment{Var: variable.Index, Value: resolve(a.body, want)})
		}
		out.Branches = append(out.Branches, b)
	}
	return out, p.err
}

// stormOperators are what three operators mean where Storm prints them.
var stormOperators = map[expr.Op]expr.Op{expr.Mod: expr.Remainder, expr.Pow: expr.RealPow, expr.Log: expr.StormLog}

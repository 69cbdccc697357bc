package prism

import (
	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
)

// LowerQuoted lowers "guard -> updates" as a Storm scheduler quotes a command.
// Storm has replaced the constants.
func LowerQuoted(text string, program *explore.Program) (explore.Command, error) {
	p := parser{syntax.NewStormParser("command", "[] "+text+";")}
	c := p.command()
	if !p.AtEnd() {
		p.Unexpected("the end of the command")
	}
	scope := expr.Scope(program.LookUp)
	resolve := func(e *expr.Expr, want expr.Type) *expr.Expr {
		resolved, err := scope.Typed(e, want, "an expression")
		p.Fail(err)
		return resolved
	}
	if p.Err != nil {
		return explore.Command{}, p.Err
	}
	out := explore.Command{Guard: resolve(c.guard, expr.Bool)}
	for _, u := range c.updates {
		b := explore.Branch{Prob: resolve(u.prob, expr.Real)}
		for _, a := range u.assignments {
			variable, err := scope(&expr.Expr{Op: expr.Name, Pos: a.Pos, Text: a.Name})
			if err != nil {
				return out, err
			}
			want := expr.Real // Storm cuts off what is not whole
			if variable.Type == expr.Bool {
				want = expr.Bool
			}
			b.Assignments = append(b.Assignments, explore.Assignment{Var: variable.Index, Value: resolve(a.Body, want)})
		}
		out.Branches = append(out.Branches, b)
	}
	return out, p.Err
}

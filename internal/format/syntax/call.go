package syntax

import (
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

type function struct {
	op    expr.Op
	arity int // 0: two or more
}

var functions = map[string]function{
	"min": {expr.Min, 0}, "max": {expr.Max, 0}, "floor": {expr.Floor, 1}, "ceil": {expr.Ceil, 1},
	"round": {expr.Round, 1}, "pow": {expr.Pow, 2}, "mod": {expr.Mod, 2}, "log": {expr.Log, 2},
}

// call parses "(" arguments ")" after a function's name, or "(" name "," arguments ")" after "func".
func (p *Parser) call(pos source.Pos, name string) *expr.Expr {
	p.Expect("(")
	if name == "func" {
		name = p.Name()
		p.Expect(",")
	}
	f, ok := functions[name]
	_, counts := counters[name]
	if !ok && !counts {
		p.Fail(pos.Errorf("unknown function %q; there are min, max, floor, ceil, round, pow, mod and log", name))
	}
	args := []*expr.Expr{p.Expression()}
	for p.Accept(",") {
		args = append(args, p.Expression())
	}
	p.Expect(")")
	if counts {
		return p.count(pos, counters[name], args)
	}
	switch {
	case f.arity == 0 && len(args) < 2:
		p.Fail(pos.Errorf("%s takes two or more arguments", name))
	case f.arity != 0 && len(args) != f.arity:
		p.Fail(pos.Errorf("%s takes %s, not %d", name, [...]string{1: "one argument", "two arguments"}[f.arity], len(args)))
	case f.arity == 1:
		return p.applyNamed(pos, name, args[0])
	}
	e := args[0]
	for _, arg := range args[1:] {
		e = p.applyNamed(pos, name, e, arg)
	}
	return e
}

// counters are Storm's functions that compare the number of their true arguments with 1.
var counters = map[string]expr.Op{"atLeastOneOf": expr.Ge, "atMostOneOf": expr.Le, "exactlyOneOf": expr.Eq}

func (p *Parser) count(pos source.Pos, relation expr.Op, conditions []*expr.Expr) *expr.Expr {
	zero, one := expr.Constant(expr.Int, 0), expr.Constant(expr.Int, 1)
	sum := zero
	for _, condition := range conditions {
		sum = p.apply(pos, expr.Add, sum, p.apply(pos, expr.If, condition, one, zero))
	}
	return p.apply(pos, relation, sum, one)
}

// applyNamed keeps the name of a function, which tells pow(a, b) from a^b when a module renames it.
func (p *Parser) applyNamed(pos source.Pos, name string, args ...*expr.Expr) *expr.Expr {
	e := p.apply(pos, functions[name].op, args...)
	if p.Err == nil {
		e.Text = name
	}
	return e
}

// RenameFunctions applies the renaming of a module to the functions that an unresolved expression calls, as PRISM does.
func RenameFunctions(e *expr.Expr, rename func(string) string) (*expr.Expr, error) {
	if e == nil || len(e.Args) == 0 {
		return e, nil
	}
	op := e.Op
	if name := rename(e.Text); name != e.Text {
		f, known := functions[name]
		// A call with more than two arguments is a chain of calls at one position.
		isChain := e.Args[0].Text == e.Text && e.Args[0].Pos == e.Pos
		fits := f.arity == len(e.Args) && !isChain || f.arity == 0 && len(e.Args) > 1
		if !known || !fits {
			return nil, e.Pos.Errorf("%s is renamed to %s, which is no function of these arguments", e.Text, name)
		}
		op = f.op
	}
	args := make([]*expr.Expr, len(e.Args))
	for i, arg := range e.Args {
		var err error
		if args[i], err = RenameFunctions(arg, rename); err != nil {
			return nil, err
		}
	}
	return expr.New(e.Pos, op, args...)
}

// IsFunction reports whether a name is that of a built-in function.
func IsFunction(name string) bool {
	_, is := functions[name]
	return is
}

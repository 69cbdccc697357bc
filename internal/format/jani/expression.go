package jani

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// scope is where an expression stands.
type scope struct {
	in *automaton // nil at the top level
	// transient, if set, gives a transient variable a meaning other than its value in a state.
	transient func(*variable) *expr.Expr
	params    *binding
	calls     int // function calls in progress
	// copies is the product of the lengths of the array constructors around the expression, or 0 outside any.
	copies int
}

// binding gives a value to a parameter of a function, or to the variable of an array constructor.
type binding struct {
	name  string
	value item
	outer *binding
}

var (
	binaryOps = map[string]expr.Op{"∨": expr.Or, "∧": expr.And, "⇒": expr.Implies,
		"=": expr.Eq, "≠": expr.Ne, "<": expr.Lt,
		"≤": expr.Le, ">": expr.Gt, "≥": expr.Ge, "+": expr.Add, "-": expr.Sub, "*": expr.Mul, "/": expr.Div,
		"pow": expr.RealPow, "log": expr.StormLog, "min": expr.Min, "max": expr.Max}
	unaryOps    = map[string]expr.Op{"¬": expr.Not, "floor": expr.Floor, "ceil": expr.Ceil}
	temporalOps = []string{"U", "W", "R", "F", "G", "Pmin", "Pmax", "Emin", "Emax", "Smin", "Smax", "∀", "∃", "filter"}
)

func integer(n int) *expr.Expr { return expr.Constant(expr.Int, float64(n)) }

// apply is expr.Apply for a reader that keeps its first error.
func (r *reader) apply(pos source.Pos, op expr.Op, args ...*expr.Expr) *expr.Expr {
	e, err := expr.Apply(pos, op, args...)
	if r.fail(err); err != nil {
		return args[0]
	}
	return e
}

// typed reads an expression of a given type, which will be compiled.
func (r *reader) typed(v *value, s scope, want expr.Type, what string) *expr.Expr {
	powers := r.powers
	e := r.expression(v, s)
	// A power is real, but models that were converted from PRISM use it as an integer.
	if want == expr.Int && e.Type == expr.Real && (r.powers > powers || r.byStorm) {
		e = r.apply(v.pos, expr.Whole, e)
	}
	if !want.Holds(e.Type) {
		r.failf(v, "%s has type %s, want %s", what, e.Type, want)
		return expr.Constant(want, 0)
	}
	r.count(v, e.Size())
	return e
}

// mostExpanded bounds the work on one expression, even where its constants fold away. A term is counted up to three
// times.
const mostExpanded = 3 * expr.MaxSize

func (r *reader) count(v *value, terms int) {
	if r.terms += terms; r.terms > expr.MaxTerms {
		r.failf(v, "functions and synchronization expand the model to more than %d terms", expr.MaxTerms)
	}
	if r.nesting > 0 && r.terms-r.termsBefore > mostExpanded {
		r.failf(v, "functions and arrays expand the expression to more than %d terms", expr.MaxSize)
	}
	if err := r.ended(); err != nil {
		r.failf(v, "stopped while expanding the model: %w", err)
	}
}

func (r *reader) expression(v *value, s scope) *expr.Expr {
	if r.count(v, 1); r.err != nil {
		return expr.Truth(false)
	}
	switch v.kind {
	case boolean:
		return expr.Truth(v.text == "true")
	case number:
		x, err := strconv.ParseFloat(v.text, 64)
		if err != nil {
			r.failf(v, "the number %s is too large", v.text)
		}
		if strings.ContainsAny(v.text, ".eE") || math.Abs(x) > 1<<53 {
			return expr.Constant(expr.Real, x)
		}
		return expr.Constant(expr.Int, x)
	case text:
		return r.scalar(v, s)
	case object:
		return r.operation(v, s)
	}
	r.failf(v, "%q needs an expression", v.key)
	return expr.Truth(false)
}

func (r *reader) identifier(v *value, s scope) *expr.Expr {
	name := &expr.Expr{Op: expr.Name, Pos: v.pos, Text: v.text}
	if found := r.variable(v.text, s.in); found != nil {
		if found.transient && s.transient != nil {
			return s.transient(found)
		}
		name.Text = found.name
	}
	return r.lookUp(name)
}

func (r *reader) lookUp(name *expr.Expr) *expr.Expr {
	e, err := r.table.Scope()(name)
	if r.fail(err); err != nil {
		return expr.Truth(false)
	}
	return e
}

func (r *reader) operation(v *value, s scope) *expr.Expr {
	if c := v.get("constant"); c.exists() {
		x, ok := map[string]float64{"e": math.E, "π": math.Pi}[c.text]
		if !ok {
			r.failf(c, "unknown constant %q", c.text)
		}
		return expr.Constant(expr.Real, x)
	}
	name := r.text(v.get("op"))
	arg := func(key string) *expr.Expr { return r.expression(v.get(key), s) }
	do := func(op expr.Op, args ...*expr.Expr) *expr.Expr { return r.apply(v.pos, op, args...) }
	if name == "-" && !v.get("left").exists() { // Storm's negation
		return do(expr.Neg, arg("exp"))
	}
	if name == "pow" {
		r.powers++
	}
	if op, ok := binaryOps[name]; ok {
		return do(op, arg("left"), arg("right"))
	}
	if op, ok := unaryOps[name]; ok {
		return do(op, arg("exp"))
	}
	switch name {
	case "ite", "call", "aa", "av", "ac":
		return r.scalar(v, s)
	case "%":
		return r.modulo(v.pos, arg("left"), arg("right"))
	case "exp":
		return do(expr.RealPow, expr.Constant(expr.Real, math.E), arg("exp"))
	case "abs":
		x := arg("exp")
		return do(expr.Max, x, do(expr.Neg, x))
	case "sgn":
		x := arg("exp")
		return do(expr.If, do(expr.Lt, x, integer(0)), integer(-1),
			do(expr.If, do(expr.Gt, x, integer(0)), integer(1), integer(0)))
	case "trc":
		x := arg("exp")
		return do(expr.If, do(expr.Lt, x, integer(0)), do(expr.Ceil, x), do(expr.Floor, x))
	case "initial", "deadlock":
		if s.in != nil {
			r.failf(v, "%q belongs in a property", name)
		}
		return r.lookUp(&expr.Expr{Op: expr.Label, Pos: v.pos, Text: strings.TrimSuffix(name, "ial")})
	}
	if slices.Contains(temporalOps, name) {
		r.fail(v.pos.Errorf("%w", syntax.ErrLTL))
	}
	r.failf(v, "the operator %q is not supported", name)
	return expr.Truth(false)
}

// modulo is never negative, as in PRISM, and takes real numbers too.
func (r *reader) modulo(pos source.Pos, x, n *expr.Expr) *expr.Expr {
	if r.byStorm {
		return r.apply(pos, expr.Remainder, x, n)
	}
	if x.Type == expr.Int && n.Type == expr.Int {
		return r.apply(pos, expr.Mod, x, n)
	}
	rest := r.apply(pos, expr.Remainder, x, n)
	return r.apply(pos, expr.If, r.apply(pos, expr.Lt, rest, integer(0)), r.apply(pos, expr.Add, rest, n), rest)
}

const mostCalls = 100

// call expands a function in place.
func (r *reader) call(v *value, s scope) item {
	name, inner := r.text(v.get("function")), scope{transient: s.transient, calls: s.calls + 1, copies: s.copies}
	f := r.functions[name]
	if s.in != nil && s.in.functions[name] != nil {
		f, inner.in = s.in.functions[name], s.in
	}
	switch args := r.list(v.get("args")); {
	case f == nil:
		r.failf(v, "unknown function %q%s", name, source.Nearest(name, slices.Collect(maps.Keys(r.functions))))
	case s.calls == mostCalls:
		r.failf(v, "function %q is recursive, which is not supported; unroll it", name)
	case len(args) != len(r.list(f.get("parameters"))):
		r.failf(v, "function %q takes %d arguments, not %d", name, len(f.get("parameters").items), len(args))
	default:
		for i, parameter := range r.list(f.get("parameters")) {
			inner.params = &binding{r.text(parameter.get("name")), r.item(args[i], s), inner.params}
		}
		return r.item(f.get("body"), inner)
	}
	return item{scalar: expr.Truth(false)}
}

package expr

import (
	"slices"

	"dtshrink/internal/source"
)

// Scope gives a Name or a Label its meaning, as a resolved expression.
type Scope func(name *Expr) (*Expr, error)

// Resolve replaces the names in e, checks its types and folds its constants.
func (scope Scope) Resolve(e *Expr) (*Expr, error) {
	switch e.Op {
	case Literal, Variable, Transient:
		return e, nil
	case Name, Label:
		return scope(e)
	}
	args := make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		var err error
		if args[i], err = scope.Resolve(arg); err != nil {
			return nil, err
		}
	}
	return Apply(e.Pos, e.Op, args...)
}

// Typed resolves e and requires a type of it; what names e in the error.
func (scope Scope) Typed(e *Expr, want Type, what string) (*Expr, error) {
	resolved, err := scope.Resolve(e)
	if err != nil {
		return nil, err
	}
	if !want.Holds(resolved.Type) {
		return nil, e.Pos.Errorf("%s has type %s, want %s", what, resolved.Type, want)
	}
	return resolved, nil
}

// Value resolves e, which must not depend on the state.
func (scope Scope) Value(e *Expr, want Type, what string) (float64, error) {
	resolved, err := scope.Typed(e, want, what)
	if err != nil {
		return 0, err
	}
	if len(resolved.Variables()) > 0 {
		return 0, e.Pos.Errorf("%s must be constant, but reads a variable", what)
	}
	var env Env
	value := resolved.Number()(&env)
	return value, env.Err
}

// Apply applies op to resolved operands.
func Apply(pos source.Pos, op Op, args ...*Expr) (*Expr, error) {
	e, err := New(pos, op, args...)
	if err != nil {
		return nil, err
	}
	if e.Type, err = e.check(); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(args, func(arg *Expr) bool { return arg.Op != Literal }) {
		return e, nil
	}
	var env Env
	value := e.Number()(&env)
	if env.Err != nil {
		return e, nil //nolint:nilerr // a fault counts only if the expression is ever evaluated
	}
	if e.Type == Int {
		value += 0 // an integer is never -0
	}
	folded := &Expr{Type: e.Type, Pos: pos, Value: value}
	if slices.ContainsFunc(args, func(arg *Expr) bool { return arg.Origin != nil }) {
		folded.Origin = e
	}
	return folded, nil
}

// check returns the type of e, given those of its operands.
func (e *Expr) check() (Type, error) {
	all := func(args []*Expr, want Type) (Type, error) {
		widest := Bool
		for _, arg := range args {
			if !want.Holds(arg.Type) {
				kind := map[Type]string{Bool: "bool", Int: "int", Real: "a number"}[want]
				return 0, e.Pos.Errorf("an operand of %q has type %s, want %s", e.Op.String(), arg.Type, kind)
			}
			widest = max(widest, arg.Type)
		}
		return widest, nil
	}
	alike := func(args []*Expr) (Type, error) {
		if args[0].Type == Bool {
			return all(args, Bool)
		}
		return all(args, Real)
	}
	var err error
	switch e.Op {
	case Not, And, Or, Implies, Iff:
		return all(e.Args, Bool)
	case If:
		if _, err := all(e.Args[:1], Bool); err != nil {
			return 0, err
		}
		return alike(e.Args[1:])
	case Eq, Ne:
		_, err = alike(e.Args)
		return Bool, err
	case Lt, Le, Gt, Ge:
		_, err = all(e.Args, Real)
		return Bool, err
	case Div, Log, StormLog, RealPow:
		_, err = all(e.Args, Real)
		return Real, err
	case Floor, Ceil, Round, Whole:
		_, err = all(e.Args, Real)
		return Int, err
	case Mod, InRange:
		return all(e.Args, Int)
	}
	return all(e.Args, Real)
}

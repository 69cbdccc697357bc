package jani

import (
	"fmt"
	"strings"

	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
)

// setting is the value that one location gives a transient variable.
type setting struct {
	*value
	in       *automaton
	location int
}

func (r *reader) collectSettings() {
	for _, a := range r.automata {
		for i, location := range r.list(a.get("locations")) {
			for _, set := range r.list(location.get("transient-values")) {
				name := r.text(set.get("ref"))
				v := r.variable(name, a)
				if v == nil || !v.transient {
					r.failf(set, "%q is no transient variable", name)
					return
				}
				v.settings = append(v.settings, setting{set, a, i})
			}
		}
	}
}

func (r *reader) initialValue(v *variable) *expr.Expr {
	constant := scope{in: v.owner, transient: func(other *variable) *expr.Expr {
		r.failf(v.value, "the initial value of %s must be constant, but reads %s", v.name, other.name)
		return expr.Constant(other.typ, 0)
	}}
	return r.typed(v.get("initial-value"), constant, v.typ, "the initial value of "+v.name)
}

// defineTransient gives a transient variable the value that the current locations set.
// A boolean one is a label too; Storm calls it label_NAME where NAME is taken.
func (r *reader) defineTransient(v *variable) {
	d := &expr.Definition{Pos: v.pos, Resolve: func() (*expr.Expr, error) {
		e := r.initialValue(v)
		for rest := v.settings; len(rest) > 0; {
			n := 1
			for n < len(rest) && rest[n].in == rest[0].in {
				n++
			}
			e = r.byLocation(v, rest[:n], e)
			rest = rest[n:]
		}
		return e, r.err
	}}
	r.fail(r.table.Define(expr.Name, v.name, d))
	if v.typ == expr.Bool {
		_ = r.table.Define(expr.Label, strings.TrimPrefix(v.name, "label_"), d)
	}
}

// byLocation picks among the settings of one automaton by halving, since it may have a location for every state.
func (r *reader) byLocation(v *variable, settings []setting, otherwise *expr.Expr) *expr.Expr {
	middle := len(settings) / 2
	s := settings[middle]
	compare := func(op expr.Op) *expr.Expr {
		return r.apply(s.pos, op, expr.Var(expr.Int, s.in.location), integer(s.location))
	}
	if middle > 0 {
		after := r.byLocation(v, settings[middle:], otherwise)
		if s.in.location < 0 {
			return after
		}
		return r.apply(s.pos, expr.If, compare(expr.Lt), r.byLocation(v, settings[:middle], otherwise), after)
	}
	there := r.typed(s.get("value"), scope{in: s.in, transient: r.initialValue}, v.typ, "the value of "+v.name)
	if s.in.location < 0 {
		return there
	}
	return r.apply(s.pos, expr.If, compare(expr.Eq), there, otherwise)
}

// readByEdge returns what a transient variable is in a guard or a probability. The tools differ on that.
func (r *reader) readByEdge(v *variable) *expr.Expr {
	if len(v.settings) > 0 && !v.warned && !r.byStorm {
		v.warned = true
		r.program.Warnings = append(r.program.Warnings, fmt.Sprintf(
			"%s: an edge reads the transient variable %s, which has the value that the locations give it; "+
				"Storm would take its initial value",
			v.pos, v.name))
	}
	return r.lookUp(&expr.Expr{Op: expr.Name, Pos: v.pos, Text: v.name})
}

// slot gives a transient variable a place in the explorer's Env, so that steps keep track of it.
func (r *reader) slot(v *variable) *expr.Expr {
	if _, ok := r.slots[v]; !ok {
		initial, err := r.table.Scope().Value(r.initialValue(v), v.typ, "the initial value of "+v.name)
		r.fail(err)
		r.slots[v] = len(r.program.Transients)
		r.program.Transients = append(r.program.Transients, explore.Transient{Name: v.name, Initial: initial})
	}
	return &expr.Expr{Op: expr.Transient, Type: v.typ, Index: r.slots[v], Text: v.name}
}

// readByAssignment returns what a transient variable is in an assignment. A step begins
// by setting it back, and only an assignment of a lower level can change that.
func (r *reader) readByAssignment(v *variable) *expr.Expr {
	if _, tracked := r.slots[v]; tracked && r.program.Sequential {
		return r.slot(v)
	}
	return r.initialValue(v)
}

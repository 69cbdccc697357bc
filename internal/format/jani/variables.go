package jani

import (
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
)

type variable struct {
	*value
	name      string // in the whole model
	owner     *automaton
	typ       expr.Type
	low, high *value
	transient bool
	index     int       // among the state's variables
	settings  []setting // of a transient variable, in the order of the automata and their locations
	warned    bool
	// For an element of an array:
	suffix  string // such as _at_2
	initial *expr.Expr
}

// variable finds a variable as an automaton, which may be nil, sees it.
func (r *reader) variable(name string, in *automaton) *variable {
	if in != nil && in.locals[name] != nil {
		return in.locals[name]
	}
	return r.globals[name]
}

func (r *reader) typeOf(v *value) (typ expr.Type, low, high *value) {
	name := v.text
	if v.get("kind").text == "bounded" {
		name = v.get("base").text
	}
	typ, ok := map[string]expr.Type{"bool": expr.Bool, "int": expr.Int, "real": expr.Real}[name]
	if !ok {
		r.failf(v, "the type %q is not supported; use bool, int, real or a bounded int", v.text+v.get("kind").text)
	}
	return typ, v.get("lower-bound"), v.get("upper-bound")
}

// collect lists the variables of the model or of an automaton, and its arrays.
func (r *reader) collect(from *value, owner *automaton) (map[string]*variable, map[string]place) {
	first, arrays := len(r.variables), map[string]place{}
	for _, item := range r.list(from.get("variables")) {
		v := variable{value: item, name: r.text(item.get("name")), owner: owner,
			transient: item.get("transient").text == "true"}
		switch typ, initial := item.get("type"), item.get("initial-value"); {
		case !isArrayType(typ):
			v.typ, v.low, v.high = r.typeOf(typ)
			r.variables = append(r.variables, &v)
		case v.transient || !initial.exists():
			r.failf(item, "the array %s is transient or has no initial value, which is not supported; "+
				"make its elements variables", v.name)
		default:
			arrays[v.name] = r.declareArray(v, typ, r.item(initial, scope{in: owner}))
		}
	}
	named := map[string]*variable{}
	for _, v := range r.variables[first:] {
		if v.typ == expr.Real && !v.transient {
			r.failf(v.value, "the variable %s is real, but a state must be made of integers and booleans", v.name)
		}
		named[v.name] = v
	}
	return named, arrays
}

func (r *reader) declareVariables() {
	r.globals, r.arrays = r.collect(r.root, nil)
	for _, a := range r.automata {
		a.locals, a.arrays = r.collect(a.value, a)
	}
	uses := map[string]int{}
	for _, v := range r.variables {
		uses[v.name]++
	}
	for name := range r.byName(r.root.get("constants")) {
		uses[name]++
	}
	r.collectSettings()
	count := 0
	for _, v := range r.variables {
		if v.owner != nil && uses[v.name] > 1 {
			v.name = v.owner.name + "_" + v.name
		}
		if v.transient {
			r.defineTransient(v)
			continue
		}
		v.index, count = count, count+1
		r.fail(r.table.Define(expr.Name, v.name, expr.Known(v.pos, expr.Var(v.typ, v.index))))
	}
	for _, a := range r.automata {
		if len(a.locations) > 1 {
			a.location, count = count, count+1
		}
	}
	r.declareState()
}

// declareState gives the program its variables and its initial states.
func (r *reader) declareState() {
	initial, fixed := expr.Truth(true), true
	require := func(v *value, condition *expr.Expr) { initial = r.apply(v.pos, expr.And, initial, condition) }
	declare := func(d explore.Declaration) {
		if r.err == nil {
			r.fail(r.program.Declare(r.table.Scope(), d))
		}
		if d.Init != nil {
			require(r.root, r.apply(d.Pos, expr.Eq, expr.Var(d.Type, len(r.program.Vars)-1), d.Init))
		}
		fixed = fixed && d.Init != nil
	}
	for _, v := range r.variables {
		read := func(e *value) *expr.Expr {
			if !e.exists() {
				return nil
			}
			return r.typed(e, scope{in: v.owner}, v.typ, e.key)
		}
		if v.transient {
			continue
		}
		d := explore.Declaration{Pos: v.pos, Name: v.name, Type: v.typ, Low: read(v.low), High: read(v.high), Init: v.initial}
		if d.Init == nil {
			d.Init = read(v.get("initial-value"))
		}
		declare(d)
	}
	for _, a := range r.automata {
		starts := r.list(a.get("initial-locations"))
		if len(starts) == 0 {
			r.failf(a.value, "automaton %s has no initial location", a.name)
			return
		}
		d := explore.Declaration{Pos: a.pos, Name: "_loc_" + a.name, Type: expr.Int,
			Low: integer(0), High: integer(len(a.get("locations").items) - 1)}
		if len(starts) == 1 {
			d.Init = r.locationNumber(a, starts[0])
		} else {
			inOne := expr.Truth(false)
			for _, start := range starts {
				inOne = r.apply(start.pos, expr.Or, inOne, r.isAt(a, start))
			}
			require(a.value, inOne)
		}
		if a.location >= 0 {
			declare(d)
			// A property may test the location by this name, unless the name is taken.
			_ = r.table.Define(expr.Name, d.Name, expr.Known(a.pos, expr.Var(expr.Int, a.location)))
		}
	}
	restrict := func(from *value, in *automaton) {
		if condition := from.get("restrict-initial").get("exp"); condition.exists() && condition.text != "true" {
			fixed = false
			require(condition, r.typed(condition, scope{in: in}, expr.Bool, "restrict-initial"))
		}
	}
	restrict(r.root, nil)
	for _, a := range r.automata {
		restrict(a.value, a)
	}
	if !fixed {
		r.program.InitialIf, r.program.InitialPos = initial, r.root.get("restrict-initial").pos
	}
}

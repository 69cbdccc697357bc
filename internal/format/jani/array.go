package jani

import (
	"slices"
	"strconv"

	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
)

// item is what an expression stands for: one value, or an array of items.
type item struct {
	scalar   *expr.Expr // nil for an array
	elements []item
}

// place is what can be assigned to: a variable, or an array of places. Each element is a variable, named as Storm
// names it.
type place struct {
	variable *variable // nil for an array
	elements []place
}

// The limits on the elements of an array, and on those of nested array constructors together.
const (
	longestArray = 100_000
	largestArray = 1_000_000
)

func isArrayType(v *value) bool { return v.get("kind").text == "array" }

// declareArray makes a variable for each element of an array, which has the shape of its initial value.
func (r *reader) declareArray(whole variable, typ *value, initial item) place {
	if len(r.variables) > model.MaxVars {
		r.failf(whole.value, "the model has more than %d variables", model.MaxVars)
	}
	if r.err != nil {
		return place{}
	}
	if isArrayType(typ) != (initial.scalar == nil) {
		r.failf(whole.value, "the initial value of %s does not have the shape of its type", whole.name)
		return place{}
	}
	if initial.scalar != nil {
		element := whole
		element.name += element.suffix
		element.initial = initial.scalar
		element.typ, element.low, element.high = r.typeOf(typ)
		r.variables = append(r.variables, &element)
		return place{variable: &element}
	}
	var array place
	for i, part := range initial.elements {
		element := whole
		element.suffix += "_at_" + strconv.Itoa(i)
		array.elements = append(array.elements, r.declareArray(element, typ.get("base"), part))
	}
	return array
}

// array finds an array variable as an automaton, which may be nil, sees it.
func (r *reader) array(name string, in *automaton) (place, bool) {
	if in != nil {
		if p, ok := in.arrays[name]; ok || in.locals[name] != nil {
			return p, ok
		}
	}
	p, ok := r.arrays[name]
	return p, ok
}

func (r *reader) read(at *value, p place) item {
	if p.variable != nil {
		return item{scalar: r.lookUp(&expr.Expr{Op: expr.Name, Pos: at.pos, Text: p.variable.name})}
	}
	var all item
	r.count(at, len(p.elements))
	for _, element := range p.elements {
		all.elements = append(all.elements, r.read(at, element))
	}
	return all
}

// item reads an expression that may be an array.
func (r *reader) item(v *value, s scope) item {
	if r.nesting++; r.nesting == 1 {
		r.termsBefore = r.terms
	}
	defer func() { r.nesting-- }()
	if r.count(v, 1); r.err != nil {
		return item{scalar: expr.Truth(false)}
	}
	if v.kind == text {
		return r.namedItem(v, s)
	}
	switch v.get("op").text {
	case "av":
		var array item
		for _, element := range r.list(v.get("elements")) {
			array.elements = append(array.elements, r.item(element, s))
		}
		return array
	case "ac":
		return r.construct(v, s)
	case "aa":
		array := r.item(v.get("exp"), s)
		if array.scalar != nil || len(array.elements) == 0 {
			r.failf(v, "an index needs an array that has elements")
			return array
		}
		return r.pick(v, r.index(v, len(array.elements), s), array.elements, 0)
	case "ite":
		return r.choose(v, r.expression(v.get("if"), s), r.item(v.get("then"), s), r.item(v.get("else"), s))
	case "call":
		return r.call(v, s)
	}
	return item{scalar: r.expression(v, s)}
}

func (r *reader) namedItem(v *value, s scope) item {
	for param := s.params; param != nil; param = param.outer {
		if r.count(v, 1); param.name == v.text {
			return param.value
		}
	}
	if p, ok := r.array(v.text, s.in); ok {
		return r.read(v, p)
	}
	if constant := r.constantArrays[v.text]; constant != nil && r.variable(v.text, s.in) == nil {
		if s.calls == mostCalls {
			r.failf(v, "%q is defined in terms of itself", v.text)
		}
		array, known := r.expanded[constant]
		if !known {
			if array = r.item(constant, scope{calls: s.calls + 1}); r.err == nil {
				r.expanded[constant] = array
			}
		}
		return array
	}
	return item{scalar: r.identifier(v, s)}
}

// scalar reads an expression that may have arrays inside, but is none.
func (r *reader) scalar(v *value, s scope) *expr.Expr {
	found := r.item(v, s)
	if found.scalar == nil {
		r.failf(v, "got an array, want one value")
		return expr.Truth(false)
	}
	return found.scalar
}

func (r *reader) construct(v *value, s scope) (array item) {
	length := r.typed(v.get("length"), s, expr.Int, "the length of an array")
	if length.Op != expr.Literal {
		r.failf(v, "an array whose length is not constant is not supported; give it its greatest length")
	}
	if length.Value > longestArray {
		r.failf(v, "the array has more than the limit of %d elements", longestArray)
	}
	inner := s
	inner.params = &binding{name: r.text(v.get("var")), outer: s.params}
	if inner.copies = max(s.copies, 1) * int(min(max(length.Value, 0), longestArray)); inner.copies > largestArray {
		r.failf(v, "the nested arrays have more than the limit of %d elements", largestArray)
	}
	for i := 0; float64(i) < length.Value && r.err == nil; i++ {
		inner.params.value = item{scalar: integer(i)}
		array.elements = append(array.elements, r.item(v.get("exp"), inner))
	}
	return array
}

// index reads the index of an access, which fails where it is out of range.
func (r *reader) index(access *value, length int, s scope) *expr.Expr {
	return r.apply(access.pos, expr.InRange, r.typed(access.get("index"), s, expr.Int, "an index"), integer(length))
}

// pick selects one of the elements by a balanced tree of conditionals on the index. The first element has the index
// first.
func (r *reader) pick(at *value, index *expr.Expr, elements []item, first int) item {
	switch {
	case index.Op == expr.Literal && r.err == nil:
		return elements[int(index.Value)]
	case len(elements) == 1 && first > 0:
		return elements[0]
	}
	// With one element in all, both halves are that one, and the index is still checked.
	middle := (len(elements) + 1) / 2
	low, high := elements[0], elements[0]
	if middle > 1 {
		low = r.pick(at, index, elements[:middle], first)
	}
	if len(elements) > 1 {
		high = r.pick(at, index, elements[middle:], first+middle)
	}
	return r.choose(at, r.apply(at.pos, expr.Lt, index, integer(first+middle)), low, high)
}

func (r *reader) choose(at *value, condition *expr.Expr, yes, no item) (chosen item) {
	if r.count(at, 1); r.err != nil {
		return yes
	}
	if yes.scalar != nil && no.scalar != nil {
		return item{scalar: r.apply(at.pos, expr.If, condition, yes.scalar, no.scalar)}
	}
	if yes.scalar != nil || no.scalar != nil || len(yes.elements) != len(no.elements) {
		r.failf(at, "a choice between arrays of different lengths is not supported; give them one length")
		return yes
	}
	for i := range yes.elements {
		chosen.elements = append(chosen.elements, r.choose(at, condition, yes.elements[i], no.elements[i]))
	}
	return chosen
}

// target is a place that an assignment writes where a condition holds.
type target struct {
	place
	where *expr.Expr
}

// targets lists what a reference to an array, or into one, may stand for.
func (r *reader) targets(ref *value, s scope) (all []target) {
	if ref.get("op").text != "aa" {
		p, ok := r.array(r.text(ref), s.in)
		if !ok {
			r.failf(ref, "%q is no array variable", ref.text)
		}
		return []target{{p, expr.Truth(true)}}
	}
	for _, outer := range r.targets(ref.get("exp"), s) {
		if len(outer.elements) == 0 {
			r.failf(ref, "an index needs an array that has elements")
		}
		index := r.index(ref, len(outer.elements), s)
		for i := 0; i < len(outer.elements) && r.err == nil; i++ {
			where := r.apply(ref.pos, expr.Eq, index, integer(i))
			if where.Op != expr.Literal || where.Value != 0 {
				all = append(all, target{outer.elements[i], r.apply(ref.pos, expr.And, outer.where, where)})
			}
		}
	}
	return all
}

// assignArray adds an assignment to an array, or into one, to a branch.
func (r *reader) assignArray(b *explore.Branch, assignment *value, s scope) {
	value := r.item(assignment.get("value"), s)
	for _, t := range r.targets(assignment.get("ref"), s) {
		r.store(b, assignment, t, value)
	}
}

func (r *reader) store(b *explore.Branch, at *value, t target, value item) {
	if r.err != nil {
		return
	}
	if (t.variable == nil) != (value.scalar == nil) || len(t.elements) != len(value.elements) {
		r.failf(at, "the value has another shape than what it is assigned to; an array must keep its length")
		return
	}
	for i, element := range t.elements {
		r.store(b, at, target{element, t.where}, value.elements[i])
	}
	v := t.variable
	if v == nil {
		return
	}
	if !v.typ.Holds(value.scalar.Type) {
		r.failf(at, "the new value of %s has type %s, want %s", v.name, value.scalar.Type, v.typ)
	}
	otherwise, level := expr.Var(v.typ, v.index), r.level(at)
	if i := findAssignment(b.Assignments, v.index, level); i >= 0 {
		otherwise = b.Assignments[i].Value
		b.Assignments = slices.Delete(b.Assignments, i, i+1)
	}
	stored := value.scalar
	if t.where.Op != expr.Literal {
		stored = r.apply(at.pos, expr.If, t.where, stored, otherwise)
	}
	r.count(at, stored.Size())
	b.Assignments = append(b.Assignments, explore.Assignment{Pos: at.pos, Var: v.index, Value: stored, Level: level})
}

package jani

import (
	"slices"
	"strconv"

	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
)

// prepareSequences finds out whether the model has assignments in sequence. If so, steps must keep
// track of the transient variables that assignments may read, since edges pass values through them.
func (r *reader) prepareSequences() {
	mentioned := map[string]bool{}
	var mention, visit func(v *value)
	mention = func(v *value) {
		mentioned[v.text] = true
		for _, item := range v.items {
			mention(item)
		}
	}
	visit = func(v *value) {
		switch {
		case v.key == "assignments":
			for _, assignment := range v.items {
				r.program.Sequential = r.program.Sequential || r.level(assignment) != 0
				mention(assignment.get("value"))
				if ref := assignment.get("ref"); ref.kind == object {
					mention(ref)
				}
			}
		case v.key == "functions":
			mention(v)
		case !isExtension(v.key):
			for _, item := range v.items {
				visit(item)
			}
		}
	}
	visit(r.root)
	for _, v := range r.variables {
		if r.program.Sequential && v.transient && mentioned[v.get("name").text] {
			r.slot(v)
		}
	}
}

// level returns the place of an assignment in a sequence, which JANI calls its index.
func (r *reader) level(assignment *value) int {
	index := assignment.get("index")
	if !index.exists() {
		return 0
	}
	level, err := strconv.Atoi(index.text)
	if err != nil || index.kind != number {
		r.failf(index, "the index of an assignment must be an integer")
	}
	return level
}

// lowerAssignments adds the assignments of a destination to a branch, or those that Storm puts on a whole edge.
func (r *reader) lowerAssignments(a *automaton, b *explore.Branch, assignments *value) {
	type write struct {
		variable *variable
		level    int
	}
	written := map[write]bool{}
	for _, assignment := range r.list(assignments) {
		r.only(assignment, "an assignment", "ref", "value", "index")
		level := r.level(assignment)
		if level != 0 && !r.program.Sequential {
			r.failf(assignment, "the edge has assignments in sequence, but the model has none")
		}
		inStep, ref := scope{in: a, transient: r.readByAssignment}, assignment.get("ref")
		if _, isArray := r.array(ref.text, a); isArray || ref.kind == object {
			r.assignArray(b, assignment, inStep)
			continue
		}
		name := r.text(ref)
		v := r.variable(name, a)
		switch {
		case v == nil:
			r.failf(assignment, "unknown variable %q", name)
			return
		case written[write{v, level}] || !v.transient && findAssignment(b.Assignments, v.index, level) >= 0:
			r.failf(assignment, "the destination writes %s twice", name)
		}
		written[write{v, level}] = true
		value := r.typed(assignment.get("value"), inStep, v.typ, "the new value of "+name)
		if !v.transient {
			b.Assignments = append(b.Assignments,
				explore.Assignment{Pos: assignment.pos, Var: v.index, Value: value, Level: level})
		} else if slot, counts := r.slots[v]; counts {
			r.addTransient(b, explore.Assignment{Pos: assignment.pos, Var: slot, Value: value, Level: level})
		}
	}
}

// addTransient sums what an edge and its destination give one variable, as Storm does.
func (r *reader) addTransient(b *explore.Branch, a explore.Assignment) {
	if i := findAssignment(b.Transients, a.Var, a.Level); i >= 0 {
		b.Transients[i].Value = r.apply(a.Pos, expr.Add, b.Transients[i].Value, a.Value)
	} else {
		b.Transients = append(b.Transients, a)
	}
}

func findAssignment(assignments []explore.Assignment, variable, level int) int {
	return slices.IndexFunc(assignments, func(a explore.Assignment) bool { return a.Var == variable && a.Level == level })
}

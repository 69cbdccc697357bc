package jani

import (
	"fmt"
	"slices"

	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
)

// lowerQuoted lowers an edge as a Storm scheduler quotes it: with the name of its
// automaton, with constants replaced, and with % for C's remainder.
func (r *reader) lowerQuoted(text []byte) (explore.Command, error) {
	edge, err := decode("edge", text, never)
	if err != nil {
		return explore.Command{}, err
	}
	name := edge.get("automaton").text
	i := slices.IndexFunc(r.automata, func(a *automaton) bool { return a.stormName == name })
	if i < 0 {
		return explore.Command{}, fmt.Errorf("the model has no automaton %q", name)
	}
	edge.items = slices.DeleteFunc(edge.items, func(member *value) bool { return member.key == "automaton" })
	r.quoting.Lock()
	defer r.quoting.Unlock()
	r.err, r.terms, r.byStorm = nil, 0, true
	command := r.lowerEdge(r.automata[i], edge)
	return command, r.err
}

// listNames records the names that Storm's valuations have beside ours.
func (r *reader) listNames() {
	p := &r.program
	p.Aliases, p.Derived = map[string]int{}, map[string]*expr.Expr{}
	derive := func(name, own string) {
		if e := r.lookUp(&expr.Expr{Op: expr.Name, Text: own}); r.err == nil {
			p.Derived[name] = e
		} else {
			p.Derived[name], r.err = nil, nil // a fault counts only in what the model uses
		}
	}
	for _, c := range r.root.get("constants").items {
		derive(c.get("name").text, c.get("name").text)
	}
	for _, v := range r.variables {
		name := v.get("name").text + v.suffix
		if v.owner != nil {
			name = v.owner.stormName + "_" + name
		}
		if v.transient {
			derive(name, v.name)
			p.Formulas = append(p.Formulas, name)
		} else {
			p.Aliases[name] = v.index
		}
	}
	for _, a := range r.automata {
		declared := a.get("name").text
		name := a.stormName[:len(a.stormName)-len(declared)] + "_loc_" + declared
		if a.location < 0 {
			p.Derived[name] = integer(0)
		} else {
			p.Aliases[name] = a.location
		}
	}
}

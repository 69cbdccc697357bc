package jani

import (
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
)

// lowerSystem makes a sync of each silent edge and of each synchronization vector.
func (r *reader) lowerSystem() {
	syncs := r.root.get("system").get("syncs")
	vectors := r.list(syncs)
	byAction, edges := make([]map[string][]explore.Command, len(r.automata)), 0
	for i, a := range r.automata {
		byAction[i] = map[string][]explore.Command{}
		var actions []string
		for _, edge := range r.list(a.get("edges")) {
			command := r.lowerEdge(a, edge)
			if action := edge.get("action"); action.exists() {
				if byAction[i][r.text(action)] == nil {
					actions = append(actions, action.text)
				}
				byAction[i][action.text] = append(byAction[i][action.text], command)
			} else {
				r.addSync(edge, explore.Sync{Label: fmt.Sprintf("%s_cmd_%d", a.name, edges), Parts: [][]explore.Command{{command}}})
			}
			edges++
		}
		for _, action := range actions {
			if len(r.automata) == 1 && !syncs.exists() { // as in Storm, an automaton alone needs no vectors
				r.addSync(a.value, explore.Sync{Label: action, Action: action, Parts: [][]explore.Command{byAction[i][action]}})
			}
		}
	}
	for _, vector := range vectors {
		actions := r.list(vector.get("synchronise"))
		if len(actions) != len(r.automata) {
			r.failf(vector, "the vector has %d entries, but the system has %d elements", len(actions), len(r.automata))
			return
		}
		var names []string
		var parts [][]explore.Command
		for i, action := range actions {
			if action.exists() {
				names, parts = append(names, r.text(action)), append(parts, byAction[i][action.text])
			}
		}
		label := strings.Join(slices.Compact(names), "_")
		if result := vector.get("result"); result.exists() {
			label = r.text(result)
		}
		r.addSync(vector, explore.Sync{Label: label, Action: label, Parts: parts})
	}
}

func (r *reader) addSync(at *value, s explore.Sync) {
	for _, part := range s.Parts {
		for _, c := range part {
			r.count(at, c.Guard.Size()+len(c.Branches))
		}
	}
	r.program.Syncs = append(r.program.Syncs, s)
}

func (r *reader) lowerEdge(a *automaton, edge *value) explore.Command {
	r.only(edge, "an edge", "location", "action", "guard", "destinations", "assignments")
	inState := scope{in: a, transient: r.readByEdge}
	c := explore.Command{Pos: edge.pos, Guard: r.isAt(a, edge.get("location"))}
	if guard := edge.get("guard"); guard.exists() {
		c.Guard = r.apply(guard.pos, expr.And, c.Guard, r.typed(guard.get("exp"), inState, expr.Bool, "the guard"))
	}
	for _, destination := range r.list(edge.get("destinations")) {
		r.only(destination, "a destination", "location", "probability", "assignments")
		b := explore.Branch{Pos: destination.pos, Prob: integer(1)}
		if p := destination.get("probability"); p.exists() {
			b.Prob = r.typed(p.get("exp"), inState, expr.Real, "the probability")
		}
		if to := r.locationNumber(a, destination.get("location")); a.location >= 0 {
			b.Assignments = append(b.Assignments, explore.Assignment{Pos: destination.pos, Var: a.location, Value: to})
		}
		r.lowerAssignments(a, &b, edge.get("assignments"))
		r.lowerAssignments(a, &b, destination.get("assignments"))
		c.Branches = append(c.Branches, b)
	}
	return c
}

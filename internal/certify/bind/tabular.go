package bind

import "dtshrink/internal/model/tabular"

// SchedulerOf returns a table as a scheduler. Where it allows several actions, it plays them uniformly.
func SchedulerOf(t *tabular.Table) *Scheduler {
	s := &Scheduler{File: t.File, IsTable: true}
	if t.Named {
		s.Vars = t.Names()
	}
	for _, a := range t.Actions {
		s.Actions = append(s.Actions, a.Name)
	}
	picks := make([][]Pick, len(t.Sets))
	for i, set := range t.Sets {
		for _, name := range t.NamesOf(set) {
			picks[i] = append(picks[i], Pick{Label: name, HasLabel: true, Index: -1})
		}
	}
	for state, set := range t.Set {
		row := Row{Values: make([]float64, len(t.Columns)), Picks: picks[set]}
		t.State(state, row.Values)
		s.Rows = append(s.Rows, row)
	}
	return s
}

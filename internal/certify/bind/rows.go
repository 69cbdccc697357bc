package bind

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"
)

func stateKey(values []float64) string {
	key := make([]byte, 0, 3*len(values))
	for _, x := range values {
		key = binary.AppendUvarint(key, bits.ReverseBytes64(math.Float64bits(x+0))) // short for small integers
	}
	return string(key)
}

// rowsByState finds the row of each state of the model. A scheduler may have
// more states, or fewer. Vars names its columns if it does not.
func (t *Scheduler) rowsByState(m Model, vars []string) ([]*Row, error) {
	if len(t.Rows) == 0 {
		return nil, errors.New("the scheduler has no states")
	}
	if t.Rows[0].Values == nil {
		return t.rowsByNumber(m)
	}
	columns, err := t.columns(m, vars)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(columns))
	byValues := make(map[string]*Row, len(t.Rows))
	for i := range t.Rows {
		row := &t.Rows[i]
		for k, c := range columns {
			values[k] = row.Values[c.place]
		}
		key := stateKey(values)
		if twin := byValues[key]; twin != nil && !slices.Equal(twin.Picks, row.Picks) {
			return nil, fmt.Errorf("the scheduler has two different choices for the state %v", row.Values)
		}
		byValues[key] = row
	}
	rows := make([]*Row, m.States())
	for s := range rows {
		for k, c := range columns {
			values[k] = float64(m.Get(m.State(int32(s)), c.variable))
		}
		rows[s] = byValues[stateKey(values)]
	}
	if !slices.ContainsFunc(rows, func(row *Row) bool { return row != nil }) {
		return nil, errors.New("no state of the scheduler is a state of the model")
	}
	return rows, nil
}

func (t *Scheduler) rowsByNumber(m Model) ([]*Row, error) {
	if m.SourceChoice == nil {
		remedy := "export it with --buildstateval"
		if t.ByPRISM {
			remedy = "export the states beside it, as in -exportstrat NAME.txt -exportstates NAME.sta"
		}
		return nil, errors.New("the scheduler knows its states only by number, " +
			"which needs the explicit model that they were numbered in; " + remedy)
	}
	rows := make([]*Row, m.States())
	for i, row := range t.Rows {
		if row.State >= len(rows) {
			return nil, fmt.Errorf("the scheduler has state %d, but the model has %d states", row.State, len(rows))
		}
		if twin := rows[row.State]; twin != nil && !slices.Equal(twin.Picks, row.Picks) {
			return nil, fmt.Errorf("the scheduler has two different choices for state %d", row.State)
		}
		rows[row.State] = &t.Rows[i]
	}
	return rows, nil
}

// column is a place in the rows of a scheduler that holds a variable of the model.
type column struct{ place, variable int }

// columns finds the variables among the scheduler's columns. The others follow
// from those, and are not compared: older versions of Storm fill them with zeros.
func (t *Scheduler) columns(m Model, vars []string) ([]column, error) {
	switch {
	case t.Vars != nil:
		vars = t.Vars
	case vars == nil && !m.DeclaredOrder:
		return nil, errors.New("the strategy does not name its variables; name them in order with mdp.Names.Vars")
	case vars == nil:
		vars = m.Names()
	}
	if width := len(t.Rows[0].Values); width != len(vars) {
		return nil, fmt.Errorf("the strategy has %d variables, want %d: %v", width, len(vars), vars)
	}
	var columns []column
	listed := make([]bool, len(m.Vars))
	for place, name := range vars {
		if v, ok := m.Program.FindVariable(name); ok {
			columns = append(columns, column{place, v})
			listed[v] = true
			continue
		}
		varies := slices.ContainsFunc(t.Rows, func(row Row) bool { return row.Values[place] != t.Rows[0].Values[place] })
		if varies && !m.derives(name) {
			return nil, m.unknownVariable(name)
		}
	}
	// Storm leaves out a variable that never changes.
	for v, variable := range m.Vars {
		if !listed[v] && m.varies(v) {
			return nil, fmt.Errorf("the scheduler has no value for the model's variable %s", variable.Name)
		}
	}
	return columns, nil
}

func (m Model) varies(variable int) bool {
	first := m.Get(m.State(0), variable)
	for s := range int32(m.States()) {
		if m.Get(m.State(s), variable) != first {
			return true
		}
	}
	return false
}

// numbersAlike reports whether the model is a listing in which every choice has the index that the scheduler gives
// it.
func numbersAlike(m Model, rows []*Row) bool {
	if m.SourceChoice == nil || m.DeclaredOrder {
		return false
	}
	fits := map[*Row]bool{} // whether a row fits in any state; an added sink may have the valuation of another
	for s, row := range rows {
		if row != nil {
			fits[row] = fits[row] || !slices.ContainsFunc(row.Picks, func(p Pick) bool { return !p.fits(m, int32(s)) })
		}
	}
	return !slices.Contains(slices.Collect(maps.Values(fits)), false)
}

func (p Pick) fits(m Model, s int32) bool {
	if p.Index < int(m.SourceChoice[s]) || p.Index >= int(m.SourceChoice[s+1]) {
		return false
	}
	if !m.Decides(s) || p.Label == "" {
		return true
	}
	label := m.Labels[m.Label[p.choice(m, s)]]
	return label == p.Label || isNumeral(label)
}

// choice returns the choice with an index that fits.
func (p Pick) choice(m Model, s int32) int32 {
	return m.ChoiceStart[s] + int32(p.Index) - m.SourceChoice[s]
}

func isNumeral(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

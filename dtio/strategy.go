package dtio

import (
	"context"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/bind"
	"dtshrink/internal/explicit"
	"dtshrink/internal/source"
)

var strategyLine = regexp.MustCompile(`^(?:(\d{1,9})|\(([^()]*)\))\s*[:=]\s*(.*)$`)

// parseStrategy reads PRISM's list of actions, whose states are tuples or numbers.
func parseStrategy(file string, text []byte) (*bind.Scheduler, error) {
	table, pos := &bind.Scheduler{File: file}, source.Pos{File: file}
	for line := range strings.Lines(string(text)) {
		pos.Line++
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' || strings.HasPrefix(line, "//") {
			continue
		}
		match := strategyLine.FindStringSubmatch(line)
		if match == nil {
			return nil, pos.Errorf("got %.60q, want a state and its action, as in (0,true):go or 3:go", line)
		}
		var row bind.Row
		if match[1] != "" {
			row.State, _ = strconv.Atoi(match[1])
		} else {
			for item := range strings.SplitSeq(match[2], ",") {
				value, err := source.ParseValue([]byte(strings.TrimSpace(item)))
				if err != nil {
					return nil, pos.Errorf("%w", err)
				}
				row.Values = append(row.Values, value.Number)
			}
		}
		if len(table.Rows) > 0 && len(row.Values) != len(table.Rows[0].Values) {
			return nil, pos.Errorf("the state has %d variables, but the first had %d", len(row.Values), len(table.Rows[0].Values))
		}
		if !slices.Contains([]string{"-", "?", "*"}, match[3]) { // PRISM's marks for no choice
			row.Picks = []bind.Pick{{Label: match[3], HasLabel: true, Index: -1}}
		}
		table.Rows = append(table.Rows, row)
	}
	if len(table.Rows) > 0 && table.Rows[0].Values == nil {
		return table, addStates(table)
	}
	return table, nil
}

// addStates looks the numbers of states up in NAME_states.prism, as dtControl does, or in NAME.sta.
func addStates(table *bind.Scheduler) error {
	stem := source.Stem(table.File)
	path := source.Beside(table.File, stem+"_states"+filepath.Ext(source.Unpacked(table.File)), stem+"_states.prism", stem+".sta")
	if path == "" {
		return nil // an explicit model may still number its states alike
	}
	vars, states, err := explicit.ReadStates(context.Background(), path)
	if err != nil {
		return err
	}
	table.Vars = vars
	for i := range table.Rows {
		row := &table.Rows[i]
		if row.State >= len(states) {
			return source.Pos{File: table.File}.Errorf("the strategy has state %d, but %s has %d states", row.State, path, len(states))
		}
		row.Values = states[row.State]
	}
	return nil
}

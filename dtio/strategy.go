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

var strategyLine = regexp.MustCompile(`^(?:(\d{1,9})|\(([^()]*)\))(,\d+)?\s*[:=]\s*(.*)$`)

// parseStrategy reads PRISM's list of actions or of indices, whose states are tuples or numbers.
func parseStrategy(file string, text []byte) (*bind.Scheduler, error) {
	table, pos := &bind.Scheduler{File: file, ByPRISM: true}, source.Pos{File: file}
	for line := range strings.Lines(string(text)) {
		pos.Line++
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' || strings.HasPrefix(line, "//") {
			continue
		}
		match := strategyLine.FindStringSubmatch(line)
		if match == nil {
			return nil, pos.Errorf("got %.60q, want a state and its action, as in (0,true):go or 3:go", line)
		}
		if match[3] != "" {
			return nil, pos.Errorf("the strategy has memory, which a tree does not")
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
		var err error
		if row.Picks, err = parsePicks(match[4]); err != nil {
			return nil, pos.Errorf("%w", err)
		}
		table.Rows = append(table.Rows, row)
	}
	if len(table.Rows) > 0 && table.Rows[0].Values == nil {
		return table, addStates(table)
	}
	return table, nil
}

// The parts of a random choice: by action as in 0.5:a+0.5:b, and by index as in {0=0.5, 2=0.5}.
var (
	drawnAction = regexp.MustCompile(`(?:^|\+)(?P<chance>[\d./]+(?:E-\d+)?):(?P<name>[^+]*)`)
	drawnIndex  = regexp.MustCompile(`(?:^\{|, )(?P<name>\d+)=(?P<chance>[^,}]+)`)
)

func parsePicks(text string) (picks []bind.Pick, err error) {
	if slices.Contains([]string{"-", "?", "*"}, text) { // PRISM's marks for no choice
		return nil, nil
	}
	for _, form := range []*regexp.Regexp{drawnAction, drawnIndex} {
		parts := form.FindAllStringSubmatch(text, -1)
		for _, part := range parts {
			if p, ok := source.ParseNumber(part[form.SubexpIndex("chance")]); !ok || !isShare(p, len(parts)) {
				return nil, errUnequal
			}
			picks = append(picks, bind.Pick{Label: part[form.SubexpIndex("name")], HasLabel: true, Index: -1})
		}
		if picks != nil {
			return picks, nil
		}
	}
	return []bind.Pick{{Label: text, HasLabel: true, Index: -1}}, nil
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

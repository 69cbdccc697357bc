package dtio

import (
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/format/explicit"
	"dtshrink/internal/source"
)

var strategyLine = regexp.MustCompile(`^(?:(\d{1,9})|\(([^()]*)\))(?:,(\d{1,9}))?\s*[:=]\s*(.*)$`)

// parseStrategy reads PRISM's list of actions or of indices, whose states are tuples or numbers.
// A memory follows its state after a comma.
func parseStrategy(ctx context.Context, file string, text []byte) (*bind.Scheduler, error) {
	table, pos := &bind.Scheduler{File: file, ByPRISM: true}, source.Pos{File: file}
	byStep := map[string]map[int32][]bind.Pick{} // by state
	for line := range strings.Lines(string(text)) {
		if pos.Line++; ctx.Err() != nil {
			return nil, pos.Errorf("stopped while parsing: %w", ctx.Err())
		}
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' || strings.HasPrefix(line, "//") {
			continue
		}
		match := strategyLine.FindStringSubmatch(line)
		if match == nil {
			return nil, pos.Errorf("got %.60q, want a state and its action, as in (0,true):go or 3:go", line)
		}
		if len(table.Rows) == 0 {
			table.CountsSteps = match[3] != ""
		} else if table.CountsSteps != (match[3] != "") {
			return nil, pos.Errorf("some states have a memory, and some do not")
		}
		row, err := parseRow(match[1], match[2], match[4])
		if err != nil {
			return nil, pos.Errorf("%w", err)
		}
		if len(table.Rows) > 0 && len(row.Values) != len(table.Rows[0].Values) {
			return nil, pos.Errorf("the state has %d variables, but the first had %d",
				len(row.Values), len(table.Rows[0].Values))
		}
		if !table.CountsSteps {
			table.Rows = append(table.Rows, row)
			continue
		}
		state := fmt.Sprint(row.State, row.Values)
		if byStep[state] == nil {
			byStep[state] = map[int32][]bind.Pick{}
			table.Rows = append(table.Rows, bind.Row{Values: row.Values, State: row.State, ByStep: byStep[state]})
		}
		step, _ := source.ParseIndex([]byte(match[3]))
		if twin, seen := byStep[state][step]; seen && !slices.Equal(twin, row.Picks) {
			return nil, pos.Errorf("the strategy has two different choices for this state and step")
		}
		byStep[state][step] = row.Picks
	}
	if len(table.Rows) > 0 && table.Rows[0].Values == nil {
		return table, addStates(ctx, table)
	}
	return table, nil
}

// parseRow reads a state, which is a number or else a tuple, and what is played in it.
func parseRow(number, tuple, picks string) (row bind.Row, err error) {
	if row.Picks, err = parsePicks(picks); err != nil {
		return row, err
	}
	if number != "" {
		row.State, err = strconv.Atoi(number)
		return row, err
	}
	for item := range strings.SplitSeq(tuple, ",") {
		value, err := source.ParseValue([]byte(strings.TrimSpace(item)))
		if err != nil {
			return row, err
		}
		row.Values = append(row.Values, value.Number)
	}
	return row, nil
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
func addStates(ctx context.Context, table *bind.Scheduler) error {
	stem := source.Stem(table.File)
	path := source.Beside(table.File, stem+"_states"+filepath.Ext(source.Unpacked(table.File)),
		stem+"_states.prism", stem+".sta")
	if path == "" {
		return nil // an explicit model may still number its states alike
	}
	vars, states, err := explicit.ReadStates(ctx, path)
	if err != nil {
		return err
	}
	table.Vars = vars
	for i := range table.Rows {
		row := &table.Rows[i]
		if row.State >= len(states) {
			return source.Errorf(table.File, "the strategy has state %d, but %s has %d states",
				row.State, path, len(states))
		}
		row.Values = states[row.State]
	}
	return nil
}

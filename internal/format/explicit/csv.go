package explicit

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strings"

	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// csvReader reads a table with a row for each pair of a state and an allowed action.
type csvReader struct {
	*lines
	separator   byte
	counts      []int // of state variables and outputs, if the file states them
	comment     []byte
	listed      []byte   // the rest of the namesLine
	actionNames []string // from there

	builder        *tabular.Builder // nil until the first row
	named          bool
	width          int
	inputs, output []int // the places of the cells in a row

	cells   [][]byte
	state   []float64
	actions map[string]int32 // by the text of a row's outputs
	key     []byte
	rows    int
	newest  int // the last row that brought a new action
}

func readCSV(ctx context.Context, in *lines, outputs []string) (*tabular.Table, error) {
	r := &csvReader{lines: in, actions: map[string]int32{}}
	for r.next(ctx) {
		if len(r.text) == 0 || r.builder == nil && r.readPreamble() {
			continue
		}
		if r.text[0] == '#' && !missingValue.Match(r.text[:strings.IndexByte(string(r.text)+string(r.separator),
			r.separator)]) {
			continue
		}
		if err := r.readLine(outputs); err != nil {
			if !r.next(ctx) && r.err != nil {
				return nil, r.err // the line was cut by a fault in reading
			}
			return nil, err
		}
	}
	if r.err != nil || r.builder == nil {
		return new(tabular.Table), r.err
	}
	t := r.builder.Finish(false)
	t.Named, t.Numbered = r.named, r.actionNames
	warnOfLookalikes(t)
	if r.unended && r.newest == r.rows && r.rows > len(t.Actions) {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s may be cut off: its last line has no line break, "+
			"and an action that no other row has", r.file))
	}
	return t, nil
}

func (r *csvReader) readLine(outputs []string) error {
	if r.separator == 0 {
		r.separator = findSeparator(r.text)
	}
	if err := r.split(r.raw); err != nil || len(r.cells) == 0 {
		return err
	}
	if r.builder == nil {
		if isHeader, err := r.begin(outputs); isHeader || err != nil {
			return err
		}
	}
	if len(r.cells) != r.width {
		return r.pos().Errorf("the row has %s, but the table has %d columns", source.Count(len(r.cells), "value"), r.width)
	}
	for i, place := range r.inputs {
		var ok bool
		if r.state[i], ok = r.parseNumber(r.cells[place]); !ok {
			return r.badCell(place, "a finite number; if the column holds the action, name it with --outputs")
		}
	}
	action, err := r.action()
	if err != nil {
		return err
	}
	if err := r.builder.Add(r.state, action); err != nil {
		return r.pos().Errorf("%w", err)
	}
	return nil
}

func (r *csvReader) badCell(place int, want string) error {
	if len(r.cells[place]) == 0 {
		return r.pos().Errorf("cell %d is empty", place+1)
	}
	return r.at(r.cells[place]).Errorf("cell %d is %q, want %s", place+1, clip(r.cells[place]), want)
}

// action returns the number of the current row's action.
func (r *csvReader) action() (int32, error) {
	r.rows, r.key = r.rows+1, r.key[:0]
	for _, place := range r.output {
		r.key = append(append(r.key, r.cells[place]...), 0)
	}
	if action, known := r.actions[string(r.key)]; known {
		return action, nil
	}
	var names []string
	for _, place := range r.output {
		cell := r.cells[place]
		x, isNumber := r.parseNumber(cell)
		switch {
		case r.actionNames != nil && isNumber:
			if x != math.Trunc(x) || x < 0 || x >= float64(len(r.actionNames)) {
				return 0, r.badCell(place, fmt.Sprintf("the number from 0 of one of the %d actions in the first line",
					len(r.actionNames)))
			}
			names = append(names, r.actionNames[int(x)])
		case isNumber && !bytes.ContainsAny(cell, "tTfF"): // true and false stay names
			names = append(names, tree.Value{Number: x}.String())
		case len(cell) == 0 || missingValue.Match(cell) || thousands.Match(cell):
			return 0, r.badCell(place, "an action")
		case isNumber:
			names = append(names, strings.ToLower(string(cell)))
		default:
			names = append(names, asUTF8(cell))
		}
	}
	r.newest, r.actions[string(r.key)] = r.rows, r.builder.Action(tabular.Tuple(names))
	return r.actions[string(r.key)], nil
}

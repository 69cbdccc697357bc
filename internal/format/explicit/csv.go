package explicit

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// csvReader reads a table with a row for each pair of a state and an allowed action.
type csvReader struct {
	*lines
	TableOptions
	preamble
	separator byte
	cells     [][]byte
	written   int // the cells of the line, with the empty ones at its end
	marks     decimalMarks
	integers  map[float64]string // those from 2⁵³ on, as they were written

	names   []string // of the cells of a row, if the file has them
	width   int      // the number of cells in a row; 0 until the header or the first row
	layout           // from the first row on
	builder *tabular.Builder

	state    []float64
	actions  map[string]int32 // by the text of a row's outputs
	remarks  map[string]int   // by the text of a row's remarks
	key      []byte
	rows     int
	newest   int  // the last row that brought a new action
	counts   bool // the first row is 0,1,2 and so on
	warnings []string
}

// readCSV reads a table, given the beginning of its text.
func readCSV(ctx context.Context, in *lines, head []byte, o TableOptions) (*tabular.Table, error) {
	r := &csvReader{lines: in, TableOptions: o, actions: map[string]int32{}, remarks: map[string]int{},
		integers: map[float64]string{}}
	r.findTitle(head)
	for r.next(ctx) {
		if err := r.readLine(); err != nil {
			if !r.next(ctx) && r.err != nil {
				return nil, r.err // the line was cut by a fault in reading
			}
			return nil, err
		}
	}
	if r.err != nil || r.builder == nil {
		return new(tabular.Table), r.err
	}
	t, err := r.withoutRemarks(r.builder.Finish(false))
	if err = cmp.Or(r.builder.Err(), err); err != nil {
		return nil, err
	}
	t.Named, t.Numbered = r.names != nil, r.actionNames
	for _, place := range r.outputs {
		if place < len(r.names) && r.names[place] != "" {
			t.OutputColumns = append(t.OutputColumns, r.names[place])
		}
	}
	r.warnOfSlips(t)
	t.Warnings = r.warnings
	return t, nil
}

func (r *csvReader) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, r.file+": "+fmt.Sprintf(format, args...))
}

func (r *csvReader) readLine() error {
	if isRead, err := r.readOtherLine(); isRead || err != nil {
		return err
	}
	if r.separator == 0 {
		r.separator = findSeparator(r.text)
	}
	if err := r.split(r.raw); err != nil || len(r.cells) == 0 {
		return err
	}
	if r.width == 0 {
		if isHeader, err := r.readNames(); isHeader || err != nil {
			return err
		}
	}
	if r.builder == nil {
		if err := r.layOut(); err != nil {
			return err
		}
	}
	if err := r.padRow(); err != nil {
		return err
	}
	if err := r.readState(); err != nil {
		return err
	}
	if r.values != nil {
		return r.addValues()
	}
	action, err := r.action()
	if err != nil {
		return err
	}
	if err := cmp.Or(r.marks.conflict(), r.builder.Add(r.state, action)); err != nil {
		return r.pos().Errorf("%w", err)
	}
	return nil
}

// padRow puts back the empty remarks and values that split has dropped, and refuses a row of another width. A value
// that lacks even its separator may have been cut off.
func (r *csvReader) padRow() error {
	isRemark := func(in input) bool { return in.place == len(r.cells) && in.mayBeText }
	for len(r.cells) < r.width && (slices.ContainsFunc(r.inputs, isRemark) ||
		len(r.cells) < r.written && slices.Contains(r.values, len(r.cells))) {
		r.cells = append(r.cells, nil)
	}
	if len(r.cells) != r.width {
		return r.pos().Errorf("the row has %s, but the table has %d columns", source.Count(len(r.cells), "value"), r.width)
	}
	return nil
}

// readState fills r.state from the current row.
func (r *csvReader) readState() (err error) {
	r.state, r.key = r.state[:0], r.key[:0]
	for i := range r.inputs {
		in := &r.inputs[i]
		cell := r.cells[in.place]
		if in.items > 0 {
			if err := r.readTuple(in); err != nil {
				return err
			}
			continue
		}
		x, isNumber := r.parseNumber(cell)
		switch {
		case isNumber:
			err = r.checkExact(cell, x)
		case in.mayBeText:
			x, in.isRemark, r.key = 0, true, append(append(r.key, cell...), 0)
		default:
			err = r.badCell(in.place, "a finite number; if the column holds the action, "+
				"name it with table.ReadOptions.Outputs, "+
				"and if no test may read it, with table.ReadOptions.Ignore")
		}
		if err != nil {
			return err
		}
		r.state = append(r.state, x)
	}
	if r.hasRemarks {
		if _, known := r.remarks[string(r.key)]; !known {
			r.remarks[string(r.key)] = len(r.remarks)
		}
		r.state = append(r.state, float64(r.remarks[string(r.key)]))
	}
	return nil
}

func (r *csvReader) readTuple(in *input) error {
	items := tupleItems(r.cells[in.place])
	for _, item := range items {
		x, isNumber := r.parseNumber(item)
		if !isNumber {
			items = nil
		} else if err := r.checkExact(item, x); err != nil {
			return err
		}
		r.state = append(r.state, x)
	}
	if len(items) != in.items {
		return r.badCell(in.place, "a tuple of "+source.Count(in.items, "number"))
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
	for _, place := range r.outputs {
		r.key = append(append(r.key, r.cells[place]...), 0)
	}
	if action, known := r.actions[string(r.key)]; known {
		return action, nil
	}
	var names []string
	for _, place := range r.outputs {
		name, err := r.outputName(place)
		if err != nil {
			return 0, err
		}
		names = append(names, name)
	}
	r.newest, r.actions[string(r.key)] = r.rows, r.builder.Action(tabular.Tuple(names))
	return r.actions[string(r.key)], nil
}

func (r *csvReader) outputName(place int) (string, error) {
	cell := r.cells[place]
	switch x, isNumber := r.parseNumber(cell); {
	case r.actionNames != nil && isNumber:
		if x != math.Trunc(x) || x < 0 || x >= float64(len(r.actionNames)) {
			return "", r.badCell(place, fmt.Sprintf("the number from 0 of one of the %d actions in the first line",
				len(r.actionNames)))
		}
		return r.actionNames[int(x)], nil
	case isNumber && !bytes.ContainsAny(cell, "tTfF"): // true and false stay names
		return tree.Value{Number: x}.String(), r.checkExact(cell, x)
	case len(cell) == 0 || missingValue.Match(cell) || thousands.Match(cell) || grouped.Match(cell):
		return "", r.badCell(place, "an action")
	case isNumber:
		return strings.ToLower(string(cell)), nil
	}
	return string(source.UTF8(cell)), nil
}

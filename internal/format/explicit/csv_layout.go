package explicit

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
)

// layout says what the cells of a row are.
type layout struct {
	inputs          []input
	outputs, values []int // places in the row
	// isGuessed says that the outputs were picked by their names, and are not the last column.
	isGuessed bool
	// hasRemarks says that some input may be a remark. The state then has one more column, which numbers their texts.
	hasRemarks bool
}

// input is a cell that is no output.
type input struct {
	place int
	items int // of a tuple, or 0
	// mayBeText says that the user ignores the column, or that it follows the action and does not begin with a number.
	mayBeText bool
	// isRemark says that the column is no part of the state, since it holds text or the value of the action.
	isRemark bool
}

var (
	// actionName matches the names that only the column of the action has.
	actionName = regexp.MustCompile(`^(?i)((best|optimal|greedy|chosen)[_ ]?)?(action|policy|decision)([_ ]?(id|index))?$`)
	// outputName matches a name that leaves no doubt that the last column is the action.
	outputName = regexp.MustCompile(`^(?i)(u_?\d*|output|control|command|(next|new)[_ ]?action)$`)
	// numberedAction matches the columns of an action that is a vector.
	numberedAction = regexp.MustCompile(`^(?i)action[_ ]?\d+$`)
	// valueName matches what programs call the value of an action, and what they note beside it.
	valueName = regexp.MustCompile(`^(?i)(q|v|q[_ (\[-].*|(.*[_ ]|q)?(values?|score|reward|return|cost|utility|` +
		`prob|probability|confidence|visits|count))$`)
	// sureValueName matches those names that a variable of the state seldom has, wherever its column is.
	sureValueName = regexp.MustCompile(`^(?i)((q|state|max)?[_ -]?values?|q[_ (\[-]\D.*|reward|return|utility)$`)
)

// findOutputs finds the columns of the action, given the first line that has cells.
func (r *csvReader) findOutputs() error {
	if err := r.refuseOtherShapes(); err != nil {
		return err
	}
	var err error
	if r.outputs, err = r.findColumns(r.Outputs, "table.ReadOptions.Outputs", nil); err != nil {
		return err
	}
	first, end := r.width-1, r.width
	switch {
	case r.sizes != nil && r.sizes[0]+r.sizes[1] != r.width:
		return fmt.Errorf("the row has %s, but BEGIN promises %d and %d",
			source.Count(r.width, "value"), r.sizes[0], r.sizes[1])
	case r.Outputs != nil:
		first = end
	case r.sizes != nil:
		first = r.sizes[0]
	case r.names != nil:
		first, end = namedOutputs(r.names)
	}
	for place := first; place < end; place++ {
		r.outputs = append(r.outputs, place)
	}
	if r.isGuessed = r.sizes == nil && first < r.width-1; r.isGuessed {
		r.warnf("the action is taken from %s, and not from the last column alone; table.ReadOptions.Outputs overrides that",
			strings.Join(r.names[first:end], " and "))
	}
	if len(r.outputs) == r.width || len(r.outputs) == 0 || r.width > tabular.MaxColumns {
		return fmt.Errorf("this line gives %s for the state and %d for the action, but a table needs both in a row "+
			"for each state, and at most %d in all; put # before a title",
			source.Count(r.width-len(r.outputs), "column"), len(r.outputs), tabular.MaxColumns)
	}
	return nil
}

// findColumns returns the places of the columns that an option names, which must not be taken.
func (r *csvReader) findColumns(names []string, option string, taken []int) (places []int, _ error) {
	for _, name := range names {
		place := slices.Index(r.names, name)
		if number, isNumber := feature.Column("x_" + strings.TrimPrefix(name, "x_")); place < 0 && isNumber {
			place = number
		}
		if place < 0 || place >= r.width || slices.Contains(places, place) || slices.Contains(taken, place) {
			return nil, fmt.Errorf("%s has %q, want the name of a further column, or its number from 0%s",
				option, name, source.Nearest(name, r.names))
		}
		places = append(places, place)
	}
	return places, nil
}

// namedOutputs returns the columns that are named like the action, or else the last one.
func namedOutputs(names []string) (first, end int) {
	last := len(names) - 1
	if actionName.MatchString(names[last]) || outputName.MatchString(names[last]) {
		return last, last + 1
	}
	for place, name := range slices.Backward(names) {
		if actionName.MatchString(name) {
			return place, place + 1
		}
	}
	first = last
	for first > 1 && numberedAction.MatchString(names[first]) && numberedAction.MatchString(names[first-1]) {
		first--
	}
	return first, last + 1
}

// refuseOtherShapes names the ways to save a policy whose first line has neither a header nor a row.
func (r *csvReader) refuseOtherShapes() error {
	const leastMatrix = 3 // a corner, and two columns
	first, isNoValue := r.cells[0], func(cell []byte) bool { return !r.isValue(cell) }
	switch {
	case r.names != nil || r.Outputs != nil || r.sizes != nil || r.isValue(first):
	case len(first) == 0 && string(r.cells[r.width-1]) == "0" && len(bytes.Join(r.cells, nil)) == 1:
		return errors.New("this is the header of a series of pandas with no names; write it with header=False")
	case r.width >= leastMatrix && !slices.ContainsFunc(r.cells[1:], isNoValue):
		return errors.New("this looks like the head of a matrix, but a table has a row for each state, with its " +
			"variables and then its action; stack the matrix, or if the first column is the action, " +
			"give table.ReadOptions.Outputs 0")
	}
	return nil
}

// layOut makes the columns of the table, given its first row.
func (r *csvReader) layOut() error {
	if slices.ContainsFunc(r.cells, isOpenTuple) {
		return r.pos().Errorf("the separator cuts through a tuple; put it in quotes, as the csv module of Python does")
	}
	var columns []tabular.Column
	add := func(name string) {
		columns = append(columns, tabular.Column{Name: cmp.Or(name, fmt.Sprint("x_", len(columns)))})
	}
	for place := range r.width {
		if slices.Contains(r.outputs, place) || slices.Contains(r.values, place) {
			continue
		}
		var name string
		var cell []byte
		if place < len(r.names) {
			name = r.names[place]
		}
		if place < len(r.cells) {
			cell = r.cells[place]
		}
		in := input{place: place, items: len(tupleItems(cell))}
		for k := range in.items {
			add(ifNamed(name, fmt.Sprint(name, "_", k)))
		}
		if in.items == 0 {
			add(name)
			r.classify(&in, columns[len(columns)-1].Name, cell)
		}
		r.inputs, r.hasRemarks = append(r.inputs, in), r.hasRemarks || in.mayBeText
	}
	seen := map[string]bool{}
	for _, c := range columns {
		if seen[c.Name] || len(columns) > tabular.MaxColumns {
			return r.pos().Errorf("the tuples make more than %d columns, or two with the name %q", tabular.MaxColumns, c.Name)
		}
		seen[c.Name] = true
	}
	if r.hasRemarks {
		columns = append(columns, tabular.Column{})
	}
	r.counts = r.names == nil
	for place, cell := range r.cells {
		r.counts = r.counts && string(cell) == strconv.Itoa(place)
	}
	r.builder = tabular.NewBuilder(r.file, columns)
	return r.nameValueColumns()
}

func ifNamed(name, then string) string {
	if name == "" {
		return ""
	}
	return then
}

// isOpenTuple reports whether a cell is the beginning of a tuple, such as "(0".
func isOpenTuple(cell []byte) bool {
	return tupleItems(cell) == nil && tupleItems(append(slices.Clip(cell), ')')) != nil && !bytes.ContainsAny(cell, ")]")
}

// classify says whether a column may be a remark, given its first cell.
func (r *csvReader) classify(in *input, name string, cell []byte) {
	_, isNumber := r.parseNumber(cell)
	isIgnored := slices.Contains(r.Ignore, name)
	taken := slices.Concat(r.outputs, r.values)
	followsAction := r.names != nil && in.place > slices.Max(taken) && slices.Min(taken) > 0
	isValue := followsAction && valueName.MatchString(name)
	in.isRemark = isValue && r.isGuessed || r.values != nil && actionName.MatchString(name)
	in.mayBeText = isIgnored || in.isRemark || followsAction && !isNumber && !missingValue.Match(cell)
	if (isValue || r.sizes == nil && sureValueName.MatchString(name)) && !in.mayBeText {
		r.warnf("the column %s is a variable of the state, which the tree may test; if it is the action's value, "+
			"give table.ReadOptions.Values %[1]s or table.ReadOptions.Ignore %[1]s", name)
	}
}

// withoutRemarks drops the columns that are no part of the state. Rows that differ only in those must agree, since
// otherwise the column does tell states apart, and to join the rows would allow each action in the other state.
func (r *csvReader) withoutRemarks(t *tabular.Table) (*tabular.Table, error) {
	if !r.hasRemarks {
		return t, nil
	}
	var kept []int
	var dropped, unasked []string
	column := 0
	for _, in := range r.inputs {
		for range max(in.items, 1) {
			switch name := t.Columns[column].Name; {
			case !in.isRemark:
				kept = append(kept, column)
			case !slices.Contains(r.Ignore, name):
				unasked = append(unasked, name)
				fallthrough
			default:
				dropped = append(dropped, name)
			}
			column++
		}
	}
	if kept == nil {
		return nil, source.Errorf(r.file, "no column of the state holds only numbers")
	}
	narrow, conflict := t.Only(kept)
	if conflict != "" {
		return nil, source.Errorf(r.file, "the rows for %s have different actions, and differ otherwise only in %s; "+
			"name a column of values with table.ReadOptions.Values; a variable must hold numbers, "+
			"and if it follows the action, needs table.ReadOptions.Outputs", conflict, strings.Join(dropped, ", "))
	}
	if narrow.Dropped = dropped; unasked != nil {
		r.warnf("the state is taken to be without %s, which follows the action, and holds text or its value",
			strings.Join(unasked, " and "))
	}
	return narrow, nil
}

package explicit

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"dtshrink/internal/model/tabular"
)

// A table of values has a column for each action, or else one column of values beside the action's own.

// valuesOption is how a message names the columns of values.
func (o TableOptions) valuesOption() string {
	if o.AreCosts {
		return "table.ReadOptions.Costs"
	}
	return "table.ReadOptions.Values"
}

// namesValues reports whether the current line is a header in which the columns of values have numbers for names.
func (r *csvReader) namesValues() bool {
	isName := func(cell []byte) bool { return slices.Contains(r.Values, string(cell)) }
	others := slices.DeleteFunc(slices.Clone(r.cells), isName)
	return r.Values != nil && len(others) > 0 && len(others)+len(r.Values) == len(r.cells) &&
		!slices.ContainsFunc(others, r.isValue)
}

// findValues is findOutputs for a table of values.
func (r *csvReader) findValues() (err error) {
	if r.values, err = r.findColumns(r.Values, r.valuesOption(), nil); err != nil {
		return err
	}
	if r.outputs, err = r.findColumns(r.Outputs, "table.ReadOptions.Outputs", r.values); err != nil {
		return err
	}
	if named := slices.IndexFunc(r.names, actionName.MatchString); len(r.values) == 1 && r.outputs == nil && named >= 0 &&
		named != r.values[0] {
		r.outputs = []int{named}
	}
	switch {
	case len(r.values) == 1 && r.outputs == nil:
		return fmt.Errorf("%s has one column; name that of each action, or with table.ReadOptions.Outputs the column "+
			"that says which action a row is for", r.valuesOption())
	case len(r.values) > 1 && r.outputs != nil:
		return fmt.Errorf("with table.ReadOptions.Outputs a row is for one action, so %s takes one column", r.valuesOption())
	case len(r.values)+len(r.outputs) == r.width:
		return errors.New("no column is left for the state; a table needs its variables in each row")
	case r.width > tabular.MaxColumns:
		return fmt.Errorf("the table has more than the limit of %d columns", tabular.MaxColumns)
	}
	return nil
}

// nameValueColumns makes an action of each column of values. With no header, those are the numbers from 0.
func (r *csvReader) nameValueColumns() error {
	for i := 0; r.outputs == nil && i < len(r.values); i++ {
		name := strconv.Itoa(i)
		if place := r.values[i]; place < len(r.names) {
			name = r.names[place]
		}
		if r.builder.Action(name) != int32(i) {
			return r.pos().Errorf("two columns are for the action %s", name)
		}
	}
	return nil
}

// infinity matches how a program writes the value of an action that it rules out.
var infinity = regexp.MustCompile(`^(?i)([-+]?)inf(inity)?$`)

// addValues adds the values of the current row.
func (r *csvReader) addValues() (err error) {
	for i, place := range r.values {
		action, cell := int32(i), r.cells[place]
		if r.outputs != nil {
			if action, err = r.action(); err != nil {
				return err
			}
		}
		value, isNumber := r.parseNumber(cell)
		switch {
		case isNumber && !bytes.ContainsAny(cell[:1], "tTfF"):
			if err := r.checkExact(cell, value); err != nil {
				return err
			}
			if r.AreCosts {
				value = -value
			}
		case len(cell) == 0, infinity.Match(cell) && (cell[0] == '-') != r.AreCosts:
			value = tabular.NoValue
		default:
			return r.badCell(place, "a finite number, or nothing if the action is not allowed")
		}
		if err := cmp.Or(r.marks.conflict(), r.builder.AddValue(r.state, action, value+0, r.number)); err != nil {
			return r.pos().Errorf("%w", err)
		}
	}
	return nil
}

// Package tabular holds a controller that has no model: a list of states, each with the actions that it allows.
package tabular

import (
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// Table lists distinct states. Its order, and that of its actions, does not depend on the order of the file.
type Table struct {
	File    string
	Columns []Column
	Named   bool      // whether the file or the user named the columns
	Set     []int32   // by state: an index in Sets
	Sets    [][]int32 // each a sorted list of indices in Actions, and never empty
	Actions []Action
	// Values, if set, has by action and state a value, of which the highest is best. It is NoValue unless the action is in
	// the state's set.
	Values [][]float64
	// Regions is set if a state is only one point of a box.
	Regions *Regions
	// OutputColumns has the names that the file gives the outputs, if it gives any.
	OutputColumns []string
	// Dropped names the columns of the file that are no part of the state.
	Dropped []string
	// Numbered, if set, names the actions that a tree knows by their numbers from 0.
	Numbered []string
	// OutputNames does the same for single outputs of a vector, by their place in it.
	OutputNames map[int][]string
	Warnings    []string
}

// Column is one state variable.
type Column struct {
	Name   string
	Values []float64 // the values that it takes, in rising order
	Bins   []int32   // by state: an index in Values
	// Axis is set if each value is the centre of a cell, and stands for all of it. Its Var is not used.
	Axis *grid.Axis
}

// Grid returns the axis of each column, or nil if the states are points.
func (t *Table) Grid() (axes []tree.Axis) {
	for _, c := range t.Columns {
		if c.Axis != nil {
			axis := tree.Axis(*c.Axis)
			axis.Var = c.Name
			axes = append(axes, axis)
		}
	}
	return axes
}

// States returns the number of states.
func (t *Table) States() int { return len(t.Set) }

// State fills x with the values of a state.
func (t *Table) State(s int, x []float64) {
	for i := range t.Columns {
		x[i] = t.Columns[i].Values[t.Columns[i].Bins[s]]
	}
}

// Names returns the names of the columns.
func (t *Table) Names() (names []string) {
	for _, c := range t.Columns {
		names = append(names, c.Name)
	}
	return names
}

// Describe writes a state as "(x=0.5, y=2)".
func (t *Table) Describe(s int) string {
	parts := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		parts[i] = c.Name + "=" + tree.Value{Number: c.Values[c.Bins[s]]}.String()
	}
	if t.Regions != nil {
		return "the box around (" + strings.Join(parts, ", ") + ")"
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// NamesOf returns the names of a set of actions.
func (t *Table) NamesOf(set []int32) (names []string) {
	for _, action := range set {
		names = append(names, t.Actions[action].Name)
	}
	return names
}

// FindColumn returns the column that a tree means by a name, or by a number as in x_2.
func (t *Table) FindColumn(name string) (int, error) {
	if i := slices.Index(t.Names(), name); i >= 0 {
		return i, nil
	}
	if slices.Contains(t.Dropped, name) {
		return 0, fmt.Errorf("the column %q holds text or the action's value, so no test can read it", name)
	}
	if i, isNumber := feature.Column(name); isNumber && i < len(t.Columns) {
		return i, nil
	}
	if !t.Named {
		return 0, fmt.Errorf("the table has no column %q; name its %s in order with mdp.Names.Vars or dtio.ReadConfig",
			name, source.Count(len(t.Columns), "column"))
	}
	return 0, fmt.Errorf("the table has no column %q%s", name, source.Nearest(name, t.Names()))
}

// boundTolerance is how far a bound may lie from the middle for the sake of fewer digits, as a share of the distance
// between two points. It exceeds the rounding of the 32-bit floats that many tables were computed in.
const boundTolerance = 1e-4

// Bound returns the bound between the values bin and bin+1. For points it lies midway. For cells it lies on the
// border of a cell, the one nearest to the middle.
func (c *Column) Bound(bin int32) float64 {
	below, above := c.Values[bin], c.Values[bin+1]
	if c.Axis != nil {
		return c.Axis.Border((c.Axis.Cell(below) + c.Axis.Cell(above) - 1) / 2)
	}
	middle := source.Shortest(below/2+above/2, boundTolerance*above-boundTolerance*below)
	if below <= middle && middle < above {
		return middle
	}
	return below // no double lies between the two
}

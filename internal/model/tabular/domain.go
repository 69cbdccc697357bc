package tabular

import (
	"math"
	"slices"

	"dtshrink/internal/model/grid"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

const (
	// The values of a column are evenly spaced if each lies within offCentre of a width from the centre of a cell, which
	// allows for 32-bit floats. At most a share mostSkipped of the cells may have none.
	offCentre   = 1e-3
	mostSkipped = 0.5
	// mostSpaced is the most cells of such a column, which is what generated code can list.
	mostSpaced = 1 << 16
)

// Spacing returns the cells of a column: its Axis, or else the one that has its values as centres. It reports false if
// the values are not evenly spaced. A single value gets a cell of width 1.
func (c *Column) Spacing() (tree.Axis, bool) {
	if c.Axis != nil {
		own := tree.Axis(*c.Axis)
		own.Var = c.Name
		return own, true
	}
	first, last := c.Values[0], c.Values[len(c.Values)-1]
	a := tree.Axis{Var: c.Name, First: first, Width: 1, Cells: 1}
	if len(c.Values) > 1 {
		least := last - first
		for i, x := range c.Values[1:] {
			least = min(least, x-c.Values[i])
		}
		steps := 0.0
		for i, x := range c.Values[1:] {
			steps += math.Round((x - c.Values[i]) / least)
		}
		if !(steps < mostSpaced) || float64(len(c.Values)) < (1-mostSkipped)*(steps+1) {
			return a, false
		}
		a.Cells, a.Width = int(steps)+1, (last-first)/steps
		// The numbers that were meant are those with the fewest digits.
		noise := min(0x1p-23*max(-first, last), offCentre*a.Width/4)
		if short := a; !areWholeNumbers(c.Values) {
			short.First, short.Width = source.Shortest(first, noise), source.Shortest(a.Width, 2*noise/steps)
			a = short
		}
	}
	return a, grid.With(tree.Leaf(tree.None), []tree.Axis{a}).Validate() == nil && c.Deviation(a) <= offCentre
}

func areWholeNumbers(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(x float64) bool { return x != math.Trunc(x) })
}

// Deviation returns how far a value may lie from the centre of its cell, as a share of the width.
func (c *Column) Deviation(a tree.Axis) (most float64) {
	for _, x := range c.Values {
		most = max(most, math.Abs(x-grid.Axis(a).CentreOf(x))/a.Width)
	}
	return most
}

// Spacings returns the axes of the columns that have a Spacing.
func (t *Table) Spacings() (axes []tree.Axis) {
	for i := range t.Columns {
		if a, ok := t.Columns[i].Spacing(); ok {
			axes = append(axes, a)
		}
	}
	return axes
}

// gridValues returns the values of a column on the grid, which are its own and those of its empty cells. A column with
// no cells gets one more value beyond either end, so that a tree can tell where it ends.
func (c *Column) gridValues() []float64 {
	a, ok := c.Spacing()
	if !ok {
		last := len(c.Values) - 1
		below, above := c.Values[0]-(c.Values[min(1, last)]-c.Values[0]),
			c.Values[last]+(c.Values[last]-c.Values[max(last-1, 0)])
		isInfinite := func(x float64) bool { return math.IsInf(x, 0) }
		return slices.Compact(slices.DeleteFunc(slices.Concat([]float64{below}, c.Values, []float64{above}), isInfinite))
	}
	values := make([]float64, a.Cells)
	for cell := range values {
		values[cell] = grid.Axis(a).Centre(cell)
	}
	for _, x := range c.Values {
		values[grid.Axis(a).Cell(x)] = x
	}
	return values
}

// GridSize returns the number of cells of the grid, and reports whether WithUnlisted can list them.
func (t *Table) GridSize() (cells float64, fits bool) {
	const beyondTheEnds = 2
	cells, listed := 1.0, float64(len(t.Columns))
	for i := range t.Columns {
		if a, ok := t.Columns[i].Spacing(); ok {
			cells, listed = cells*float64(a.Cells), listed*float64(a.Cells)
		} else {
			values := float64(len(t.Columns[i].Values))
			cells, listed = cells*values, listed*(values+beyondTheEnds)
		}
	}
	return cells, listed <= MaxCells
}

// WithUnlisted returns the table that has a state for every cell of the grid, where the first column counts fastest.
// Those that t does not list get the action tree.None, and some others tree.Target.
func (t *Table) WithUnlisted(target []int32) (*Table, error) {
	if cells, fits := t.GridSize(); !fits {
		return nil, source.Errorf(t.File, "reduce.TableOptions.Domain needs the whole grid, but its %.4g cells of %s "+
			"have more than the limit of %d values", cells, source.Count(len(t.Columns), "column"), MaxCells)
	}
	values := make([][]float64, len(t.Columns))
	for i := range t.Columns {
		values[i] = t.Columns[i].gridValues()
	}
	whole := t.product(values)
	whole.Actions, whole.Sets = slices.Clone(t.Actions), slices.Clone(t.Sets)
	none := whole.setOfOnly(tree.None)
	for s := range whole.Set {
		whole.Set[s] = none
	}
	for s, cell := range t.placesIn(values) {
		whole.Set[cell] = t.Set[s]
	}
	if len(target) > 0 {
		set := whole.setOfOnly(tree.Target)
		for _, cell := range target {
			whole.Set[cell] = set
		}
	}
	return whole, nil
}

// setOfOnly returns the set that has just one action, and adds both if need be.
func (t *Table) setOfOnly(name string) int32 {
	action := slices.IndexFunc(t.Actions, func(a Action) bool { return a.Name == name })
	if action < 0 {
		action, t.Actions = len(t.Actions), append(t.Actions, Action{Name: name})
	}
	set := slices.IndexFunc(t.Sets, func(own []int32) bool { return len(own) == 1 && int(own[0]) == action })
	if set < 0 {
		set, t.Sets = len(t.Sets), append(t.Sets, []int32{int32(action)})
	}
	return int32(set)
}

// IsSilent reports whether the name of an action says that the controller has none.
func IsSilent(action string) bool { return action == tree.None || action == tree.Target }

package tabular

import "slices"

// CellNumbers returns the number of each state's cell, where the first column counts fastest, as in SCOTS. The table
// must be on a grid of fewer than 2³¹ cells.
func (t *Table) CellNumbers() []int32 {
	numbers, stride := make([]int32, t.States()), 1
	for _, c := range t.Columns {
		offsets := make([]int32, len(c.Values))
		for bin, x := range c.Values {
			offsets[bin] = int32(stride * c.Axis.Cell(x))
		}
		for s, bin := range c.Bins {
			numbers[s] += offsets[bin]
		}
		stride *= c.Axis.Cells
	}
	return numbers
}

// WholeGrid returns a table with a state for every cell of the grid, in the order of their numbers. Each has the first
// set of t.
func (t *Table) WholeGrid() *Table {
	whole, cells := *t, 1
	for _, c := range t.Columns {
		cells *= c.Axis.Cells
	}
	whole.Columns, whole.Set = slices.Clone(t.Columns), make([]int32, cells)
	stride := 1
	for i := range whole.Columns {
		c := &whole.Columns[i]
		c.Values, c.Bins = make([]float64, c.Axis.Cells), make([]int32, cells)
		for cell := range c.Values {
			c.Values[cell] = c.Axis.Centre(cell)
		}
		for s := range c.Bins {
			c.Bins[s] = int32(s / stride % c.Axis.Cells)
		}
		stride *= c.Axis.Cells
	}
	return &whole
}

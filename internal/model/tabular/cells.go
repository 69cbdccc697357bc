package tabular

import "slices"

// CellNumbers returns the number of each state's cell, where the first column counts fastest, as in SCOTS. The table
// must be on a grid of fewer than 2³¹ cells.
func (t *Table) CellNumbers() []int32 { return t.placesIn(t.centres()) }

// WholeGrid returns a table with a state for every cell of the grid, in the order of their numbers. Each has the first
// set of t.
func (t *Table) WholeGrid() *Table { return t.product(t.centres()) }

func (t *Table) centres() (values [][]float64) {
	for i := range t.Columns {
		values = append(values, t.Columns[i].gridValues())
	}
	return values
}

// product returns a table with a state for each way to pick one of some values in every column.
func (t *Table) product(values [][]float64) *Table {
	whole, cells := *t, 1
	for _, own := range values {
		cells *= len(own)
	}
	whole.Columns, whole.Set, whole.Values = slices.Clone(t.Columns), make([]int32, cells), nil
	stride := 1
	for i, own := range values {
		c := &whole.Columns[i]
		c.Values, c.Bins = own, make([]int32, cells)
		for k := 0; k*stride < cells; k++ {
			for s, bin := k*stride, int32(k%len(own)); s < (k+1)*stride; s++ {
				c.Bins[s] = bin
			}
		}
		stride *= len(own)
	}
	return &whole
}

// placesIn returns the place of each state in such a product, whose values include those of t.
func (t *Table) placesIn(values [][]float64) []int32 {
	places, stride := make([]int32, t.States()), 1
	for i, c := range t.Columns {
		offsets := make([]int32, len(c.Values))
		for bin, x := range c.Values {
			place, _ := slices.BinarySearch(values[i], x)
			offsets[bin] = int32(stride * place)
		}
		for s, bin := range c.Bins {
			places[s] += offsets[bin]
		}
		stride *= len(values[i])
	}
	return places
}

package check

import (
	"errors"
	"math"
	"slices"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/format/treetext"
	"dtshrink/internal/model/grid"
	"dtshrink/tree"
)

// cellTests lets two trees be compared where a test reads the centre of a cell, and not the point.
type cellTests struct {
	axes []tree.Axis // of the first tree that has any
	// compiled has the linear and algebraic tests that read only centres on those axes.
	compiled map[*tree.Test]cellTest
	point    []float64 // by axis: what the compiled tests read
	tried    int       // cells, in all regions together
}

type cellTest struct {
	branch func(int32) int
	axes   []int
}

// mostTriedCells bounds the time in which regions are searched for a cell, to a few seconds.
const mostTriedCells = 1 << 25

func newCellTests(older, newer []tree.Axis) *cellTests {
	if older == nil {
		older = newer
	}
	return &cellTests{axes: older, compiled: map[*tree.Test]cellTest{}, point: make([]float64, len(older))}
}

// overPoints returns a tree with no multi-way test as one that needs no grid. An equality becomes the borders of its
// cell, and any other test of centres gets a text that differs from that of the same test of points.
func (c *cellTests) overPoints(root *tree.Node) *tree.Node {
	own := root.Grid
	var convert func(n *tree.Node) *tree.Node
	convert = func(n *tree.Node) *tree.Node {
		if n.Test == nil {
			return n
		}
		test, yes, no := n.Test, convert(n.Children[0]), convert(n.Children[1])
		switch {
		case !grid.ReadsCentres(test, own):
		case test.Kind == tree.Equal && test.Value.Category == "":
			axis, _ := grid.Find(own, test.Var)
			return inCell(axis, test, yes, no)
		default:
			test = c.marked(test, own)
		}
		return &tree.Node{Test: test, Children: []*tree.Node{yes, no}}
	}
	if own == nil {
		return convert(grid.OnBorders(root, c.axes))
	}
	return convert(grid.OnBorders(root, own))
}

// inCell returns bounds that lead to yes in the cell whose centre an equality asks for.
func inCell(axis grid.Axis, equality *tree.Test, yes, no *tree.Node) *tree.Node {
	cell := axis.Cell(equality.Value.Number)
	if axis.Centre(cell) != equality.Value.Number {
		return no
	}
	if cell < axis.Cells-1 {
		yes = tree.Split(equality.Var, axis.Border(cell), yes, no)
	}
	if cell > 0 {
		yes = tree.Split(equality.Var, axis.Border(cell-1), no, yes)
	}
	return yes
}

// marked returns a test with centre(x) in place of x, and compiles it if it can.
func (c *cellTests) marked(t *tree.Test, own []tree.Axis) *tree.Test {
	isOnAxes, mark := slices.Equal(own, c.axes), "centre"
	if !isOnAxes {
		mark = "new centre"
	}
	marked := treetext.RenamedTest(t, func(name string) string {
		if _, ok := grid.Find(own, name); ok {
			return mark + "(" + name + ")"
		}
		return name
	})
	if t.Kind == tree.Algebraic {
		marked.Expression = "at the " + mark + ", " + t.Expression
	}
	var read []int
	values := bind.Values{
		Variable: func(name string, _ bool) (int, error) {
			axis := slices.IndexFunc(c.axes, func(a tree.Axis) bool { return a.Var == name })
			if axis < 0 {
				return 0, errors.ErrUnsupported
			}
			read = append(read, axis)
			return axis, nil
		},
		In: func(_ int32, axis int) float64 { return c.point[axis] },
	}
	if !isOnAxes || t.Kind == tree.Equal {
		return marked
	}
	// A test that cannot be compiled is taken to be independent of all others.
	if branch, err := values.Branch(t); err == nil {
		c.compiled[marked] = cellTest{branch, read}
	}
	return marked
}

// mayHold reports whether some cell within the intervals of a condition gives the answers of a path. It does if the
// cells are too many to try.
func (c *cellTests) mayHold(path []allowed.Answer, within condition) bool {
	var tests []cellTest
	var want, read []int
	for _, a := range path {
		if test, ok := c.compiled[a.Test]; ok {
			tests, want, read = append(tests, test), append(want, a.Branch), append(read, test.axes...)
		}
	}
	read = slices.Compact(slices.Sorted(slices.Values(read)))
	centres := make([][]float64, len(read))
	for k, axis := range read {
		if centres[k] = c.centresWithin(grid.Axis(c.axes[axis]), within); centres[k] == nil {
			return true
		}
	}
	var find func(k int) bool
	find = func(k int) bool {
		if k < len(read) {
			return slices.ContainsFunc(centres[k], func(centre float64) bool {
				c.point[read[k]] = centre
				return find(k + 1)
			})
		}
		c.tried++
		for i, test := range tests {
			if branch := test.branch(0); branch != want[i] && branch >= 0 {
				return c.tried > mostTriedCells
			}
		}
		return true
	}
	return find(0)
}

// centreCost is the work of finding a centre, in cells that could be tried instead.
const centreCost = 16

// centresWithin returns the centres of the cells that reach into a condition, or nil if they are too many.
func (c *cellTests) centresWithin(axis grid.Axis, within condition) (centres []float64) {
	first, last := 0, axis.Cells-1
	for _, own := range within.intervals {
		if own.variable == axis.Var {
			first, last = axis.Cell(math.Nextafter(own.low, math.Inf(1))), axis.Cell(own.high)
		}
	}
	if c.tried += centreCost * min(last-first+1, mostTriedCells); c.tried > mostTriedCells {
		return nil
	}
	for cell := first; cell <= last; cell++ {
		centres = append(centres, axis.Centre(cell))
	}
	return centres
}

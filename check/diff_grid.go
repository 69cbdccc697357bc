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
	// compiled has the linear and algebraic tests that read only centres on those axes. Each takes a cell.
	compiled map[*tree.Test]func(cell int32) int
	// These are by axis.
	isRead  []bool
	strides []int32
	centres [][]float64

	cells []int32
	path  []allowed.Answer
	left  []int
}

// mostTriedCells bounds the memory of the cells, and the time to some seconds.
const mostTriedCells = 1 << 24

func newCellTests(older, newer []tree.Axis) *cellTests {
	if older == nil {
		older = newer
	}
	return &cellTests{axes: older, compiled: map[*tree.Test]func(int32) int{}, isRead: make([]bool, len(older))}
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
	isSame := func(a, b tree.Axis) bool { return a.Var == b.Var && grid.Axis(a).Equals(grid.Axis(b)) }
	isOnAxes, mark := slices.EqualFunc(own, c.axes, isSame), "centre"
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
	values := bind.Values{
		Variable: func(name string, _ bool) (int, error) {
			axis := slices.IndexFunc(c.axes, func(a tree.Axis) bool { return a.Var == name })
			if axis < 0 {
				return 0, errors.ErrUnsupported
			}
			c.isRead[axis] = true
			return axis, nil
		},
		In: func(cell int32, axis int) float64 { return c.centres[axis][c.on(axis, cell)] },
	}
	if !isOnAxes || t.Kind == tree.Equal {
		return marked
	}
	// A test that cannot be compiled is taken to be independent of all others.
	if branch, err := values.Branch(t); err == nil {
		c.compiled[marked] = branch
	}
	return marked
}

// mayHold reports whether some cell gives the answers of a path. It does if the cells are too many to try.
//
// Paths come in the order of a walk, so each begins as the one before. The cells that give the first k answers of that
// one are the first left[k] of a list, and only the rest of the path has to be tried.
func (c *cellTests) mayHold(path []allowed.Answer) bool {
	if c.cells == nil && !c.listCells() {
		return true
	}
	same := 0
	for same < min(len(path), len(c.path)) && path[same] == c.path[same] {
		same++
	}
	c.path, c.left = append(c.path[:same], path[same:]...), c.left[:same+1]
	for _, answer := range path[same:] {
		cells, gives, n := c.cells[:c.left[len(c.left)-1]], c.giver(answer), 0
		for i, cell := range cells {
			if gives(cell) {
				cells[i], cells[n], n = cells[n], cell, n+1
			}
		}
		c.left = append(c.left, n)
	}
	return c.left[len(path)] > 0
}

// listCells numbers the cells over the axes that a compiled test reads. It reports false if there is no such test, or
// the cells are too many.
func (c *cellTests) listCells() bool {
	if c.strides != nil || len(c.compiled) == 0 {
		return false
	}
	c.strides, c.centres = make([]int32, len(c.axes)), make([][]float64, len(c.axes))
	count := 1
	for i, a := range c.axes {
		if !c.isRead[i] {
			continue
		}
		if a.Cells > mostTriedCells/count {
			return false
		}
		c.strides[i], count = int32(count), count*a.Cells
		for cell := range a.Cells {
			c.centres[i] = append(c.centres[i], grid.Axis(a).Centre(cell))
		}
	}
	c.cells, c.left = make([]int32, count), []int{count}
	for i := range c.cells {
		c.cells[i] = int32(i)
	}
	return true
}

// on returns the place of a cell on one axis.
func (c *cellTests) on(axis int, cell int32) int {
	return int(cell / c.strides[axis] % int32(len(c.centres[axis])))
}

// giver returns a function that reports whether some point of a cell may give an answer. The cells at the ends of an
// axis reach to infinity.
func (c *cellTests) giver(a allowed.Answer) func(cell int32) bool {
	if branchOf, ok := c.compiled[a.Test]; ok {
		return func(cell int32) bool {
			branch := branchOf(cell)
			return branch == a.Branch || branch < 0
		}
	}
	axis := slices.IndexFunc(c.axes, func(own tree.Axis) bool { return own.Var == a.Test.Var })
	if a.Test.Kind != tree.AtMost || axis < 0 || !c.isRead[axis] {
		return func(int32) bool { return true }
	}
	own := grid.Axis(c.axes[axis])
	last, first := own.Cell(a.Test.Bound), own.Cell(math.Nextafter(a.Test.Bound, math.Inf(1)))
	if a.Branch == 0 {
		return func(cell int32) bool { return c.on(axis, cell) <= last }
	}
	return func(cell int32) bool { return c.on(axis, cell) >= first }
}

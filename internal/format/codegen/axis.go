package codegen

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"dtshrink/internal/model/grid"
)

// mostListedCells is the most cells of an axis whose borders and centres are written out. A list is the one way to
// the same cells and centres on every compiler, since arithmetic on floats differs.
const mostListedCells = 1 << 16

// listedAxis is an axis with its borders and centres at hand, unless they are too many.
type listedAxis struct {
	grid.Axis
	borders, centres []float64
}

func listAxis(a grid.Axis) listedAxis {
	listed := listedAxis{Axis: a}
	for cell := 0; cell < a.Cells && a.Cells <= mostListedCells; cell++ {
		listed.centres = append(listed.centres, a.Centre(cell))
		if cell > 0 {
			listed.borders = append(listed.borders, a.Border(cell-1))
		}
	}
	return listed
}

func (a listedAxis) checkListed() error {
	if a.centres == nil {
		return fmt.Errorf("a test reads the centres of the %d cells of %s, but code can list only %d",
			a.Cells, a.Var, mostListedCells)
	}
	return nil
}

// cell and centre are those of grid.Axis, but quicker.
func (a listedAxis) cell(x float64) int {
	if a.centres == nil {
		return a.Cell(x)
	}
	return sort.SearchFloat64s(a.borders, x)
}

func (a listedAxis) centre(cell int) float64 {
	if a.centres == nil {
		return a.Centre(cell)
	}
	return a.centres[cell]
}

// axis is the axis of a field, as the templates read it.
type axis struct {
	listedAxis
	field *field // of the state
	// IsLookedUp says that a test needs the cell of a point.
	IsLookedUp bool
	// Centres is set if a test needs the centre of a cell.
	Centres []string
}

// describeAxes gives the fields of the state their axes.
func (c *cProgram) describeAxes() {
	for _, name := range slices.Concat(c.alsoTakes, c.tested) {
		own, hasAxis := grid.Find(c.grid, name)
		if !hasAxis || c.formulas[name] != nil || c.State.fieldOf(name).axis != nil {
			continue
		}
		f := c.State.fieldOf(name)
		f.axis = &axis{listedAxis: listAxis(own), field: f}
		c.Axes = append(c.Axes, f.axis)
	}
}

func (a *axis) ID() string      { return a.field.id }
func (a *axis) Title() string   { return cString(a.field.name) }
func (a *axis) Origin() string  { return "(" + realLiteral(a.Centre(0)) + ")" }
func (a *axis) Step() string    { return realLiteral(a.Width) }
func (a *axis) CellType() cType { return wholeType(span{0, float64(a.Cells - 1)}) }

// inField rounds a border as a bound on the field is rounded. The result may be beyond the range of a whole type.
func (a *axis) inField(border float64) float64 {
	if a.field.isWhole() {
		return max(-mostWhole, min(math.Floor(border), mostWhole))
	}
	return a.field.atMost(border)
}

// Borders lists the upper border of each cell but the last, in a type that also holds every value of the field.
func (a *axis) Borders() cTable {
	borders := mapped(a.borders, a.inField)
	t, values := a.field.takes()
	if t.isWhole() && len(borders) > 0 {
		t = wholeType(values.join(spanOf(borders)))
	}
	return newTable("", t, borders)
}

// IsInside returns the condition that the field lies on the axis. It has no comparison that the type alone decides.
func (a *axis) IsInside() string {
	t, values := a.field.takes()
	low, high := a.inField(a.Border(-1)), a.inField(a.Border(a.Cells-1))
	if t.isWhole() && (low >= values.high || high < values.low) {
		return "0"
	}
	var conditions []string
	if !t.isWhole() || low >= values.low {
		conditions = append(conditions, a.field.read+" > "+t.bound(low))
	}
	if !t.isWhole() || high < values.high {
		conditions = append(conditions, a.field.read+" <= "+t.bound(high))
	}
	return cmp.Or(strings.Join(conditions, " && "), "1")
}

package tree

import (
	"errors"
	"fmt"
	"math"
)

// Axis divides a variable into cells of one width. Cell i, counted from 0, has the centre First + i·Width. A point on
// the border of two cells is in the lower one, and a point beyond the ends counts as in the nearest cell.
type Axis struct {
	Var          string
	First, Width float64
	Cells        int
	// Bounded says that a point beyond the ends gets the leaf None instead, whatever the tests say.
	Bounded bool
}

// narrowestCell is the least width of a cell, as a share of the largest coordinate on its axis. A double then has
// about 256 values in each cell, so that rounding cannot put borders and centres out of order.
const narrowestCell = 0x1p-44

func checkGrid(axes []Axis) error {
	seen := map[string]bool{}
	for _, a := range axes {
		reach := math.Abs(a.First) + float64(a.Cells)*a.Width
		switch {
		case a.Var == "":
			return errors.New("an axis of the grid names no variable")
		case seen[a.Var]:
			return fmt.Errorf("the grid has two axes for %s", a.Var)
		case a.Cells < 1 || !(a.Width > 0):
			return fmt.Errorf("the grid has %d cells of width %v for %s, want both above 0", a.Cells, a.Width, a.Var)
		case !(a.Width >= narrowestCell*reach) || math.IsInf(reach, 0):
			return fmt.Errorf("the cells of %s have the width %v, which is too narrow for doubles as large as %v",
				a.Var, a.Width, reach)
		}
		seen[a.Var] = true
	}
	return nil
}

package codegen

import (
	"math"
	"slices"

	"dtshrink/internal/model/feature"
)

// floatLimit is the size from which a C float cannot hold every half.
const floatLimit = 1 << 23

// isTooLarge reports whether the model has a state in which a variable is beyond the precision of a float.
func (p *program) isTooLarge(name string) bool {
	if p.main == nil {
		return false
	}
	v := slices.Index(p.main.Names(), name)
	if v < 0 || p.main.Vars[v].Low > -floatLimit && p.main.Vars[v].High < floatLimit {
		return false
	}
	for s := range int32(p.main.States()) {
		if x := p.main.Get(p.main.State(s), v); x <= -floatLimit || x >= floatLimit {
			return true
		}
	}
	return false
}

// isRounded reports whether C compares with the nearest float in place of a bound. The caller rounds its
// inputs in that way, so x <= 0.1 then holds at 0.1. A bound never becomes whole, since inputs often are.
func isRounded(bound float64) bool {
	nearest := float64(float32(bound))
	return nearest != bound && nearest != math.Trunc(nearest)
}

// isTooFine reports whether floats may answer a test otherwise than the model's values do.
func (p *program) isTooFine(c feature.Comparison) bool {
	bound := c.Bound
	switch {
	case math.Abs(bound) >= floatLimit:
		return true
	case c.IsDifference():
		return p.isTooLarge(c.X) || p.isTooLarge(c.Y)
	case p.main == nil && p.table == nil:
		return false
	}
	inC := bound
	if isRounded(bound) {
		inC = float64(float32(bound))
	}
	holds := func(x, bound float64) bool { return x == bound || x < bound && !c.Equal }
	return slices.ContainsFunc(p.realsNear(c),
		func(x float64) bool { return holds(x, bound) != holds(float64(float32(x)), inC) })
}

// realsNear returns the values of a real variable that a float might put on the wrong side of a test.
func (p *program) realsNear(c feature.Comparison) []float64 {
	if p.main != nil {
		return p.listed().Reals[c.X]
	}
	column, err := p.table.FindColumn(c.X)
	if err != nil {
		return nil
	}
	values := p.table.Columns[column].Values
	i, _ := slices.BinarySearch(values, c.Bound)
	return values[max(i-1, 0):min(i+2, len(values))]
}

package tables

import (
	"math"
	"math/big"
	"slices"

	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/shrink/partition"
	"dtshrink/tree"
)

// useTests lets the search use the kinds of tests that were asked for, on some columns.
func (r *reduction) useTests(columns []tabular.Column) {
	has := func(kind string) bool { return slices.Contains(r.Asked.Tests, kind) }
	if r.Asked.Tests == nil || columns == nil {
		return
	}
	tests := &r.Problem.Tests
	for i := range columns {
		axis, scale := scaleOf(&columns[i], r.Domain)
		r.units, tests.Scales = append(r.units, axis), append(tests.Scales, scale)
	}
	switch tests.Equalities = has(verdict.Equalities); {
	case has(verdict.Quadratic):
		tests.Degree = 2
	case has(verdict.Linear):
		tests.Degree = 1
	}
	for i := int32(0); has(verdict.Differences) && int(i) < len(columns); i++ {
		for j := range i {
			if tests.Scales[i].Size > 0 && tests.Scales[j].Size > 0 {
				tests.Directions = append(tests.Directions, r.difference(j, i))
			}
		}
	}
	r.Relaxed = true // no search goes through all trees with such tests
}

const (
	// A column that is not evenly spaced is measured in the power of ten that gives its range rangeDigits digits.
	rangeDigits = 4
	// A sum does not read a column whose unit is beyond these, since its products might leave the range of doubles.
	leastUnit, mostUnit = 1e-50, 1e50
)

// scaleOf gives the values of a column their coordinates. A value is First + Width·coordinate on the axis.
// The values beyond the ends of a domain may make a column look evenly spaced, so there only an Axis counts.
func scaleOf(c *tabular.Column, needsAxis bool) (tree.Axis, partition.Scale) {
	axis, isEven := c.Spacing()
	isEven = isEven && (c.Axis != nil || !needsAxis)
	scale := partition.Scale{IsWhole: isEven, Coordinates: make([]float64, len(c.Values))}
	if first, last := c.Values[0], c.Values[len(c.Values)-1]; !isEven {
		axis.Width = math.Pow10(int(math.Floor(math.Log10(min(max(last-first, leastUnit), mostUnit)))) + 1 - rangeDigits)
		axis.First, axis.Cells = axis.Width*math.Floor(first/axis.Width), int(min((last-first)/axis.Width, math.MaxInt16))+2
	}
	if len(c.Values) == 1 || axis.Width <= leastUnit || grid.Axis(axis).Reach() >= mostUnit {
		return tree.Axis{Var: c.Name, Width: 1, Cells: 1}, scale
	}
	scale.Size, scale.Reach = float64(axis.Cells-1), grid.Axis(axis).Reach()/axis.Width
	if isEven {
		scale.Error = c.Deviation(axis)
	}
	for bin, x := range c.Values {
		if scale.Coordinates[bin] = (x - axis.First) / axis.Width; isEven {
			scale.Coordinates[bin] = math.Round(scale.Coordinates[bin])
		}
	}
	return axis, scale
}

// mostRatio bounds the whole weights of a difference.
const mostRatio = 1 << 10

// difference returns the terms of one column less another. The weights are whole if the two widths allow that.
func (r *reduction) difference(plus, minus int32) []partition.Term {
	weights := [2]float64{r.units[plus].Width, r.units[minus].Width}
	ratio := new(big.Rat).Quo(tabular.Decimal(weights[0]), tabular.Decimal(weights[1]))
	numerator, _ := ratio.Num().Float64()
	denominator, _ := ratio.Denom().Float64()
	if max(numerator, denominator) <= mostRatio {
		weights = [2]float64{numerator, denominator}
	}
	return []partition.Term{{Column: plus, Times: partition.Nothing, Weight: weights[0]},
		{Column: minus, Times: partition.Nothing, Weight: -weights[1]}}
}

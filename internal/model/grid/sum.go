package grid

import (
	"cmp"
	"math"
	"slices"

	"dtshrink/tree"
)

// Sum is a polynomial test over the numbers of cells: the sum of its terms is at most its bound.
type Sum struct {
	Terms []Term // the products first
	Bound float64
	// Rounding bounds how far the sum may be from what the test works out in doubles, at the centres of the cells.
	Rounding float64
}

// Term is a weight times the cell on one axis and, unless that is Nothing, on a second one.
type Term struct {
	Axis, Times int // places in a list of axes
	Weight      float64
	rounding    float64 // of the weight
}

// Nothing stands in the place of the second axis of a linear term.
const Nothing = -1

// Reach bounds the size of a centre, and of the numbers that it is worked out from.
func (a Axis) Reach() float64 { return math.Abs(a.First) + float64(a.Cells)*a.Width }

// InCells rewrites a test of centres with x = First + Width·cell. It reports false unless the test is a polynomial of
// at most the second degree, whose variables all have an axis.
func InCells(t *tree.Test, axes []tree.Axis) (_ Sum, ok bool) {
	if t.Kind != tree.Polynomial {
		return Sum{}, false
	}
	s, size := Sum{Bound: t.Bound}, math.Abs(t.Bound)
	add := func(i, j int, weight float64) {
		k := slices.IndexFunc(s.Terms, func(own Term) bool { return own.Axis == i && own.Times == j })
		if k < 0 {
			k, s.Terms = len(s.Terms), append(s.Terms, Term{Axis: i, Times: j})
		}
		s.Terms[k].Weight += weight
		s.Terms[k].rounding += doubleRounding * math.Abs(weight)
	}
	for _, term := range t.Terms {
		var places []int
		constant, reach := term.Coefficient, math.Abs(term.Coefficient)
		for _, name := range term.Vars {
			i := place(axes, name)
			if i < 0 || len(places) == 2 {
				return Sum{}, false
			}
			places, constant, reach = append(places, i), constant*axes[i].First, reach*Axis(axes[i]).Reach()
		}
		s.Bound, size = s.Bound-constant, size+reach
		switch slices.Sort(places); len(places) {
		case 1:
			add(places[0], Nothing, term.Coefficient*axes[places[0]].Width)
		case 2:
			a, b := axes[places[0]], axes[places[1]]
			add(places[0], places[1], term.Coefficient*a.Width*b.Width)
			add(places[0], Nothing, term.Coefficient*a.Width*b.First)
			add(places[1], Nothing, term.Coefficient*b.Width*a.First)
		}
	}
	// The test and this function each round a few times in a term, and once for each addition.
	const roundingsInTerm = 16
	s.Rounding = 0x1p-52 * float64(len(t.Terms)+roundingsInTerm) * size
	s.Terms = slices.DeleteFunc(s.Terms, func(term Term) bool { return term.Weight == 0 })
	slices.SortStableFunc(s.Terms, func(a, b Term) int { return cmp.Compare(min(b.Times, 0), min(a.Times, 0)) })
	return s, s.Terms != nil && s.Rounding < math.Inf(1)
}

// Size returns the largest product of cells in a term.
func (t Term) Size(axes []tree.Axis) float64 {
	size := float64(max(axes[t.Axis].Cells-1, 1))
	if t.Times != Nothing {
		size *= float64(max(axes[t.Times].Cells-1, 1))
	}
	return size
}

// Whole returns a sum with whole weights and a whole bound that is proved to give the answer of a test in every cell.
// The sizes of its terms add up to less than 2³¹. It reports false if it finds none.
func Whole(t *tree.Test, axes []tree.Axis) (Sum, bool) {
	s, ok := InCells(t, axes)
	if !ok || len(s.Terms) == 0 {
		return Sum{}, false
	}
	// A test may have been written with all its digits, or with just enough.
	const shortening = 0.05
	for _, tolerance := range []float64{0, shortening} {
		if whole, ok := s.times(s.factor(axes, tolerance), axes); ok {
			return whole, true
		}
	}
	return Sum{}, false
}

// factor guesses a number whose products with the weights are whole. A product may be off by its rounding, and by so
// much more as changes the sum by a tolerance.
func (s Sum) factor(axes []tree.Axis, tolerance float64) float64 {
	least := s.Terms[0]
	for _, t := range s.Terms {
		if (t.Times == Nothing) == (least.Times == Nothing) && math.Abs(t.Weight) < math.Abs(least.Weight) {
			least = t
		}
	}
	factor := 1 / math.Abs(least.Weight)
	for _, t := range s.Terms {
		// The denominators of the continued fraction of x are the ever better multipliers that make it nearly whole.
		x := math.Abs(factor * t.Weight)
		rounding := factor*t.rounding + 2*doubleRounding*x
		multiplier, before, rest := 1.0, 0.0, x-math.Floor(x)
		for math.Abs(math.Remainder(multiplier*x, 1)) > multiplier*rounding+tolerance/t.Size(axes) && rest > 0 {
			multiplier, before, rest = math.Floor(1/rest)*multiplier+before, multiplier, 1/rest-math.Floor(1/rest)
		}
		factor *= multiplier
	}
	return factor
}

// times multiplies a sum by a factor, and rounds it. Whole sums lie at least some distance from the bound. If the
// rounding changes no sum by that much, it changes no answer.
func (s Sum) times(factor float64, axes []tree.Axis) (whole Sum, isProved bool) {
	size, change := 0.0, factor*s.Rounding
	for _, t := range s.Terms {
		weight := math.Round(factor * t.Weight)
		size, change = size+math.Abs(weight)*t.Size(axes), change+math.Abs(weight-factor*t.Weight)*t.Size(axes)
		if weight != 0 {
			whole.Terms = append(whole.Terms, Term{Axis: t.Axis, Times: t.Times, Weight: weight})
		}
	}
	whole.Bound = math.Floor(factor * s.Bound)
	return whole, whole.Terms != nil && size <= math.MaxInt32 && change < math.Abs(math.Remainder(factor*s.Bound, 1))
}

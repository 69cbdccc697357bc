package tables

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/shrink/partition"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// planeOf returns a test as a plane over the coordinates, if the search may use such a one.
func (t *task) planeOf(test *tree.Test) (*partition.Plane, bool) {
	sum, ok := grid.InCells(test, t.units)
	if !ok || len(sum.Terms) == 0 {
		return nil, false
	}
	// A row may lie exactly on the bound, and rounding must not move it to the other side.
	const beyondRounding = 1000
	p := &partition.Plane{Terms: termsOf(sum), Bound: sum.Bound + beyondRounding*sum.Rounding}
	if c, _ := feature.Normalize(test); c.IsDifference() && len(p.Terms) == 2 {
		for _, own := range t.Directions {
			if own[0].Column == p.Terms[0].Column && own[1].Column == p.Terms[1].Column {
				return &partition.Plane{Terms: own, Bound: p.Bound * own[0].Weight / p.Terms[0].Weight}, true
			}
		}
	}
	if whole, ok := grid.Whole(test, t.units); ok && t.IsWhole(termsOf(whole)) {
		p = &partition.Plane{Terms: termsOf(whole), Bound: whole.Bound + 0.5}
	}
	return p, t.Degree == 2 || t.Degree == 1 && sum.Terms[0].Times == grid.Nothing
}

func termsOf(sum grid.Sum) (terms []partition.Term) {
	for _, t := range sum.Terms {
		terms = append(terms, partition.Term{Column: int32(t.Axis), Times: int32(t.Times), Weight: t.Weight})
	}
	return terms
}

// monomial is a term of a plane over the table's own values.
type monomial struct {
	column, times int32
	coefficient   *big.Rat
}

// inValues rewrites a plane with coordinate = (x − First)/Width. The products come first.
func (t *task) inValues(p *partition.Plane) (all []monomial, bound *big.Rat) {
	bound = tabular.Decimal(p.Bound)
	times := func(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }
	add := func(column, second int32, coefficient *big.Rat) {
		if i := slices.IndexFunc(all, func(m monomial) bool { return m.column == column && m.times == second }); i >= 0 {
			all[i].coefficient.Add(all[i].coefficient, coefficient)
		} else {
			all = append(all, monomial{column, second, coefficient})
		}
	}
	for _, term := range p.Terms {
		a := t.units[term.Column]
		coefficient, shift := new(big.Rat).Quo(tabular.Decimal(term.Weight), tabular.Decimal(a.Width)),
			tabular.Decimal(-a.First)
		if term.Times == partition.Nothing {
			bound.Sub(bound, times(coefficient, shift))
			add(term.Column, partition.Nothing, coefficient)
			continue
		}
		b := t.units[term.Times]
		coefficient.Quo(coefficient, tabular.Decimal(b.Width))
		bound.Sub(bound, times(times(coefficient, shift), tabular.Decimal(-b.First)))
		add(term.Column, partition.Nothing, times(coefficient, tabular.Decimal(-b.First)))
		add(term.Times, partition.Nothing, times(coefficient, shift))
		add(min(term.Column, term.Times), max(term.Column, term.Times), coefficient)
	}
	all = slices.DeleteFunc(all, func(m monomial) bool { return m.coefficient.Sign() == 0 })
	slices.SortFunc(all, func(a, b monomial) int {
		return cmp.Or(cmp.Compare(min(b.times, 0), min(a.times, 0)), cmp.Compare(a.column, b.column),
			cmp.Compare(a.times, b.times))
	})
	return all, bound
}

// mostWhole is the largest whole coefficient that reads better than a decimal fraction.
const mostWhole = 1e5

// unitOf returns what to divide some terms by. That makes the first coefficient positive, and those of the highest
// degree whole numbers with no common factor or, if those would be large, the least of them 1.
func unitOf(all []monomial) *big.Rat {
	numerator, denominator := new(big.Int), big.NewInt(1)
	var sizes []*big.Rat
	for _, m := range all {
		if (m.times == partition.Nothing) == (all[0].times == partition.Nothing) {
			numerator.GCD(nil, nil, numerator, m.coefficient.Num())
			common := new(big.Int).GCD(nil, nil, denominator, m.coefficient.Denom())
			denominator.Mul(denominator, m.coefficient.Denom()).Quo(denominator, common)
			sizes = append(sizes, new(big.Rat).Abs(m.coefficient))
		}
	}
	unit := new(big.Rat).SetFrac(numerator, denominator)
	if quotient(slices.MaxFunc(sizes, (*big.Rat).Cmp), unit) > mostWhole {
		unit = slices.MinFunc(sizes, (*big.Rat).Cmp)
	}
	if all[0].coefficient.Sign() < 0 {
		unit.Neg(unit)
	}
	return unit
}

func quotient(a, b *big.Rat) float64 {
	x, _ := new(big.Rat).Quo(a, b).Float64()
	return x
}

// For the sake of fewer digits, the bound may move by boundShare of the margin, and the coefficients together may move
// a sum by coefficientShare of it. The rest is left for the errors that package partition allows.
const (
	boundShare       = 0.64
	coefficientShare = 0.04
)

// testOf returns a plane as a test in the table's own names and units. It reports whether the test has the two sides
// the other way round.
func (t *task) testOf(p *partition.Plane) (test *tree.Test, isTurned bool) {
	all, bound := t.inValues(p)
	unit := unitOf(all)
	margin := math.Abs(quotient(tabular.Decimal(p.Margin), unit))
	for _, share := range []float64{coefficientShare, 0} {
		test = &tree.Test{Kind: tree.Polynomial, Bound: source.Shortest(quotient(bound, unit), boundShare*margin)}
		for _, m := range all {
			term, tolerance := tree.Term{Coefficient: quotient(m.coefficient, unit)}, share*margin/float64(len(all))
			for _, column := range []int32{m.column, m.times} {
				if column != partition.Nothing {
					term.Vars, tolerance = append(term.Vars, t.units[column].Var), tolerance/grid.Axis(t.units[column]).Reach()
				}
			}
			if term.Coefficient != math.Trunc(term.Coefficient) {
				term.Coefficient = source.Shortest(term.Coefficient, tolerance)
			}
			if term.Coefficient != 0 {
				test.Terms = append(test.Terms, term)
			}
		}
		// Generated code has to find the whole weights again.
		if _, ok := grid.Whole(test, t.units); ok || !t.IsWhole(p.Terms) {
			break
		}
	}
	return test, unit.Sign() < 0
}

package model

import (
	"math"
	"math/big"
	"strconv"
)

// discount turns a discount factor γ into the chance 1 − γ to stop. Values are sensitive to that chance, and in
// doubles 1 − 0.999999 is off in its eleventh digit. So the chance is worked out in fractions, from the simplest
// numbers that round to the given doubles, which are taken to be those that the user wrote.
type discount struct {
	factor float64
	exact  *big.Rat
	stops  map[float64]float64 // the chance to stop, by (1 − the sum of a choice's probabilities)·decimals
}

// decimals says that a sum of probabilities is taken to have been written with at most 13 decimals.
const decimals = 1e13

func newDiscount(factor float64) discount {
	return discount{factor, simplest(factor), map[float64]float64{}}
}

// simplest returns the short decimal that rounds to x or, as for 1 - 1/3000000, the fraction with the least
// denominator.
func simplest(x float64) *big.Rat {
	const shortDigits = 15
	if decimal := strconv.FormatFloat(x, 'e', shortDigits-1, 64); parses(decimal, x) {
		written, _ := new(big.Rat).SetString(decimal)
		return written
	}
	// The convergents of the continued fraction, until one rounds to x.
	rest := new(big.Rat).SetFloat64(x)
	convergent, before := [2]*big.Int{big.NewInt(1), big.NewInt(0)}, [2]*big.Int{big.NewInt(0), big.NewInt(1)}
	for {
		whole := new(big.Int).Quo(rest.Num(), rest.Denom())
		for i := range convergent {
			before[i].Add(before[i], new(big.Int).Mul(whole, convergent[i]))
		}
		convergent, before = before, convergent
		fraction := new(big.Rat).SetFrac(convergent[0], convergent[1])
		if rounded, _ := fraction.Float64(); rounded == x {
			return fraction
		}
		rest.Inv(rest.Sub(rest, new(big.Rat).SetInt(whole)))
	}
}

func parses(text string, x float64) bool {
	parsed, err := strconv.ParseFloat(text, 64)
	return err == nil && parsed == x
}

// apply is given the sum and the number of a choice's probabilities. It returns the factor for each of them, and the
// chance to stop, 1 − factor·sum.
func (d *discount) apply(sum float64, terms int) (scale, stop float64) {
	lack := (1 - sum) * decimals
	if whole := math.Round(lack); math.Abs(lack-whole) <= float64(terms+1)*0x1p-52*decimals {
		lack = whole
	}
	if stop = d.stop(lack); stop <= 0 {
		lack, stop = 0, d.stop(0)
	}
	if lack == 0 {
		return d.factor / sum, stop
	}
	return d.factor, stop
}

func (d *discount) stop(lack float64) float64 {
	stop, known := d.stops[lack]
	if !known {
		kept := new(big.Rat).SetFloat64(-lack)
		kept.Quo(kept, big.NewRat(decimals, 1)).Add(kept, big.NewRat(1, 1)).Mul(kept, d.exact)
		stop, _ = kept.Sub(big.NewRat(1, 1), kept).Float64()
		d.stops[lack] = stop
	}
	return stop
}

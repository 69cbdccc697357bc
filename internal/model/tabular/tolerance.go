package tabular

import (
	"math"
	"math/big"
	"strconv"
)

// Decimal returns a finite number as the decimal with the fewest digits that gives it. That is what a user wrote,
// unless that had more digits than a double holds.
func Decimal(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return exact
}

// Tolerance is an error that is allowed. It compares numbers as decimals, so that 0.4 − 0.1 is within 0.3 and no more.
// It is not safe for concurrent use.
type Tolerance struct {
	Most  float64
	exact *big.Rat
	// ties has the answers that doubles could not give. A table has the same few again and again.
	ties map[[2]float64]bool
}

// NewTolerance allows a finite error.
func NewTolerance(most float64) *Tolerance {
	return &Tolerance{Most: most, exact: Decimal(most), ties: map[[2]float64]bool{}}
}

// Doubled allows twice as much.
func (t *Tolerance) Doubled() *Tolerance {
	return &Tolerance{Most: 2 * t.Most, exact: new(big.Rat).Add(t.exact, t.exact), ties: map[[2]float64]bool{}}
}

// differenceRounding bounds the error of a − b − c in doubles, relative to the size of the three.
const differenceRounding = 0x1p-50

// mostTies bounds the memory of a Tolerance.
const mostTies = 1 << 16

// Allows reports whether a − b is at most the tolerance.
func (t *Tolerance) Allows(a, b float64) bool {
	if a <= b || t.Most == 0 {
		return a <= b
	}
	const leastNormal = 0x1p-1022
	if excess := a - b - t.Most; math.Abs(excess) > differenceRounding*(math.Abs(a)+math.Abs(b)+t.Most)+leastNormal {
		return excess < 0
	}
	allows, isKnown := t.ties[[2]float64{a, b}]
	if !isKnown {
		difference := Decimal(a)
		if allows = difference.Sub(difference, Decimal(b)).Cmp(t.exact) <= 0; len(t.ties) < mostTies {
			t.ties[[2]float64{a, b}] = allows
		}
	}
	return allows
}

// AllowsNorms reports whether the norm of one action exceeds that of another by at most the tolerance E. With the
// squared norms A and B, that is A − B − E² ≤ 2·E·√B, which needs no root once both sides are squared.
func (t *Tolerance) AllowsNorms(a, b Action) bool {
	squared, other := new(big.Rat).Mul(t.exact, t.exact), b.squaredNorm()
	left := a.squaredNorm()
	if left.Sub(left, other).Sub(left, squared).Sign() <= 0 {
		return true
	}
	return left.Mul(left, left).Cmp(other.Mul(other, squared).Mul(other, big.NewRat(4, 1))) <= 0
}

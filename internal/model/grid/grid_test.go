package grid

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// SCOTS writes the first centre as a multiple of the width, in doubles. The decimals are worked out exactly here.
func TestBordersAndCentresAreTheDecimalsThatWereMeant(t *testing.T) {
	for _, text := range []string{"0.1", "0.2", "0.3", "0.0005", "0.0981748", "250", "1e-9"} {
		width, _ := new(big.Rat).SetString(text)
		halves := func(n int) float64 {
			x, _ := new(big.Rat).Mul(width, big.NewRat(int64(n), 2)).Float64()
			return x
		}
		for _, first := range []int{0, -17, 3, -1000, 30_000} {
			a := Axis{First: float64(first) * halves(2), Width: halves(2), Cells: 1100}
			for cell := range a.Cells {
				centre, border := halves(2*(first+cell)), halves(2*(first+cell)+1)
				if a.Centre(cell) != centre || a.Border(cell) != border {
					t.Fatalf("%+v: cell %d has %v and %v, want %v and %v", a, cell, a.Centre(cell), a.Border(cell), centre, border)
				}
				above := a.Cell(math.Nextafter(border, math.Inf(1)))
				if a.Cell(border) != cell || above != min(cell+1, a.Cells-1) {
					t.Fatalf("%+v: the border %v parts the cells %d and %d", a, border, a.Cell(border), above)
				}
			}
			if a.Cell(math.Inf(-1)) != 0 || a.Cell(1e300) != a.Cells-1 {
				t.Errorf("%+v: a point beyond the ends is not in the nearest cell", a)
			}
		}
	}
	if got := (Axis{Width: 1.0 / 3, Cells: 2}).Border(0); got != 1.0/6 {
		t.Errorf("the border of cells of width 1/3 is %v", got)
	}
}

func TestOnlyARoundingMeansABorder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		a := Axis{Width: math.Exp(4 * rng.NormFloat64()), Cells: 500}
		a.First = -a.Width * float64(rng.IntN(a.Cells))
		cell := rng.IntN(a.Cells - 1)
		border, byDtControl := a.Border(cell), (float32(a.Centre(cell))+float32(a.Centre(cell+1)))/2
		off := border + math.Copysign(2e-7*(math.Abs(border)+a.Width), rng.NormFloat64())
		if a.Meant(float64(byDtControl)) != border || a.Meant(off) != off {
			t.Fatalf("%+v: beside the border %v, %v means %v and %v means %v",
				a, border, byDtControl, a.Meant(float64(byDtControl)), off, a.Meant(off))
		}
	}
	// The float nearest to 1000000.05 is 1000000.0625, an eighth of a cell away.
	far := Axis{First: 1e6, Width: 0.1, Cells: 2}
	if far.Meant(1000000.0625) != 1000000.0625 || far.Meant(1000000.0509) != 1000000.05 {
		t.Error("far from 0, a bound may move by a hundredth of a cell, and no more")
	}
}

package expr

import "math"

// Go's Log and Pow can be wrong in the last digit where Java's and C's are not, and a model that takes the floor of
// such a result then has other states. So both are computed to about 30 digits, and rounded once.

// wide is the sum of two doubles, the second far smaller (Dekker, 1971).
type wide struct{ high, low float64 }

func exactSum(a, b float64) wide {
	sum := a + b
	partOfB := sum - a
	return wide{sum, (a - (sum - partOfB)) + (b - partOfB)}
}

func (a wide) plus(b wide) wide {
	sum := exactSum(a.high, b.high)
	return exactSum(sum.high, sum.low+a.low+b.low)
}

func (a wide) times(b wide) wide {
	product := float64(a.high * b.high)
	return exactSum(product, math.FMA(a.high, b.high, -product)+a.high*b.low+a.low*b.high)
}

func (a wide) over(b wide) wide {
	quotient := a.high / b.high
	rest := a.plus(b.times(wide{high: -quotient}))
	return exactSum(quotient, rest.high/b.high)
}

func isPositive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }

// wideLog returns the logarithm of a positive number, by the series of the area tangent.
func wideLog(x float64) wide {
	const lastPower = 41 // the terms shrink by a factor of 34 or more
	ln2 := wide{math.Ln2, 2.3190468138462996e-17}
	mantissa, exponent := math.Frexp(x)
	if mantissa < math.Sqrt2/2 {
		mantissa *= 2
		exponent--
	}
	ratio := wide{high: mantissa - 1}.over(exactSum(mantissa, 1))
	square := ratio.times(ratio)
	var series wide
	for power := float64(lastPower); power >= 1; power -= 2 {
		series = series.times(square).plus(wide{high: 2}.over(wide{high: power}))
	}
	return series.times(ratio).plus(ln2.times(wide{high: float64(exponent)}))
}

func naturalLog(x float64) float64 {
	if !isPositive(x) {
		return math.Log(x)
	}
	return wideLog(x).high
}

// logarithm is PRISM's: the quotient of two rounded logarithms, so that log(1000, 10) is below 3.
func logarithm(x, base float64) float64 {
	if !isPositive(base) || base == 1 {
		return math.NaN()
	}
	return naturalLog(x) / naturalLog(base)
}

// stormLogarithm is Storm's logarithm, which uses log2 and log10 for those two bases.
func stormLogarithm(x, base float64) float64 {
	if isPositive(x) && (base == 2 || base == 10) {
		return wideLog(x).over(wideLog(base)).high
	}
	return logarithm(x, base)
}

// power corrects the library's result by one step of Newton's method.
func power(x, y float64) float64 {
	rough := math.Pow(x, y)
	if !isPositive(math.Abs(rough)) || !isPositive(math.Abs(x)) || math.Abs(rough) == 1 {
		return rough
	}
	found := wideLog(math.Abs(rough))
	miss := wideLog(math.Abs(x)).times(wide{high: y}).plus(wide{-found.high, -found.low})
	return math.FMA(rough, miss.high, rough)
}

// round is Java's: a tie goes up. Adding a half first would round twice.
func round(x float64) float64 {
	below := math.Floor(x)
	if x >= below+0.5 && x != below {
		return below + 1
	}
	return below
}

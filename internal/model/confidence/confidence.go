// Package confidence turns the runs of a simulation into confidence intervals. None of this is a certificate.
package confidence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"dtshrink/internal/model/expr"
)

// Probability returns Clopper and Pearson's interval, which misses the true value with a chance of at most risk. Of
// the runs, some are successes, and some are open. An open run counts as a failure for the lower end, and as a success
// for the upper end.
func Probability(runs, successes, open int, risk float64) expr.Interval {
	// The lower end for k successes is the risk/2 quantile of Beta(k, n − k + 1). The upper end is its mirror image.
	// The quantile is found by bisection, since that of gonum is far off for a small risk and many runs.
	lower := func(k int) float64 {
		if k == 0 {
			return 0
		}
		beta := distuv.Beta{Alpha: float64(k), Beta: float64(runs - k + 1)}
		low, high := 0.0, 1.0
		for middle := high / 2; low < middle && middle < high; middle = (low + high) / 2 {
			if beta.CDF(middle) <= risk/2 {
				low = middle
			} else {
				high = middle
			}
		}
		return low
	}
	return expr.Interval{Low: lower(successes), High: 1 - lower(runs-successes-open)}
}

// Mean returns an interval for the mean of a value that lies within a range, and misses it with a chance of at most
// risk. The true value of each sample may differ from it by anything in rest. Mean sorts the samples.
//
// By the inequality of Dvoretzky, Kiefer and Wolfowitz, the true distribution function is within
// ε = sqrt(ln(2/risk) / 2n) of that of the samples. The least mean in that band moves the mass ε from the largest
// samples to the low end of the range, and the greatest mean does the reverse (Budde and others, TACAS 2025). An
// infinite end of the range thus gives an infinite end of the interval.
func Mean(samples []float64, within, rest expr.Interval, risk float64) expr.Interval {
	slices.Sort(samples)
	n := float64(len(samples))
	if math.IsInf(samples[len(samples)-1], 1) {
		return expr.Interval{Low: math.Inf(1), High: math.Inf(1)} // that run has a positive probability
	}
	moved := min(math.Sqrt(math.Log(2/risk)/(2*n)), 1)
	mean := expr.Interval{Low: moved * within.Low, High: moved * within.High}
	for i := range samples {
		// The share of the i-th sample from either end that stays where it is.
		if weight := min(1, n*(1-moved)-float64(i)) / n; weight > 0 {
			mean.Low += weight * max(samples[i]+rest.Low, within.Low)
			mean.High += weight * min(samples[len(samples)-1-i]+rest.High, within.High)
		}
	}
	return mean
}

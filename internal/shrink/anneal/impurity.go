package anneal

import "math"

// impurity rates one side of a split, from its row of the histogram.
type impurity func(row []float64) float64

// misclassification is the cost of the best leaf.
func misclassification(row []float64) float64 {
	least := 0.0
	for _, extra := range row[firstActionColumn:] {
		if extra < least {
			least = extra
		}
	}
	return row[columnFallback] + least
}

// entropy is cost·(1 + ln(most/cost)), where cost is that of the best leaf and most that of the worst choices. Unlike
// misclassification, it also rewards a split that makes no leaf cheaper yet, but sorts the costly states out.
func entropy(row []float64) float64 {
	cost, most := misclassification(row), row[columnMost]*(1+tiedSums)
	if cost <= 0 || cost >= most {
		return 0
	}
	return cost * (1 + math.Log(most/cost))
}

// labelEntropy looks at the share of the samples that each action suits, and not only
// at the best. It is dtControl's multi-label entropy (Ashok and others, TACAS 2021).
func labelEntropy(row []float64) (sum float64) {
	if misclassification(row) <= 0 {
		return 0
	}
	for _, extra := range row[firstActionColumn:] {
		if suited := 1 - (row[columnFallback]+extra)/row[columnMost]; suited > 0 {
			sum -= suited * math.Log(suited)
		}
	}
	return sum * row[columnMost]
}

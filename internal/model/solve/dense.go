package solve

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Elimination fills the matrix in, and spends most of its work on the last states. Once their rows are nearly full, it
// goes on in a dense matrix, where an entry needs no index and several are updated at once.
const (
	leastDenseStates = 48
	denseFill        = 5  // the matrix counts as dense if 1/denseFill of its entries are there [3, 20]
	denseSpeed       = 24 // updates of a dense entry for one unit of work
)

// denseWork returns the work of eliminating the states that are left in a dense matrix, or 0 if they are too sparse.
func (e *eliminator) denseWork() int {
	n, entries := len(e.left), 0
	for _, s := range e.left {
		entries += len(e.rows[s])
	}
	if n < leastDenseStates || entries*denseFill < n*n {
		return 0
	}
	return n * n / denseSpeed * n / 3
}

// eliminateDense eliminates all states that are left. Each row in turn takes in the pivots before it, so that it stays
// in the cache.
func (e *eliminator) eliminateDense(f *factors) {
	slices.SortStableFunc(e.left, func(s, t int32) int { return cmp.Compare(e.fill(s), e.fill(t)) })
	n := len(e.left)
	for i, s := range e.left {
		e.place[s] = int32(i)
	}
	// A row has the probability of leaving the block after its n entries.
	e.dense = zeroed(e.dense, n*(n+1))
	rowOf := func(i int) []float64 { return e.dense[i*(n+1):][:n+1] }
	moves := make([]float64, n)
	for i, s := range e.left {
		row := rowOf(i)
		for _, out := range e.rows[s] {
			row[e.place[out.at]] = out.prob
		}
		row[n] = e.leave[s]
		for k := range i {
			if row[k] != 0 {
				floats.AddScaled(row[k+1:], row[k], rowOf(k)[k+1:])
				f.roundings++
			}
		}
		moves[i] = f.pivotOf(floats.Sum(row[i+1:]))
		for j := i + 1; j <= n; j++ {
			row[j] /= moves[i]
		}
	}
	for i, s := range e.left {
		for j, p := range rowOf(i)[i+1 : n] {
			if p != 0 {
				f.entries = append(f.entries, entry{e.left[i+1+j], p})
			}
		}
		rowEnd := len(f.entries)
		for j := i + 1; j < n; j++ {
			if p := rowOf(j)[i]; p != 0 {
				f.entries = append(f.entries, entry{e.left[j], p})
			}
		}
		f.pivots = append(f.pivots, pivot{s, int32(rowEnd), int32(len(f.entries)), moves[i]})
	}
}

// pivotOf counts the rounding of a row whose probability of not looping is given, and returns what to divide it by.
func (f *factors) pivotOf(moves float64) float64 {
	if f.roundings++; moves < negligible {
		f.roundings = math.Inf(1)
	}
	return max(moves, math.SmallestNonzeroFloat64)
}

package partition

import (
	"math"
	"slices"
)

// ratedCut is a cut with the entropy that it leaves.
type ratedCut struct {
	Cut
	entropy float64
}

// bestCut returns the cut that leaves the least entropy. There is none only if all rows share a point, or if it is
// clear that they need more than the most nodes.
func (w *worker) bestCut(rows []int32, most int32) (Cut, bool) {
	if w.hasPoints {
		return w.bestCutOfPoints(rows, most)
	}
	best := ratedCut{entropy: math.Inf(1)}
	for column := range w.Low {
		if c := w.bestCutOn(int32(column), rows); c.entropy < best.entropy {
			best = c
		}
		if len(rows) >= longList && !math.IsInf(best.entropy, 1) && w.isCancelled() {
			break // any cut keeps a tree correct
		}
	}
	return best.Cut, !math.IsInf(best.entropy, 1)
}

const (
	// greedyLevels is the depth below which a cut must be even if it can. Entropy alone may peel off one row a level.
	greedyLevels = 60
	evenShare    = 0.75 // the most rows on one side of an even cut
	unevenCost   = 1e18
	// balanceCost breaks ties in favour of an even cut, in units of entropy for each row on the larger side.
	balanceCost = 1e-4 * fixedPoint
)

// bestCutOn returns the best cut on a column. It tries those just before a row begins: any other cut has the
// yes-side of one of these, and a larger no-side. The entropy is infinite if there is no such cut.
func (w *worker) bestCutOn(column int32, rows []int32) ratedCut {
	best, low, high := ratedCut{entropy: math.Inf(1)}, w.low[column], w.high[column]
	if low == high {
		return best
	}
	w.work += 4 * len(rows)
	// Distances are counted from the low end of the region for the yes-side, and from the high end for the no-side.
	w.steps[0] = w.accumulate(w.steps[0][:0], w.ordered(rows, w.Low[column], low, 1, high-low))
	if len(w.steps[0]) == 1 {
		return best
	}
	w.steps[1] = w.accumulate(w.steps[1][:0], w.ordered(rows, w.High[column], high, -1, high-low))
	nos := w.steps[1]
	for i, yes := range w.steps[0][:len(w.steps[0])-1] {
		next := low + w.steps[0][i+1].distance
		for high-nos[len(nos)-1].distance < next {
			nos = nos[:len(nos)-1]
		}
		no := nos[len(nos)-1]
		larger := float64(max(yes.rows, no.rows))
		entropy := float64(yes.entropy+no.entropy) + balanceCost*larger
		if w.depth > greedyLevels && larger > evenShare*float64(len(rows)) {
			entropy = unevenCost * larger
		}
		if entropy < best.entropy {
			best = ratedCut{Cut{Column: column, Bin: next - 1}, entropy}
		}
	}
	return best
}

// ordered returns distance<<32 | row for each row, by rising distance, where distance = max(0, sign·(bin − from)).
func (w *worker) ordered(rows, bins []int32, from, sign, farthest int32) []uint64 {
	w.unsorted = slices.Grow(w.unsorted[:0], len(rows))[:len(rows)]
	for i, row := range rows {
		w.unsorted[i] = uint64(max(0, sign*(bins[row]-from)))<<32 | uint64(row)
	}
	return w.sorted(w.unsorted, farthest)
}

// sorted returns some keys by rising distance.
func (w *worker) sorted(keys []uint64, farthest int32) []uint64 {
	const sparseBins = 8 // with fewer than one row in so many bins, comparing beats counting
	if int(farthest) > sparseBins*len(keys) {
		slices.Sort(keys)
		return keys
	}
	heads := append(w.heads[:0], make([]int32, farthest+2)...)
	w.heads, w.keys = heads, slices.Grow(w.keys[:0], len(keys))[:len(keys)]
	for _, key := range keys {
		heads[key>>32+1]++
	}
	for d := range farthest {
		heads[d+1] += heads[d]
	}
	for _, key := range keys {
		w.keys[heads[key>>32]] = key
		heads[key>>32]++
	}
	return w.keys
}

// step describes the rows up to a distance.
type step struct {
	distance, rows int32
	entropy        int64
}

// accumulate appends a step for each distance among ordered rows. Of n rows, let c[a] allow the label a. Then
//
//	entropy = Σ c[a]·log(n / c[a]), or 0 if c[a] = n for some a.
//
// With one label a row, that is n times Shannon's entropy. With several, it is dtControl's multi-label entropy.
func (w *worker) accumulate(steps []step, keys []uint64) []step {
	if w.Outputs > 0 {
		return w.accumulateBoxes(steps, keys)
	}
	var sum, allowances int64 // Σ c[a]·log(c[a]) and Σ c[a]
	var highest int32
	for i, key := range keys {
		labels := w.Sets[w.Set[uint32(key)]]
		for _, label := range labels {
			count := w.counts[label] + 1
			w.counts[label], highest = count, max(highest, count)
			sum += w.nLogN[count] - w.nLogN[count-1]
		}
		allowances += int64(len(labels))
		if n := i + 1; n == len(keys) || keys[n]>>32 != key>>32 {
			s := step{distance: int32(key >> 32), rows: int32(n)}
			if highest < s.rows {
				s.entropy = int64(float64(allowances)*float64(w.nLogN[n])/float64(n)) - sum
			}
			steps = append(steps, s)
		}
	}
	clearCounts(w, keys)
	return steps
}

// clearCounts sets the counts of the labels of some rows, or of their keys, back to 0.
func clearCounts[Row int32 | uint64](w *worker, rows []Row) {
	if len(w.counts) <= 4*len(rows) {
		clear(w.counts)
		return
	}
	for _, row := range rows {
		for _, label := range w.Sets[w.Set[uint32(row)]] {
			w.counts[label] = 0
		}
	}
}

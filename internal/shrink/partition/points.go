package partition

import (
	"math"
	"slices"
)

const (
	mostDirections = 45   // of the given ones, that are tried for one cut
	ratedRows      = 2000 // about so many rows of a large node rate the directions [500, 8000]
	// planeDiscount is the share of its gain in entropy that counts for a learned plane. Among many of them, one is
	// likely to gain a little more than a bound by chance [0.7, 1].
	planeDiscount = 0.85
)

// bestCutOfPoints is bestCut where there are more tests than bounds. The tree below it may have so many nodes.
func (w *worker) bestCutOfPoints(rows []int32, most int32) (Cut, bool) {
	classes := w.classify(rows)
	if w.hasOneLabelEach && len(classes)-1 > int(most) {
		return Cut{}, false
	}
	if len(classes) == 2 && w.Degree > 0 && w.Outputs == 0 {
		if plane := w.peel(rows, classes[0]); plane != nil {
			return Cut{Plane: plane}, true
		} else if most == 1 && w.hasOneLabelEach && len(w.Low) == len(w.Scales) && !w.Equalities {
			return Cut{}, false
		}
	}
	if len(rows) < 2*ratedRows {
		return w.bestOfCandidates(rows, classes, most)
	}
	// A sample tells which direction is best. Its place is then found with all rows.
	var sample []int32
	for i := 0; i < len(rows); i += 1 + w.rng.IntN(2*len(rows)/ratedRows) {
		sample = append(sample, rows[i])
	}
	if !w.isPure(sample) {
		c, ok := w.bestOfCandidates(sample, w.classify(sample), most)
		best := ratedCut{entropy: math.Inf(1)}
		if ok && c.Plane != nil {
			best = w.bestCutAlong(c.Plane, rows)
		} else if ok {
			best = w.bestCutOfColumn(c.Column, rows)
		}
		if !math.IsInf(best.entropy, 1) {
			return best.Cut, true
		}
	}
	return w.bestOfCandidates(rows, w.classify(rows), most)
}

// bestOfCandidates returns the best cut along the columns, the given directions and some learned ones.
func (w *worker) bestOfCandidates(rows, classes []int32, most int32) (Cut, bool) {
	best := ratedCut{entropy: math.Inf(1)}
	offer := func(c ratedCut) {
		if c.entropy < best.entropy {
			best = c
		}
	}
	for column := range int32(len(w.Low)) {
		offer(w.bestCutOfColumn(column, rows))
		if len(rows) >= longList && !math.IsInf(best.entropy, 1) && w.isCancelled() {
			return best.Cut, true
		}
	}
	for i := range min(len(w.Directions), mostDirections) {
		if len(w.Directions) > mostDirections {
			i = w.rng.IntN(len(w.Directions))
		}
		offer(w.bestCutAlong(&Plane{Terms: w.Directions[i], Bound: 0.5}, rows))
	}
	if w.Degree > 0 {
		for _, plane := range w.learnPlanes(rows, classes, most) {
			if plane != nil {
				c := w.bestCutAlong(plane, rows)
				c.entropy *= planeDiscount
				offer(c)
			}
		}
	}
	return best.Cut, !math.IsInf(best.entropy, 1)
}

// bestCutOfColumn returns the best bound or equality on a column, for rows that are points.
func (w *worker) bestCutOfColumn(column int32, rows []int32) ratedCut {
	bins, low, high := w.Low[column], int32(math.MaxInt32), int32(0)
	for _, row := range rows {
		low, high = min(low, bins[row]), max(high, bins[row])
	}
	if low == high {
		return ratedCut{entropy: math.Inf(1)}
	}
	keys := w.ordered(rows, bins, low, 1, high-low)
	equal := ratedCut{entropy: math.Inf(1)}
	if w.Equalities && int(column) < len(w.Scales) {
		equal = w.bestEquality(keys)
		equal.Column, equal.Bin = column, low+equal.Bin
	}
	last, _, entropy := w.bestPlace(keys)
	if equal.entropy < entropy {
		return equal
	}
	return ratedCut{Cut{Column: column, Bin: low + last}, entropy}
}

// The sums along a direction are sorted into levelsPerRow levels for each row, which takes linear time. A list of fewer
// than shortList rows is sorted by comparing, and can have fineLevels.
const (
	levelsPerRow = 4
	shortList    = 64
	fineLevels   = 1 << 16
)

// bestCutAlong returns the best cut that is parallel to a plane. That plane is among those that are tried.
func (w *worker) bestCutAlong(p *Plane, rows []int32) ratedCut {
	low, high := math.Inf(1), math.Inf(-1)
	w.sums = w.sums[:0]
	for _, row := range rows {
		sum := p.excess(w.point(row))
		w.sums, low, high = append(w.sums, sum), min(low, sum), max(high, sum)
	}
	levels, isWhole := float64(levelsPerRow*len(rows)), w.IsWhole(p.Terms)
	if len(rows) < shortList {
		levels = fineLevels
	}
	step := (high - low) / levels
	if isWhole {
		step = math.Ceil(step)
	}
	if !(step > w.errorOf(p.Terms)) {
		return ratedCut{entropy: math.Inf(1)}
	}
	lowest := math.Ceil(low / step)
	w.unsorted = w.unsorted[:0]
	for i, sum := range w.sums {
		w.unsorted = append(w.unsorted, uint64(math.Ceil(sum/step)-lowest)<<32|uint64(rows[i]))
	}
	last, next, entropy := w.bestPlace(w.sorted(w.unsorted, int32(math.Ceil(high/step)-lowest)))
	moved := &Plane{Terms: p.Terms, Bound: p.Bound + step*(lowest+float64((last+next-1)/2))}
	if !isWhole && !math.IsInf(entropy, 1) {
		// Two sums that only rounding tells apart must stay on one side.
		if moved = w.centred(moved, rows); !(moved.Margin*mostError > w.errorOf(p.Terms)) {
			entropy = math.Inf(1)
		}
	}
	return ratedCut{Cut{Plane: moved}, entropy}
}

// bestPlace returns the distances between which some ordered points are best cut, and the rating of that.
func (w *worker) bestPlace(keys []uint64) (last, next int32, rating float64) {
	w.work += 4 * len(keys)
	yeses := w.accumulate(w.steps[0][:0], keys)
	slices.Reverse(keys)
	nos := w.accumulate(w.steps[1][:0], keys)
	w.steps, rating = [2][]step{yeses, nos}, math.Inf(1)
	for i, yes := range yeses[:len(yeses)-1] {
		no := nos[len(nos)-2-i]
		if own := w.rate(yeses[len(yeses)-1], yes, no); own < rating {
			last, next, rating = yes.distance, no.distance, own
		}
	}
	return last, next, rating
}

// rate returns by how much a cut of some points changes the entropy, with the costs that bestCutOn adds.
func (w *worker) rate(whole, yes, no step) float64 {
	larger := float64(max(yes.rows, no.rows))
	if w.depth > greedyLevels && larger > evenShare*float64(whole.rows) {
		return unevenCost * larger
	}
	return float64(yes.entropy+no.entropy-whole.entropy) + balanceCost*larger
}

// bestEquality returns the best cut that parts the ordered points at one distance from all others.
func (w *worker) bestEquality(keys []uint64) ratedCut {
	w.work += 6 * len(keys)
	whole, best := w.accumulate(nil, keys), ratedCut{entropy: math.Inf(1)}
	var groups []step
	for i, from := 0, int32(0); i < len(whole); i, from = i+1, whole[i].rows {
		groups = w.accumulate(groups, keys[from:whole[i].rows])
	}
	for i, rest := range w.outsideGroups(keys, whole) {
		if rating := w.rate(whole[len(whole)-1], groups[i+1], rest); rating < best.entropy {
			best = ratedCut{Cut{Bin: groups[i+1].distance, IsEqual: true}, rating}
		}
	}
	return best
}

// mostBoxGroups is the most distances for which boxes get equalities. Their entropy must be added up anew for each.
const mostBoxGroups = 32

// outsideGroups describes, for each distance but the first and the last, the points at all other distances. At either
// end, a bound does what an equality would.
func (w *worker) outsideGroups(keys []uint64, whole []step) (rests []step) {
	if w.Outputs > 0 {
		for i := 1; i < len(whole)-1 && len(whole) <= mostBoxGroups; i++ {
			own := w.accumulate(nil, slices.Concat(keys[:whole[i-1].rows], keys[whole[i].rows:]))
			rests = append(rests, own[len(own)-1])
		}
		return rests
	}
	var sum, allowances int64 // as in accumulate
	count := func(keys []uint64, change int32) {
		for _, key := range keys {
			for _, label := range w.Sets[w.Set[uint32(key)]] {
				sum += w.nLogN[w.counts[label]+change] - w.nLogN[w.counts[label]]
				w.counts[label], allowances = w.counts[label]+change, allowances+int64(change)
			}
		}
	}
	count(keys, 1)
	for i := 1; i < len(whole)-1; i++ {
		own := keys[whole[i-1].rows:whole[i].rows]
		rest := step{rows: int32(len(keys) - len(own))}
		count(own, -1)
		isCommon := func(label int32) bool { return w.counts[label] == rest.rows }
		if !slices.ContainsFunc(w.Sets[w.Set[uint32(keys[0])]], isCommon) {
			rest.entropy = int64(float64(allowances)*float64(w.nLogN[rest.rows])/float64(rest.rows)) - sum
		}
		count(own, 1)
		rests = append(rests, rest)
	}
	count(keys, -1)
	return rests
}

package partition

import (
	"math"
	"slices"
)

// Intervals says that a label is a vector of whole numbers. A set of labels is then a box, and is listed as its least
// and its greatest number for each output in turn. Boxes have a label in common if each two of them do.
type Intervals struct {
	// Outputs is the length of a label, or 0 if the sets are lists of labels.
	Outputs int
	// Centres has, for each set and output in turn, where the box lies on a scale from 0 to MostCentre. Widths has, by
	// output, how wide a box is on that scale. They only guide the search.
	Centres []int32
	Widths  []float64
}

// MostCentre keeps the sum of the squared centres of any table within 64 bits.
const MostCentre = 1 << 16

// meet appends to a list the labels that are in two sets. The list may share memory with a.
func (s *space) meet(both, a, b []int32) []int32 {
	if s.Outputs == 0 {
		return intersect(both, a, b)
	}
	for k := 0; k < len(a); k += 2 {
		low, high := max(a[k], b[k]), min(a[k+1], b[k+1])
		if low > high {
			return both[:0]
		}
		both = append(both, low, high)
	}
	return both
}

// extent is 0 for an empty set, and falls with every label that a set loses.
func (s *space) extent(set []int32) (sum int) {
	if s.Outputs == 0 {
		return len(set)
	}
	for k := 0; k < len(set); k += 2 {
		sum += int(set[k+1]-set[k]) + 1
	}
	return sum
}

// oneOf returns the set of a single one of some labels.
func (s *space) oneOf(set []int32) (one []int32) {
	if s.Outputs == 0 {
		return set[:1]
	}
	for k := 0; k < len(set); k += 2 {
		one = append(one, (set[k]+set[k+1])/2, (set[k]+set[k+1])/2)
	}
	return one
}

// maskOf returns the bits of a set. Sets with a common label have a common bit.
func (s *space) maskOf(set []int32) (mask uint64) {
	if s.Outputs > 0 {
		bit := func(x int32) int { return int(x) * maskBits / s.labels }
		return (2<<bit(set[1]) - 1) &^ (1<<bit(set[0]) - 1)
	}
	for _, label := range set {
		mask |= 1 << (label % maskBits)
	}
	return mask
}

// disjointBoxes is disjointSets for boxes. On one output, it takes the box that ends first, again and again.
func (s *space) disjointBoxes(sets []int32) (most int) {
	for k := 0; k < 2*s.Outputs; k += 2 {
		slices.SortFunc(sets, func(a, b int32) int { return int(s.Sets[a][k+1] - s.Sets[b][k+1]) })
		n, end := 0, int32(-1)
		for _, set := range sets {
			if s.Sets[set][k] > end {
				n, end = n+1, s.Sets[set][k+1]
			}
		}
		most = max(most, n)
	}
	return most
}

// moments adds up the centres of some boxes on one output, and their squares.
type moments struct{ sum, squares int64 }

// spreadFactor is the c below. Numbers that are spread evenly over a range have σ = range/√12 [1.5, 10].
const spreadFactor = 3.5

// accumulateBoxes is accumulate for boxes. If the centres of n rows have the deviation σ on an output, they need about
// 1 + c·σ/width different numbers there. So
//
//	entropy = n·Σ log(1 + c·σ/width), or 0 if the boxes meet.
func (w *worker) accumulateBoxes(steps []step, keys []uint64) []step {
	w.moments = append(w.moments[:0], make([]moments, w.Outputs)...)
	common := append(w.common[:0], w.Sets[w.Set[uint32(keys[0])]]...)
	for i, key := range keys {
		set := w.Set[uint32(key)]
		common = w.meet(common[:0], common, w.Sets[set])
		for k := range w.moments {
			x := int64(w.Centres[int(set)*w.Outputs+k])
			w.moments[k].sum += x
			w.moments[k].squares += x * x
		}
		n := i + 1
		if n < len(keys) && keys[n]>>32 == key>>32 {
			continue
		}
		s := step{distance: int32(key >> 32), rows: int32(n)}
		if len(common) == 0 {
			needed := 1.0
			for k, m := range w.moments {
				mean := float64(m.sum) / float64(n)
				needed *= 1 + spreadFactor*math.Sqrt(max(float64(m.squares)/float64(n)-mean*mean, 0))/w.Widths[k]
			}
			s.entropy = int64(fixedPoint * float64(n) * math.Log(needed))
		}
		steps = append(steps, s)
	}
	w.common = common
	return steps
}

// classifyBoxes is classify for boxes that do not meet. It halves them on the output in which they lie furthest apart.
func (w *worker) classifyBoxes(rows []int32) []int32 {
	var output, threshold, widest int32
	for k := int32(0); int(k) < 2*w.Outputs; k += 2 {
		highestLow, lowestHigh := int32(0), int32(math.MaxInt32)
		for _, row := range rows {
			highestLow, lowestHigh = max(highestLow, w.Sets[w.Set[row]][k]), min(lowestHigh, w.Sets[w.Set[row]][k+1])
		}
		if gap := highestLow - lowestHigh; gap > widest {
			output, threshold, widest = k, lowestHigh+(gap-1)/2, gap
		}
	}
	for _, row := range rows {
		w.classOf = append(w.classOf, min(max(w.Sets[w.Set[row]][output]-threshold, 0), 1))
	}
	return append(w.classes, 0, 1)
}

package partition

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"dtshrink/internal/bitset"
	"dtshrink/tree"
)

// Points cannot be merged as boxes are. But a tree that is right along the borders between the labels is seldom wrong
// inside them. So the search works on a sample of the points, and adds those that its best trees get wrong.

// mostSampled is the largest share of the rows for which a sample saves more than the checks cost.
const mostSampled = 0.6

// sample returns the points that have a neighbour with other labels, or that are in no column between two neighbours.
// It looks for them by hash, since a mistake only costs time.
func (s *space) sample() []int32 {
	rng := rand.New(rand.NewPCG(0, 0))
	places, steps := make([]uint64, len(s.Set)), make([]uint64, len(s.Scales))
	for column := range steps {
		steps[column] = rng.Uint64()
		for row, bin := range s.Low[column] {
			places[row] += steps[column] * uint64(bin)
		}
	}
	const spareBits = 7
	size := min(bits.Len(uint(len(places)))+spareBits, 30)
	slot := func(hash uint64) int { return int((hash ^ hash>>29) * odd >> (64 - size)) }
	isListed, hasSet, setStep := make(bitset.Set, bitset.WordsFor(1<<size)), make(bitset.Set, bitset.WordsFor(1<<size)),
		rng.Uint64()
	for row, place := range places {
		isListed.Add(slot(place))
		hasSet.Add(slot(place + setStep*uint64(s.Set[row])))
	}
	rows := slices.DeleteFunc(s.allRows(), func(row int32) (isInside bool) {
		for _, step := range steps {
			neighbours := 0
			for _, place := range [2]uint64{places[row] - step, places[row] + step} {
				if hasSet.Has(slot(place + setStep*uint64(s.Set[row]))) {
					neighbours++
				} else if isListed.Has(slot(place)) {
					return false
				}
			}
			isInside = isInside || neighbours == 2
		}
		return isInside
	})
	if len(rows) == 0 || float64(len(rows)) > mostSampled*float64(len(places)) {
		return s.allRows()
	}
	return rows
}

// mostAdded is how many of the rows that one leaf gets wrong are added to the sample at once.
const mostAdded = 16

// completed repairs a tree for the sample until it is correct for all rows. It returns nil if that is cancelled,
// or if there is no such tree.
func (s *search) completed(n *node) *node {
	for sampled := 0; n != nil && sampled < len(s.rows) && len(s.rows) < len(s.all); {
		sampled = len(s.rows)
		s.eachLeaf(n, s.all, func(leaf *node, rows []int32) {
			if s.isPure(rows) {
				return
			}
			label := s.oneOf(leaf.allowed.labels) // which every row of the sample allows
			wrong := slices.DeleteFunc(slices.Clone(rows), func(row int32) bool { return s.allowsAny(row, label) })
			for i := 0; i < len(wrong); i += len(wrong)/mostAdded + 1 {
				s.rows = append(s.rows, wrong[i])
			}
		})
		n = s.fitAtAnyDepth(n)
	}
	return n
}

// fitAtAnyDepth fits a tree to the sample. It returns nil if that is cancelled.
func (s *search) fitAtAnyDepth(n *node) *node {
	defer func(most int) { s.mostDepth = most }(s.mostDepth)
	s.mostDepth = tree.MaxDepth
	return s.fit(s.rows, n, unlimited)
}

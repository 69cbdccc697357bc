package lowerbound

import (
	"encoding/binary"
	"math"
	"slices"

	"dtshrink/internal/shrink/compressed"
)

// span is a range of bins, with both ends.
type span struct{ low, high int32 }

// box has a span for each feature. The states that come to a node of a tree are those of a box.
type box []span

// emptyBox returns a box that holds nothing, until it is stretched.
func emptyBox(width int) box { return slices.Repeat(box{{math.MaxInt32, -1}}, width) }

// stretch widens a box to hold a state.
func (b box) stretch(bins []int32) {
	b = b[:len(bins)]
	for v, bin := range bins {
		if s := &b[v]; bin < s.low || bin > s.high { // most states lie inside already
			*s = span{min(s.low, bin), max(s.high, bin)}
		}
	}
}

// join widens a box to hold another.
func (b box) join(other box) {
	for v, s := range other {
		b[v] = span{min(b[v].low, s.low), max(b[v].high, s.high)}
	}
}

// with returns a copy of a box that has another span for one feature.
func (b box) with(feature int, s span) box {
	b = slices.Clone(b)
	b[feature] = s
	return b
}

func (b box) holds(bins []int32) bool {
	for v, s := range b {
		if bins[v] < s.low || bins[v] > s.high {
			return false
		}
	}
	return true
}

// sides appends the features beyond the variables that can keep a state out of a box. Most equalities cannot, since the
// span of their variable settles them.
func (b box) sides(sides []int32, m *compressed.Features) []int32 {
	for f := int32(m.Variables); int(f) < m.Width; f++ {
		possible := span{m.First[f], m.First[f+1] - 1}
		if e, ok := m.EqualityOf(f); ok && (e.Bin < b[e.Variable].low || e.Bin > b[e.Variable].high) {
			possible.low = possible.high
		} else if ok && b[e.Variable] == (span{e.Bin, e.Bin}) {
			possible.high = possible.low
		}
		if b[f].low > possible.low || b[f].high < possible.high {
			sides = append(sides, f)
		}
	}
	return sides
}

func (b box) holdsOn(sides, bins []int32) bool {
	return !slices.ContainsFunc(sides, func(f int32) bool { return bins[f] < b[f].low || bins[f] > b[f].high })
}

func (b box) within(outer box) bool {
	for v, s := range b {
		if s.low < outer[v].low || s.high > outer[v].high {
			return false
		}
	}
	return true
}

func (b box) meets(other box) bool {
	for v, s := range b {
		if s.high < other[v].low || s.low > other[v].high {
			return false
		}
	}
	return true
}

func (b box) appendKey(key []byte) []byte {
	for _, s := range b {
		key = binary.AppendVarint(binary.AppendVarint(key, int64(s.low)), int64(s.high))
	}
	return key
}

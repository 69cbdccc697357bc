package explore

import (
	"slices"

	"dtshrink/internal/model/sparse"
)

// table numbers packed states in order of arrival.
type table struct {
	words  int
	packed []uint64
	// A slot holds the high half of a state's hash above its number plus one,
	// so that neither a collision nor growth has to look at the state.
	slots []uint64
	shift uint
	count int
}

// A table begins with 2^firstBits slots.
const firstBits = 6

func newTable(words int) *table {
	return &table{words: words, slots: make([]uint64, 1<<firstBits), shift: 64 - firstBits}
}

// clear forgets all states.
func (t *table) clear() {
	if len(t.slots) > 1<<firstBits {
		*t = *newTable(t.words)
	}
	clear(t.slots)
	t.packed, t.count = t.packed[:0], 0
}

func (t *table) state(s int32) []uint64 { return t.packed[int(s)*t.words:][:t.words] }

// number returns the number of a state, which it adds if it is new.
func (t *table) number(state []uint64) int32 {
	var hash uint64
	for _, word := range state {
		hash = (hash ^ word) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	hash = hash * 0xbf58476d1ce4e5b9 &^ (1<<32 - 1)
	i, mask := hash>>t.shift, uint64(len(t.slots)-1)
	for ; t.slots[i] != 0; i = (i + 1) & mask {
		if slot := t.slots[i]; slot>>32 == hash>>32 && slices.Equal(t.state(int32(slot)-1), state) {
			return int32(slot) - 1
		}
	}
	t.count++
	t.slots[i], t.packed = hash|uint64(t.count), sparse.Push(t.packed, state...)
	if 3*t.count > 2*len(t.slots) {
		t.grow()
	}
	return int32(t.count - 1)
}

func (t *table) grow() {
	old := t.slots
	t.slots, t.shift = make([]uint64, 2*len(old)), t.shift-1
	mask := uint64(len(t.slots) - 1)
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		i := slot >> t.shift
		for t.slots[i] != 0 {
			i = (i + 1) & mask
		}
		t.slots[i] = slot
	}
}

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
	slots   []uint64
	shift   uint
	count   int
	fetched uint64 // keeps the compiler from dropping the reads ahead
}

// A table begins with 2^firstBits slots.
const firstBits = 6

func newTable(words int) *table {
	return &table{words: words, slots: make([]uint64, 1<<firstBits), shift: 64 - firstBits}
}

// clear forgets all states.
func (t *table) clear() {
	// Clearing costs as much as there are slots, so a table keeps its size only while it uses a good part of them.
	const leastLoad = 16
	if len(t.slots) > max(1<<firstBits, leastLoad*t.count) {
		*t = *newTable(t.words)
	}
	clear(t.slots)
	t.packed, t.count = t.packed[:0], 0
}

func (t *table) state(s int32) []uint64 { return t.packed[int(s)*t.words:][:t.words] }

// hashOf returns a hash in the high half of a word.
func hashOf(state []uint64) (hash uint64) {
	for _, word := range state {
		hash = (hash ^ word) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	return hash * 0xbf58476d1ce4e5b9 &^ (1<<32 - 1)
}

// numberAll appends the number of each of some packed states.
func (t *table) numberAll(numbers []int32, states []uint64) []int32 {
	// Most of the time goes into fetching slots from memory. Reads that do not depend on each other overlap, so the
	// slots of several states are read ahead.
	const ahead = 64
	for some := range slices.Chunk(states, ahead*t.words) {
		for state := range slices.Chunk(some, t.words) {
			t.fetched += t.slots[hashOf(state)>>t.shift]
		}
		for state := range slices.Chunk(some, t.words) {
			numbers = append(numbers, t.number(state))
		}
	}
	return numbers
}

// number returns the number of a state, which it adds if it is new.
func (t *table) number(state []uint64) int32 {
	hash := hashOf(state)
	i, mask := hash>>t.shift, uint64(len(t.slots)-1)
	for ; t.slots[i] != 0; i = (i + 1) & mask {
		if slot := t.slots[i]; slot>>32 == hash>>32 && slices.Equal(t.state(int32(slot)-1), state) {
			return int32(slot) - 1
		}
	}
	t.count++
	t.slots[i], t.packed = hash|uint64(t.count), sparse.PushAll(t.packed, state)
	if 3*t.count > 2*len(t.slots) {
		t.grow()
	}
	return int32(t.count - 1)
}

func (t *table) grow() {
	old := t.slots
	t.slots, t.shift = sparse.Zeros[uint64](2*len(old)), t.shift-1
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

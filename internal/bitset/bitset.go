// Package bitset has sets of small numbers.
package bitset

import (
	"iter"
	"math/bits"
)

// Set is a bit set. Sets that are combined have the same length.
type Set []uint64

// WordsFor returns the length of a set of the numbers below n.
func WordsFor(n int) int { return max(1, (n+63)/64) }

// Has reports whether i is a member.
func (s Set) Has(i int) bool { return s[i>>6]>>(i&63)&1 != 0 }

// Add makes i a member.
func (s Set) Add(i int) { s[i>>6] |= 1 << (i & 63) }

// Remove takes i out.
func (s Set) Remove(i int) { s[i>>6] &^= 1 << (i & 63) }

// Fill makes s the numbers below n.
func (s Set) Fill(n int) {
	clear(s)
	for i := range n {
		s.Add(i)
	}
}

// Count returns the number of members.
func (s Set) Count() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// First returns the least member, or -1.
func (s Set) First() int {
	for i, word := range s {
		if word != 0 {
			return i<<6 + bits.TrailingZeros64(word)
		}
	}
	return -1
}

// All yields the members in rising order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(i<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Intersect keeps the members that t has too, and reports whether any is left.
func (s Set) Intersect(t Set) bool {
	var left uint64
	for i := range s {
		s[i] &= t[i]
		left |= s[i]
	}
	return left != 0
}

// Sides reports whether s has a member in t, and one outside it.
func (s Set) Sides(t Set) (inside, outside bool) {
	var in, out uint64
	for i, word := range s {
		in, out = in|word&t[i], out|word&^t[i]
	}
	return in != 0, out != 0
}

// Meets reports whether s and t have a member in common.
func (s Set) Meets(t Set) bool {
	for i, word := range s {
		if word&t[i] != 0 {
			return true
		}
	}
	return false
}

// Within reports whether t has every member of s.
func (s Set) Within(t Set) bool {
	_, outside := s.Sides(t)
	return !outside
}

// Join adds the members of t.
func (s Set) Join(t Set) {
	for i := range s {
		s[i] |= t[i]
	}
}

// Subtract takes the members of t out.
func (s Set) Subtract(t Set) {
	for i := range s {
		s[i] &^= t[i]
	}
}

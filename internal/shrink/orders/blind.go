package orders

import (
	"context"
	"math/rand/v2"
	"slices"
)

// A search for a first table makes mostAttempts, or fewer once it has looked at mostBlindWork options.
const (
	mostAttempts  = 200
	mostBlindWork = 1 << 31
)

// Blind looks for a table in which the cells that no test tells apart have an input in common. It reports false if it
// finds none. That question is NP-hard, so there may be one all the same.
//
// An attempt ranks the cells from the target backwards, and narrows the inputs of a cell's class to those that win in
// that cell. Where it gets stuck, the next attempt forbids some of the inputs that it was left with.
func (a *Arena) Blind(ctx context.Context, rng *rand.Rand) (Table, bool) {
	class, classes := a.classes()
	possible := make([][]int32, classes)
	for k := range possible {
		for input := range int32(a.inputs) {
			possible[k] = append(possible[k], input)
		}
	}
	necessary := a.Necessary()
	for i, c := range necessary.Cells {
		possible[class[c]] = among(possible[class[c]], necessary.Sets[necessary.Set[i]])
	}
	start := slices.Clone(possible)
	for attempt, work := 0, 0; attempt < mostAttempts && work < mostBlindWork && ctx.Err() == nil; attempt++ {
		left := slices.Clone(start)
		ranks, spent := a.rankBlindly(ctx, class, left)
		stuck := a.where(func(c int32) bool { return a.isListed[c] && ranks[c] == never })
		if work += spent; stuck == nil {
			return a.allowing(a.where(func(c int32) bool { return ranks[c] != never }), ranks, ranks), true
		}
		// The fault may lie with a stuck cell's own class, or with that of a cell on its way.
		for range 1 + rng.IntN(1+len(stuck)/a.inputs) {
			c := stuck[rng.IntN(len(stuck))]
			for options := a.optionsOf(c); rng.IntN(2) == 0 && len(options) > 0; options = a.optionsOf(c) {
				if successors := a.outcome(options[rng.IntN(len(options))].outcome); len(successors) > 0 {
					c = successors[rng.IntN(len(successors))]
				}
			}
			k := class[c]
			start[k] = slices.DeleteFunc(slices.Clone(start[k]),
				func(input int32) bool { return slices.Contains(left[k], input) })
			if len(start[k]) == 0 {
				start[k] = possible[k]
			}
		}
	}
	return Table{}, false
}

// classes gives the same number to the cells that have the same bins.
func (a *Arena) classes() (class []int32, classes int) {
	class, classes = make([]int32, len(a.Cells)), 1
	for _, bins := range a.Points.Low {
		numbers := map[[2]int32]int32{}
		for c, bin := range bins {
			key := [2]int32{class[c], bin}
			if _, known := numbers[key]; !known {
				numbers[key] = int32(len(numbers))
			}
			class[c] = numbers[key]
		}
		classes = len(numbers)
	}
	return class, classes
}

// among returns the inputs of a list that are also in a sorted one.
func among(inputs, sorted []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(inputs), func(input int32) bool {
		_, found := slices.BinarySearch(sorted, input)
		return !found
	})
}

// rankBlindly is one attempt. It narrows the inputs that are left to each class.
func (a *Arena) rankBlindly(ctx context.Context, class []int32, left [][]int32) (ranks []int32, work int) {
	ranks = slices.Repeat([]int32{never}, len(a.Cells))
	open := a.where(func(int32) bool { return true })
	for rank, before := int32(1), len(open)+1; len(open) < before && ctx.Err() == nil; rank++ {
		before = len(open)
		open = slices.DeleteFunc(open, func(c int32) bool {
			if rank < a.fewest[c] || rank > a.limits[c] {
				return false
			}
			var winning []int32
			for _, input := range left[class[c]] {
				if k := a.outcomeOf(c, input); k != none && highestOf(a.outcome(k), ranks) < rank {
					winning = append(winning, input)
				}
			}
			if work += len(left[class[c]]); winning != nil {
				ranks[c], left[class[c]] = rank, winning
			}
			return winning != nil
		})
		work += before
	}
	return ranks, work
}

package bitset

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSetsAgreeWithLists(t *testing.T) {
	const n = 130
	rng := rand.New(rand.NewPCG(1, 1))
	random := func() (Set, []int) {
		members, set := rng.Perm(n)[:rng.IntN(8)], make(Set, WordsFor(n))
		for _, i := range members {
			set.Add(i)
		}
		slices.Sort(members)
		return set, members
	}
	for range 500 {
		a, listA := random()
		b, listB := random()
		onlyA := slices.DeleteFunc(slices.Clone(listA), func(i int) bool { return slices.Contains(listB, i) })
		if a.Meets(b) != (len(onlyA) < len(listA)) || a.Within(b) != (len(onlyA) == 0) || a.First() != append(listA, -1)[0] {
			t.Fatalf("%v and %v are compared wrongly", listA, listB)
		}
		if a.Subtract(b); !slices.Equal(slices.Collect(a.All()), onlyA) {
			t.Fatalf("%v without %v is %v", listA, listB, slices.Collect(a.All()))
		}
		if a.Join(b); a.Count() != len(onlyA)+len(listB) || a.Intersect(b) != (len(listB) > 0) || !slices.Equal(a, b) {
			t.Fatalf("%v and %v are joined or intersected wrongly", listA, listB)
		}
	}
}

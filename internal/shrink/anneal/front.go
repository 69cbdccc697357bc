package anneal

import (
	"cmp"
	"slices"
)

// Front is a Pareto front: the trees that no other beats in both size and value, smallest first.
type Front []Candidate

func (f *Front) add(c Candidate) {
	// A tree that misses a kept start stays on the front only until one comes that meets them all, or misses them by
	// less.
	switch {
	case len(*f) == 0:
	case !(*f)[0].Fits() && c.IsAsNear((*f)[0]):
		*f = (*f)[:0]
	case !c.Fits():
		return
	}
	i, found := slices.BinarySearchFunc(*f, c.Tree.Size,
		func(c Candidate, size int32) int { return cmp.Compare(c.Tree.Size, size) })
	if found && (*f)[i].Value >= c.Value || i > 0 && (*f)[i-1].Value >= c.Value {
		return
	}
	end := i
	for end < len(*f) && (*f)[end].Value <= c.Value {
		end++
	}
	*f = slices.Replace(*f, i, end, c)
}

func (f *Front) join(other Front) {
	for _, c := range other {
		f.add(c)
	}
}

// Meeting returns the trees whose value is at least a threshold.
func (f Front) Meeting(threshold float64) Front {
	for len(f) > 0 && f[0].Value < threshold {
		f = f[1:]
	}
	return f
}

// within returns the trees of at most the given nodes, or else the smallest tree.
func (f Front) within(nodes int32) Front {
	for len(f) > 1 && f[len(f)-1].Tree.Size > nodes {
		f = f[:len(f)-1]
	}
	return f
}

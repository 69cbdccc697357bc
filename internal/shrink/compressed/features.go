package compressed

import (
	"slices"

	"dtshrink/tree"
)

// Features numbers the values that features take in decision states. These
// bins run through all features, each one's in rising order. A feature
// with one value is left out, since no test on it tells states apart.
type Features struct {
	Width int // the number of features
	Plain int // the first so many are variables
	// Partial says that there was no room for all features that a tree may test. Nothing can then be proved of all trees.
	Partial   bool
	Actions   int
	First     []int32 // by feature, and one more: its range of bins
	FeatureOf []int32 // by bin

	terms    []term // by feature
	index    map[term]int32
	constant map[term]int64 // those that were left out, each with its one value
	value    []int64        // by bin
	actions  []string
	leaf     func(action string) *tree.Node
}

// term says what a feature is.
type term struct {
	kind  termKind
	name  string // of a variable or a formula
	minus string // in a difference
	value int64  // in an equality
}

type termKind int

const (
	byName     termKind = iota
	difference          // name - minus
	equality            // 0 where name == value, and otherwise 1
)

// add makes a term a feature if it takes several values, which it sorts. It reports whether it did.
func (f *Features) add(t term, values []int64) bool {
	slices.Sort(values)
	values = slices.Compact(values)
	if len(values) == 1 {
		f.constant[t] = values[0]
	}
	if len(values) < 2 {
		return false
	}
	for range values {
		f.FeatureOf = append(f.FeatureOf, int32(f.Width))
	}
	f.index[t] = int32(f.Width)
	f.terms = append(f.terms, t)
	f.value = append(f.value, values...)
	f.First = append(f.First, int32(len(f.value)))
	f.Width++
	return true
}

func (f *Features) valuesOf(feature int32) []int64 {
	return f.value[f.First[feature]:f.First[feature+1]]
}

// binAtMost returns the last bin of a feature whose value is at most x, or the one before its first.
func (f *Features) binAtMost(feature int32, x int64) int32 {
	i, found := slices.BinarySearch(f.valuesOf(feature), x)
	if !found {
		i--
	}
	return f.First[feature] + int32(i)
}

// binOf returns the bin of a value. A state with no choice may have any value, and gets some bin.
func (f *Features) binOf(feature int32, x int64) int32 {
	return max(f.binAtMost(feature, x), f.First[feature])
}

// TestAt returns the test that cuts after a bin.
func (f *Features) TestAt(bin int32) Test { return Test{f.FeatureOf[bin], bin} }

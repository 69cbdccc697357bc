package compressed

import (
	"slices"

	"dtshrink/tree"
)

// Features lists what a tree may test: variables, formulas, differences and equalities. Each value that a feature
// takes in a decision state is a bin. Bins are numbered consecutively through all features, and in rising order
// within a feature, so a test is a comparison of bin numbers. A feature with one value is left out, since no test on
// it tells states apart.
type Features struct {
	Width     int // the number of features
	Variables int // the number of features that are plain variables; they come first
	// Partial says that memory did not suffice for all features that a tree may test. No claim about all trees can then
	// be proved.
	Partial   bool
	Actions   int
	First     []int32 // feature f has the bins from First[f] up to First[f+1]
	FeatureOf []int32 // by bin

	keys       []featureKey // by feature
	index      map[featureKey]int32
	constant   map[featureKey]int64 // the features that were left out, each with its only value
	value      []int64              // by bin
	equalities []Equality           // of the last features
	actions    []string
	leaf       func(action string) *tree.Node
}

// featureKey identifies a feature.
type featureKey struct {
	kind  featureKind
	name  string // of a variable or a formula
	minus string // in a difference
	value int64  // in an equality
}

type featureKind int

const (
	byName     featureKind = iota
	difference             // name - minus
	equality               // 0 where name == value, and otherwise 1
)

// add adds a feature if it takes at least two values, and reports whether it did. It sorts the values in place.
func (f *Features) add(t featureKey, values []int64) bool {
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
	f.keys = append(f.keys, t)
	f.value = append(f.value, values...)
	f.First = append(f.First, int32(len(f.value)))
	f.Width++
	return true
}

func (f *Features) valuesOf(feature int32) []int64 {
	return f.value[f.First[feature]:f.First[feature+1]]
}

// binAtMost returns the last bin of a feature whose value is at most x, or First[feature]-1 if there is none.
func (f *Features) binAtMost(feature int32, x int64) int32 {
	i, found := slices.BinarySearch(f.valuesOf(feature), x)
	if !found {
		i--
	}
	return f.First[feature] + int32(i)
}

// binOf returns the bin of a value. A state without a decision may have a value that has no bin; it gets a nearby
// bin, which no result depends on.
func (f *Features) binOf(feature int32, x int64) int32 {
	return max(f.binAtMost(feature, x), f.First[feature])
}

// TestAt returns the test that holds for a bin and for the lower bins of its feature.
func (f *Features) TestAt(bin int32) Test { return Test{f.FeatureOf[bin], bin} }

// Equality says of a feature that it compares a variable with the value of one of its bins.
type Equality struct{ Variable, Bin int32 }

// EqualityOf returns what a feature compares, if it is an equality. Its first bin then says yes, and its second no.
func (f *Features) EqualityOf(feature int32) (_ Equality, ok bool) {
	if i := int(feature) - (f.Width - len(f.equalities)); i >= 0 {
		return f.equalities[i], true
	}
	return Equality{}, false
}

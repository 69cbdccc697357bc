package tabular

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strings"
)

// Unknown is the index of an action that a list does not have.
const Unknown = -1

// Finder says which action of a list a leaf means. That is the one that it equals. Failing that, it is the one that
// it is a rounding of, in each output. If there are two such actions, it means none.
type Finder struct {
	equal      map[string]int32 // by Spelling
	candidates []candidate      // in the order of their first numbers
}

type candidate struct {
	index   int32
	outputs []output
}

// NewFinder prepares for a list of distinct actions.
func NewFinder(actions []Action) *Finder {
	f := &Finder{equal: map[string]int32{}}
	for i, a := range actions {
		f.equal[Spelling(a.Name)] = int32(i)
		outputs := outputsOf(a.Name)
		for k, x := range a.Exact {
			outputs[k].number = x
		}
		f.candidates = append(f.candidates, candidate{int32(i), outputs})
	}
	slices.SortFunc(f.candidates, func(a, b candidate) int {
		return cmp.Compare(a.outputs[0].number, b.outputs[0].number)
	})
	return f
}

// Find returns the index of the action that a name means, or Unknown.
func (f *Finder) Find(name string) int32 {
	if i, isEqual := f.equal[Spelling(name)]; isEqual {
		return i
	}
	outputs, found := outputsOf(name), int32(Unknown)
	if !slices.ContainsFunc(outputs, func(o output) bool { return o.isNumber }) {
		return Unknown
	}
	// No rounding goes further than this, so only the candidates within it are tried.
	x := outputs[0].number
	reach := 2*halfOfSixDecimals + 0x1p-20*math.Abs(x)
	from := sort.Search(len(f.candidates), func(i int) bool { return f.candidates[i].outputs[0].number >= x-reach })
	for _, c := range f.candidates[from:] {
		switch {
		case c.outputs[0].number > x+reach:
			return found
		case !slices.EqualFunc(outputs, c.outputs, output.isNear):
		case found != Unknown:
			return Unknown
		default:
			found = c.index
		}
	}
	return found
}

// isNear reports whether two outputs are the same but for rounding. Two integers that were written as such went
// through no float.
func (o output) isNear(other output) bool {
	isInteger := func(o output) bool { return !strings.ContainsAny(o.text, ".eE") }
	switch {
	case !o.isNumber || !other.isNumber:
		return o.text == other.text
	case isInteger(o) && isInteger(other):
		return o.number == other.number
	}
	return IsRounding(o.number, other.number) || IsRounding(other.number, o.number)
}

// dtControl rounds the numbers in a leaf to six decimals.
const (
	sixDecimals       = 1e6
	halfOfSixDecimals = 0.5 / sixDecimals
)

// IsRounding reports whether a number is x to six decimals, x as a 32-bit float, or x after both. dtControl does both
// to the inputs of SCOTS, and numpy then rounds in 32-bit floats too.
func IsRounding(rounded, x float64) bool {
	const subtraction = 0x1p-52 // the error of a difference of two decimals in doubles, relative to their size
	if math.Abs(rounded-x) <= halfOfSixDecimals+subtraction*(math.Abs(x)+halfOfSixDecimals) {
		return true
	}
	if math.Abs(x) > math.MaxFloat32 || math.Abs(rounded) > math.MaxFloat32 {
		return false
	}
	scaled := float32(float32(x) * sixDecimals)
	both := float32(math.RoundToEven(float64(scaled))) / sixDecimals
	return float32(rounded) == float32(x) || float32(rounded) == both
}

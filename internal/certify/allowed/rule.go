package allowed

import "slices"

// Rule says which actions a leaf may have, given those that a state allows. Records and summaries have its text.
type Rule string

// The rules.
const (
	Some         Rule = "allowed" // any of the allowed actions
	Exactly      Rule = "sets"    // all of them, and no other
	One          Rule = "one"     // a single one of them
	LeastNorm    Rule = "minnorm" // a single one of those with the least norm
	GreatestNorm Rule = "maxnorm"
	// The next two, and those by norm, go with the most error that a state may have.
	NearBest   Rule = "values"  // a single action whose value is that near to the best
	NearNumber Rule = "numbers" // a single number or vector that is that near to an allowed one, in each output
	Reach      Rule = "reach"   // in a game: any single input, as long as every run arrives in time
)

// Goals has the rule of each reduce.Goal.
var Goals = []Rule{Exactly, One, LeastNorm, GreatestNorm}

// IsByNorm reports whether the rule leaves only the allowed actions of one norm.
func (r Rule) IsByNorm() bool { return r == LeastNorm || r == GreatestNorm }

// Under returns the table with only those actions in each state among which a rule lets a leaf choose.
func (h *Handle) Under(rule Rule) (*Handle, error) {
	if !rule.IsByNorm() {
		return h, nil
	}
	rows, err := h.table.Preferring(rule == GreatestNorm)
	return NewHandle(rows, h.categories), err
}

// Marks is what the map of a table shows beside the actions.
type Marks struct {
	// The wrong states are those that break the Rule, which is Some by default, unless IsWrong tells them.
	Rule Rule
	// MostError, if set, is what the rule allows.
	MostError *float64
	IsWrong   func(s int32) bool
	// Figure, if set, names a number that each state has under the controller and under the tree.
	Figure  string
	Figures func(s int32) [2]float64
}

// Marking returns the table with marks for its map.
func (h *Handle) Marking(m Marks) *Handle {
	own := *h
	own.marks = m
	return &own
}

// Marks returns those marks.
func (h *Handle) Marks() Marks { return h.marks }

// obeys reports whether the actions of a leaf obey a rule, given those that it may choose among. Both lists are sorted,
// and have no repeats.
func obeys[T int32 | string](rule Rule, leaf, allowed []T) bool {
	isForbidden := func(action T) bool {
		_, found := slices.BinarySearch(allowed, action)
		return !found
	}
	switch {
	case len(leaf) == 0 || slices.ContainsFunc(leaf, isForbidden):
		return false
	case rule == Exactly:
		return len(leaf) == len(allowed)
	}
	return rule == Some || len(leaf) == 1
}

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

// Asking returns the table with the rule by which a map marks the wrong states. By default that is Some.
func (h *Handle) Asking(rule Rule) *Handle { return &Handle{h.table, h.categories, rule} }

// Rule returns that rule.
func (h *Handle) Rule() Rule { return h.rule }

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

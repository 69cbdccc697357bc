// Package feature says what a tree may test.
//
// A feature is a whole number that each state has: a variable, a formula or a label, the difference of
// two variables, or whether a variable has some value. Every test compares one feature with a bound.
package feature

import (
	"slices"

	"dtshrink/tree"
)

// Set is the features that a tree may test. Its names are the model's own.
type Set struct {
	Vars     []string // those that are not ignored
	Formulas []string // and labels
	// Equal and Difference apply to Vars.
	Equal, Difference bool
	Ignored           []string
}

// Permits reports whether all tests of a tree are on these features.
func (s *Set) Permits(n *tree.Node) bool {
	if n.Test == nil {
		return true
	}
	return s.permitsTest(n.Test) && s.Permits(n.Children[0]) && s.Permits(n.Children[1])
}

func (s *Set) permitsTest(t *tree.Test) bool {
	switch t.Kind {
	case tree.AtMost:
		return slices.Contains(s.Vars, t.Var) || slices.Contains(s.Formulas, t.Var)
	case tree.Equal:
		return s.Equal && slices.Contains(s.Vars, t.Var)
	default:
		x, y, ok := AsDifference(t)
		return ok && s.Difference && slices.Contains(s.Vars, x) && slices.Contains(s.Vars, y)
	}
}

// Difference returns the test x - y <= bound.
func Difference(x, y string, bound float64) *tree.Test {
	terms := []tree.Term{{Coefficient: 1, Vars: []string{x}}, {Coefficient: -1, Vars: []string{y}}}
	return &tree.Test{Kind: tree.Polynomial, Terms: terms, Bound: bound}
}

// AsDifference returns the variables of a test that has the form x - y <= bound.
func AsDifference(t *tree.Test) (x, y string, ok bool) {
	if t.Kind != tree.Polynomial || len(t.Terms) != 2 {
		return "", "", false
	}
	plus, minus := t.Terms[0], t.Terms[1]
	if plus.Coefficient != 1 || minus.Coefficient != -1 || len(plus.Vars) != 1 || len(minus.Vars) != 1 {
		return "", "", false
	}
	return plus.Vars[0], minus.Vars[0], true
}

// Names lists what a test compares, unless it is algebraic.
func Names(t *tree.Test) (names []string) {
	if t.Var != "" {
		return []string{t.Var}
	}
	for _, term := range t.Terms {
		names = append(names, term.Vars...)
	}
	return names
}

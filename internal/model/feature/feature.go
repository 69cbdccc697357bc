// Package feature says what a tree may test.
//
// A feature is a whole number that each state has: a variable, a formula or a label, the difference of two variables,
// or whether a variable equals a given value. Every test compares one feature with a bound.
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
	return n.Test == nil || s.permitsTest(n.Test) && s.Permits(n.Children[0]) && s.Permits(n.Children[1])
}

func (s *Set) permitsTest(t *tree.Test) bool {
	c, ok := Normalize(t)
	isVar := slices.Contains(s.Vars, c.X)
	switch {
	case c.Equal:
		return s.Equal && isVar
	case c.IsDifference():
		return s.Difference && isVar && slices.Contains(s.Vars, c.Y)
	}
	return ok && (isVar || slices.Contains(s.Formulas, c.X))
}

package feature

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"dtshrink/tree"
)

// Comparison is the normal form of a test that dtshrink can make and deploy: X <= Bound, X == Bound or X - Y <= Bound.
type Comparison struct {
	X, Y  string // Y is empty unless the test is a difference
	Equal bool
	Bound float64
}

// Normalize returns a test as a Comparison. For a test of any other form it returns the zero Comparison and false.
func Normalize(t *tree.Test) (Comparison, bool) {
	isTerm := func(i int, sign float64) bool { return t.Terms[i].Coefficient == sign && len(t.Terms[i].Vars) == 1 }
	switch {
	case t.Kind == tree.AtMost:
		return Comparison{X: t.Var, Bound: t.Bound}, true
	case t.Kind == tree.Equal && t.Value.Category == "":
		return Comparison{X: t.Var, Equal: true, Bound: t.Value.Number}, true
	case t.Kind == tree.Polynomial && len(t.Terms) == 2 && isTerm(0, 1) && isTerm(1, -1):
		return Comparison{X: t.Terms[0].Vars[0], Y: t.Terms[1].Vars[0], Bound: t.Bound}, true
	}
	return Comparison{}, false
}

// IsDifference reports whether the comparison is X - Y <= Bound.
func (c Comparison) IsDifference() bool { return c.Y != "" }

// IsNegation reports whether the comparison says "not X", provided that X is a boolean. That is X <= b with 0 <= b < 1.
func (c Comparison) IsNegation() bool {
	return c.X != "" && !c.Equal && !c.IsDifference() && math.Floor(c.Bound) == 0
}

// Write words the comparison in a language, given how that writes a name, the bound and equality.
func (c Comparison) Write(operand func(name string) string, bound, equals string) string {
	switch {
	case c.IsDifference():
		return operand(c.X) + " - " + operand(c.Y) + " <= " + bound
	case c.Equal:
		return operand(c.X) + " " + equals + " " + bound
	}
	return operand(c.X) + " <= " + bound
}

// DeepestIndent is the most levels by which a written tree is indented. Without a limit, the text of a
// very deep tree would grow with the square of its depth.
const DeepestIndent = 40

var columnName = regexp.MustCompile(`^x(?:_(\d{1,9})|\[(\d{1,9})\])$`)

// Column returns the number in x_3 or x[3], which is how dtControl names a variable that it knows only by its column.
func Column(name string) (column int, ok bool) {
	match := columnName.FindStringSubmatch(name)
	if match == nil {
		return 0, false
	}
	column, err := strconv.Atoi(match[1] + match[2])
	return column, err == nil
}

// Difference returns the test x - y <= bound.
func Difference(x, y string, bound float64) *tree.Test {
	terms := []tree.Term{{Coefficient: 1, Vars: []string{x}}, {Coefficient: -1, Vars: []string{y}}}
	return &tree.Test{Kind: tree.Polynomial, Terms: terms, Bound: bound}
}

// Names lists what a test compares, unless it is algebraic.
func Names(t *tree.Test) (names []string) {
	switch {
	case t == nil:
		return nil
	case t.Var != "":
		return []string{t.Var}
	}
	for _, term := range t.Terms {
		names = append(names, term.Vars...)
	}
	return names
}

// Nodes returns the nodes of a tree in pre-order, or none for nil.
func Nodes(root *tree.Node) (all []*tree.Node) {
	for stack := []*tree.Node{root}; root != nil && len(stack) > 0; {
		n := stack[len(stack)-1]
		all, stack = append(all, n), append(stack[:len(stack)-1], n.Children...)
		slices.Reverse(stack[len(stack)-len(n.Children):])
	}
	return all
}

// Actions returns the actions of a tree, each once, in the order of their first use.
func Actions(root *tree.Node) []string {
	return distinct(root, func(n *tree.Node) []string { return n.Actions })
}

// Tested returns the names that a tree tests, each once, in the order of their first use.
func Tested(root *tree.Node) []string {
	return distinct(root, func(n *tree.Node) []string { return Names(n.Test) })
}

func distinct(root *tree.Node, namesOf func(*tree.Node) []string) (names []string) {
	seen := map[string]bool{}
	for _, n := range Nodes(root) {
		for _, name := range namesOf(n) {
			if !seen[name] {
				seen[name], names = true, append(names, name)
			}
		}
	}
	return names
}

var columnInExpression = regexp.MustCompile(`\bx_\d+`)

// Reads is Names, with the columns of an algebraic test too.
func Reads(t *tree.Test) []string {
	return append(Names(t), columnInExpression.FindAllString(t.Expression, -1)...)
}

// Key returns a text that is equal for equal tests, and for no others.
func Key(t *tree.Test) string { return fmt.Sprintf("%#v", *t) }

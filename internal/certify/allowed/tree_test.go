package allowed

import (
	"testing"

	"dtshrink/tree"
)

func TestATreeThatDiffersAnywhereIsRefused(t *testing.T) {
	a, b, both := tree.Leaf("a"), tree.Leaf("b"), tree.Leaf("b", "a")
	test := func(t tree.Test, yes, no *tree.Node) *tree.Node {
		return &tree.Node{Test: &t, Children: []*tree.Node{yes, no}}
	}
	isOne := tree.Test{Kind: tree.Equal, Var: "x", Value: tree.Value{Number: 1}}
	slanted := tree.Test{Kind: tree.Polynomial, Terms: []tree.Term{{Coefficient: 2, Vars: []string{"x"}}}}
	for i, c := range []struct {
		controller, root *tree.Node
		rule             Rule
		want             bool
	}{
		{tree.Split("x", 1, a, both), tree.Split("x", 1, a, tree.Leaf("a", "b")), Exactly, true},
		{tree.Split("x", 1, a, both), a, Exactly, false},
		{tree.Split("x", 1, a, both), a, One, true},
		{both, both, One, false},
		{tree.Split("x", 1, a, b), tree.Split("x", 1.0000000000000002, a, b), One, false},
		{tree.Split("x", 1, a, b), tree.Split("y", 1, a, b), One, false},
		{tree.Split("x", 1, tree.Split("x", 1, a, b), a), a, One, true},
		{test(isOne, a, b), tree.Split("x", 1, b, b), One, false},
		{test(isOne, tree.Split("x", 1, a, b), a), a, One, true},
		{tree.Split("x", 1, test(isOne, b, a), a), a, One, false},
		{test(slanted, a, b), test(slanted, a, b), One, true},
		{test(slanted, a, b), test(slanted, b, a), One, false},
	} {
		if got, err := Agrees(t.Context(), c.controller, c.root, c.rule); got != c.want || err != nil {
			t.Errorf("case %d: got %t and %v, want %t", i, got, err, c.want)
		}
	}
}

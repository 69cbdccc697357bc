package allowed

import (
	"testing"

	"dtshrink/internal/model/grid"
	"dtshrink/tree"
)

func TestATreeThatDiffersAnywhereIsRefused(t *testing.T) {
	a, b, both := tree.Leaf("a"), tree.Leaf("b"), tree.Leaf("b", "a")
	test := func(t tree.Test, yes, no *tree.Node) *tree.Node {
		return &tree.Node{Test: &t, Children: []*tree.Node{yes, no}}
	}
	isOne := tree.Test{Kind: tree.Equal, Var: "x", Value: tree.Value{Number: 1}}
	slanted := tree.Test{Kind: tree.Polynomial, Terms: []tree.Term{{Coefficient: 2, Vars: []string{"x"}}}}
	isOn := tree.Test{Kind: tree.Equal, Var: "x", Value: tree.Value{Category: "on"}}
	cases := tree.Test{Kind: tree.MultiWay, Var: "x", Cases: [][]tree.Value{{{Number: 0}}, {{Number: 1}}}}
	random := tree.Leaf(tree.Random)
	onGrid := func(root *tree.Node) *tree.Node { return grid.With(root, []tree.Axis{{Var: "x", Width: 1, Cells: 3}}) }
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
		// A category may stand for any number.
		{test(isOn, test(isOne, b, a), a), a, One, false},
		{test(isOne, test(isOn, b, a), a), a, One, false},
		{test(isOne, test(isOn, tree.Split("x", 0, b, a), a), a), a, One, true},
		// A value with no case falls back.
		{test(cases, a, a), a, One, false},
		{a, test(cases, a, a), One, false},
		{test(cases, a, b), test(cases, a, b), Exactly, true},
		{test(cases, random, random), random, Exactly, true},
		// On a grid, x == 1 holds above 1 too.
		{onGrid(test(isOne, tree.Split("x", 1, a, b), a)), onGrid(a), One, false},
		{onGrid(test(slanted, a, b)), test(slanted, a, b), One, false},
	} {
		if got, err := Agrees(t.Context(), c.controller, c.root, c.rule); got != c.want || err != nil {
			t.Errorf("case %d: got %t and %v, want %t", i, got, err, c.want)
		}
	}
}

package feature

import (
	"testing"

	"dtshrink/tree"
)

func TestASetPermitsOnlyItsOwnTests(t *testing.T) {
	plain := Set{Vars: []string{"x", "y"}, Formulas: []string{"near"}}
	rich := Set{Vars: plain.Vars, Equal: true, Difference: true}
	for _, c := range []struct {
		test        *tree.Test
		plain, rich bool
	}{
		{&tree.Test{Var: "x"}, true, true},
		{&tree.Test{Var: "near"}, true, false},
		{&tree.Test{Var: "ignored"}, false, false},
		{&tree.Test{Kind: tree.Equal, Var: "x"}, false, true},
		{&tree.Test{Kind: tree.Equal, Var: "ignored"}, false, false},
		{Difference("x", "y", 1), false, true},
		{Difference("x", "ignored", 1), false, false},
		{Difference("ignored", "y", 1), false, false},
		{&tree.Test{Kind: tree.Polynomial, Terms: []tree.Term{{Coefficient: 2, Vars: []string{"x"}}}}, false, false},
	} {
		leaf := tree.Leaf("go")
		inner := &tree.Node{Test: c.test, Children: []*tree.Node{leaf, leaf}}
		for _, root := range []*tree.Node{tree.Split("y", 0, inner, leaf), tree.Split("y", 0, leaf, inner)} {
			if plain.Permits(root) != c.plain || rich.Permits(root) != c.rich {
				t.Errorf("%s: got %v and %v", c.test, plain.Permits(root), rich.Permits(root))
			}
		}
	}
}

package tree

import (
	"math"
	"strings"
	"testing"
)

func TestValidateNamesTheNode(t *testing.T) {
	leaf, deep := Leaf("go"), Leaf("go")
	for range MaxDepth + 1 {
		deep = Split("x", 0, leaf, deep)
	}
	for want, root := range map[string]*Node{
		"node root.false.true: the leaf has no action": Split("x", 0, leaf, Split("x", 1, Leaf(), leaf)),
		"node root.true: the node is missing":          Split("x", 0, nil, leaf),
		"node root: the bound is NaN":                  Split("x", math.NaN(), leaf, leaf),
		"node root: the test has 1 children, want 2":   {Test: &Test{Var: "x"}, Children: []*Node{leaf}},
		"deeper than 4000 levels":                      deep,
	} {
		if err := root.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if fits := deep.Children[1]; fits.Validate() != nil || fits.Size() != MaxDepth || fits.Depth() != MaxDepth {
		t.Errorf("a tree of the greatest depth has %d nodes, %d levels, and the error %v",
			fits.Size(), fits.Depth(), fits.Validate())
	}
}

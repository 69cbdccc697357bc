package mdptest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"dtshrink/dtio"
	"dtshrink/internal/model/feature"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Examples names the folders of examples that hold a model and its tree.
var Examples = []string{"courier", "drone", "fox", "pump"}

// Example loads one of them, with its first property.
func Example(t testing.TB, name string) (*mdp.Model, *tree.Node) {
	t.Helper()
	o, folder := mdp.Options{PropertyName: "1"}, Root("examples/"+name)
	if name == "drone" {
		o.Constants = map[string]string{"gust": "0.15"}
	}
	return Must(mdp.Load(t.Context(), folder+"/"+name+".prism", o))(t), Must(dtio.ReadTree(folder + "/tree.json"))(t)
}

// RandomTreeOf returns a complete tree for any model, with tests of every kind on its variables and on some formulas.
func RandomTreeOf(rng *rand.Rand, m *mdp.Model, depth int, formulas []string, moreActions ...string) *tree.Node {
	oneOf := func(names []string) string { return names[rng.IntN(len(names))] }
	if depth == 0 {
		return tree.Leaf(oneOf(append(m.Actions(), moreActions...)))
	}
	vars, bound := m.Vars(), float64(rng.IntN(8))/2-1
	test := &tree.Test{Var: oneOf(vars), Bound: bound}
	switch rng.IntN(4) {
	case 0:
		test = &tree.Test{Kind: tree.Equal, Var: oneOf(slices.Concat(vars, formulas)),
			Value: tree.Value{Number: float64(rng.IntN(3))}}
	case 1:
		test = feature.Difference(oneOf(vars), oneOf(vars), bound)
	case 2:
		if formulas != nil {
			test = &tree.Test{Var: oneOf(formulas), Bound: float64(rng.IntN(4)) / 3}
		}
	}
	n := &tree.Node{Test: test}
	for range 2 {
		n.Children = append(n.Children, RandomTreeOf(rng, m, depth-1, formulas, moreActions...))
	}
	return n
}

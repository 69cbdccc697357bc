package mdptest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"dtshrink/mdp"
	"dtshrink/tree"
)

// Tests says what trees may test. The zero value allows x <= c and y <= c.
type Tests struct {
	Ignore                 string // x, y or nothing
	Equal, Difference, Odd bool   // Odd is a label, for the states in which x + y is odd
}

// Child returns the child of an inner node that a state comes to, given the value of each name.
func Child(n *tree.Node, value func(name string) float64) *tree.Node {
	var holds bool
	switch n.Test.Kind {
	case tree.AtMost:
		holds = value(n.Test.Var) <= n.Test.Bound
	case tree.Equal:
		holds = value(n.Test.Var) == n.Test.Value.Number
	default:
		sum := 0.0
		for _, term := range n.Test.Terms {
			product := 1.0
			for _, name := range term.Vars {
				product *= value(name)
			}
			sum += term.Coefficient * product
		}
		holds = sum <= n.Test.Bound
	}
	if holds {
		return n.Children[0]
	}
	return n.Children[1]
}

func (s State) value(name string) float64 {
	return float64(map[string]int{"x": s.X, "y": s.Y, "odd": (s.X + s.Y) % 2}[name])
}

// Allowed lists the tests that trees may have, some of them alike.
func (m *MDP) Allowed() (all []*tree.Test) {
	most := 0
	for _, s := range m.States {
		most = max(most, s.X, s.Y)
	}
	for c := range most + 1 {
		for _, name := range slices.DeleteFunc([]string{"x", "y"}, func(name string) bool { return name == m.Tests.Ignore }) {
			all = append(all, &tree.Test{Var: name, Bound: float64(c)})
			if m.Tests.Equal {
				all = append(all, &tree.Test{Kind: tree.Equal, Var: name, Value: tree.Value{Number: float64(c)}})
			}
		}
		for _, pair := range [][]string{{"x", "y"}, {"y", "x"}} {
			if m.Tests.Difference && m.Tests.Ignore == "" {
				terms := []tree.Term{{Coefficient: 1, Vars: pair[:1]}, {Coefficient: -1, Vars: pair[1:]}}
				all = append(all, &tree.Test{Kind: tree.Polynomial, Terms: terms, Bound: float64(c)})
			}
		}
	}
	if m.Tests.Odd {
		all = append(all, &tree.Test{Var: "odd"})
	}
	return all
}

// allTests has one of the allowed tests for each way to part the states.
func (m *MDP) allTests() (tests []func(State) bool) {
	seen := map[uint]bool{0: true, 1<<len(m.States) - 1: true}
	for _, test := range m.Allowed() {
		n := &tree.Node{Test: test, Children: []*tree.Node{tree.Leaf("yes"), tree.Leaf("no")}}
		holds := func(s State) bool { return Child(n, s.value) == n.Children[0] }
		passing := uint(0)
		for i, s := range m.States {
			if holds(s) {
				passing |= 1 << i
			}
		}
		if !seen[passing] {
			seen[passing] = true
			tests = append(tests, holds)
		}
	}
	return tests
}

// Permits reports whether a tree has only the allowed kinds of test, on the allowed names.
func (m *MDP) Permits(n *tree.Node) bool {
	if n.Test == nil {
		return true
	}
	isAlike := func(t *tree.Test) bool { return t.Kind == n.Test.Kind && t.Var == n.Test.Var }
	return slices.ContainsFunc(m.Allowed(), isAlike) && m.Permits(n.Children[0]) && m.Permits(n.Children[1])
}

// RichTree returns a complete tree with tests of every kind, allowed or not.
func (m *MDP) RichTree(rng *rand.Rand, depth int) *tree.Node {
	if depth == 0 {
		return m.RandomTree(rng, 0)
	}
	tests := (&MDP{States: m.States, Tests: Tests{Equal: true, Difference: true, Odd: true}}).Allowed()
	return &tree.Node{Test: tests[rng.IntN(len(tests))],
		Children: []*tree.Node{m.RichTree(rng, depth-1), m.RichTree(rng, depth-1)}}
}

// EachKind is Each for every kind of test. The states lie on a grid that is large enough for the kinds to differ.
func EachKind(t *testing.T, seeds, mostStates int, check func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64)) {
	t.Helper()
	kinds := map[string]Tests{
		"equal":      {Equal: true},
		"difference": {Difference: true},
		"label":      {Odd: true},
		"ignore":     {Ignore: "y"},
		"mixed":      {Ignore: "x", Equal: true, Difference: true, Odd: true},
		"all":        {Equal: true, Difference: true, Odd: true},
	}
	for name, tests := range kinds {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(seeds) {
				objectives := Objectives()
				brute := Random(objectives[seed%uint64(len(objectives))], seed, mostStates)
				brute.spread(tests, seed)
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					defer func() {
						if t.Failed() {
							t.Logf("%s\n%s", brute.Objective, brute.DRN())
						}
					}()
					check(t, brute, Must(mdp.Load(t.Context(), Write(t, "model", brute.DRN()), brute.options()))(t), seed)
				})
			}
		})
	}
}

func (m *MDP) spread(tests Tests, seed uint64) {
	const side = 4
	m.Tests = tests
	places := rand.New(rand.NewPCG(seed, side)).Perm(side * side)
	places[slices.Index(places, 1)], places[0] = places[0], 1 // some state has the label
	for i := range m.States {
		m.States[i].X, m.States[i].Y = places[i]/side, places[i]%side
	}
}

func (m *MDP) options() mdp.Options {
	o := mdp.Options{Property: m.String()}
	if m.Tests.Ignore != "" {
		o.Ignore = []string{m.Tests.Ignore}
	}
	for item, allowed := range map[string]bool{"equal": m.Tests.Equal, "difference": m.Tests.Difference,
		"odd": m.Tests.Odd} {
		if allowed {
			o.Tests = append(o.Tests, item)
		}
	}
	return o
}

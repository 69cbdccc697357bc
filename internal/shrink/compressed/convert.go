package compressed

import (
	"math"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// Export returns t in the model's names, with bounds that are values of their features.
func (f *Features) Export(t *Tree) *tree.Node {
	if t.IsLeaf() {
		return f.leaf(f.actions[t.Action])
	}
	return &tree.Node{Test: f.exportTest(t.Test), Children: []*tree.Node{f.Export(t.Yes), f.Export(t.No)}}
}

func (f *Features) exportTest(t Test) *tree.Test {
	switch term, bound := f.keys[t.Feature], float64(f.value[t.Cut]); term.kind {
	case difference:
		return feature.Difference(term.name, term.minus, bound)
	case equality:
		return &tree.Test{Kind: tree.Equal, Var: term.name, Value: tree.Value{Number: float64(term.value)}}
	default:
		return &tree.Test{Var: term.name, Bound: bound}
	}
}

// Import converts a tree over the model's names, and drops the tests that every decision state answers alike. It
// returns nil if a remaining test is not on one of the features.
func (m *MDP) Import(n *tree.Node) *Tree {
	if n.Test == nil {
		return Leaf(m.importAction(n.Actions[0]))
	}
	c, ok := m.comparisonOf(n.Test)
	if !ok {
		return nil
	}
	below, above := n.Children[0], n.Children[1]
	if c.negated {
		below, above = above, below
	}
	f, varies := m.index[c.key]
	if !varies {
		value, isConstant := m.constant[c.key]
		switch {
		case !isConstant && len(m.Deciding) > 0:
			return nil
		case value <= c.bound:
			return m.Import(below)
		}
		return m.Import(above)
	}
	cut := m.binAtMost(f, c.bound)
	switch cut {
	case m.First[f] - 1:
		return m.Import(above)
	case m.First[f+1] - 1:
		return m.Import(below)
	}
	yes, no := m.Import(below), m.Import(above)
	if yes == nil || no == nil {
		return nil
	}
	return Split(m.TestAt(cut), yes, no)
}

// comparison is the test feature <= bound, or its negation.
type comparison struct {
	key     featureKey
	bound   int64
	negated bool
}

// beyond exceeds the value of every feature, and is far enough from the end of int64 that adding 1 is safe.
const beyond = 1 << 60

func whole(bound float64) int64 { return int64(max(-beyond, min(math.Floor(bound), beyond))) }

func (f *Features) comparisonOf(t *tree.Test) (comparison, bool) {
	switch c, ok := feature.Normalize(t); {
	case c.Equal:
		return f.equalTo(featureKey{name: c.X}, c.Bound), true
	case !c.IsDifference():
		return comparison{key: featureKey{name: c.X}, bound: whole(c.Bound)}, ok
	case f.index[featureKey{name: c.X}] > f.index[featureKey{name: c.Y}]:
		// Only y - x is a feature, and x - y <= b is the opposite of y - x <= -b - 1.
		return comparison{featureKey{kind: difference, name: c.Y, minus: c.X}, -whole(c.Bound) - 1, true}, true
	default:
		return comparison{key: featureKey{kind: difference, name: c.X, minus: c.Y}, bound: whole(c.Bound)}, true
	}
}

// equalTo converts variable == x. For the least and the greatest value, a bound on the variable is the same test.
func (f *Features) equalTo(variable featureKey, x float64) comparison {
	values := []int64{f.constant[variable]}
	if v, varies := f.index[variable]; varies {
		values = f.valuesOf(v)
	}
	switch i, found := slices.BinarySearch(values, whole(x)); {
	case !found || float64(values[i]) != x:
		return comparison{key: variable, bound: -beyond}
	case i == 0:
		return comparison{key: variable, bound: values[i]}
	case i == len(values)-1:
		return comparison{variable, values[i-1], true}
	default:
		return comparison{key: featureKey{kind: equality, name: variable.name, value: values[i]}}
	}
}

// importAction returns the shared action that has the same effect as the named action in every model.
func (m *MDP) importAction(name string) int32 {
	found := int32(model.Random)
	for _, p := range m.Parts {
		own, _ := p.model.FindAction(name)
		if own <= model.Random {
			continue
		}
		for _, shared := range p.aliases[own] {
			if m.actions[shared] == name {
				return shared
			}
			if m.actions[shared] == p.model.Actions[own].Name {
				found = shared
			}
		}
	}
	return found
}

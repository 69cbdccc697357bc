package decision

import (
	"math"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/tree"
)

// Features numbers the values that variables take in decision states. These
// bins run through all variables, each variable's in rising order. A variable
// with one value is left out, since no test on it tells states apart.
type Features struct {
	Vars    int
	Actions int
	First   []int32 // by variable, and one more: its range of bins
	VarOf   []int32 // by bin

	model    *model.Model
	modelVar []int
	value    []int32 // by bin
}

// newFeatures returns the features of the model's given states, and their bins.
func newFeatures(m *model.Model, origin []int32, decides func(s int32) bool) (*Features, []int32) {
	f := &Features{Actions: len(m.Actions), First: []int32{0}, model: m}
	for v, variable := range m.Vars {
		var values []int32
		seen := make([]bool, min(int(variable.High)-int(variable.Low)+1, 1<<16))
		for s, from := range origin {
			if !decides(int32(s)) {
				continue
			}
			x := m.Get(m.State(from), v)
			if i := int(x) - int(variable.Low); i >= len(seen) {
				values = append(values, x)
			} else if !seen[i] {
				seen[i], values = true, append(values, x)
			}
		}
		slices.Sort(values)
		if values = slices.Compact(values); len(values) < 2 {
			continue
		}
		for range values {
			f.VarOf = append(f.VarOf, int32(f.Vars))
		}
		f.modelVar, f.value = append(f.modelVar, v), append(f.value, values...)
		f.First, f.Vars = append(f.First, int32(len(f.value))), f.Vars+1
	}
	bins := make([]int32, 0, len(origin)*f.Vars)
	for _, from := range origin {
		for v, inModel := range f.modelVar {
			bins = append(bins, max(f.binAtMost(v, m.Get(m.State(from), inModel)), f.First[v]))
		}
	}
	return f, bins
}

// binAtMost returns the last bin of v whose value is at most x, or the one before v's first.
func (f *Features) binAtMost(v int, x int32) int32 {
	i, found := slices.BinarySearch(f.value[f.First[v]:f.First[v+1]], x)
	if !found {
		i--
	}
	return f.First[v] + int32(i)
}

// TestAt returns the test that cuts after a bin.
func (f *Features) TestAt(bin int32) Test { return Test{f.VarOf[bin], bin} }

// Export returns t in the model's names, with bounds that are values of their variables.
func (f *Features) Export(t *Tree) *tree.Node {
	if t.IsLeaf() {
		return f.model.Leaf(f.model.Actions[t.Action].Name)
	}
	return tree.Split(f.model.Vars[f.modelVar[t.Var]].Name, float64(f.value[t.Cut]), f.Export(t.Yes), f.Export(t.No))
}

// Import converts a tree that is plain and uses only the model's names. Tests
// that every decision state answers alike are dropped.
func (m *MDP) Import(n *tree.Node) *Tree {
	if n.Test == nil {
		action, _ := m.model.FindAction(n.Actions[0])
		return Leaf(max(action, model.Random))
	}
	inModel := slices.IndexFunc(m.model.Vars, func(v model.Var) bool { return v.Name == n.Test.Var })
	v, varies := slices.BinarySearch(m.modelVar, inModel)
	holds := n.Test.Bound >= math.MinInt32
	if varies && holds {
		cut := m.binAtMost(v, int32(min(math.Floor(n.Test.Bound), math.MaxInt32)))
		if holds = cut >= m.First[v]; holds && cut < m.First[v+1]-1 {
			return Split(m.TestAt(cut), m.Import(n.Children[0]), m.Import(n.Children[1]))
		}
	} else if len(m.Deciding) > 0 {
		holds = float64(m.model.Get(m.model.State(m.Origin[m.Deciding[0]]), inModel)) <= n.Test.Bound
	}
	if holds {
		return m.Import(n.Children[0])
	}
	return m.Import(n.Children[1])
}

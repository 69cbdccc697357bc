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
	Width     int // the number of features
	Actions   int
	First     []int32 // by variable, and one more: its range of bins
	FeatureOf []int32 // by bin

	names   []string // by variable
	actions []string
	value   []int32 // by bin
	// constant holds the variables that were left out, each with its one value.
	constant map[string]int32
	leaf     func(action string) *tree.Node
}

// newFeatures returns the features of some parts, and the bins of their states. They have the variables that all the models have.
func newFeatures(parts []*Part, actions []string) (*Features, []int32) {
	main := parts[0].model
	f := &Features{Actions: len(actions), First: []int32{0}, actions: actions, constant: map[string]int32{}, leaf: main.Leaf}
	places := make([][]int, len(parts)) // by part and variable: its index in the model
	for v, variable := range main.Vars {
		place := placesOf(parts, v)
		if slices.Contains(place, -1) {
			continue
		}
		var values []int32
		for i, p := range parts {
			values = p.appendValues(values, place[i])
		}
		slices.Sort(values)
		values = slices.Compact(values)
		if len(values) == 1 {
			f.constant[variable.Name] = values[0]
		}
		if len(values) < 2 {
			continue
		}
		for range values {
			f.FeatureOf = append(f.FeatureOf, int32(f.Width))
		}
		for i := range parts {
			places[i] = append(places[i], place[i])
		}
		f.names = append(f.names, variable.Name)
		f.value = append(f.value, values...)
		f.First = append(f.First, int32(len(f.value)))
		f.Width++
	}
	last := parts[len(parts)-1]
	bins := make([]int32, 0, (int(last.First)+last.States())*f.Width)
	for i, p := range parts {
		for _, from := range p.Origin {
			for v, place := range places[i] {
				bins = append(bins, max(f.binAtMost(v, p.model.Get(p.model.State(from), place)), f.First[v]))
			}
		}
	}
	return f, bins
}

// placesOf returns, by part, the index that its model has for variable v of the first, or -1.
func placesOf(parts []*Part, v int) (places []int) {
	name := parts[0].model.Vars[v].Name
	for _, p := range parts {
		place := v
		if v >= len(p.model.Vars) || p.model.Vars[v].Name != name {
			place = slices.Index(p.model.Names(), name)
		}
		places = append(places, place)
	}
	return places
}

// appendValues appends the values that a variable of the model takes in decision states, most of them once.
func (p *Part) appendValues(values []int32, v int) []int32 {
	const mostMarked = 1 << 16
	variable := p.model.Vars[v]
	seen := make([]bool, min(int(variable.High)-int(variable.Low)+1, mostMarked))
	for s, from := range p.Origin {
		if !p.Decides(int32(s)) {
			continue
		}
		x := p.model.Get(p.model.State(from), v)
		if i := int(x) - int(variable.Low); i >= len(seen) {
			values = append(values, x)
		} else if !seen[i] {
			seen[i] = true
			values = append(values, x)
		}
	}
	return values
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
func (f *Features) TestAt(bin int32) Test { return Test{f.FeatureOf[bin], bin} }

// Export returns t in the model's names, with bounds that are values of their variables.
func (f *Features) Export(t *Tree) *tree.Node {
	if t.IsLeaf() {
		return f.leaf(f.actions[t.Action])
	}
	return tree.Split(f.names[t.Feature], float64(f.value[t.Cut]), f.Export(t.Yes), f.Export(t.No))
}

// Import converts a tree that is plain and uses only the model's names. Tests
// that every decision state answers alike are dropped.
func (m *MDP) Import(n *tree.Node) *Tree {
	if n.Test == nil {
		return Leaf(m.importAction(n.Actions[0]))
	}
	v := slices.Index(m.names, n.Test.Var)
	varies := v >= 0
	holds := n.Test.Bound >= math.MinInt32
	if varies && holds {
		cut := m.binAtMost(v, int32(min(math.Floor(n.Test.Bound), math.MaxInt32)))
		if holds = cut >= m.First[v]; holds && cut < m.First[v+1]-1 {
			return Split(m.TestAt(cut), m.Import(n.Children[0]), m.Import(n.Children[1]))
		}
	} else if !varies {
		holds = float64(m.constant[n.Test.Var]) <= n.Test.Bound
	}
	if holds {
		return m.Import(n.Children[0])
	}
	return m.Import(n.Children[1])
}

// importAction returns the shared action that does in each model what a name does.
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

package anneal

import (
	"math/rand/v2"

	"dtshrink/internal/shrink/compressed"
)

// featureSubset is the features on which a classifier looks for tests. It always has the variables. The other
// features come in a few at a time: all at once would slow every move, and would fit the regrets better than the true
// values.
type featureSubset struct {
	m        *compressed.MDP
	features []int32
	has      []bool // by feature
	// groups has the other features. All equalities of one variable are one group, or those of a clock would crowd out
	// the rest.
	groups [][]int32
}

func newFeatureSubset(m *compressed.MDP) featureSubset {
	v := featureSubset{m: m, has: make([]bool, m.Width)}
	for f := range int32(m.Variables) {
		v.add(f)
	}
	for f := int32(m.Variables); int(f) < m.Width; f++ {
		own, _ := m.EqualityOf(f)
		if before, ok := m.EqualityOf(f - 1); !ok || before.Variable != own.Variable {
			v.groups = append(v.groups, nil)
		}
		v.groups[len(v.groups)-1] = append(v.groups[len(v.groups)-1], f)
	}
	v.narrow()
	return v
}

func (v *featureSubset) add(feature int32) {
	if !v.has[feature] {
		v.has[feature] = true
		v.features = append(v.features, feature)
	}
}

// narrow leaves only the variables, if there are any.
func (v *featureSubset) narrow() {
	for _, f := range v.features[v.m.Variables:] {
		v.has[f] = false
	}
	if v.features = v.features[:v.m.Variables]; v.m.Variables == 0 {
		v.showAll()
	}
}

func (v *featureSubset) showAll() {
	for f := range int32(v.m.Width) {
		v.add(f)
	}
}

const drawnFeatures = 12 // features for each step, or as many as there are variables if that is more [4, 50]

// draw makes the subset the variables, the features that a tree tests, and a few more at random.
func (v *featureSubset) draw(t *compressed.Tree, rng *rand.Rand) {
	others, wanted := v.m.Width-v.m.Variables, max(v.m.Variables, drawnFeatures)
	if others <= wanted {
		v.showAll()
		return
	}
	v.narrow()
	v.addTested(t)
	for range wanted {
		v.add(oneOf(rng, oneOf(rng, v.groups)))
	}
}

func (v *featureSubset) addTested(t *compressed.Tree) {
	for ; !t.IsLeaf(); t = t.No {
		v.add(t.Feature)
		v.addTested(t.Yes)
	}
}

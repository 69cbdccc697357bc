package anneal

import (
	"math/rand/v2"

	"dtshrink/internal/shrink/compressed"
)

// view is the features on which a classifier looks for tests. It always has the variables. The others
// come in a few at a time: all at once would slow every move, and fit the regrets better than the values.
type view struct {
	m        *compressed.MDP
	features []int32
	has      []bool // by feature
}

func newView(m *compressed.MDP) view {
	v := view{m: m, has: make([]bool, m.Width)}
	for f := range int32(m.Plain) {
		v.add(f)
	}
	v.narrow()
	return v
}

func (v *view) add(feature int32) {
	if !v.has[feature] {
		v.has[feature] = true
		v.features = append(v.features, feature)
	}
}

// narrow leaves only the variables, if there are any.
func (v *view) narrow() {
	for _, f := range v.features[v.m.Plain:] {
		v.has[f] = false
	}
	if v.features = v.features[:v.m.Plain]; v.m.Plain == 0 {
		v.showAll()
	}
}

func (v *view) showAll() {
	for f := range int32(v.m.Width) {
		v.add(f)
	}
}

// draw shows the variables, what a tree tests, and some more features at random.
func (v *view) draw(t *compressed.Tree, rng *rand.Rand) {
	others, wanted := v.m.Width-v.m.Plain, max(v.m.Plain, drawnFeatures)
	if others <= wanted {
		v.showAll()
		return
	}
	v.narrow()
	v.addTested(t)
	for range wanted {
		v.add(int32(v.m.Plain + rng.IntN(others)))
	}
}

func (v *view) addTested(t *compressed.Tree) {
	for ; !t.IsLeaf(); t = t.No {
		v.add(t.Feature)
		v.addTested(t.Yes)
	}
}

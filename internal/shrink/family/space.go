package family

import (
	"errors"
	"slices"

	"dtshrink/internal/bitset"
	"dtshrink/internal/shrink/compressed"
)

// space numbers the tests and the actions that trees for an MDP are made of. Tests or actions that do the same in
// every decision state count as one.
type space struct {
	m       *compressed.MDP
	tests   []compressed.Test // by feature, then by bound
	actions []int32
	// actionIndex gives, for each action of the MDP, the index of its equivalent in actions.
	actionIndex []int
	words       int      // the length of a bit set of tests or of actions
	passed      []uint64 // by state: the tests that hold in it
}

// ErrTooLarge says that an MDP has too many states and tests to tabulate.
var ErrTooLarge = errors.New("the variables take too many values for the synthesizer")

func newSpace(m *compressed.MDP) (*space, error) {
	if m.Partial {
		return nil, ErrTooLarge
	}
	sp := &space{m: m}
	sp.listTests()
	sp.actions, sp.actionIndex = m.DistinctActions()
	sp.words = bitset.WordsFor(max(len(sp.tests), len(sp.actions)))
	const mostWords = 1 << 26
	if sp.words*max(m.States(), 64*len(m.FeatureOf)) > mostWords {
		return nil, ErrTooLarge
	}
	// below[bin] is the set of tests on the bin's feature that hold there.
	below := make([]uint64, sp.words*len(m.FeatureOf))
	for i, test := range sp.tests {
		for bin := m.First[test.Feature]; bin <= test.Cut; bin++ {
			bitset.Set(below[int(bin)*sp.words:]).Add(i)
		}
	}
	sp.passed = make([]uint64, sp.words*m.States())
	for _, s := range m.Deciding {
		for _, bin := range m.Bins(s) {
			sp.passes(s).Join(below[int(bin)*sp.words:])
		}
	}
	return sp, nil
}

func (sp *space) passes(s int32) bitset.Set { return sp.passed[int(s)*sp.words:][:sp.words] }

func (sp *space) listTests() {
	m := sp.m
	// Two tests are compared in full only if they agree in the sum of a hash over their states.
	sums, taken := make([]uint64, len(m.FeatureOf)), make([]bool, len(m.FeatureOf))
	for _, s := range m.Deciding {
		for _, bin := range m.Bins(s) {
			sums[bin], taken[bin] = sums[bin]+compressed.Leaf(s).Hash, true
		}
	}
	known := map[uint64]compressed.Test{}
	for v := range m.Width {
		var sum uint64
		last := m.First[v+1] - 1
		for last > m.First[v] && !taken[last] {
			last--
		}
		for bin := m.First[v]; bin < last; bin++ {
			if sum += sums[bin]; !taken[bin] {
				continue
			}
			test := m.TestAt(bin)
			twin, ok := known[sum]
			if !ok || slices.ContainsFunc(m.Deciding,
				func(s int32) bool { return twin.Holds(m.Bins(s)) != test.Holds(m.Bins(s)) }) {
				known[sum], sp.tests = test, append(sp.tests, test)
			}
		}
	}
}

// demand says that a tree must give a state one of the listed actions.
type demand struct {
	state   int32
	actions bitset.Set
}

// actionsFor fills a set with the actions whose choice in state s is acceptable.
func (sp *space) actionsFor(actions bitset.Set, s int32, accepts func(choice int32) bool) {
	first := sp.m.ChoiceStart[s]
	if clear(actions); accepts(first) {
		actions.Fill(len(sp.actions))
	}
	for _, o := range sp.m.Offers(sp.m.Menu[s]) {
		if i := sp.actionIndex[o.Action]; accepts(first + o.Slot) {
			actions.Add(i)
		} else {
			actions.Remove(i)
		}
	}
}

// testAt returns the number of the test that cuts after a bin, or -1.
func (sp *space) testAt(bin int) int {
	return slices.IndexFunc(sp.tests, func(t compressed.Test) bool { return int(t.Cut) == bin })
}

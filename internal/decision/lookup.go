package decision

import (
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/sparse"
)

// Lookup returns an MDP with no transitions, that asks for a policy in some
// states of a model. Each state has two choices: the actions that play the
// policy earn 1, and the others 0. Trees for it are trees for the model.
func Lookup(from *model.Model, states []int32, policy model.Policy) *MDP {
	m := &MDP{MDP: sparse.New(0, false), menus: menus{width: len(from.Actions), start: []int32{0}}}
	index := menuIndex{known: map[string]int32{}}
	var l listing
	for _, s := range states {
		if !from.Decides(s) {
			continue
		}
		plays := l.playing(from, s, policy)
		slots := make([]int32, len(plays))
		for mix := range plays {
			if plays[mix] != plays[0] {
				slots[mix] = 1
			}
		}
		for _, right := range []bool{plays[0], !plays[0]} {
			row := sparse.Row{Stop: 1}
			if right {
				row.Reward = 1
			}
			m.AddChoice(&row)
		}
		m.Deciding, m.Origin = append(m.Deciding, int32(m.States())), append(m.Origin, s)
		m.Menu = append(m.Menu, index.add(&m.menus, l.resolve(slots)))
		m.EndState()
	}
	m.Starts = []int32{0}
	m.Features, m.bins = newFeatures(from, m.Origin, m.Decides)
	return m
}

// playing lists state s, and returns by mix whether it does what a policy does.
// Where none plays just the policy's choices, any that plays only such will do.
func (l *listing) playing(m *model.Model, s int32, policy model.Policy) []bool {
	wanted := policy(nil, s)
	if len(wanted) == 0 {
		wanted = m.Fallback(nil, s)
	}
	l.reset()
	l.fromModel(m, s)
	within, exact := make([]bool, len(l.ends)), make([]bool, len(l.ends))
	for i := range l.ends {
		within[i] = !slices.ContainsFunc(l.mix(i), func(c int32) bool { return !slices.Contains(wanted, c) })
		exact[i] = within[i] && len(l.mix(i)) == len(wanted)
	}
	if slices.Contains(exact, true) {
		return exact
	}
	return within
}

// Follow returns the choice in each state of m that comes closest to a policy of the model.
func (m *MDP) Follow(policy model.Policy) func(s int32) int32 {
	var l listing
	return func(s int32) int32 {
		if m.Decides(s) {
			plays := l.playing(m.model, m.Origin[s], policy)
			for _, o := range l.offers {
				if plays[o.Slot] && !plays[0] {
					return m.ChoiceFor(s, o.Action)
				}
			}
		}
		return m.ChoiceStart[s]
	}
}

// Package compressed reduces models to their decision states, those with more than one choice, and defines the trees
// that the engines work on.
//
// Compression is exact: every tree has the same value here as on each model. Where a tree can play several choices
// uniformly (the fallback, or a label that a state offers twice), that mix becomes a choice of its own, so a tree is
// a deterministic policy here.
//
// A problem can have several models, one for each requirement. Each becomes a Part of one MDP, and the parts share
// their Features and actions. A tree names an action, and a state has choices. The menu of a state maps each action
// to its slot, which is the index of the choice among those of the state.
package compressed

import (
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/score"
	"dtshrink/internal/model/sparse"
)

// MDP is one or more compressed models side by side, over shared features and
// actions. States and choices are numbered through all of them. The first choice
// of a state is its fallback, and no two choices of a state have the same row.
type MDP struct {
	*Features
	Parts       []*Part
	ChoiceStart []int32 // state s has the choices from ChoiceStart[s] up to ChoiceStart[s+1]
	Deciding    []int32 // the states with several choices
	// Strict says that no tree may play the fallback in a decision state. The fallback then stays a choice of its own,
	// even if another choice has the same row.
	Strict  bool
	Scoring score.Scoring

	bins []int32 // by state, then by feature
	Menu []int32 // by state; states that map actions to slots alike share a menu
	menus
}

// Part is one compressed model. It numbers its own states and choices from 0, breadth first from its starts.
type Part struct {
	*sparse.MDP
	First, FirstChoice int32     // the offsets of those numbers in the whole MDP
	Origin             []int32   // by state: the model's state
	Best               []float64 // by state: no tree has a higher value, but for rounding
	Upper              []float64 // by state: a proved upper bound, which is Best rounded up

	model *model.Model
	// aliases lists, for each of the model's actions, the shared actions that select it.
	aliases [][]int32
}

// Own returns the entries for a part's states in a table that is indexed by the states of the whole MDP.
func Own[T any](p *Part, table []T) []T { return table[p.First:][:p.States()] }

// States returns the number of states.
func (m *MDP) States() int { return len(m.ChoiceStart) - 1 }

// Choices returns the number of choices.
func (m *MDP) Choices() int { return int(m.ChoiceStart[m.States()]) }

// Edges returns the number of transitions.
func (m *MDP) Edges() (n int) {
	for _, p := range m.Parts {
		n += len(p.To)
	}
	return n
}

// Decides reports whether state s has several choices.
func (m *MDP) Decides(s int32) bool { return m.ChoiceStart[s+1]-m.ChoiceStart[s] > 1 }

// PartOf returns the index of the part that holds a state.
func (m *MDP) PartOf(s int32) int {
	i := len(m.Parts) - 1
	for m.Parts[i].First > s {
		i--
	}
	return i
}

// Policy returns how a tree plays in a part, in the part's numbers.
func (m *MDP) Policy(p *Part, t *Tree) func(s int32) int32 {
	return func(s int32) int32 { return m.Play(t, p.First+s) - p.FirstChoice }
}

// Bins returns the bins of a state, by feature.
func (m *MDP) Bins(s int32) []int32 { return m.bins[int(s)*m.Width:][:m.Width] }

// ChoiceFor returns the choice that an action makes in a state.
func (m *MDP) ChoiceFor(s, action int32) int32 { return m.ChoiceStart[s] + m.Slot(m.Menu[s], action) }

// Play returns the choice that a tree makes in a state.
func (m *MDP) Play(t *Tree, s int32) int32 {
	if !m.Decides(s) {
		return m.ChoiceStart[s]
	}
	return m.ChoiceFor(s, t.Decide(m.Bins(s)))
}

// Forbids reports whether a choice of a state is one that no tree may play.
func (m *MDP) Forbids(s, choice int32) bool {
	return m.Strict && choice == m.ChoiceStart[s] && m.Decides(s)
}

// Simplify removes the tests of a tree that make no difference in any decision state.
func (m *MDP) Simplify(t *Tree) *Tree { return m.PruneTo(t, m.Deciding) }

// PruneTo removes the tests of a tree that make no difference in any of the reached states.
func (m *MDP) PruneTo(t *Tree, reached []int32) *Tree {
	return m.prune(t, slices.DeleteFunc(slices.Clone(reached), func(s int32) bool { return !m.Decides(s) }))
}

// Ceiling returns a score that no tree exceeds, but for rounding.
func (m *MDP) Ceiling() float64 {
	return m.Scoring.Rate(func(part, i int) float64 { return m.Parts[part].Best[m.Parts[part].Starts[i]] }).Score
}

// ScoredBy returns the same MDP with another scoring.
func (m *MDP) ScoredBy(s score.Scoring) *MDP {
	other := *m
	other.Scoring = s
	return &other
}

// Package model holds an explored MDP with its names: the variables of each state and the label of each choice. Every
// reader of a model ends in its Builder.
//
// The packages below it are the other parts of a model: its expressions (expr), the exploration of guarded commands
// (explore), its transitions (sparse), its values and their bounds (solve), what a tree may test (feature), and one
// score for many starts (score).
package model

import (
	"cmp"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// Model is the whole, uncompressed MDP, in the maximizing form of its objective (see package sparse).
type Model struct {
	*sparse.MDP
	Layout
	Objective Objective
	// Initials counts the initial states or those of a filter, which come first in Starts.
	Initials int
	// Chances is set if a run begins in a state that is drawn from Starts. It has the probability of each.
	Chances []float64
	// Roots are the initial states that the source declares.
	Roots []int32
	// Counter is set if the model was unfolded for a bound.
	Counter *Counter
	// IsStepwise says that it was not unfolded after all, as stepwise.go describes.
	IsStepwise bool
	timing     timing
	// Unbuilt is set for a partial model, which has only the states that some trees reach. It marks the choices that
	// those trees do not play, up to the last such choice. These have their labels, but no outcomes.
	Unbuilt []bool

	Packed []uint64 // the variables of each state, packed into Words words
	Label  []int32  // by choice: an index in Labels, or Ended
	Labels []string // all that the source declares, offered or not
	// Actions lists the names that select a choice in at least one state. Actions[Random] is the fallback.
	Actions []Action

	// Commands numbers, by choice, the combination of commands behind it. A model that was read from a listing of its
	// states has SourceChoice instead: by state, the number in the file of its first choice.
	Commands     []uint32
	SourceChoice []int32
	// CommandText says what the unlabelled command with a generated name does. It is empty for any other name.
	CommandText func(label string) string
	// DeclaredOrder says that the variables come in the order that PRISM gives them, and
	// in a listed model the choices too.
	DeclaredOrder bool
	IsChain       bool // the source is a DTMC

	// Reals holds, by name and state, the variables of a listed model that are no 32-bit integers.
	Reals map[string][]float64
	// StateLabels lists, for each label of a listed model but the built-in ones, its states.
	StateLabels map[string]func() []int32
	// NoValuations, if set, says that the file leaves the variables out, and what to do about that.
	NoValuations error

	Size     Size
	Warnings []string
	// RewardFiles names what holds the rewards, for errors.
	RewardFiles string

	// Until the model is unfolded:
	costs    []float64          // by choice, for a bound on a reward
	uneven   map[int32][]Branch // by choice: the outcomes, where their costs differ
	verdicts []Verdict          // by state

	isListed    bool
	unlabelled  []bool // by label
	labelIndex  map[string]int32
	ownRandom   int32   // the label __random__, or noLabel
	firstAction []int32 // by label, and one more: its range of Actions
}

// ExportValuations tells the user how to get a model with its variables.
const ExportValuations = "export them with prism m.prism -exportmodel m.umb, " +
	"or with storm --prism m.prism --buildstateval --buildchoicelab --exportbuild m.drn"

// Size counts a model as Storm does: a state in which runs end has one self-loop.
type Size struct{ States, Choices, Transitions int }

// Ended is the label of the only choice of a state in which the objective is decided.
const Ended = -1

// State returns the packed variables of state s.
func (m *Model) State(s int32) []uint64 { return m.Packed[int(s)*m.Words:][:m.Words] }

// CompareStates orders states as PRISM does: by their variables or, in a listing, by number.
func (m *Model) CompareStates(s, t int32) int {
	if m.isListed {
		return cmp.Compare(s, t)
	}
	for v := range m.Vars {
		if order := cmp.Compare(m.Get(m.State(s), v), m.Get(m.State(t), v)); order != 0 {
			return order
		}
	}
	return 0
}

// Ends reports whether runs end in state s.
func (m *Model) Ends(s int32) bool { return m.Label[m.ChoiceStart[s]] == Ended }

// CommandsOf identifies the commands behind choice c of state s, as far as the model knows them.
func (m *Model) CommandsOf(s, c int32) uint32 {
	if m.Commands == nil {
		return uint32(m.ActionOf(s, c))
	}
	return m.Commands[c]
}

// Worst returns a lower bound on the value of every policy, from any state.
func (m *Model) Worst() float64 {
	switch {
	case m.Never >= 0 && slices.Min(m.Reward) >= 0:
		return 0
	case m.Objective.IsProbability():
		return -1
	}
	return math.Inf(-1)
}

// hasNegativeReward reports whether the source gives any choice a reward below 0.
func (m *Model) hasNegativeReward() bool {
	return slices.ContainsFunc(m.Reward, func(reward float64) bool { return m.Objective.Sign()*reward < 0 })
}

// Alike reports whether two choices have the same outcomes, the same reward and the same cost.
func (m *Model) Alike(c, d int32) bool {
	var row sparse.Row
	row.Mix(m.MDP, c, 1)
	return row.Equals(m.MDP, d) && m.Earns(c) == m.Earns(d) && slices.Equal(m.uneven[c], m.uneven[d])
}

// Earns returns the reward of a choice as the source has it, whether that is the objective or what a bound counts.
func (m *Model) Earns(c int32) float64 {
	if m.costs != nil {
		return m.costs[c]
	}
	return m.Objective.Sign() * m.Reward[c]
}

package model

import (
	"errors"
	"slices"

	"dtshrink/internal/model/sparse"
)

// ErrNeedsWhole says that something cannot be done on the states of a tree alone.
var ErrNeedsWhole = errors.New("needs the whole model")

// ErrPartial says that a partial model was asked about a choice that it does not have.
var ErrPartial = errors.New("only the states that a tree reaches were built")

// Counted says that the source has the counter of the bound as its last variable, so the model needs no unfolding.
// The counter may be nil.
func (b *Builder) Counted(c *Counter) { b.m.Counter, b.m.Horizon = c, c.Horizon() }

// Skip adds a choice to the current state without its outcomes, which makes the model partial.
func (b *Builder) Skip(label int32) {
	b.m.Unbuilt = append(b.m.Unbuilt, make([]bool, b.m.Choices()-len(b.m.Unbuilt))...)
	b.m.Unbuilt = append(b.m.Unbuilt, true)
	b.addCost(0)
	b.add(label, &sparse.Row{Stop: 1})
}

// IsUnbuilt reports whether a choice was skipped.
func (m *Model) IsUnbuilt(c int32) bool { return int(c) < len(m.Unbuilt) && m.Unbuilt[c] }

// Window returns a model of one state, which has the labels that were declared so far and can select the given
// actions. Show fills it. A policy that is bound to the window can thus be asked about any state, with none built.
func (b *Builder) Window(actions []string) *Model {
	w := &Model{MDP: b.m.Empty(), Layout: b.m.Layout, Objective: b.m.Objective, Counter: b.m.Counter,
		Labels: slices.Clone(b.m.Labels)}
	w.ChoiceStart = []int32{0, 0}
	most := slices.Repeat([]int32{1}, len(w.Labels))
	for _, name := range actions {
		label, rank := SplitRank(name)
		if l, ok := b.labels[label]; ok && rank > 0 {
			// With at least 2, go#1 is kept apart from go.
			most[l] = max(most[l], 2, int32(min(rank, MaxChoices)))
		}
	}
	w.declareActions(most)
	return w
}

// Show makes a packed state, whose choices have the given labels, the state 0 of a window.
func (m *Model) Show(state []uint64, labels []int32) {
	m.Packed, m.Label, m.ChoiceStart[1] = state, labels, int32(len(labels))
}

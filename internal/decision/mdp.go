// Package decision compresses a model to the states in which a choice matters,
// and gives trees the form in which the search and the synthesizer handle them.
//
// Compression is exact: every tree has the same value here as on the model.
// The fallback, and a label that a state offers twice, become choices of their
// own, so that a tree is a deterministic policy.
package decision

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/sparse"
)

// MDP is a compressed model. The first choice of a state is its fallback, and
// no two choices of a state have the same row. States are in breadth-first order.
type MDP struct {
	*sparse.MDP
	*Features
	Origin   []int32 // by state: the model's state
	Deciding []int32 // the states with several choices
	// Strict says that no tree may play the fallback of a decision state. That
	// choice is then kept apart even from one with the same row.
	Strict bool
	Best   []float64 // by state: no tree has a higher value

	bins []int32 // Vars a state
	Menu []int32 // by state; states that offer the same share one
	menus
}

// Bins returns the bins of a state, by variable.
func (m *MDP) Bins(s int32) []int32 { return m.bins[int(s)*m.Vars:][:m.Vars] }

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

// Simplify removes what makes no difference in any decision state.
func (m *MDP) Simplify(t *Tree) *Tree { return m.PruneTo(t, m.Deciding) }

// PruneTo removes what makes no difference in any of the reached states.
func (m *MDP) PruneTo(t *Tree, reached []int32) *Tree {
	return m.prune(t, slices.DeleteFunc(slices.Clone(reached), func(s int32) bool { return !m.Decides(s) }))
}

// Compress builds the decision MDP of a model. Best gives the optimal value of each of its states.
func Compress(ctx context.Context, from *model.Model, best []float64, strict bool) (*MDP, error) {
	worst := math.Inf(-1)
	switch {
	case from.Never >= 0 && slices.Min(from.Reward) >= 0:
		worst = 0
	case from.Objective.IsProbability():
		worst = -1
	}
	m, err := fold(ctx, source{MDP: from.MDP, actions: len(from.Actions), strict: strict,
		only: func(s int32) int32 {
			if from.Decides(s) {
				return several
			}
			return from.ChoiceStart[s]
		},
		list:  func(s int32, into *listing) { into.fromModel(from, s) },
		worst: worst, lost: func(s int32) bool { return best[s] <= worst && !strict }})
	if err != nil {
		return nil, err
	}
	// States whose choices have just turned out to be alike can go too.
	for left := math.MaxInt; ; {
		single := m.States() - len(m.Deciding)
		if single <= m.States()/8 || single >= left-left/4 {
			break
		}
		origin := m.Origin
		if m, err = m.refold(ctx, func(int32) int32 { return several }); err != nil {
			return nil, err
		}
		m.Origin, left = gather(origin, m.Origin, 1), single
	}
	m.Best = gather(best, m.Origin, 1)
	m.Features, m.bins = newFeatures(from, m.Origin, m.Decides)
	return m, nil
}

// Fix returns the MDP that is left when all states off a path play as a tree says.
func (m *MDP) Fix(ctx context.Context, t *Tree, free Path) (*MDP, error) {
	part, err := m.refold(ctx, func(s int32) int32 {
		if free.Admits(m.Bins(s)) {
			return several
		}
		return m.Play(t, s)
	})
	if err != nil {
		return nil, err
	}
	part.Features, part.bins = m.Features, gather(m.bins, part.Origin, m.Vars)
	part.Best, part.Origin = gather(m.Best, part.Origin, 1), gather(m.Origin, part.Origin, 1)
	return part, nil
}

// refold folds m again, with some decisions fixed. The result's Origin refers to m.
func (m *MDP) refold(ctx context.Context, fixed func(s int32) int32) (*MDP, error) {
	return fold(ctx, source{MDP: m.MDP, actions: m.width, strict: m.Strict,
		only: func(s int32) int32 {
			if !m.Decides(s) {
				return m.ChoiceStart[s]
			}
			return fixed(s)
		},
		list: func(s int32, into *listing) { into.fromMDP(m, s) },
		lost: func(int32) bool { return false }})
}

// gather returns the rows of a table that the indices name.
func gather[T any](table []T, indices []int32, width int) []T {
	rows := make([]T, 0, len(indices)*width)
	for _, i := range indices {
		rows = append(rows, table[int(i)*width:][:width]...)
	}
	return rows
}

// Strictness returns an MDP with the same trees, in which a tree loses the chance
// that it comes to play a forbidden fallback. The strict ones have the value 0.
func (m *MDP) Strictness() *MDP {
	out := *m
	out.MDP, out.Best = sparse.New(0, true), make([]float64, m.States())
	out.Starts = m.Starts
	for s := range int32(m.States()) {
		for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
			row := sparse.Row{Reward: -1, Stop: 1}
			if !m.Forbids(s, c) {
				row = sparse.Row{Stop: m.Stop[c]}
				row.To, row.Prob = m.Row(c)
			}
			out.AddChoice(&row)
		}
		out.EndState()
	}
	return &out
}

package bind

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
	"dtshrink/internal/model/sparse"
)

// doubts holds the states in which a file is ambiguous or faulty. They matter only if a run can reach them.
type doubts struct {
	readings map[int32][]int32 // the choices that the file may mean
	faults   map[int32]error
}

func newDoubts() *doubts { return &doubts{readings: map[int32][]int32{}, faults: map[int32]error{}} }

// note records the choices that one entry may mean, if there are several.
func (d *doubts) note(s int32, choices []int32) {
	if len(choices) > 1 {
		d.readings[s] = append(d.readings[s], choices...)
	}
}

// settle returns an error if a run can reach a faulty state, or if the value depends on how the file is read. It
// compares the best and the worst reading, which it finds by solving an MDP whose choices are the readings.
func (d *doubts) settle(ctx context.Context, m *model.Model, policy model.Policy, remedy string) error {
	if len(d.readings)+len(d.faults) == 0 {
		return nil
	}
	all, origin, err := d.spread(ctx, m, policy)
	if err != nil {
		return err
	}
	for _, s := range origin {
		if err := d.faults[s]; err != nil {
			return inState(m, s, err)
		}
	}
	if all.Choices() == all.States() {
		return nil
	}
	if m.Objective.Bound != nil { // unbounded values would say nothing about a bounded property
		return d.requireAlike(m, origin, policy, remedy)
	}
	best, high, err := solve.Optimum(ctx, all)
	if err != nil {
		return err
	}
	mirror := all.Negated()
	worst, low, err := solve.Optimum(ctx, mirror)
	agree := func(best, worst solve.Bounds) bool {
		return near(best.High, -worst.High, sameValue) || best.Value == -worst.Value
	}
	if err != nil || slices.EqualFunc(best, worst, agree) {
		return err
	}
	// The message names a state in which the worst reading loses value, or else one in which it differs from the best.
	blamed := int32(-1)
	for i, s := range origin {
		if low.Policy[i] == high.Policy[i] {
			continue
		}
		loses := !near(all.Q(low.Policy[i], high.Values), high.Values[i], sameValue)
		if blamed < 0 || loses {
			blamed = s
		}
		if loses {
			break
		}
	}
	if blamed < 0 {
		return nil
	}
	return d.blame(m, blamed, policy, "depends", remedy)
}

// requireAlike returns an error if, in any of the given states, the readings are not equivalent choices.
func (d *doubts) requireAlike(m *model.Model, states []int32, policy model.Policy, remedy string) error {
	for _, s := range states {
		if all := d.readings[s]; slices.ContainsFunc(all, func(c int32) bool { return !m.Alike(c, all[0]) }) {
			return d.blame(m, s, policy, "may depend", remedy)
		}
	}
	return nil
}

func (d *doubts) blame(m *model.Model, s int32, policy model.Policy, verb, remedy string) error {
	return inState(m, s, fmt.Errorf("the file may mean %s, and the value %s on which; %s",
		strings.Join(m.NamesOf(s, d.choicesOf(s, policy)), " or "), verb, remedy))
}

func inState(m *model.Model, s int32, err error) error {
	return fmt.Errorf("in state %s: %w", m.Describe(m.State(s)), err)
}

func (d *doubts) choicesOf(s int32, policy model.Policy) []int32 {
	return slices.Compact(slices.Sorted(slices.Values(policy(slices.Clone(d.readings[s]), s))))
}

// spread returns the MDP whose policies are the readings of the file, and the model's state for each of its own.
func (d *doubts) spread(ctx context.Context, m *model.Model, policy model.Policy) (*sparse.MDP, []int32, error) {
	return m.Restrict(ctx, func(s int32, addMix func([]int32)) {
		if d.readings[s] == nil {
			addMix(m.Played(nil, s, policy))
			return
		}
		for _, c := range d.choicesOf(s, policy) {
			addMix([]int32{c})
		}
	})
}

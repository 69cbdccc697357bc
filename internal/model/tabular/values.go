package tabular

import (
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// MaxValues limits the states times the actions of a table of values, at eight bytes each.
const MaxValues = 1 << 28

// NoValue stands for the value of an action that is not allowed.
var NoValue = math.Inf(-1)

// Regions makes each state of a table stand for a box of points.
type Regions struct {
	// Root is a tree of bounds whose leaves are the boxes. Those have no actions.
	Root *tree.Node
	// State has the state of each leaf, but for those in which the controller is silent.
	State map[*tree.Node]int32
}

// AddValue adds a state with the value of one action, from a line of the file. Higher is better.
func (b *Builder) AddValue(state []float64, action int32, value float64, line int) error {
	t := &b.t
	for len(t.Values) <= int(action) {
		t.Values = append(t.Values, nil)
	}
	if len(t.Values[action]) > len(t.Set) { // a repeat is a state of its own, until Finish compares the two
		b.endState()
	}
	if err := b.Add(state); err != nil {
		return err
	}
	if (len(t.Set)+1)*len(t.Values) > MaxValues {
		return errTooMany(MaxValues)
	}
	if len(b.lines) == len(t.Set) {
		b.lines = sparse.Push(b.lines, int32(line))
	}
	if t.Values[action] = sparse.Push(padded(t.Values[action], len(t.Set)), value); value != NoValue {
		b.pending = append(b.pending, action)
	}
	return nil
}

func padded(values []float64, states int) []float64 {
	for len(values) < states {
		values = sparse.Push(values, NoValue)
	}
	return values
}

// joinValues gives a state the values of its repeats.
func (b *Builder) joinValues(first int32, repeats []int32) {
	t := &b.t
	for action, values := range t.Values {
		for _, s := range repeats {
			if own := values[first]; own != NoValue && values[s] != NoValue && own != values[s] && b.err == nil {
				b.err = source.Pos{File: t.File, Line: int(max(b.lines[s], b.lines[first]))}.Errorf(
					"the state %s already has another value for the action %s", t.Describe(int(s)), t.Actions[action].Name)
			}
			values[first] = max(values[first], values[s])
		}
	}
	if t.Values != nil && len(t.Sets[t.Set[first]]) == 0 && b.err == nil {
		b.err = source.Pos{File: t.File, Line: int(b.lines[first])}.Errorf(
			"the state %s has no allowed action, since none has a value; leave it out", t.Describe(int(first)))
	}
}

// Err returns what Finish found wrong with the values.
func (b *Builder) Err() error { return b.err }

// Best returns the highest value in a state.
func (t *Table) Best(s int32) float64 {
	best := NoValue
	for _, action := range t.Sets[t.Set[s]] {
		best = max(best, t.Values[action][s])
	}
	return best
}

// NearBest returns the table, without its values, that allows the actions within a tolerance of the best.
func (t *Table) NearBest(tolerance *Tolerance) *Table {
	b := NewBuilder(t.File, nil)
	near := *t
	near.Set, near.Values = make([]int32, t.States()), nil
	for s, set := range t.Set {
		best := t.Best(int32(s))
		b.pending = slices.DeleteFunc(append(b.pending[:0], t.Sets[set]...),
			func(action int32) bool { return !tolerance.Allows(best, t.Values[action][s]) })
		near.Set[s] = b.setOf(b.pending)
	}
	near.Sets = b.t.Sets
	return &near
}

// NearPreferred returns the table that allows the actions whose norm is within a tolerance of the least, or of the
// greatest.
func (t *Table) NearPreferred(greatest bool, tolerance *Tolerance) (*Table, error) {
	near, err := t.Preferring(greatest)
	if err != nil {
		return nil, err
	}
	for i, set := range t.Sets {
		best := t.Actions[near.Sets[i][0]]
		near.Sets[i] = slices.DeleteFunc(slices.Clone(set), func(action int32) bool {
			if greatest {
				return !tolerance.AllowsNorms(best, t.Actions[action])
			}
			return !tolerance.AllowsNorms(t.Actions[action], best)
		})
	}
	return near, nil
}

// OutputCount returns the length of the actions if they are all numbers, or all vectors of one length, and otherwise 0.
func (t *Table) OutputCount() int {
	count := len(t.Actions[0].Outputs)
	if slices.ContainsFunc(t.Actions, func(a Action) bool { return len(ParseAction(a.Name).Outputs) != count }) {
		return 0
	}
	return count
}

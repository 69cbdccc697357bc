package tabular

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// Limits on a table.
const (
	MaxColumns = 1000
	MaxCells   = 1 << 29 // states times columns, at four bytes each
)

// Builder collects the rows of a table. A state may come in any number of rows, and allows the actions of them all.
type Builder struct {
	t       Table
	bins    []map[float64]int32 // by column and value
	last    []float64           // the state of the last row
	pending []int32             // the actions that it has so far
	sets    map[string]int32
	actions map[string]int32
	key     []byte
	isOpen  bool    // the last state is not yet in the table
	lines   []int32 // by state, in a table of values
	err     error
}

// NewBuilder begins a table with the given columns, which have their Name and Axis.
func NewBuilder(file string, columns []Column) *Builder {
	b := &Builder{t: Table{File: file, Columns: columns}, sets: map[string]int32{}, actions: map[string]int32{}}
	for range columns {
		b.bins = append(b.bins, map[float64]int32{})
	}
	return b
}

// Action returns the number of an action, for Add.
func (b *Builder) Action(name string) int32 {
	if outputs := ParseAction(name).Outputs; outputs != nil {
		name = NameOf(outputs)
	}
	id, known := b.actions[name]
	if !known {
		id = int32(len(b.t.Actions))
		b.actions[name], b.t.Actions = id, append(b.t.Actions, ParseAction(name))
	}
	return id
}

// Rounded is Action for numbers that are named by a rounding of them.
func (b *Builder) Rounded(short, exact []float64) int32 {
	id := b.Action(NameOf(short))
	b.t.Actions[id].Exact = exact
	return id
}

func errTooMany(limit int) error {
	return fmt.Errorf("the table has more than the limit of %d values", limit)
}

// Add adds a state with some actions.
func (b *Builder) Add(state []float64, actions ...int32) error {
	if !b.isOpen || !slices.Equal(state, b.last) {
		b.endState()
		if (len(b.t.Set)+1)*len(state) > MaxCells {
			return errTooMany(MaxCells)
		}
		for i, x := range state {
			c := &b.t.Columns[i]
			if b.last != nil && x == b.last[i] {
				c.Bins = sparse.Push(c.Bins, c.Bins[len(c.Bins)-1])
				continue
			}
			bin, known := b.bins[i][x]
			if !known {
				bin = int32(len(c.Values))
				b.bins[i][x], c.Values = bin, append(c.Values, x+0)
			}
			c.Bins = sparse.Push(c.Bins, bin)
		}
		b.last, b.isOpen = append(b.last[:0], state...), true
	}
	b.pending = append(b.pending, actions...)
	return nil
}

func (b *Builder) endState() {
	if b.isOpen {
		b.t.Set, b.pending, b.isOpen = sparse.Push(b.t.Set, b.setOf(b.pending)), b.pending[:0], false
	}
}

// setOf returns the number of a set of actions, which it sorts in place.
func (b *Builder) setOf(actions []int32) int32 {
	slices.Sort(actions)
	actions, b.key = slices.Compact(actions), b.key[:0]
	for _, action := range actions {
		b.key = binary.AppendUvarint(b.key, uint64(action))
	}
	id, known := b.sets[string(b.key)]
	if !known {
		id = int32(len(b.t.Sets))
		b.sets[string(b.key)], b.t.Sets = id, append(b.t.Sets, slices.Clone(actions))
	}
	return id
}

// Finish returns the table. As in dtControl, numbers are named with a decimal point if reals is set, or if any is not
// whole.
func (b *Builder) Finish(reals bool) *Table {
	b.endState()
	t := &b.t
	for i := range t.Columns {
		renumber(t.Columns[i].Bins, sortWithRanks(t.Columns[i].Values, cmp.Compare))
	}
	for action := 0; t.Values != nil && action < len(t.Actions); action++ {
		if action == len(t.Values) {
			t.Values = append(t.Values, nil)
		}
		t.Values[action] = padded(t.Values[action], t.States())
	}
	b.joinRepeats()
	isFraction := func(x float64) bool { return x != math.Trunc(x) }
	reals = reals || slices.ContainsFunc(t.Actions,
		func(a Action) bool { return slices.ContainsFunc(a.Outputs, isFraction) })
	for i, a := range t.Actions {
		if reals && a.Outputs != nil {
			t.Actions[i].Name = nameWith(a.Outputs, ".0")
		}
	}
	ranks := sortWithRanks(t.Actions, CompareActions)
	for action, values := range slices.Clone(t.Values) {
		t.Values[ranks[action]] = values
	}
	used := make([]bool, len(t.Sets))
	for _, set := range t.Set {
		used[set] = true
	}
	for i, set := range t.Sets {
		renumber(set, ranks)
		if slices.Sort(set); !used[i] {
			t.Sets[i] = nil // it was only part of a state's actions
		}
	}
	ranks = sortWithRanks(t.Sets, func(x, y []int32) int { return cmp.Or(len(y)-len(x), slices.Compare(x, y)) })
	renumber(t.Set, ranks)
	t.Sets = slices.DeleteFunc(t.Sets, func(set []int32) bool { return set == nil }) // these were sorted to the end
	return t
}

// sortWithRanks sorts a list, and returns the new index for each old one.
func sortWithRanks[T any](list []T, compare func(a, b T) int) []int32 {
	old, order, ranks := slices.Clone(list), make([]int32, len(list)), make([]int32, len(list))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return compare(old[a], old[b]) })
	for rank, i := range order {
		list[rank], ranks[i] = old[i], int32(rank)
	}
	return ranks
}

func renumber(indices, ranks []int32) {
	for i, old := range indices {
		indices[i] = ranks[old]
	}
}

func (t *Table) compareStates(x, y int32) int {
	for i := range t.Columns {
		if bins := t.Columns[len(t.Columns)-1-i].Bins; bins[x] != bins[y] {
			return int(bins[x] - bins[y])
		}
	}
	return 0
}

func (t *Table) sortedStates() []int32 {
	order := make([]int32, t.States())
	for s := range order {
		order[s] = int32(s)
	}
	slices.SortFunc(order, t.compareStates)
	return order
}

// joinRepeats sorts the states, and joins those that came in rows far apart.
func (b *Builder) joinRepeats() {
	t := &b.t
	order := t.sortedStates()
	kept := order[:0]
	for rest := order; len(rest) > 0; {
		first, n := rest[0], 1
		for b.pending = b.pending[:0]; n < len(rest) && t.compareStates(first, rest[n]) == 0; n++ {
			b.pending = append(b.pending, t.Sets[t.Set[rest[n]]]...)
		}
		if n > 1 {
			t.Set[first] = b.setOf(append(b.pending, t.Sets[t.Set[first]]...))
		}
		b.joinValues(first, rest[1:n])
		kept, rest = append(kept, first), rest[n:]
	}
	t.keep(kept)
}

// Only returns a table with only some of the columns. If two states with different actions then become one, it
// describes that state instead.
func (t *Table) Only(columns []int) (_ *Table, conflict string) {
	narrow := new(*t)
	narrow.Columns, narrow.Values = nil, slices.Clone(t.Values)
	for _, column := range columns {
		narrow.Columns = append(narrow.Columns, t.Columns[column])
	}
	order := narrow.sortedStates()
	for i := 1; i < len(order); i++ {
		a, b := order[i-1], order[i]
		differ := func(values []float64) bool { return values[a] != values[b] }
		if narrow.compareStates(a, b) == 0 && (t.Set[a] != t.Set[b] || slices.ContainsFunc(t.Values, differ)) {
			return nil, narrow.Describe(int(order[i]))
		}
	}
	narrow.keep(slices.CompactFunc(order, func(x, y int32) bool { return narrow.compareStates(x, y) == 0 }))
	return narrow, ""
}

// keep leaves only some states, in the given order.
func (t *Table) keep(states []int32) {
	t.Set = Gather(t.Set, states)
	for action, values := range t.Values {
		t.Values[action] = Gather(values, states)
	}
	for i := range t.Columns {
		t.Columns[i].Bins = Gather(t.Columns[i].Bins, states)
	}
}

// Gather returns the entries of a list that the indices name.
func Gather[T any](list []T, indices []int32) []T {
	entries := make([]T, len(indices))
	for i, index := range indices {
		entries[i] = list[index]
	}
	return entries
}

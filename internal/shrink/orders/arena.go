// Package orders turns a game into tables, such that every tree for any of those tables wins.
//
// Give each cell a rank, within its limit on the steps, such that the current tree always moves to lower ranks. Allow
// in each cell every input whose successors all have a lower rank. Then any policy of allowed inputs arrives in time,
// and the current tree is one. Other ranks allow other inputs, so the search draws new ones for every sweep.
package orders

import (
	"context"
	"encoding/binary"
	"math"
	"slices"
	"sort"

	"dtshrink/internal/certify/reach"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/shrink/partition"
)

// Arena is the part of a game that a winning policy may use. Its cells are those outside the target that can be won,
// and are numbered from 0.
type Arena struct {
	// Cells has the number in the grid of each cell.
	Cells []int32
	// Points has a row for each cell, with what the tests of a tree read. The caller sets it.
	Points partition.Problem

	inputs         int
	fewest, limits []int32
	isListed       []bool
	// The options of cell c are options[firstOption[c]:firstOption[c+1]], in the order of their inputs.
	firstOption []int32
	options     []option
	// An outcome is a list of successors, without those in the target. Many options share one.
	firstSuccessor, successors []int32
}

// option is an input that a cell may play under some ranks.
type option struct{ input, outcome int32 }

func (a *Arena) optionsOf(c int32) []option { return a.options[a.firstOption[c]:a.firstOption[c+1]] }

func (a *Arena) outcome(k int32) []int32 {
	return a.successors[a.firstSuccessor[k]:a.firstSuccessor[k+1]]
}

// none stands in the place of an outcome.
const none = -1

// outcomeOf returns the outcome of an input in a cell, or none if that is no option.
func (a *Arena) outcomeOf(c, input int32) int32 {
	options := a.optionsOf(c)
	i := sort.Search(len(options), func(i int) bool { return options[i].input >= input })
	if i < len(options) && options[i].input == input {
		return options[i].outcome
	}
	return none
}

// New builds the arena of a game, given the most steps from each cell of the grid.
func New(ctx context.Context, g *reach.Game, limits []int32) (*Arena, error) {
	a := &Arena{inputs: g.Inputs, firstSuccessor: []int32{0}}
	number := make([]int32, g.Cells)
	for cell, fewest := range g.Fewest {
		if number[cell] = int32(len(a.Cells)); fewest > 0 {
			a.Cells = append(a.Cells, int32(cell))
		}
	}
	a.fewest, a.limits = tabular.Gather(g.Fewest, a.Cells), tabular.Gather(limits, a.Cells)
	a.isListed = make([]bool, len(a.Cells))
	for _, cell := range g.Listed {
		if g.Fewest[cell] > 0 {
			a.isListed[number[cell]] = true
		}
	}
	outcomes, known := slices.Repeat([]int32{none}, len(a.Cells)*g.Inputs), map[string]int32{}
	var key []byte
	for input := int32(0); int(input) < g.Inputs && ctx.Err() == nil; input++ {
		successors := successorsUnder(g, input)
		for c, cell := range a.Cells {
			own := successors[cell]
			isTooSlow := func(to int32) bool { return to == cell || g.Fewest[to] == reach.Lost || g.Fewest[to] >= limits[cell] }
			if len(own) == 0 || slices.ContainsFunc(own, isTooSlow) {
				continue
			}
			own, key = slices.DeleteFunc(own, func(to int32) bool { return g.Fewest[to] == 0 }), key[:0]
			for i, to := range own {
				own[i], key = number[to], binary.LittleEndian.AppendUint32(key, uint32(to))
			}
			outcome, isKnown := known[string(key)]
			if !isKnown {
				outcome, known[string(key)] = int32(len(known)), int32(len(known))
				a.successors = append(a.successors, own...)
				a.firstSuccessor = append(a.firstSuccessor, int32(len(a.successors)))
			}
			outcomes[c*g.Inputs+int(input)] = outcome
		}
	}
	a.firstOption = []int32{0}
	for own := range slices.Chunk(outcomes, g.Inputs) {
		for input, outcome := range own {
			if outcome != none {
				a.options = append(a.options, option{int32(input), outcome})
			}
		}
		a.firstOption = append(a.firstOption, int32(len(a.options)))
	}
	return a, ctx.Err()
}

// successorsUnder lists the successors of each cell of the grid under an input.
func successorsUnder(g *reach.Game, input int32) [][]int32 {
	total := 0
	for cell := range g.Cells {
		total += int(g.Successors[cell*g.Inputs+int(input)])
	}
	lists, room := make([][]int32, g.Cells), make([]int32, total)
	for cell := range lists {
		n := g.Successors[cell*g.Inputs+int(input)]
		lists[cell], room = room[:0:n], room[n:]
	}
	for to := range int32(g.Cells) {
		for _, from := range g.Predecessors(to, input) {
			lists[from] = append(lists[from], to)
		}
	}
	return lists
}

// Table is the allowed inputs of some cells.
type Table struct {
	Cells []int32
	Set   []int32 // by place in Cells: an index in Sets
	Sets  [][]int32
}

// Problem returns a table as the search takes it.
func (a *Arena) Problem(t Table) partition.Problem {
	p := a.Points.Select(t.Cells)
	p.Set, p.Sets = t.Set, t.Sets
	return p
}

// allowing returns the table of some cells, in which each has the inputs whose successors all rank below its own bound.
func (a *Arena) allowing(cells, ranks, bounds []int32) Table {
	highest := make([]int32, len(a.firstSuccessor)-1)
	for k := range highest {
		highest[k] = highestOf(a.outcome(int32(k)), ranks)
	}
	t, known := Table{Cells: cells, Set: make([]int32, len(cells))}, map[string]int32{}
	key := make([]byte, a.inputs/8+1)
	for i, c := range cells {
		clear(key)
		for _, o := range a.optionsOf(c) {
			if highest[o.outcome] < bounds[c] {
				key[o.input/8] |= 1 << (o.input % 8)
			}
		}
		set, isKnown := known[string(key)]
		if !isKnown {
			var inputs []int32
			for _, o := range a.optionsOf(c) {
				if highest[o.outcome] < bounds[c] {
					inputs = append(inputs, o.input)
				}
			}
			set, known[string(key)], t.Sets = int32(len(t.Sets)), int32(len(t.Sets)), append(t.Sets, inputs)
		}
		t.Set[i] = set
	}
	return t
}

func highestOf(cells, ranks []int32) (highest int32) {
	for _, c := range cells {
		highest = max(highest, ranks[c])
	}
	return highest
}

func (a *Arena) where(holds func(c int32) bool) (cells []int32) {
	for c := range int32(len(a.Cells)) {
		if holds(c) {
			cells = append(cells, c)
		}
	}
	return cells
}

// Fastest returns the table in which no cell loses a step.
func (a *Arena) Fastest() Table {
	return a.allowing(a.where(func(int32) bool { return true }), a.fewest, a.fewest)
}

// Necessary returns the table that every winning policy obeys: in each listed cell, it has the inputs after which the
// fastest controller would still arrive in time.
func (a *Arena) Necessary() Table {
	return a.allowing(a.where(func(c int32) bool { return a.isListed[c] }), a.fewest, a.limits)
}

// IsRigid reports whether the ranks leave no choice, so that the Fastest table is also the Necessary one.
func (a *Arena) IsRigid() bool { return slices.Equal(a.fewest, a.limits) }

// Under returns a table for which a winning policy is correct, given its steps from each cell of the grid.
func (a *Arena) Under(steps []int32) Table {
	ranks := tabular.Gather(steps, a.Cells)
	for c, rank := range ranks {
		if rank == reach.Lost {
			ranks[c] = never
		}
	}
	return a.allowing(a.where(func(c int32) bool { return ranks[c] != never }), ranks, ranks)
}

// never is the rank of a cell that no run may come to.
const never = math.MaxInt32

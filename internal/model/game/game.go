// Package game holds the finite abstraction of a plant, as SCOTS makes it. In each cell the controller picks an input,
// and the environment picks any of the successors.
package game

import (
	"context"
	"fmt"
)

// Transitions lists, for each cell and input, the cells from which that input may lead there. The pair of a cell and
// an input has the number cell·Inputs + input.
type Transitions struct {
	Cells, Inputs int
	// Successors counts those of each pair. It is 0 if the input may leave the grid, or the cell is an obstacle.
	Successors []int32
	// The predecessors of a pair are Pre[First[pair]:][:Count[pair]].
	First, Count, Pre []int32
}

// Predecessors returns the cells from which an input may lead to a cell.
func (t *Transitions) Predecessors(cell, input int32) []int32 {
	pair := int(cell)*t.Inputs + int(input)
	if t.Count[pair] == 0 {
		return nil
	}
	return t.Pre[t.First[pair]:][:t.Count[pair]]
}

// Check returns an error unless the lists agree with each other. A backward search counts the successors of a pair
// down, so with too few of them it would win where the controller loses.
func (t *Transitions) Check(ctx context.Context) error {
	total := 0
	for pair, count := range t.Count {
		if total += int(count); count > 0 && int(t.First[pair])+int(count) > len(t.Pre) {
			return fmt.Errorf("the predecessors of cell %d under input %d reach beyond the %d transitions",
				pair/t.Inputs, pair%t.Inputs, len(t.Pre))
		}
	}
	if total != len(t.Pre) {
		return fmt.Errorf("the numbers of predecessors add up to %d, but there are %d transitions", total, len(t.Pre))
	}
	found := make([]int32, len(t.Successors))
	for cell := int32(0); int(cell) < t.Cells && ctx.Err() == nil; cell++ {
		for input := range int32(t.Inputs) {
			for _, from := range t.Predecessors(cell, input) {
				found[int(from)*t.Inputs+int(input)]++
			}
		}
	}
	for pair, stated := range t.Successors {
		if found[pair] != stated && ctx.Err() == nil {
			return fmt.Errorf("cell %d is said to have %d successors under input %d, but is the predecessor of %d",
				pair/t.Inputs, stated, pair%t.Inputs, found[pair])
		}
	}
	return ctx.Err()
}

// Game is to reach a target from the cells that a controller lists.
type Game struct {
	*Transitions
	Target []int32
	// Actions has, for each input, its place among the actions of the controller's table.
	Actions []int32
}

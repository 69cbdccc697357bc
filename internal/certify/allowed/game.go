package allowed

import (
	"context"
	"slices"

	"dtshrink/internal/certify/reach"
	"dtshrink/internal/model/tabular"
)

// Playing returns the table as the list of cells from which a game must be won.
func (h *Handle) Playing(g *reach.Game) *Handle {
	own := *h
	own.game = g
	return &own
}

// Game returns that game, or nil.
func (h *Handle) Game() *reach.Game { return h.game }

// OnGrid returns the table that has a state for each cell of the game.
func (h *Handle) OnGrid() *Handle { return NewHandle(h.game.Grid, h.categories) }

// Policy returns, for each cell of the game, the one input that a tree plays in all of it, or reach.None.
func (b *Bound) Policy(ctx context.Context, g *reach.Game) ([]int32, error) {
	inputs := map[int32]int32{}
	for input, action := range g.Actions {
		inputs[action] = int32(input)
	}
	policy := slices.Repeat([]int32{reach.None}, g.Cells)
	for cell := range int32(g.Cells) {
		if cell%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		atCentre := b.end(cell).actions
		if len(atCentre) != 1 || atCentre[0] == tabular.Unknown {
			continue
		}
		if b.fault(cell, One, atCentre) == nil {
			policy[cell] = inputs[atCentre[0]]
		}
	}
	return policy, nil
}

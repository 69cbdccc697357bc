// Package reach proves that a policy for a game reaches the target from every listed cell, and in how many steps. The
// proof is one backward search, which uses nothing that the search for a tree has computed.
package reach

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"dtshrink/internal/model/game"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
)

// Lost stands in the place of the steps from a cell from which some run never arrives.
const Lost = -1

// None stands in the place of the input of a cell in which a policy plays no single one.
const None = -1

// best stands in the place of the input of a cell that plays its best one.
const best = -2

// Game is a game with the cells that a controller lists.
type Game struct {
	*game.Game
	// Grid has a state for each cell, in their order, and the actions of the controller's table. Its sets mean nothing.
	Grid   *tabular.Table
	Listed []int32 // by state of the controller's table: its cell
	// Fewest has, by cell, the fewest steps that any controller can promise.
	Fewest []int32
}

// New solves a game. It fails if the controller lists a cell that cannot be won.
func New(ctx context.Context, g *game.Game, controller *tabular.Table) (_ *Game, err error) {
	own := &Game{Game: g, Grid: controller.WholeGrid(), Listed: controller.CellNumbers()}
	if own.Fewest, err = own.steps(ctx, nil); err != nil {
		return nil, err
	}
	isLost := func(cell int32) bool { return own.Fewest[cell] == Lost }
	if s := slices.IndexFunc(own.Listed, isLost); s >= 0 {
		return nil, source.Errorf(controller.File, "the controller lists cell %d, at %s, but under these transitions "+
			"no controller is sure to reach the target from there", own.Listed[s], controller.Describe(s))
	}
	return own, nil
}

// WithinListed returns the game in which a cell that is neither listed nor in the target is lost.
func (g *Game) WithinListed(ctx context.Context) (_ *Game, err error) {
	narrow, policy := *g, slices.Repeat([]int32{None}, g.Cells)
	for _, cell := range g.Listed {
		policy[cell] = best
	}
	narrow.Fewest, err = g.steps(ctx, policy)
	return &narrow, err
}

// steps returns, by cell, the most steps that a run takes to the target if each cell plays its input of a policy. With
// no policy, each cell plays its best input.
//
// The cells are won in the order of their steps. A cell is won once all the successors of its input are.
func (g *Game) steps(ctx context.Context, policy []int32) ([]int32, error) {
	steps, waiting := slices.Repeat([]int32{Lost}, g.Cells), slices.Clone(g.Successors)
	queue := append(make([]int32, 0, g.Cells), g.Target...)
	for _, cell := range queue {
		steps[cell] = 0
	}
	for ; len(queue) > 0 && ctx.Err() == nil; queue = queue[1:] {
		for input := range int32(g.Inputs) {
			for _, from := range g.Predecessors(queue[0], input) {
				if policy != nil && policy[from] != input && policy[from] != best || steps[from] != Lost {
					continue
				}
				pair := int(from)*g.Inputs + int(input)
				if waiting[pair]--; waiting[pair] == 0 {
					steps[from], queue = steps[queue[0]]+1, append(queue, from)
				}
			}
		}
	}
	return steps, ctx.Err()
}

// Budget says how many steps the worst case from a cell may take, given the fewest.
type Budget struct {
	Extra float64 // may be infinite
	// IsShare says that Extra is a share of the fewest steps, and not a number of steps.
	IsShare bool
}

// Limits returns, by cell, the most steps that a budget allows. A cell that is not listed has no limit of its own,
// which is given as the number of cells, since no run that arrives is that long.
func (g *Game) Limits(b Budget) []int32 {
	limits := slices.Repeat([]int32{int32(g.Cells)}, g.Cells)
	if math.IsInf(b.Extra, 1) {
		return limits
	}
	// The budget counts as the decimal that it was written as. In doubles, 0.7 · 10 would be below 7.
	extra, _ := new(big.Rat).SetString(fmt.Sprint(min(b.Extra, float64(g.Cells))))
	known := map[int32]int32{}
	for _, cell := range g.Listed {
		fewest := g.Fewest[cell]
		if _, isKnown := known[fewest]; !isKnown {
			more := new(big.Int).Set(extra.Num())
			if b.IsShare {
				more.Mul(more, big.NewInt(int64(fewest)))
			}
			known[fewest] = int32(min(int64(fewest)+more.Quo(more, extra.Denom()).Int64(), int64(g.Cells)))
		}
		limits[cell] = known[fewest]
	}
	return limits
}

// Outcome is how a policy fares from the listed cells.
type Outcome struct {
	// Steps has the worst case from each cell, and Limits what the budget allows there.
	Steps, Limits []int32
	// Missed counts the listed cells from which the policy is Lost or too slow.
	Missed int
	// Most and MostFewest are the greatest steps from any listed cell, of the policy and of the fastest controller.
	// Most, and the greatest ratio of the two in one cell, are infinite if the policy may never arrive.
	Most, MostFewest, WorstRatio float64
	// Run is set if a cell is missed.
	Run *Run
}

// Misses reports whether the policy is Lost or too slow from a cell.
func (o *Outcome) Misses(cell int32) bool {
	return o.Steps[cell] == Lost || o.Steps[cell] > o.Limits[cell]
}

// Judge checks a policy, which has an input or None for each cell.
func (g *Game) Judge(ctx context.Context, policy []int32, b Budget) (_ *Outcome, err error) {
	o := &Outcome{Limits: g.Limits(b), WorstRatio: 1}
	if o.Steps, err = g.steps(ctx, policy); err != nil {
		return nil, err
	}
	worst, worstExcess := int32(0), 0.0
	for _, cell := range g.Listed {
		steps, fewest := float64(o.Steps[cell]), float64(g.Fewest[cell])
		if steps == Lost {
			steps = math.Inf(1)
		}
		o.Most, o.MostFewest, o.WorstRatio = max(o.Most, steps), max(o.MostFewest, fewest),
			max(o.WorstRatio, steps/max(fewest, 1))
		if !o.Misses(cell) {
			continue
		}
		o.Missed++
		if excess := steps - float64(o.Limits[cell]); excess > worstExcess {
			worst, worstExcess = cell, excess
		}
	}
	if o.Missed > 0 {
		o.Run = g.losingRun(policy, o.Steps, worst)
	}
	return o, nil
}

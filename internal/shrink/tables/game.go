package tables

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/reach"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/shrink/orders"
	"dtshrink/internal/shrink/partition"
	"dtshrink/tree"
)

// fromGame makes a row of each cell that a winning tree may come to. A label is an input.
func (r *reduction) fromGame(ctx context.Context, t *allowed.Handle, input *tree.Node) (err error) {
	g, cells := t.Game(), t.OnGrid()
	if r.arena, err = orders.New(ctx, g, g.Limits(r.Steps())); err != nil {
		return err
	}
	if err := r.addStates(ctx, t, cells, input); err != nil {
		return err
	}
	r.actions = tabular.Gather(g.Grid.Actions, g.Actions)
	r.arena.Points.Relaxed = r.Relaxed
	for _, bins := range r.Low {
		r.arena.Points.Low = append(r.arena.Points.Low, tabular.Gather(bins, r.arena.Cells))
	}
	necessary := r.arena.Necessary()
	if necessary.Cells == nil { // every listed cell is in the target
		r.given = grid.With(r.leafOf([]int32{0}), r.grid)
		return nil
	}
	r.conflict = func(point []int32) string { return r.describeCells(g, necessary, point) }
	if r.Problem = r.arena.Problem(necessary); r.arena.IsRigid() {
		return nil
	}
	if r.leastNodes, err = partition.LowerBound(ctx, r.Problem, r.Jobs); err != nil {
		return r.asConflict(err)
	}
	first, err := r.firstTable(ctx)
	r.Problem = r.arena.Problem(first)
	r.redraw = func(t *partition.Tree, rng *rand.Rand) partition.Problem {
		return r.arena.Problem(r.arena.Draw(t, rng))
	}
	return err
}

// firstTable returns a table that has a tree: one for the tree to go on from if that wins, and otherwise the fastest.
func (r *reduction) firstTable(ctx context.Context) (orders.Table, error) {
	for _, root := range []*tree.Node{r.Resume, r.given} {
		if root == nil {
			continue
		}
		if v, err := r.judge(ctx, root); err == nil && r.isCorrect(v) && r.canImport(root) {
			return r.arena.Under(v.Table.Game.Steps), nil
		}
	}
	if len(r.Ignore) == 0 {
		return r.arena.Fastest(), nil
	}
	first, isFound := r.arena.Blind(ctx, rand.New(rand.NewPCG(r.Seed, 0)))
	if !isFound && ctx.Err() == nil {
		return first, notFound(fmt.Sprintf("found no tree that wins without testing %s, though there may be one",
			strings.Join(r.Ignore, ", ")))
	}
	return first, ctx.Err()
}

// notFound is an ErrConflict that claims no proof.
type notFound string

func (e notFound) Error() string { return string(e) }

func (notFound) Is(target error) bool { return target == ErrConflict }

// describeCells lists the cells at a point, each of which needs other inputs.
func (r *reduction) describeCells(g *reach.Game, necessary orders.Table, point []int32) string {
	t := *g.Grid
	t.Set, t.Sets = necessary.Set, nil
	for _, inputs := range necessary.Sets {
		t.Sets = append(t.Sets, tabular.Gather(g.Actions, inputs))
	}
	t.Columns = slices.Clone(t.Columns)
	for i, c := range t.Columns {
		t.Columns[i].Bins = tabular.Gather(c.Bins, tabular.Gather(r.arena.Cells, necessary.Cells))
	}
	return r.describeConflict(&t, point)
}

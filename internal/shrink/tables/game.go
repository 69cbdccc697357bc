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
	limits := g.Limits(r.Steps())
	if r.Domain {
		if g, err = withinListed(ctx, g, limits); err != nil {
			return err
		}
		if cells, err = t.WithUnlisted(); err != nil {
			return err
		}
	}
	if r.arena, err = orders.New(ctx, g, limits); err != nil {
		return err
	}
	if err := r.addStates(ctx, t, cells, input); err != nil {
		return err
	}
	r.actions = append(tabular.Gather(g.Grid.Actions, g.Actions), tabular.Action{Name: tree.None},
		tabular.Action{Name: tree.Target})
	r.arena.Points = r.Select(r.arena.Cells)
	problemOf, necessary := r.arena.Problem, r.arena.Necessary()
	rows := tabular.Gather(r.arena.Cells, necessary.Cells)
	if r.Domain {
		problemOf, rows = r.withSilentCells(g), nil
	} else if necessary.Cells == nil { // every listed cell is in the target
		r.given = grid.With(r.leafOf([]int32{0}), r.grid)
		return nil
	}
	r.Problem = problemOf(necessary)
	r.conflict = func(point []int32) string { return r.describeCells(g, rows, point) }
	if r.arena.IsRigid() {
		return nil
	}
	if r.leastNodes, err = partition.LowerBound(ctx, r.Problem, r.Jobs); err != nil {
		return r.asConflict(err)
	}
	first, err := r.firstTable(ctx)
	r.Problem = problemOf(first)
	r.redraw = func(t *partition.Tree, rng *rand.Rand) partition.Problem { return problemOf(r.arena.Draw(t, rng)) }
	return err
}

// withinListed returns the game in which runs must stay in the listed cells, since a tree is silent in all others.
func withinListed(ctx context.Context, g *reach.Game, limits []int32) (*reach.Game, error) {
	narrow, err := g.WithinListed(ctx)
	if err != nil {
		return nil, err
	}
	for _, cell := range g.Listed {
		if steps := narrow.Fewest[cell]; steps == reach.Lost || steps > limits[cell] {
			return nil, fmt.Errorf("%w within its domain: from %s, a run that arrives in time needs cells that the "+
				"controller does not list", ErrConflict, g.Grid.Describe(int(cell)))
		}
	}
	return narrow, nil
}

// withSilentCells returns a function that makes a problem with a row for every cell of the grid. The two labels after
// the inputs stand for tree.None and tree.Target.
func (r *reduction) withSilentCells(g *reach.Game) func(orders.Table) partition.Problem {
	whole := r.Problem
	whole.Set, whole.Sets = make([]int32, g.Cells), [][]int32{{int32(g.Inputs)}, {int32(g.Inputs) + 1}}
	for _, cell := range g.Target {
		whole.Set[cell] = 1
	}
	return func(t orders.Table) partition.Problem {
		p := whole
		p.Set, p.Sets = slices.Clone(whole.Set), slices.Concat(whole.Sets, t.Sets)
		for i, c := range t.Cells {
			p.Set[r.arena.Cells[c]] = int32(len(whole.Sets)) + t.Set[i]
		}
		return p
	}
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

// describeCells lists the cells at a point, each of which needs other inputs. The rows are some cells, or else all.
func (r *reduction) describeCells(g *reach.Game, rows, point []int32) string {
	t := *g.Grid
	t.Set, t.Sets, t.Actions, t.Columns = r.Set, r.Sets, r.actions, slices.Clone(t.Columns)
	for i := 0; rows != nil && i < len(t.Columns); i++ {
		t.Columns[i].Bins = tabular.Gather(t.Columns[i].Bins, rows)
	}
	return r.describeConflict(&t, point)
}

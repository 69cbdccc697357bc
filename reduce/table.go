package reduce

import (
	"context"
	"time"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/shrink/tables"
	"dtshrink/mdp"
	"dtshrink/synth"
	"dtshrink/table"
	"dtshrink/tree"
)

// Goal says which actions a leaf gets.
type Goal int

// The goals. All but the first give each leaf one action. They keep whatever holds for every choice among the allowed
// actions, such as safety, and may lose progress.
const (
	KeepSets    Goal = iota // exactly the allowed actions
	Determinize             // any one of them
	MinNorm                 // one of those with the least Euclidean norm
	MaxNorm                 // one of those with the greatest
)

// TableOptions says how to shrink. The zero value keeps the sets of allowed actions, and searches until the gains end.
type TableOptions struct {
	Goal Goal
	// Budget gives each leaf one action. Absolute(E) is the error that each state may have:
	//
	//   - In a table of values, the action's value is within E of the best. There the default is 0.
	//   - With MinNorm or MaxNorm, the action is allowed, and its norm is within E of the least or the greatest.
	//   - Otherwise the actions must be numbers. A leaf has any number that is within E of an allowed one, in each output.
	//
	// In a table that was read with its transitions, the worst case from each cell may take a Relative share more steps
	// than the fewest, or an Absolute number more. Either may be infinite. The default is Relative(0.1).
	Budget Budget
	// Front spends half of the time on other budgets, for TableResult.Front.
	Front bool
	// Ignore names variables that the result may not test.
	Ignore []string
	// Tests lists what the result may test beside bounds: "equal" for x == 3, "difference" for x - y <= 2, "linear" for
	// a weighted sum against a bound, and "quadratic" for one that may also have products. They need a table.
	Tests []string
	// Domain gives the leaf tree.None to each cell of the grid that the table does not list, and to every point outside
	// the grid. In a game, the cells of the target get tree.Target.
	Domain bool
	// Names names the numbered columns and actions of a tree that has no table. A table has its names from Read.
	Names mdp.Names
	// Resume, if set, is a tree to go on from, such as a checkpoint. It need not be correct.
	Resume *tree.Node
	// Timeout, if positive, is used up unless the result is proved to be the smallest. Without it, the result depends
	// only on the seed.
	Timeout time.Duration
	Seed    uint64
	// Jobs is the number of cores to use, or 0 for all.
	Jobs int
	// Warn, if set, is told what the user should know.
	Warn func(message string)
	// Progress, if set, is told the size of each smaller tree.
	Progress func(nodes int)
	// Checkpoint, if set, is given the best tree now and then, and at the end. The tree has been checked.
	Checkpoint func(*tree.Node) error
}

// TableResult is a tree that has been checked in every state.
type TableResult struct {
	Tree *tree.Node
	// States counts the states of the table or, for a tree alone, the leaves that a point can come to.
	States int
	// LowerBound is proved: no tree with the allowed tests has fewer nodes.
	LowerBound int
	Status     synth.Status
	// AtCentres is false. Tree records its grid, so all its tests are checked in the whole cell.
	AtCentres bool

	judged
}

// WorstError returns the largest error in any state, or 0 if no budget allowed any.
func (r *TableResult) WorstError() float64 {
	if v := verdict.In(r); v != nil && v.Table.WorstError != nil {
		return *v.Table.WorstError
	}
	return 0
}

// Front returns, if TableOptions.Front was set, each checked tree that is smaller than those of all tighter budgets.
func (r *TableResult) Front() (points []TablePoint) {
	if v := verdict.In(r); v != nil {
		for _, own := range v.Front {
			points = append(points, TablePoint{own.Tree, own.Asked.Budget.Loss})
		}
	}
	return points
}

// TablePoint is a tree of a front.
type TablePoint struct {
	Tree *tree.Node
	// Loss is that of its budget, which is of the kind that was asked for.
	Loss float64
}

// ErrConflict says that states which the allowed tests cannot tell apart need different actions.
var ErrConflict = tables.ErrConflict

// Table returns a small tree for a table, for a tree, or for both. Either may be nil.
//
// With both, the table is the controller, and the result may use the tests of the tree. If the tree fits the table,
// the result is no larger. A tree alone counts as a table of every point, so the result can replace it anywhere.
//
// If the context is cancelled, the best tree so far is checked and returned.
func Table(ctx context.Context, t *table.Table, input *tree.Node, o TableOptions) (*TableResult, error) {
	handle := (*allowed.Handle)(t)
	asked, err := verdict.TableRequest{Goal: int(o.Goal), Budget: *o.Budget.own(), Ignore: o.Ignore, Tests: o.Tests,
		Domain: o.Domain}.Asked(handle)
	if err != nil {
		return nil, err
	}
	shrink := tables.Shrink
	if o.Front {
		shrink = tables.ShrinkWithFront
	}
	found, err := shrink(ctx, handle, input, tables.Options{
		Asked: asked, Vars: o.Names.Vars, Actions: o.Names.Actions, Resume: o.Resume,
		Timeout: o.Timeout, Seed: o.Seed, Jobs: o.Jobs, Warn: o.Warn, Progress: o.Progress, Checkpoint: o.Checkpoint,
	})
	if err != nil {
		return nil, err
	}
	result := &TableResult{Tree: found.Tree, States: found.States, LowerBound: found.LowerBound,
		Status: synth.Status(found.Status)}
	verdict.Put(result, found.Verdict)
	return result, nil
}

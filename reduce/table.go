package reduce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/shrink/partition"
	"dtshrink/internal/shrink/portfolio"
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
	// Ignore names variables that the result may not test.
	Ignore []string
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
}

// ErrConflict says that states which the allowed tests cannot tell apart need different actions.
var ErrConflict = errors.New("no tree plays the controller")

// tableTask is a controller in the form of rows and columns, with the way back to trees.
type tableTask struct {
	partition.Problem
	columns []column
	actions []tabular.Action
	// sets holds the allowed actions, as indices in actions. For the goal KeepSets, a label is an index in sets.
	sets   [][]int32
	states int
	// namer gives a numbered column of a tree its name.
	namer func(string) string
	// check reports whether a tree is correct.
	check func(ctx context.Context, root *tree.Node) (bool, error)
	// grid is what the result records: that of the table, or else that of the input.
	grid []tree.Axis
	// conflict describes the states at a point that need different actions.
	conflict func(point []int32) string
}

// tableReduction is one call of Table.
type tableReduction struct {
	TableOptions
	*tableTask
	given *tree.Node // the smallest correct tree from outside the search
	saves pacer
}

// Table returns a small tree for a table, for a tree, or for both. Either may be nil.
//
// With both, the table is the controller, and the result may use the tests of the tree. If the tree fits the table,
// the result is no larger. A tree alone counts as a table of every point, so the result can replace it anywhere.
//
// If the context is cancelled, the best tree so far is checked and returned.
func Table(ctx context.Context, t *table.Table, input *tree.Node, o TableOptions) (*TableResult, error) {
	r, timer := &tableReduction{TableOptions: o}, portfolio.Start(o.Timeout)
	if err := r.checkOptions(t, input); err != nil {
		return nil, err
	}
	whole, cancel := timer.Whole(ctx)
	defer cancel()
	var err error
	if t != nil {
		err = r.fromTable(whole, t, input)
	} else {
		err = r.fromTree(whole, input)
	}
	var stopped error
	if portfolio.Ended(err) && r.given != nil {
		stopped = err
	} else if err != nil {
		return nil, err
	}
	result := &TableResult{Tree: r.given, States: r.states}
	if r.Set != nil && stopped == nil {
		searching, cancel := timer.Less(min(finishTime+time.Duration(r.states)*checkTime, timer.Left()/2)).Whole(ctx)
		defer cancel()
		if stopped = r.search(searching, input, result); stopped != nil && (!portfolio.Ended(stopped) || result.Tree == nil) {
			return nil, stopped
		}
	}
	if err := r.certify(context.WithoutCancel(ctx), result.Tree); err != nil {
		return nil, err
	}
	if result.Status = synth.Status(portfolio.StatusOf(ctx, stopped)); result.Tree.Size() == result.LowerBound {
		result.Status = synth.Optimal
	}
	return result, nil
}

// Under a timeout, the search leaves finishTime + states·checkTime for checking and writing the result.
const (
	finishTime = 150 * time.Millisecond
	checkTime  = 400 * time.Nanosecond
)

func (r *tableReduction) checkOptions(t *table.Table, input *tree.Node) (err error) {
	if r.Warn == nil {
		r.Warn = func(string) {}
	}
	switch {
	case t == nil && input == nil:
		return errors.New("there is neither a table nor a tree")
	case r.Goal < KeepSets || r.Goal > MaxNorm:
		return fmt.Errorf("unknown goal %d", r.Goal)
	}
	for _, root := range []*tree.Node{input, r.Resume} {
		if root != nil {
			err = cmp.Or(err, root.Validate())
		}
	}
	jobs, errJobs := portfolio.Jobs(r.Jobs)
	r.Jobs = jobs
	return cmp.Or(err, errJobs)
}

func (r *tableReduction) rule() allowed.Rule {
	if r.Goal == KeepSets {
		return allowed.Exactly
	}
	return allowed.One
}

// narrower returns a function that gives the allowed actions among which the goal lets a leaf choose.
func (r *tableReduction) narrower() func(set []int32) ([]int32, error) {
	if r.Goal != MinNorm && r.Goal != MaxNorm {
		return func(set []int32) ([]int32, error) { return set, nil }
	}
	return tabular.Preference(r.actions, r.Goal == MaxNorm)
}

// search puts the best tree into the result, unless the given one is smaller.
func (r *tableReduction) search(ctx context.Context, input *tree.Node, result *TableResult) error {
	if r.Sets = r.sets; r.Goal == KeepSets {
		r.Sets = nil
		for i := range r.sets {
			r.Sets = append(r.Sets, []int32{int32(i)})
		}
	}
	o := partition.Options{Seed: r.Seed, Jobs: r.Jobs}
	if r.Timeout > 0 {
		o.Deadline, _ = ctx.Deadline()
	}
	for _, hint := range []*tree.Node{input, r.Resume} {
		if hint != nil {
			o.Hints = append(o.Hints, r.imported(hint))
		}
	}
	o.Improved = func(size int, get func() *partition.Tree) error { return r.improved(ctx, size, get) }
	found, err := partition.Solve(ctx, r.Problem, o)
	if conflict, ok := errors.AsType[*partition.Conflict](err); ok {
		return fmt.Errorf("%w without testing %s: %s", ErrConflict, strings.Join(r.Ignore, ", "), r.conflict(conflict.Point))
	}
	// The bound counts tests with two answers, and one multi-way test may do the work of many.
	isMultiWay := func(n *tree.Node) bool { return n.Test != nil && n.Test.Kind == tree.MultiWay }
	if !slices.ContainsFunc(feature.Nodes(input), isMultiWay) {
		result.LowerBound = found.LowerBound
	}
	if found.Tree != nil {
		if root := grid.With(r.exported(found.Tree), r.grid); r.given == nil || root.Size() <= r.given.Size() {
			result.Tree = root
		}
	}
	return err
}

func (r *tableReduction) improved(ctx context.Context, size int, get func() *partition.Tree) error {
	if r.Progress != nil {
		r.Progress(size)
	}
	if r.Checkpoint == nil {
		return nil
	}
	return r.saves.ifDue(func() error { return r.certify(ctx, grid.With(r.exported(get()), r.grid)) })
}

// certify checks a tree, and gives it to the checkpoint.
func (r *tableReduction) certify(ctx context.Context, root *tree.Node) error {
	if err := root.Validate(); err != nil {
		return fmt.Errorf("the result cannot be written: %w", err)
	}
	switch isCorrect, err := r.check(ctx, root); {
	case err != nil:
		return err
	case !isCorrect:
		return errors.New("the tree that was found failed its check, which is a fault in dtshrink")
	case r.Checkpoint != nil:
		return r.Checkpoint(root)
	}
	return nil
}

// leafOf returns the leaf for some labels that all its states allow. Of several actions, it takes the least in norm.
func (r *tableReduction) leafOf(labels []int32) *tree.Node {
	var set []int32
	if r.Goal == KeepSets {
		set = r.sets[labels[0]]
	} else {
		byNorm := func(a, b int32) int { return cmp.Compare(r.actions[a].Norm(), r.actions[b].Norm()) }
		set = []int32{slices.MinFunc(labels, byNorm)}
	}
	leaf := tree.Leaf()
	for _, action := range set {
		leaf.Actions = append(leaf.Actions, r.actions[action].Name)
	}
	return leaf
}

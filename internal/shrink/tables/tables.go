// Package tables shrinks a controller that has no model: a table, a tree, or both. It turns the controller into the
// rows and columns of package partition, and has package allowed check what that finds.
package tables

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/shrink/orders"
	"dtshrink/internal/shrink/partition"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/tree"
)

// Options is the internal form of reduce.TableOptions.
type Options struct {
	verdict.Asked
	Vars, Actions []string // the names for a tree that has no table
	Resume        *tree.Node
	Timeout       time.Duration
	Seed          uint64
	Jobs          int
	Warn          func(message string)
	Progress      func(nodes int)
	Checkpoint    func(*tree.Node) error
}

// Result is the internal form of reduce.TableResult.
type Result struct {
	Tree               *tree.Node
	States, LowerBound int
	Status             portfolio.Status
	Verdict            *verdict.Verdict
}

// ErrConflict is reduce.ErrConflict.
var ErrConflict = errors.New("no tree plays the controller")

// task is a controller in the form of rows and columns, with the way back to trees.
type task struct {
	partition.Problem
	columns []column
	actions []tabular.Action
	// sets holds the allowed actions, as indices in actions. Under the rule Exactly, a label is an index in sets.
	sets   [][]int32
	states int
	// numbering is set if a leaf may have any number that is near enough.
	numbering *numbering
	// namer gives a numbered column of a tree its name.
	namer func(string) string
	// judge checks a tree against the controller.
	judge func(ctx context.Context, root *tree.Node) (*verdict.Verdict, error)
	// grid is what the result records: that of the table, or else that of the input.
	grid []tree.Axis
	// hasOwnCells says that the grid was made from the values of a CSV.
	hasOwnCells bool
	// units has an axis for each of the Scales.
	units []tree.Axis
	// conflict describes the states at a point that need different actions.
	conflict func(point []int32) string
}

// reduction is one call of Shrink.
type reduction struct {
	Options
	*task
	given *tree.Node // the smallest correct tree from outside the search
	saves portfolio.Pacer

	// In a game, the rows change from sweep to sweep, and the lower bound comes from other ones.
	arena      *orders.Arena
	redraw     func(*partition.Tree, *rand.Rand) partition.Problem
	leastNodes int
}

// Shrink is reduce.Table. Either the table or the input may be nil.
func Shrink(ctx context.Context, t *allowed.Handle, input *tree.Node, o Options) (*Result, error) {
	r, timer := &reduction{Options: o}, portfolio.Start(o.Timeout)
	if err := r.checkOptions(t, input); err != nil {
		return nil, err
	}
	whole, cancel := timer.Whole(ctx)
	defer cancel()
	var err error
	switch {
	case t == nil:
		err = r.fromTree(whole, input)
	case r.Rule == allowed.Reach:
		err = r.fromGame(whole, t, input)
	default:
		err = r.fromTable(whole, t, input)
	}
	var stopped error
	if portfolio.Ended(err) && r.given != nil {
		stopped = err
	} else if err != nil {
		return nil, err
	}
	result := &Result{Tree: r.given, States: r.states}
	if r.Set != nil && stopped == nil {
		finishing := finishTime + time.Duration(r.states)*checkTime + time.Duration(max(len(r.Set)-r.states, 0))*unlistedTime
		if r.arena != nil {
			finishing += time.Duration(len(t.Game().Pre)) * transitionTime
		}
		searching, cancel := timer.Less(min(finishing, timer.Left()/2)).Whole(ctx)
		defer cancel()
		if stopped = r.search(searching, input, result); stopped != nil && (!portfolio.Ended(stopped) || result.Tree == nil) {
			return nil, stopped
		}
	}
	if result.Verdict, err = r.certify(context.WithoutCancel(ctx), result.Tree); err != nil {
		return nil, err
	}
	result.Verdict.Input, result.Verdict.Fewest = input, &result.LowerBound
	if result.Status = portfolio.StatusOf(ctx, stopped); result.Tree.Size() == result.LowerBound {
		result.Status = portfolio.Optimal
	}
	return result, nil
}

// Under a timeout, the search leaves finishTime + states·checkTime for checking and writing the result, and some more
// for each unlisted cell of a domain and each transition of a game.
const (
	finishTime     = 150 * time.Millisecond
	checkTime      = 400 * time.Nanosecond
	unlistedTime   = 150 * time.Nanosecond
	transitionTime = 10 * time.Nanosecond
)

func (r *reduction) checkOptions(t *allowed.Handle, input *tree.Node) (err error) {
	if r.Warn == nil {
		r.Warn = func(string) {}
	}
	if t == nil && input == nil {
		return errors.New("there is neither a table nor a tree")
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

// narrower returns a function that gives the allowed actions among which the goal lets a leaf choose.
func (r *reduction) narrower() func(set []int32) ([]int32, error) {
	if !r.Rule.IsByNorm() {
		return func(set []int32) ([]int32, error) { return set, nil }
	}
	return tabular.Preference(r.actions, r.Rule == allowed.GreatestNorm)
}

// useSets gives the rows their labels, from the sets of allowed actions.
func (r *reduction) useSets(sets [][]int32) {
	r.sets, r.Sets = sets, sets
	if r.Rule == allowed.Exactly {
		r.Sets = nil
		for i := range sets {
			r.Sets = append(r.Sets, []int32{int32(i)})
		}
	}
}

// asConflict words the error that some rows cannot be told apart. It returns any other as it is.
func (r *reduction) asConflict(err error) error {
	if conflict, ok := errors.AsType[*partition.Conflict](err); ok {
		return fmt.Errorf("%w without testing %s: %s", ErrConflict, strings.Join(r.Ignore, ", "), r.conflict(conflict.Point))
	}
	return err
}

// search puts the best tree into the result, unless the given one is smaller.
func (r *reduction) search(ctx context.Context, input *tree.Node, result *Result) error {
	o := partition.Options{Seed: r.Seed, Jobs: r.Jobs, Redraw: r.redraw, LowerBound: r.leastNodes}
	ctx, simplified, cancel := r.reserveForPlanes(ctx)
	defer cancel()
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
	// The bound counts tests with two answers, and one multi-way test may do the work of many.
	isMultiWay := func(n *tree.Node) bool { return n.Test != nil && n.Test.Kind == tree.MultiWay }
	if !slices.ContainsFunc(feature.Nodes(input), isMultiWay) {
		result.LowerBound = found.LowerBound
	}
	if found.Tree != nil {
		if root := r.result(simplified(found.Tree)); r.given == nil || root.Size() <= r.given.Size() {
			result.Tree = root
		}
	}
	return r.asConflict(err)
}

// To simplify the planes takes about simplifyTime for each coordinate of a row, and twice that with products. It gets
// at most one part in simplifyShare of a timeout, and ends afterEnd after a run does.
const (
	simplifyTime  = 600 * time.Nanosecond
	simplifyShare = 5
	afterEnd      = time.Second
)

// reserveForPlanes returns a context that ends early enough to call the function that simplifies the planes of a tree.
func (r *reduction) reserveForPlanes(whole context.Context) (
	searching context.Context, simplified func(*partition.Tree) *partition.Tree, cancel context.CancelFunc,
) {
	searching, cancel = whole, func() {}
	if deadline, ok := whole.Deadline(); ok && r.Degree > 0 {
		reserved := min(time.Duration(len(r.Set)*len(r.Scales)*r.Degree)*simplifyTime, time.Until(deadline)/simplifyShare)
		searching, cancel = context.WithDeadline(whole, deadline.Add(-reserved))
	}
	return searching, func(t *partition.Tree) *partition.Tree {
		if r.Degree == 0 {
			return t
		}
		ctx, cancel := context.WithCancel(context.WithoutCancel(whole))
		defer cancel()
		defer context.AfterFunc(whole, func() { time.AfterFunc(afterEnd, cancel) })()
		p := r.Problem
		if r.redraw != nil {
			p = r.redraw(t, rand.New(rand.NewPCG(r.Seed, 0)))
		}
		return partition.Simplified(ctx, p, t, r.Jobs)
	}, cancel
}

func (r *reduction) improved(ctx context.Context, size int, get func() *partition.Tree) error {
	if r.Progress != nil {
		r.Progress(size)
	}
	if r.Checkpoint == nil {
		return nil
	}
	return r.saves.IfDue(func() error {
		_, err := r.certify(ctx, r.result(get()))
		return err
	})
}

// certify checks a tree, and gives it to the checkpoint.
func (r *reduction) certify(ctx context.Context, root *tree.Node) (*verdict.Verdict, error) {
	if err := root.Validate(); err != nil {
		return nil, fmt.Errorf("the result cannot be written: %w", err)
	}
	v, err := r.judge(ctx, root)
	switch {
	case err != nil:
	case !r.isCorrect(v):
		err = errors.New("the tree that was found failed its check, which is a fault in dtshrink")
	case r.Checkpoint != nil:
		err = r.Checkpoint(root)
	}
	return v, err
}

func (r *reduction) isCorrect(v *verdict.Verdict) bool {
	return v.Outcome() == verdict.Proved && !r.testsIgnored(v.Tree)
}

// leafOf returns the leaf for some labels that all its states allow. Of several actions, it takes the least in norm.
func (r *reduction) leafOf(labels []int32) *tree.Node {
	if r.numbering != nil {
		return tree.Leaf(r.numbering.nameOf(labels))
	}
	var set []int32
	if r.Rule == allowed.Exactly {
		set = r.sets[labels[0]]
	} else {
		byNorm := func(a, b int32) int { return cmp.Compare(r.actions[a].Norm(), r.actions[b].Norm()) }
		set = []int32{slices.MinFunc(labels, byNorm)}
	}
	leaf := &tree.Node{Command: r.actions[set[0]].Text}
	for _, action := range set {
		leaf.Actions = append(leaf.Actions, r.actions[action].Name)
	}
	return leaf
}

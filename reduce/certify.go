package reduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/bind"
	"dtshrink/internal/decision"
	"dtshrink/internal/model"
	"dtshrink/internal/problem"
	"dtshrink/mdp"
	"dtshrink/synth"
	"dtshrink/tree"
)

// accepts reports whether an outcome is proved to be all that was asked for.
func (r *reduction) accepts(o model.Outcome) bool {
	return o.Low >= r.threshold && (!r.Strict || o.AtRandom == 0)
}

// export returns a tree in the model's names.
func (r *reduction) export(t *decision.Tree) *tree.Node {
	if r.m == nil {
		return tree.Leaf(tree.Random) // where that will do, the model is never compressed
	}
	if r.Strict && r.m.Actions > 1 {
		t = t.Rename(model.Random, model.Random+1) // no reachable decision state comes to such a leaf
	}
	return r.m.Export(t)
}

// fits reports whether a tree is within MaxNodes, if that is set.
func (r *reduction) fits(root *tree.Node) bool {
	return r.MaxNodes == nil || root.Size() <= *r.MaxNodes
}

// certified is a tree that is proved to be all that was asked for.
type certified struct {
	root    *tree.Node
	outcome model.Outcome
}

// hold keeps a given tree as the result to fall back on, if it is the best such. It reports whether the tree will do.
func (r *reduction) hold(given *bind.Policy, outcome model.Outcome) bool {
	if !r.accepts(outcome) || given.Tree != nil && !r.fits(given.Tree) {
		return false
	}
	switch root := given.Plain; {
	case root == nil:
	case r.given == nil, r.MaxNodes == nil && root.Size() < r.given.root.Size(), r.MaxNodes != nil && outcome.Low > r.given.outcome.Low:
		r.given = &certified{root, outcome}
	}
	return true
}

// certify returns the smallest tree found whose value on the whole model is proved to meet
// the budget. A tree in hand is certified even if that takes longer than was kept back for it.
func (r *reduction) certify(ctx context.Context, status synth.Status) (*Result, error) {
	unhurried := context.WithoutCancel(ctx)
	try := func(t *decision.Tree, history []finding) (*Result, error) {
		root := r.export(t)
		if withinLimits := root.Validate() == nil; !withinLimits || !r.fits(root) {
			return nil, nil
		}
		outcome, err := r.problem.Certify(unhurried, root)
		if err != nil {
			return nil, fmt.Errorf("certifying the tree: %w", err)
		}
		if !r.accepts(outcome) {
			return nil, nil
		}
		return r.result(root, outcome, history, status), nil
	}
	for i, f := range slices.Backward(r.found) {
		if r.given != nil && r.MaxNodes == nil && int(f.Tree.Size) > r.given.root.Size() {
			break
		}
		if result, err := try(f.Tree, r.found[:i+1]); result != nil || err != nil {
			return result, err
		}
	}
	if r.given != nil {
		return r.result(r.given.root, r.given.outcome, nil, status), nil
	}
	if last := r.lastResort(ctx); last != nil {
		if result, err := try(last, nil); result != nil || err != nil {
			return result, err
		}
	}
	return nil, r.noTree(status)
}

// lastResort returns a tree that will do whatever the search made of it, if one can be had.
func (r *reduction) lastResort(ctx context.Context) *decision.Tree {
	if r.MaxNodes != nil {
		return decision.Leaf(model.Random)
	}
	if r.m == nil || r.fitOptimal(ctx) != nil {
		return nil
	}
	return r.optimal
}

func (r *reduction) noTree(status synth.Status) error {
	switch {
	case status == synth.Timeout:
		return fmt.Errorf("%w in the time given", ErrNoTree)
	case status == synth.Interrupted:
		return fmt.Errorf("%w before the interruption", ErrNoTree)
	case r.MaxNodes != nil && r.lowerBound > *r.MaxNodes:
		return fmt.Errorf("%w: every tree of at most %d nodes needs the fallback", ErrNoTree, *r.MaxNodes)
	case len(r.problem.Vars) == 0:
		return fmt.Errorf("%w: the model has no variables; %s", ErrNoTree, model.ExportValuations)
	case r.m != nil && r.m.Vars == 0 && len(r.m.Deciding) > 1:
		return fmt.Errorf("%w: the model has no variable that tells its states apart", ErrNoTree)
	}
	return ErrNoTree
}

func (r *reduction) result(root *tree.Node, outcome model.Outcome, history []finding, status synth.Status) *Result {
	result := &Result{Tree: root, Evaluation: mdp.Evaluation(r.problem.Report(r.ends, outcome)),
		Threshold: r.problem.Objective.Sign()*r.threshold + 0, Status: status}
	if r.MaxNodes == nil {
		result.LowerBound = r.lowerBound
	}
	if r.input != nil {
		result.InputValue = new(r.problem.Objective.Sign() * r.inputOutcome.Value)
	}
	if r.input != nil && r.input.Tree != nil {
		result.InputNodes, result.InputDepth = r.input.Tree.Size(), r.input.Tree.Depth()
	} else if r.first != nil {
		result.InputNodes, result.InputDepth = int(r.first.Size), int(r.first.Depth)
	}
	removed := map[step]*int{byPruning: &result.Removed.Pruning, bySearch: &result.Removed.Search, bySubtree: &result.Removed.Subtree}
	size := result.InputNodes
	for _, f := range history {
		*removed[f.by] += size - int(f.Tree.Size)
		size = int(f.Tree.Size)
	}
	result.Removed.Pruning += size - root.Size()
	best := r.ends.Optimum
	if r.MaxNodes == nil && root.Size() == r.lowerBound ||
		r.MaxNodes != nil && (outcome.Low == best.High || outcome.Low >= best.High-problem.Tolerance*math.Abs(outcome.Low)) {
		result.Status = synth.Optimal
	}
	return result
}

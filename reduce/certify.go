package reduce

import (
	"context"
	"fmt"
	"math"

	"dtshrink/internal/decision"
	"dtshrink/internal/model"
	"dtshrink/internal/pace"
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

// certify returns the smallest tree found whose value on the whole model is proved to meet the budget.
func (r *reduction) certify(ctx context.Context, status synth.Status) (*Result, error) {
	inputIsValid := r.input != nil && r.input.Plain != nil && r.accepts(r.inputOutcome) &&
		(r.MaxNodes == nil || len(r.found) == 0 && r.input.Plain.Size() <= *r.MaxNodes)
	for i := len(r.found) - 1; i >= 0; i-- {
		if inputIsValid && int(r.found[i].Tree.Size) > r.input.Plain.Size() {
			break
		}
		root := r.export(r.found[i].Tree)
		outcome, err := r.problem.Certify(ctx, root)
		if pace.Ended(err) {
			status = synth.Timeout
			break
		}
		if err != nil {
			return nil, fmt.Errorf("certifying the tree: %w", err)
		}
		if r.accepts(outcome) {
			return r.result(root, outcome, r.found[:i+1], status), nil
		}
	}
	switch {
	case inputIsValid:
		return r.result(r.input.Plain, r.inputOutcome, nil, status), nil
	case status == synth.Timeout:
		return nil, fmt.Errorf("%w in the time given", ErrNoTree)
	case status == synth.Interrupted:
		return nil, fmt.Errorf("%w before the interruption", ErrNoTree)
	case len(r.problem.Vars) == 0:
		return nil, fmt.Errorf("%w: the model has no variables; %s", ErrNoTree, model.ExportValuations)
	case r.m != nil && r.m.Vars == 0 && len(r.m.Deciding) > 1:
		return nil, fmt.Errorf("%w: the model has no variable that tells its states apart", ErrNoTree)
	}
	return nil, ErrNoTree
}

func (r *reduction) result(root *tree.Node, outcome model.Outcome, history []finding, status synth.Status) *Result {
	result := &Result{Tree: root, Evaluation: mdp.Evaluation(r.problem.Report(r.ends, outcome)),
		Threshold: r.problem.Objective.Sign()*r.threshold + 0, LowerBound: r.lowerBound, Status: status}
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

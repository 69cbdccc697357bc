package reduce

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/model"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/mdp"
	"dtshrink/synth"
	"dtshrink/tree"
)

// export returns a tree in the model's names.
func (r *reduction) export(t *compressed.Tree) *tree.Node {
	if r.m == nil {
		return r.withoutFallback(tree.Leaf(tree.Random)) // where that will do, the model is never compressed
	}
	return r.withoutFallback(r.m.Export(t))
}

// withoutFallback gives every leaf of a strict tree an action. In a tree that is accepted, no reachable state
// with several choices comes to a fallback leaf, so any action does the same there.
func (r *reduction) withoutFallback(n *tree.Node) *tree.Node {
	switch {
	case !r.Strict:
		return n
	case n.Test == nil && n.Actions[0] == tree.Random:
		return r.problems.Main().AnyLeaf()
	case n.Test == nil:
		return n
	}
	yes, no := r.withoutFallback(n.Children[0]), r.withoutFallback(n.Children[1])
	if yes.Test == nil && no.Test == nil && slices.Equal(yes.Actions, no.Actions) {
		return yes
	}
	return &tree.Node{Test: n.Test, Children: []*tree.Node{yes, no}}
}

// fits reports whether a tree is within MaxNodes, if that is set.
func (r *reduction) fits(root *tree.Node) bool {
	return r.MaxNodes == nil || root.Size() <= *r.MaxNodes
}

// certified is a tree that is proved to be all that was asked for.
type certified struct {
	root     *tree.Node
	outcomes requirement.Outcomes
}

// provedTree is a tree of the search with its certificate.
type provedTree struct {
	tree *compressed.Tree
	*certified
}

// hold keeps a tree as the result to fall back on, if it will do and is the best such.
func (r *reduction) hold(root *tree.Node, outcomes requirement.Outcomes) {
	if c := (&certified{root, outcomes}); r.list.Accepts(outcomes) && r.fits(root) && (r.given == nil || r.isBetter(c, r.given)) {
		r.given = c
	}
}

func (r *reduction) isBetter(a, b *certified) bool {
	if r.MaxNodes == nil {
		return a.root.Size() < b.root.Size()
	}
	return r.list.Score(a.outcomes).Low > r.list.Score(b.outcomes).High
}

// proveTree values a tree on the whole models. It returns nil if the tree will not do.
func (r *reduction) proveTree(ctx context.Context, t *compressed.Tree) (*certified, error) {
	if t == r.latest.tree {
		return r.latest.certified, nil
	}
	root := r.export(t)
	if withinLimits := root.Validate() == nil; !withinLimits || !r.fits(root) {
		return nil, nil
	}
	outcomes, err := r.list.Certify(ctx, root)
	if err != nil {
		return nil, fmt.Errorf("certifying the tree: %w", err)
	}
	if !r.list.Accepts(outcomes) {
		return nil, nil
	}
	return &certified{root, outcomes}, nil
}

// certify returns the smallest tree found whose values on the whole models are proved to meet
// the list. A tree in hand is certified even if that takes longer than was kept back for it.
func (r *reduction) certify(ctx context.Context, status synth.Status) (*Result, error) {
	unhurried := context.WithoutCancel(ctx)
	for i, f := range slices.Backward(r.found) {
		if r.given != nil && r.MaxNodes == nil && int(f.Tree.Size) > r.given.root.Size() {
			break
		}
		c, err := r.proveTree(unhurried, f.Tree)
		if err != nil {
			return nil, err
		}
		if c != nil && (r.given == nil || !r.isBetter(r.given, c)) {
			return r.result(c, r.found[:i+1], status), nil
		}
	}
	if r.given != nil {
		return r.result(r.given, nil, status), nil
	}
	if last, err := r.lastResort(ctx); err != nil && !portfolio.Ended(err) {
		return nil, err
	} else if last != nil {
		c, err := r.proveTree(unhurried, last)
		if err != nil {
			return nil, err
		}
		if c != nil {
			return r.result(c, nil, status), nil
		}
	}
	return nil, fmt.Errorf("%w%s%s", ErrNoTree, r.without()+r.whyNone(status), r.nearest(unhurried))
}

// lastResort returns a tree that may do whatever the search made of it, if one can be had.
func (r *reduction) lastResort(ctx context.Context) (_ *compressed.Tree, err error) {
	if r.MaxNodes != nil {
		return compressed.Leaf(compressed.Fallback), nil
	}
	if r.m != nil && r.optimal == nil && ctx.Err() == nil {
		_, err = r.fitOptimal(ctx)
	}
	return r.optimal, err
}

func (r *reduction) without() string {
	if ignored := r.problems.Features.Ignored; ignored != nil {
		return " without testing " + strings.Join(ignored, ", ")
	}
	return ""
}

func (r *reduction) whyNone(status synth.Status) string {
	switch {
	case r.MaxNodes == nil && r.m != nil && r.m.Width > 0 && r.isHopeless():
		return ", and there is none"
	case status == synth.Timeout:
		return " in the time given"
	case status == synth.Interrupted:
		return " before the interruption"
	case r.MaxNodes != nil && r.lowerBound > *r.MaxNodes:
		return fmt.Sprintf(": every tree of at most %d nodes %s", *r.MaxNodes, r.unavoidable())
	case len(r.problems.Main().Vars) == 0:
		return ": the model has no variables; " + model.ExportValuations
	case r.m != nil && r.m.Width == 0 && r.without() == "" && len(r.m.Deciding) > len(r.m.Parts):
		return ": the model has no variable that tells its states apart"
	}
	return ""
}

// nearestOverrun is how long after the timeout a run that found nothing may still work on its message.
const nearestOverrun = 500 * time.Millisecond

// nearest words what the tree that came nearest misses, if there is one.
func (r *reduction) nearest(ctx context.Context) string {
	if r.search == nil || r.search.Nearest().Tree == nil {
		return ""
	}
	ctx, cancel := r.timer.Less(-nearestOverrun).Whole(ctx)
	defer cancel()
	return r.list.Nearest(ctx, r.export(r.search.Nearest().Tree))
}

func (r *reduction) result(c *certified, history []finding, status synth.Status) *Result {
	r.resultScore = r.list.Score(c.outcomes).Value
	result := &Result{
		Tree:         c.root,
		Evaluation:   mdp.Evaluation(r.list.Evaluation(c.outcomes)),
		Threshold:    r.list.Threshold(),
		Status:       status,
		Requirements: reports(r.list, c.outcomes),
	}
	if r.MaxNodes == nil {
		result.LowerBound = r.lowerBound
	}
	if r.input != nil {
		result.InputValue = new(r.list.Evaluation(r.list.Input).Value)
	}
	result.InputNodes, result.InputDepth = r.inputSize(c.root)
	result.Removed = removedBy(history, result.InputNodes, c.root.Size())
	if r.isOptimal(c) {
		result.Status = synth.Optimal
	}
	return result
}

// inputSize measures the input tree or, where there is none, the first tree that met the budget.
func (r *reduction) inputSize(result *tree.Node) (nodes, depth int) {
	switch {
	case r.input != nil && r.input.Tree != nil:
		return r.input.Tree.Size(), r.input.Tree.Depth()
	case r.first != nil && int(r.first.Size) >= result.Size():
		return int(r.first.Size), int(r.first.Depth)
	}
	return result.Size(), result.Depth()
}

// removedBy credits each step with the nodes by which it took the tree further below the input's size.
func removedBy(history []finding, inputNodes, resultNodes int) (removed Removed) {
	counts := [...]*int{byPruning: &removed.Pruning, bySearch: &removed.Search, bySubtree: &removed.Subtree}
	size := inputNodes
	for _, f := range history {
		*counts[f.by] += max(0, size-int(f.Tree.Size))
		size = min(size, int(f.Tree.Size))
	}
	removed.Pruning += max(0, size-resultNodes)
	return removed
}

func (r *reduction) isOptimal(c *certified) bool {
	if r.MaxNodes == nil {
		return c.root.Size() == r.lowerBound
	}
	score, best := r.list.Score(c.outcomes).Low, r.list.Ceiling().High
	return score == best || score >= best-problem.Tolerance*math.Abs(score)
}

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
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/mdp"
	"dtshrink/synth"
	"dtshrink/tree"
)

// provedTree is a tree of the search with its certificate.
type provedTree struct {
	tree *compressed.Tree
	*requirement.Certificate
}

// hold keeps a certificate, which may be nil, as the result to fall back on, if it is the best such.
func (r *reduction) hold(c *requirement.Certificate) {
	if c != nil && (r.given == nil || r.isBetter(c, r.given)) {
		r.given = c
	}
}

func (r *reduction) isBetter(a, b *requirement.Certificate) bool {
	if r.MaxNodes == nil {
		return a.Tree.Size() < b.Tree.Size() || a.Tree.Size() == b.Tree.Size() && !a.Outcomes.FallBack() &&
			b.Outcomes.FallBack()
	}
	return r.list.Score(a.Outcomes).Low > r.list.Score(b.Outcomes).High
}

// accept returns the certificate of a tree of the search, or nil if the tree does not meet the list.
func (r *reduction) accept(ctx context.Context, t *compressed.Tree) (*requirement.Certificate, error) {
	if t == r.latest.tree {
		return r.latest.Certificate, nil
	}
	c, err := r.list.Accept(ctx, r.shrinker.Export(t))
	if c != nil {
		r.latest = provedTree{t, c}
	}
	return c, err
}

// accepts answers the search, which has a tree that it cannot judge by its estimates.
func (r *reduction) accepts(ctx context.Context, t *compressed.Tree) (bool, error) {
	c, err := r.accept(ctx, t)
	if r.MaxNodes != nil {
		r.hold(c)
	}
	return c != nil, err
}

func (r *reduction) fallsBack(ctx context.Context, t *compressed.Tree) (bool, error) {
	c, err := r.accept(ctx, t)
	return c != nil && c.Outcomes.FallBack(), err
}

// takeStrict holds a tree if it is proved to meet the list with no random number.
func (r *reduction) takeStrict(ctx context.Context, root *tree.Node) error {
	c, err := r.list.Accept(ctx, root)
	if c != nil && !c.Outcomes.FallBack() {
		r.hold(c)
	}
	return err
}

// certify returns the smallest tree found that is proved to meet the list on the whole models. A tree in hand is
// certified even if that takes longer than the time that was kept back.
func (r *reduction) certify(ctx context.Context, status synth.Status) (*Result, error) {
	unhurried := context.WithoutCancel(ctx)
	for i, f := range slices.Backward(r.shrinker.Found) {
		if r.given != nil && r.MaxNodes == nil && int(f.Tree.Size) > r.given.Tree.Size() {
			return r.result(r.given, r.shrinker.Found[:i+1], status), nil
		}
		c, err := r.accept(unhurried, f.Tree)
		if err != nil {
			return nil, err
		}
		if c != nil && (r.given == nil || !r.isBetter(r.given, c)) {
			return r.result(c, r.shrinker.Found[:i+1], status), nil
		} else if c != nil && r.MaxNodes == nil {
			return r.result(r.given, r.shrinker.Found[:i+1], status), nil
		}
	}
	if r.given != nil {
		return r.result(r.given, nil, status), nil
	}
	if last, err := r.shrinker.LastResort(ctx); err != nil && !portfolio.Ended(err) {
		return nil, err
	} else if last != nil {
		c, err := r.accept(unhurried, last)
		if err != nil {
			return nil, err
		}
		if c != nil {
			return r.result(c, nil, status), nil
		}
	}
	return nil, r.withNearest(unhurried, fmt.Errorf("%w%s", ErrNoTree, r.without()+r.whyNone(status)))
}

func (r *reduction) without() string {
	if ignored := r.problems.Features.Ignored; ignored != nil {
		return " without testing " + strings.Join(ignored, ", ")
	}
	return ""
}

func (r *reduction) whyNone(status synth.Status) string {
	switch m := r.shrinker.MDP; {
	case r.MaxNodes == nil && m != nil && m.Width > 0 && r.shrinker.IsHopeless():
		return ", and there is none"
	case status == synth.Timeout:
		return " in the time given"
	case status == synth.Interrupted:
		return " before the interruption"
	case r.MaxNodes != nil && r.shrinker.LowerBound > *r.MaxNodes:
		return fmt.Sprintf(": every tree of at most %d nodes %s", *r.MaxNodes, r.unavoidable())
	case len(r.problems.Main().Vars) == 0:
		return ": the model has no variables; " + model.ExportValuations
	case m != nil && m.Width == 0 && r.without() == "" && len(m.Deciding) > len(m.Parts):
		return ": the model has no variable that tells its states apart"
	}
	return ""
}

// nearestOverrun is how long after the timeout a run that found nothing may still work on its message.
const nearestOverrun = 500 * time.Millisecond

// withNearest adds to an error what the nearest tree misses, if there is one.
func (r *reduction) withNearest(ctx context.Context, failure error) error {
	if r.shrinker.Search == nil || r.shrinker.Search.Nearest().Tree == nil {
		return failure
	}
	ctx, cancel := r.timer.Less(-nearestOverrun).Whole(ctx)
	defer cancel()
	return r.list.Nearest(ctx, failure, r.shrinker.Export(r.shrinker.Search.Nearest().Tree))
}

func (r *reduction) result(c *requirement.Certificate, history []portfolio.Finding, status synth.Status) *Result {
	r.resultScore = r.list.Score(c.Outcomes).Value
	v := verdict.OfModel(r.list, c.Tree, c.Outcomes)
	result := &Result{
		Tree:         c.Tree,
		Evaluation:   mdp.Evaluation(v.Model.Evaluation),
		InputValue:   v.Model.InputValue,
		Threshold:    r.list.Threshold(),
		Status:       status,
		Requirements: reports(r.list, c.Outcomes),
	}
	if r.MaxNodes == nil {
		result.LowerBound, v.Fewest = r.shrinker.LowerBound, new(r.shrinker.LowerBound)
	}
	if r.input != nil {
		v.Input = r.input.Tree
	}
	verdict.Put(result, v)
	result.InputNodes, result.InputDepth = r.inputSize(c.Tree)
	result.Removed = removedBy(history, result.InputNodes, c.Tree.Size())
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
	case r.shrinker.First != nil && int(r.shrinker.First.Size) >= result.Size():
		return int(r.shrinker.First.Size), int(r.shrinker.First.Depth)
	}
	return result.Size(), result.Depth()
}

// removedBy credits each step with the nodes by which it took the tree further below the input's size.
func removedBy(history []portfolio.Finding, inputNodes, resultNodes int) (removed Removed) {
	counts := [...]*int{portfolio.ByPruning: &removed.Pruning, portfolio.BySearch: &removed.Search,
		portfolio.BySubtree: &removed.Subtree}
	size := inputNodes
	for _, f := range history {
		*counts[f.By] += max(0, size-int(f.Tree.Size))
		size = min(size, int(f.Tree.Size))
	}
	removed.Pruning += max(0, size-resultNodes)
	return removed
}

func (r *reduction) isOptimal(c *requirement.Certificate) bool {
	if r.MaxNodes == nil {
		return c.Tree.Size() == r.shrinker.LowerBound
	}
	score, best := r.list.Score(c.Outcomes).Low, r.list.Ceiling().High
	return score == best || !math.IsInf(score, 0) && score >= best-problem.Tolerance*math.Abs(score)
}

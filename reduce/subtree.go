package reduce

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/solve"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/portfolio"
)

// deepestSubtree is the depth at which the paper's walk begins.
const deepestSubtree = 7

// walk visits the subtrees of depth 7, then those of depth 6, and so on, in passes.
type walk struct {
	pass  int
	tried map[attempt]bool
	// quiet says that the last whole pass had all of the budget, and found nothing.
	quiet      bool
	sizeAtPass int
}

// attempt identifies a subtree in its place.
type attempt struct{ place, subtree uint64 }

// next returns the deepest subtree that this pass has not tried, and the way to it.
func (w *walk) next(root *compressed.Tree) (best *compressed.Tree, way compressed.Path) {
	var chosen attempt
	var visit func(t *compressed.Tree, path compressed.Path, place uint64)
	visit = func(t *compressed.Tree, path compressed.Path, place uint64) {
		if t.IsLeaf() || best != nil && t.Depth <= best.Depth {
			return
		}
		if a := (attempt{place, t.Hash}); t.Depth <= deepestSubtree && !w.tried[a] {
			best, way, chosen = t, slices.Clone(path), a
			return
		}
		const odd = 0x9e3779b97f4a7c15
		place = (place + uint64(t.Cut) + 1) * odd
		visit(t.Yes, append(path, compressed.Step{Test: t.Test, Yes: true}), place)
		visit(t.No, append(path, compressed.Step{Test: t.Test}), ^place)
	}
	if visit(root, nil, 0); best != nil {
		w.tried[chosen] = true
	}
	return best, way
}

// share is how much of the budget that is left one subtree may use. Early passes
// give little, so that the first subtree does not take what ten others could use.
func (w *walk) share(subtree, root *compressed.Tree) float64 {
	return min(1, math.Pow(4, float64(w.pass-2))*float64(subtree.Size)/float64(root.Size))
}

// walkCost is about the least work that one subtree takes.
func (r *reduction) walkCost() int { return 100 * r.m.Edges() }

// walkAlone is the procedure of the paper's question Q4.
func (r *reduction) walkAlone(ctx context.Context) error {
	for len(r.found) > 0 && r.size() > 0 && (r.timer.Timed() || !r.walk.quiet) {
		_, err := r.replaceSubtree(ctx)
		if err := cmp.Or(err, r.report(ctx)); err != nil {
			return err
		}
	}
	return nil
}

// replaceSubtree asks the synthesizer for a smaller version of the next subtree, and splices it in.
func (r *reduction) replaceSubtree(ctx context.Context) (work int, err error) {
	w, current := &r.walk, r.found[len(r.found)-1]
	var subtree *compressed.Tree
	var path compressed.Path
	if w.tried != nil {
		subtree, path = w.next(current.Tree)
	}
	if subtree == nil {
		w.quiet = w.sizeAtPass == r.size() && w.share(&compressed.Tree{Size: 1}, current.Tree) == 1
		w.pass, w.tried, w.sizeAtPass = w.pass+1, map[attempt]bool{}, r.size()
		return 1, ctx.Err()
	}
	template, err := r.m.Fix(ctx, current.Tree, path)
	if err != nil {
		return 0, err
	}
	solving := 0
	for _, p := range template.Parts {
		optimizer := solve.NewOptimizer(p.MDP)
		if err := optimizer.Solve(ctx); err != nil {
			return 0, err
		}
		p.Best = optimizer.Values
		solving += optimizer.Work()
	}

	settings, threshold := r.settings(), r.aim
	if slack := current.Value - r.aim; slack > 0 && !math.IsInf(slack, 0) {
		threshold = current.Value - slack*w.share(subtree, current.Tree)
		if reach := template.Ceiling() - threshold; reach > 0 && !math.IsInf(reach, 0) {
			settings.Scale = max(reach, 1e-3*r.scale)
		}
	}
	settings.Seed += uint64(w.pass)
	effort := min(int(subtree.Size)*(1<<17+200*template.Edges())*w.pass, 16*r.round)
	smaller, work, err := portfolio.Smaller(ctx, template, subtree, threshold, effort, settings)
	work += r.walkCost() + solving
	if err = r.survive(err); err != nil || smaller.Value < threshold || !smaller.Fits() || smaller.Tree.Size >= subtree.Size {
		return work, err
	}
	return work, r.offer(ctx, current.Tree.Replace(path, smaller.Tree), bySubtree)
}

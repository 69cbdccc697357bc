package portfolio

import (
	"context"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/model/solve"
	"dtshrink/internal/shrink/anneal"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/family"
)

// deepestSubtree is the depth at which the paper's walk begins.
const deepestSubtree = 7

// walk visits the subtrees of depth 7, then those of depth 6, and so on, in passes.
type walk struct {
	pass  int
	tried map[attempt]bool
	// quiet says that in the last whole pass each subtree could use all the slack, and none got smaller.
	quiet      bool
	sizeAtPass int
}

// evenPass is the pass in which a subtree may use the share of the budget that it has of the nodes.
const evenPass = 2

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

// share returns the part of the remaining slack that one subtree may use: min(1, 4^(pass − evenPass)·(its nodes)/(all
// nodes)). Early passes give little, so that the first subtree does not take what ten others could use.
func (w *walk) share(subtree, root *compressed.Tree) float64 {
	return min(1, math.Pow(4, float64(w.pass-evenPass))*float64(subtree.Size)/float64(root.Size))
}

// The search for a smaller subtree gets this much work:
//
//	min(pass · nodes · (nodeWork + edgeWork·transitions), mostRounds · round)
//
// Here transitions counts those of the MDP that remains when the rest of the tree is fixed. Building that MDP takes
// fixingWork for each transition of the whole. More work finds more in each subtree, but reaches fewer of them.
const (
	nodeWork   = 1 << 17
	edgeWork   = 200
	mostRounds = 16
	fixingWork = 100
)

// walkCost is about the least work that replacing one subtree takes.
func (s *Shrinker) walkCost() int { return fixingWork * s.MDP.Edges() }

// replaceSubtree asks the synthesizer for a smaller version of the next subtree, and splices it in.
func (s *Shrinker) replaceSubtree(ctx context.Context) (work int, err error) {
	w, current := &s.walk, s.Found[len(s.Found)-1]
	var subtree *compressed.Tree
	var path compressed.Path
	if w.tried != nil {
		subtree, path = w.next(current.Tree)
	}
	if subtree == nil {
		w.quiet = w.sizeAtPass == s.size() && w.share(&compressed.Tree{Size: 1}, current.Tree) == 1
		w.pass, w.tried, w.sizeAtPass = w.pass+1, map[attempt]bool{}, s.size()
		return 1, ctx.Err()
	}
	template, err := s.MDP.Fix(ctx, current.Tree, path)
	if err != nil {
		return 0, err
	}
	solving := 0
	for _, p := range template.Parts {
		optimizer := solve.NewOptimizer(p.MDP)
		if p.Upper, err = optimizer.SolveThoroughly(ctx); err != nil {
			return 0, err
		}
		p.Best = optimizer.Values
		solving += optimizer.Work()
	}

	settings := s.Settings
	threshold, scale := s.List.Level(), s.List.Scale()
	if slack := current.Value - s.List.Level(); slack > 0 && !math.IsInf(slack, 0) {
		threshold = current.Value - slack*w.share(subtree, current.Tree)
		if reach := template.Ceiling() - threshold; reach > 0 && !math.IsInf(reach, 0) {
			scale = max(reach, noticeable*scale)
		}
	}
	settings.Seed += uint64(w.pass)
	effort := min(int(subtree.Size)*(nodeWork+edgeWork*template.Edges())*w.pass, mostRounds*s.round)
	goal := anneal.Options{Threshold: threshold, MaxDepth: subtree.Depth, Scale: scale}
	smaller, work, err := settings.smaller(ctx, template, subtree, goal, effort)
	work += s.walkCost() + solving
	if err = s.survive(err); err != nil || smaller.Value < threshold || !smaller.Fits() ||
		smaller.Tree.Size >= subtree.Size {
		return work, err
	}
	return work, s.offer(ctx, current.Tree.Replace(path, smaller.Tree), BySubtree)
}

// survive switches to the native solver if Z3 failed, and returns only the error of an ended context.
func (s *Shrinker) survive(err error) error {
	if err == nil || Ended(err) {
		return err
	}
	s.Warn(fmt.Sprintf("%v; going on with the native solver", err))
	s.Solver = family.Native
	return nil
}

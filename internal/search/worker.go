package search

import (
	"context"
	"math/rand/v2"

	"dtshrink/internal/decision"
	"dtshrink/internal/model"
)

// worker runs one episode after another, and chooses where each begins.
type worker struct {
	*annealer
	// apart says that it gives its trees to the others, but takes none of theirs. With several starts
	// the first good tree decides much, and workers that share it all end near it.
	apart    bool
	episodes int
	donors   []*decision.Tree // where the last episodes ended
}

func newWorker(m *decision.MDP, goal *Goal, eval *evaluator, rng *rand.Rand) *worker {
	w := &worker{annealer: newAnnealer(m, goal, eval, rng)}
	w.mutator.donor = w.donor
	return w
}

// run anneals as long as there is more to do.
func (w *worker) run(ctx context.Context, more func() bool) error {
	w.mutator.cancelled = ctx.Done()
	for more() && ctx.Err() == nil && !w.goal.reached(&w.front) {
		if w.current.Tree == nil || w.schedule.isOver(w.current) {
			if err := w.restart(ctx); err != nil {
				return err
			}
		}
		if err := w.step(ctx); err != nil {
			return err
		}
		w.schedule.steer(w.current)
	}
	return ctx.Err()
}

// plan draws the settings of the next episode, and returns the best tree that suits them.
func (w *worker) plan() *decision.Tree {
	w.episodes++
	w.schedule.begin(w.episodes, w.rng.NormFloat64())
	w.sampler.ownValues = oneOf(w.rng, ownValueDraws)
	w.sampler.horizon = oneOf(w.rng, horizonDraws)
	w.repairs = oneOf(w.rng, repairDraws)
	start := w.goal.best(&w.front).Tree
	w.schedule.priceFor(start.Size, w.rng)

	var size int32
	switch {
	case w.goal.Spread && w.episodes > 1 && start.Size > 0 && coin(w.rng):
		size = w.rng.Int32N(start.Size)
	case w.goal.MaxNodes != nil:
		size = *w.goal.MaxNodes
	default:
		return start
	}
	near := w.front.within(oneOf(w.rng, largerStarts(size)))
	if w.episodes == 1 {
		near = w.front
	}
	start = near[len(near)-1].Tree
	w.schedule.holdTo(size, start.Size)
	return start
}

// restart begins an episode: from the best tree, from a leaf, from a random tree, or from a good one with a part grown anew.
func (w *worker) restart(ctx context.Context) error {
	if w.current.Tree != nil {
		w.donors = append(w.donors, w.current.Tree)
		w.donors = w.donors[max(len(w.donors)-keptDonors, 0):]
	}
	start := w.plan()
	w.eval.balance.relax()
	depth := min(w.goal.MaxDepth, start.Depth+refitDeeper)
	if w.ascends() {
		w.sampler.ownValues = 1
		w.schedule.ascend()
		return w.jump(ctx, decision.Leaf(model.Random))
	}
	var path decision.Path
	switch draw := w.rng.Float64(); {
	case w.episodes == 1 && start.Size < refitAtOnce || draw > plainRestart:
		w.schedule.length *= plainLength
		return w.jump(ctx, start)
	case !w.goal.shrinks() && !w.m.Strict && draw < randomRestart:
		return w.jump(ctx, w.mutator.randomTree(min(depth, randomDepth)))
	case w.episodes > 1 && w.rng.Int32N(start.Size+1) > refitWhole:
		path = w.randomPart(start)
	case w.rng.Float64() < otherRestart:
		// A tree that plays differently leads to trees of another kind.
		start = oneOf(w.rng, []*decision.Tree{w.front[len(w.front)-1].Tree, w.donor()})
	}
	if err := w.jump(ctx, start); err != nil {
		return err
	}
	return w.refit(ctx, path, depth-int32(len(path)))
}

// ascends draws whether an episode climbs from the fallback. The second one always does.
func (w *worker) ascends() bool {
	if w.eval.balance.isAlone() || w.m.Strict || w.episodes == 1 {
		return false
	}
	return w.episodes == 2 || w.rng.Float64() < ascentChance
}

// randomPart returns the way to a subtree that is worth growing anew.
func (w *worker) randomPart(root *decision.Tree) (path decision.Path) {
	for node := root; node.Size > root.Size/refitPart || node.Size > leastRefit && coin(w.rng); {
		yes := w.rng.Int32N(node.Size+1) <= node.Yes.Size
		path = append(path, decision.Step{Test: node.Test, Yes: yes})
		node = node.Child(yes)
	}
	return path
}

// donor returns a good tree to take parts from.
func (w *worker) donor() *decision.Tree {
	if len(w.donors) > 0 && coin(w.rng) {
		return oneOf(w.rng, w.donors)
	}
	return w.goal.best(&w.front).Tree
}

func oneOf[T any](rng *rand.Rand, options []T) T { return options[rng.IntN(len(options))] }

func coin(rng *rand.Rand) bool { return rng.Uint32()&1 == 0 }

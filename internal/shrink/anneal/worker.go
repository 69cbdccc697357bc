package anneal

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"dtshrink/internal/shrink/compressed"
)

// worker runs one line after another, and chooses where each episode begins.
type worker struct {
	*annealer
	race  *race
	turn  int     // counts its independent lines, from its own number
	aside []*line // the last of those, each after some stage

	until      int // the work at which its round ends
	stageBegan int // its work then
	followWork int // spent on lines that followed and gained nothing
	followed   int // their episodes

	// What the race has yet to hear:
	trees   Front
	results []result
}

func newWorker(m *compressed.MDP, race *race, number int, eval *evaluator, rng *rand.Rand) *worker {
	w := &worker{annealer: newAnnealer(m, race.goal, eval, rng), race: race, turn: number}
	w.mutator.donor = w.donor
	return w
}

// runRound does some work. If the goal is eager, it then goes on while any other worker is busy.
func (w *worker) runRound(ctx context.Context, work int, busy *atomic.Int32) error {
	w.until += work
	err := w.run(ctx, func() bool { return w.spent() < w.until })
	if busy.Add(-1); err != nil || !w.goal.Eager {
		return err
	}
	defer func() { w.until = w.spent() }()
	return w.run(ctx, func() bool { return busy.Load() > 0 })
}

// run anneals as long as there is more to do.
func (w *worker) run(ctx context.Context, more func() bool) error {
	w.mutator.cancelled = ctx.Done()
	for more() && ctx.Err() == nil && (w.line == nil || !w.goal.reached(&w.front)) {
		if w.line == nil {
			w.takeUp(w.nextLine())
		}
		if w.current.Tree == nil {
			if err := w.restart(ctx); err != nil {
				return err
			}
		}
		if err := w.step(ctx); err != nil {
			return err
		}
		if w.schedule.steer(w.current); w.schedule.isOver(w.current) {
			w.endEpisode()
		}
	}
	return ctx.Err()
}

func (w *worker) takeUp(l *line) {
	w.line, w.stageBegan = l, w.spent()
	w.sampler.forget()
	w.eval.balance.relax(0)
}

// nextLine returns one that follows, if those are behind with their share. Otherwise it is
// the oldest that has earned its next stage, or else a new one.
func (w *worker) nextLine() *line {
	share := followShare
	if w.goal.Spread {
		share = spreadFollowShare
	}
	if float64(w.followWork) < share*float64(w.spent()) && len(w.race.donors) > 0 {
		return w.race.begin(following)
	}
	var next *line
	for _, l := range w.aside {
		if (next == nil || l.stages > next.stages) && w.race.promotes(l) {
			next = l
		}
	}
	if next != nil {
		w.aside = slices.DeleteFunc(w.aside, func(l *line) bool { return l == next })
		return next
	}
	origins := plainOrigins
	if w.goal.shrinks() && !w.m.Strict && !w.eval.balance.isAlone() {
		origins = listOrigins
	}
	w.turn++
	next = w.race.begin(origins[(w.turn-1)%len(origins)])
	next.narrow = w.turn%narrowLines == 0 || w.spent() == 0
	return next
}

// endEpisode notes what an episode gained. At the end of a stage, the line makes way.
func (w *worker) endEpisode() {
	w.donors = withLatest(w.donors, w.current.Tree, keptDonors)
	w.current.Tree = nil
	if best := w.goal.best(&w.front); w.goal.gains(best, w.best) {
		w.best, w.gainedIn = best, w.episodes
	}
	if !w.endsStage() {
		return
	}
	w.trees.join(w.front)
	switch {
	case w.isIndependent():
		w.results = append(w.results, result{w.stages, w.best})
		if w.stages++; !w.isStale() {
			w.aside = withLatest(w.aside, w.line, keptResults)
		}
	case w.gainedIn == 0:
		w.followWork += w.spent() - w.stageBegan
	}
	w.line = nil
}

// tell passes on to the race what the last round brought.
func (w *worker) tell() {
	w.race.front.join(w.trees)
	if w.line != nil {
		w.race.front.join(w.front)
	}
	for _, news := range w.results {
		w.race.note(news)
	}
	w.trees, w.results = nil, nil
}

// plan sets the schedule of the next episode, and returns the best tree that suits it.
func (w *worker) plan() *compressed.Tree {
	w.episodes++
	start := w.goal.best(&w.front).Tree
	length := luby(w.episodes)
	if !w.isIndependent() {
		w.followed++
		length = luby(w.followed) // these lines are short, and together they still come to long episodes
	}
	w.schedule.begin(length, start.Size, w.rng.NormFloat64())

	var size int32
	switch {
	case w.goal.Spread && w.episodes > 1 && start.Size > 0 && coin(w.rng):
		size = w.rng.Int32N(start.Size)
	case w.goal.MaxNodes != nil:
		size = *w.goal.MaxNodes
	case w.goal.shrinks() && w.isIndependent():
		w.schedule.confine(start.Size, w.origin)
		return start
	default:
		return start
	}
	if w.episodes > 1 {
		near := w.front.within(oneOf(w.rng, largerStarts(size)))
		start = near[len(near)-1].Tree
	}
	w.schedule.holdTo(size, start.Size)
	return start
}

// restart begins an episode: from the line's best tree, or from a good one with a part grown anew.
func (w *worker) restart(ctx context.Context) error {
	start := w.plan()
	w.eval.balance.relax(boostKept)
	depth := min(w.goal.MaxDepth, start.Depth+refitDeeper)
	if w.episodes == 1 {
		return w.open(ctx, start, depth)
	}
	var path compressed.Path
	switch draw := w.rng.Float64(); {
	case draw > plainRestart:
		w.schedule.length *= plainLength
		return w.jump(ctx, start)
	case !w.goal.shrinks() && !w.m.Strict && draw < randomRestart:
		return w.jump(ctx, w.mutator.randomTree(min(depth, randomDepth)))
	case w.rng.Int32N(start.Size+1) > refitWhole:
		path = w.randomPart(start)
	}
	return w.refit(ctx, start, path, depth-int32(len(path)))
}

// open begins the first episode of a line.
func (w *worker) open(ctx context.Context, start *compressed.Tree, depth int32) error {
	w.schedule.length *= plainLength
	switch w.origin {
	case ascending:
		w.schedule.ascend()
		return w.jump(ctx, compressed.Leaf(compressed.Fallback))
	case refitted:
		return w.refit(ctx, start, nil, depth)
	default:
		return w.jump(ctx, start)
	}
}

// randomPart returns the way to a subtree that is worth growing anew.
func (w *worker) randomPart(root *compressed.Tree) (path compressed.Path) {
	for node := root; node.Size > root.Size/refitPart || node.Size > leastRefit && coin(w.rng); {
		yes := w.rng.Int32N(node.Size+1) <= node.Yes.Size
		path = append(path, compressed.Step{Test: node.Test, Yes: yes})
		node = node.Child(yes)
	}
	return path
}

// donor returns a good tree to take parts from.
func (w *worker) donor() *compressed.Tree {
	if len(w.donors) > 0 && coin(w.rng) {
		return oneOf(w.rng, w.donors)
	}
	return w.goal.best(&w.front).Tree
}

func oneOf[T any](rng *rand.Rand, options []T) T { return options[rng.IntN(len(options))] }

func coin(rng *rand.Rand) bool { return rng.Uint32()&1 == 0 }

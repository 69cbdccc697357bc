package anneal

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"dtshrink/internal/shrink/compressed"
)

// worker runs one restart after another, and chooses the tree that each episode begins from.
type worker struct {
	*annealer
	race  *race
	turn  int        // the worker's own number, plus the independent restarts that it has begun
	aside []*restart // its latest independent restarts, each waiting after a stage

	until      int // the work at which its round ends
	stageBegan int // the worker's work when the current stage began
	followWork int // the work of following restarts that gained nothing
	followed   int // the episodes of all following restarts

	// What the race has yet to hear:
	trees   Front
	results []result
}

func newWorker(m *compressed.MDP, race *race, number int, eval *evaluator, rng *rand.Rand) *worker {
	w := &worker{annealer: newAnnealer(m, race.goal, eval, rng), race: race, turn: number}
	w.mutator.donor = w.donor
	return w
}

// runRound does the given work. With Options.Eager, it then goes on while any other worker is busy.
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
	for more() && ctx.Err() == nil && (w.restart == nil || !w.goal.reached(&w.front)) {
		if w.restart == nil {
			w.takeUp(w.nextRestart())
		}
		if w.current.Tree == nil {
			if err := w.beginEpisode(ctx); err != nil {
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

func (w *worker) takeUp(l *restart) {
	w.restart, w.stageBegan = l, w.spent()
	w.sampler.forget()
	w.eval.weighting.relax(0)
}

// setup is how an independent restart begins.
type setup struct {
	origin      origin
	confinement confinement
}

// Independent restarts take these setups in turn. Growing from a leaf pays only where there are several starts.
var (
	plainSetups = []setup{{asGiven, strong}, {refitted, mild}, {asGiven, unconfined}}
	listSetups  = []setup{{asGiven, strong}, {fromLeaf, mild}, {refitted, mild}}
)

// Models differ in the confinement that serves them. So once each setup has had its turn, this share of the restarts
// takes the confinement of the restart that leads the race [0, 0.8].
const imitatingShare = 0.5

const (
	followShare       = 0.15 // of the work, for restarts that follow the best tree in vain [0, 0.5]
	spreadFollowShare = 0.75 // the same with Options.Spread, since those restarts have the whole front [0.5, 1]
)

// nextRestart returns a restart that follows the best tree, if those have had less than their share of the work.
// Otherwise it returns the waiting restart that has earned its next stage and come furthest, or else a new one.
func (w *worker) nextRestart() *restart {
	share := followShare
	if w.goal.Spread {
		share = spreadFollowShare
	}
	if float64(w.followWork) < share*float64(w.spent()) && len(w.race.donors) > 0 {
		return w.race.begin(following)
	}
	var next *restart
	for _, l := range w.aside {
		if (next == nil || l.stages > next.stages) && w.race.promotes(l) {
			next = l
		}
	}
	if next != nil {
		w.aside = slices.DeleteFunc(w.aside, func(l *restart) bool { return l == next })
		return next
	}
	return w.newRestart()
}

func (w *worker) newRestart() *restart {
	setups := plainSetups
	if w.goal.shrinks() && !w.m.Strict && !w.eval.weighting.isAlone() {
		setups = listSetups
	}
	due := setups[w.turn%len(setups)]
	next := w.race.begin(due.origin)
	next.confinement = due.confinement
	if leader := w.race.leader; w.turn >= len(setups) && leader.best.Tree != nil && w.rng.Float64() < imitatingShare {
		next.confinement = leader.confinement
	}
	w.turn++
	return next
}

// endEpisode notes what an episode gained. At the end of a stage, the restart makes way for another.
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
		w.results = append(w.results, result{w.stages, w.best, w.confinement})
		if w.stages++; !w.isStale() {
			w.aside = withLatest(w.aside, w.restart, keptResults)
		}
	case w.gainedIn == 0:
		w.followWork += w.spent() - w.stageBegan
	}
	w.restart = nil
}

// tell passes on to the race what the last round brought.
func (w *worker) tell() {
	w.race.front.join(w.trees)
	if w.restart != nil {
		w.race.front.join(w.front)
	}
	for _, news := range w.results {
		w.race.note(news)
	}
	w.trees, w.results = nil, nil
}

// largerStarts returns the sizes of the trees from which an episode at one size may descend.
func largerStarts(size int32) []int32 { return []int32{size, 2*size + 2, 4*size + 8} }

// plan sets the schedule of the next episode, and returns the best tree that suits it.
func (w *worker) plan() *compressed.Tree {
	w.episodes++
	start := w.goal.best(&w.front).Tree
	length := luby(w.episodes)
	if !w.isIndependent() {
		w.followed++
		// Following restarts are short, so they share one sequence, and together still come to long episodes.
		length = luby(w.followed)
	}
	w.schedule.begin(length, start.Size, w.rng.NormFloat64())

	var size int32
	switch {
	case w.goal.Spread && w.episodes > 1 && start.Size > 0 && coin(w.rng):
		size = w.rng.Int32N(start.Size)
	case w.goal.MaxNodes != nil:
		size = *w.goal.MaxNodes
	case w.goal.shrinks():
		w.schedule.confine(start.Size, w.confinement)
		// A restart's first episode begins far from a small tree, and the tight limit would slow it down.
		if isFirst := w.isIndependent() && w.episodes == 1; !isFirst && w.rng.Float64() < w.confinement.tightShare {
			w.schedule.reachLimit = tightLimit
		}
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

const (
	plainEpisode   = 0.7 // a uniform draw above it goes on from the best tree as it is [0.3, 0.9]
	plainLength    = 3   // times the patience for that, since such an episode starts low [1, 10]
	randomEpisode  = 0.3 // a draw below it starts from a random tree, in a search for the highest score [0, 0.5]
	randomDepth    = 4   // the levels of that tree [1, 6]
	refitWhole     = 40  // nodes of a tree that is soon found again; of a larger one, a part is grown anew [10, 200]
	refitDeeper    = 6   // levels that growing anew may add [1, 20]
	multiplierKept = 0.5 // the power of a multiplier that an episode leaves to the next [0, 1]
)

// beginEpisode starts from the restart's best tree, from that tree with a part grown anew, or from a random tree.
func (w *worker) beginEpisode(ctx context.Context) error {
	start := w.plan()
	w.eval.weighting.relax(multiplierKept)
	depth := min(w.goal.MaxDepth, start.Depth+refitDeeper)
	if w.episodes == 1 {
		return w.open(ctx, start, depth)
	}
	var path compressed.Path
	switch draw := w.rng.Float64(); {
	case draw > plainEpisode:
		w.schedule.length *= plainLength
		return w.jump(ctx, start)
	case !w.goal.shrinks() && !w.m.Strict && draw < randomEpisode:
		return w.jump(ctx, w.mutator.randomTree(min(depth, randomDepth)))
	case w.rng.Int32N(start.Size+1) > refitWhole:
		path = w.randomPart(start)
	}
	return w.refit(ctx, start, path, depth-int32(len(path)))
}

// open begins the first episode of a restart.
func (w *worker) open(ctx context.Context, start *compressed.Tree, depth int32) error {
	w.schedule.length *= plainLength
	switch w.origin {
	case fromLeaf:
		w.schedule.growFromLeaf()
		return w.jump(ctx, compressed.Leaf(compressed.Fallback))
	case refitted:
		return w.refit(ctx, start, nil, depth)
	default:
		return w.jump(ctx, start)
	}
}

const (
	refitPart  = 3  // the subtree has at most 1/refitPart of the nodes [2, 10]
	leastRefit = 12 // nodes, below which it is not cut down further [4, 50]
)

// randomPart returns the path to a subtree that is worth growing anew.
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

package refine

import (
	"context"
	"errors"
	"math"
	"time"

	"dtshrink/internal/decision"
	"dtshrink/internal/pace"
	"dtshrink/internal/search"
)

// Settings are what every use of the synthesizer needs.
type Settings struct {
	Solver Solver
	Seed   uint64
	Jobs   int
	// Scale is a loss that matters, for the local search.
	Scale float64
}

// deepest is the greatest depth for which a template is built. Beyond it, only the local search runs.
const deepest = 10

// Outcome is the result of bounded-depth synthesis.
type Outcome struct {
	Best    search.Candidate
	Bound   float64 // no tree of the depth is worth more
	Optimal bool
	Stalled bool
	// Hopeless says that no tree of the depth meets the kept starts.
	Hopeless bool
	// Fault is why the refinement was given up, if it was. The other fields hold all the same.
	Fault error
}

// bounded is the bounded-depth mode: Algorithm 1 on growing depths, each starting
// from the best tree so far, which a depth-limited local search keeps improving.
type bounded struct {
	Outcome
	search  *search.Search
	refiner *Refiner // nil once there is nothing for it to do
	goal    Goal
	depth   int
	round   int // the work of one
	level   int // the depth being refined
	// The lower depths share half of the time or, without a deadline, of a fixed amount of work.
	slice      time.Duration
	levelStart time.Time
	levelClock int
}

// BestOfDepth searches for the best tree of at most a given depth, given a
// bound on all policies. If stalls is false, it goes on until ctx ends.
func BestOfDepth(ctx context.Context, m *decision.MDP, depth int, bound float64, goal Goal, stalls bool, s Settings) (Outcome, error) {
	b := &bounded{goal: goal, depth: depth, round: pace.Round(m.Edges()), level: -1, Outcome: Outcome{Bound: bound}}
	b.search = search.New(m, search.Goal{Threshold: math.NaN(), MaxDepth: int32(min(depth, search.Unlimited)), Scale: s.Scale, Eager: !stalls}, s.Seed, s.Jobs)
	if deadline, ok := ctx.Deadline(); ok && !stalls {
		b.slice = time.Until(deadline) / time.Duration(2*max(depth, 1))
	}
	if depth <= deepest {
		if b.refiner, b.Fault = New(m, b.goal, s.Solver, s.Jobs); b.refiner != nil {
			defer b.refiner.Close()
		}
	}
	stall, work := pace.NewStall(b.round, len(m.Deciding)), 0
	for turn := 0; ; turn++ {
		before := b.Best
		spent, err := b.advance(ctx, turn)
		if work += spent; b.search.Started() {
			b.Best = b.search.Best()
		}
		if b.Best.Beats(before, s.Scale) {
			stall.Progressed(work)
		}
		b.Optimal = b.goal.prunes(b.Bound, b.Best)
		b.Stalled = b.refiner == nil && b.search.Done() || stalls && stall.Stalled(work) && !b.proofInSight()
		if err != nil || b.Optimal || b.Stalled || b.Hopeless {
			return b.Outcome, err
		}
	}
}

// proofInSight extrapolates from the share of trees ruled out.
func (b *bounded) proofInSight() bool {
	const affordable = 1 << 35
	return b.refiner != nil && (b.level < b.depth && b.depth <= 2 ||
		b.level == b.depth && b.refiner.Progress()*affordable > float64(b.refiner.Clock()-b.levelClock-8*b.round))
}

// advance runs one round of the local search or of the refinement.
func (b *bounded) advance(ctx context.Context, turn int) (work int, err error) {
	// The search leads. The refinement gets most rounds only where it is likely to finish.
	const lead, cycle = 8, 8
	refines := turn%cycle == 0
	if b.depth <= 2 || b.level == b.depth && turn > 64 && b.proofInSight() {
		refines = !refines
	}
	if b.refiner == nil || turn == 0 || !b.search.Done() && (turn < lead || !refines) {
		return b.round, b.search.Run(ctx, b.round)
	}
	r := b.refiner
	r.Offer(b.Best)
	if b.level < b.depth && (!r.Open() || b.levelIsOver()) {
		b.level, b.levelStart, b.levelClock = b.level+1, time.Now(), r.Clock()
		hint := b.Best.Tree
		if b.level <= 2 {
			hint = nil // the whole template is searched about as quickly
		}
		r.Start(Complete(b.level), b.Bound, hint)
	}
	before := r.Clock()
	err = r.Run(ctx, b.round)
	if b.level == b.depth {
		b.Bound = min(b.Bound, r.Bound())
		b.Hopeless = err == nil && r.IsEmpty()
	}
	if found := r.Best(); found.Tree != nil && (found.Value > b.Best.Value || !b.Best.Fits()) {
		b.search.Take(found)
	}
	if err != nil && !pace.Ended(err) {
		b.Fault, err = err, nil
	}
	if b.Fault != nil || b.level == b.depth && !r.Open() {
		b.refiner = nil
	}
	return r.Clock() - before, err
}

func (b *bounded) levelIsOver() bool {
	if b.slice > 0 {
		return time.Since(b.levelStart) > b.slice
	}
	return b.refiner.Clock()-b.levelClock > 16*b.round/b.depth
}

// Smaller looks for a tree that meets a threshold with fewer nodes than one that
// does. It is the bounded-depth mode for that question: the local search first,
// then Algorithm 1 on the complete templates that are small enough, then on
// the remaining sizes. It returns the smallest that it found, and the work done.
func Smaller(ctx context.Context, m *decision.MDP, t *decision.Tree, threshold float64, work int, s Settings) (search.Candidate, int, error) {
	local := search.New(m, search.Goal{Threshold: threshold, MaxDepth: t.Depth, Scale: s.Scale}, s.Seed, s.Jobs)
	if _, err := local.Offer(ctx, t); err != nil {
		return search.Candidate{}, 0, err
	}
	err := local.Run(ctx, work/2)
	best := local.Best()
	if err != nil || best.Tree.IsLeaf() || best.Value < threshold || !best.Fits() {
		return best, local.Clock(), err
	}
	r, err := New(m, Goal{Threshold: threshold}, s.Solver, s.Jobs)
	if errors.Is(err, ErrTooLarge) {
		return best, local.Clock(), nil
	}
	prover := NewProver(r)
	defer prover.Close()
	size := int(best.Tree.Size)
	depths := 0
	for 1<<depths-1 < size {
		depths++
	}
	for depth := 0; depth < depths && err == nil && !r.Satisfied(); depth++ {
		r.Start(Complete(depth), math.Inf(1), best.Tree)
		err = r.Run(ctx, work/2/depths)
	}
	if err == nil && !r.Open() && depths <= 3 {
		err = prover.Prove(ctx, size, work/2-r.Clock())
	}
	if r.Satisfied() && r.Best().Tree.Size < best.Tree.Size {
		best = r.Best()
	}
	return best, local.Clock() + r.Clock(), err
}

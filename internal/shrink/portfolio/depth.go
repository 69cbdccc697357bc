package portfolio

import (
	"context"
	"math"
	"time"

	"dtshrink/internal/shrink/anneal"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/family"
	"dtshrink/internal/shrink/lowerbound"
)

// Settings are what every use of the synthesizer needs.
type Settings struct {
	Solver family.Solver
	Seed   uint64
	Jobs   int
	// Scale is a loss that matters, for the local search.
	Scale float64
	// Transitions counts those of the whole models.
	Transitions int
	// Time is what the search has, or 0 if it is to end when it stalls.
	Time time.Duration
	// Improved, if set, is called whenever the best tree gets clearly better.
	Improved func()
}

// deepest is the greatest depth for which a template is built. Beyond it, only the local search runs.
const deepest = 10

// The search has the first leadRounds alone. After them the search, the refinement and the provers
// each have one round of a cycle, and the rest go to whichever is likeliest to end the run.
const (
	leadRounds = 8
	cycle      = 8
	// affordable is the work of a proof that is worth waiting for with no timeout.
	affordable = 1 << 35
	// optimism allows for how rough the guess of a proof's work is.
	optimism = 2
	// quickDepth is one up to which the refinement usually ends.
	quickDepth = 2
)

// engine is what a round is given to.
type engine int

const (
	searching engine = iota
	refining
	proving
)

// Outcome is the result of bounded-depth synthesis.
type Outcome struct {
	Best    compressed.Candidate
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
	search    *anneal.Search
	refiner   *family.Refiner  // nil once there is nothing for it to do
	team      *lowerbound.Team // the same
	goal      family.Goal
	depth     int
	round     int     // the work of one
	threshold float64 // that the provers were last given
	affords   float64 // the work that there is time for
	level     int     // the depth being refined
	// The lower depths share half of the time or, without a deadline, of a fixed amount of work.
	slice      time.Duration
	levelStart time.Time
	levelClock int
}

// valuePersistence is how much longer than for the smallest tree a search goes on before it counts as stalled.
const valuePersistence = 4

// BestOfDepth searches for the best tree of at most a given depth, given a bound on all policies.
func BestOfDepth(ctx context.Context, m *compressed.MDP, depth int, bound float64, goal family.Goal, s Settings) (Outcome, error) {
	b := &bounded{goal: goal, depth: depth, round: Round(m.Edges()), level: -1, threshold: math.Inf(-1), Outcome: Outcome{Bound: bound}}
	b.search = anneal.New(m, anneal.Goal{Threshold: math.NaN(), MaxDepth: int32(min(depth, anneal.Unlimited)), Scale: s.Scale, Eager: s.Time > 0}, s.Seed, s.Jobs)
	b.slice = s.Time / time.Duration(2*max(depth, 1))
	if depth <= deepest {
		if b.refiner, b.Fault = family.New(m, b.goal, s.Solver, s.Jobs); b.refiner != nil {
			defer b.refiner.Close()
		}
	}
	if depth <= deepest && s.Solver == family.Native { // whoever names Z3 wants the paper's algorithm to do the proving
		if b.team = lowerbound.NewTeam(m, depth, s.Jobs); b.team != nil {
			defer b.team.Close()
		}
	}
	stall, work := NewStall(b.round, len(m.Deciding), s.Transitions), 0
	stall.Persistence = valuePersistence
	began := time.Now()
	for turn := 0; ; turn++ {
		before := b.Best
		if b.affords = affordable; s.Time > 0 {
			spent := time.Since(began)
			b.affords = float64(work) * float64(s.Time-spent) / float64(spent+1)
		}
		spent, err := b.advance(ctx, turn)
		if work += spent; b.search.Started() {
			b.Best = b.search.Best()
		}
		if b.Best.Beats(before, s.Scale) {
			stall.Progressed(work)
			if s.Improved != nil {
				s.Improved()
			}
		}
		b.Optimal = b.goal.Prunes(b.Bound, b.Best)
		b.Stalled = b.refiner == nil && b.search.Done() || s.Time == 0 && stall.Stalled(work, b.search.Agreeing()) && b.favourite() == searching
		if err != nil || b.Optimal || b.Stalled || b.Hopeless {
			return b.Outcome, err
		}
	}
}

// refinementLeft extrapolates from the share of trees ruled out.
func (b *bounded) refinementLeft() float64 {
	switch {
	case b.refiner == nil:
	case b.depth <= quickDepth && (b.level < b.depth || b.refiner.Progress() == 0):
		return 0
	case b.level == b.depth && b.refiner.Progress() > 0:
		return float64(b.refiner.Clock()-b.levelClock) * (1 - b.refiner.Progress()) / b.refiner.Progress()
	}
	return math.Inf(1)
}

// favourite returns the engine that seems nearest to a proof, or the search if none is in sight.
func (b *bounded) favourite() engine {
	refinement, provers := b.refinementLeft(), math.Inf(1)
	if b.canProve() {
		provers = b.team.WorkLeft()
	}
	switch {
	case provers < optimism*b.affords && provers <= refinement:
		return proving
	case refinement < optimism*b.affords, b.refiner != nil && b.depth <= quickDepth && b.slice > 0:
		return refining
	}
	return searching
}

func (b *bounded) canProve() bool {
	return b.team != nil && b.Best.Fits() && !math.IsInf(b.Best.Value, 0)
}

// engineFor returns who has a round.
func (b *bounded) engineFor(turn int) engine {
	next := b.favourite()
	switch {
	case turn == 0, turn < leadRounds && !b.search.Done():
		return searching
	case turn%cycle <= int(proving):
		next = engine(turn % cycle)
	}
	if next == proving && !b.canProve() || next == searching && b.search.Done() {
		next = refining
	}
	if next == refining && b.refiner == nil {
		next = searching
	}
	return next
}

// advance runs one round.
func (b *bounded) advance(ctx context.Context, turn int) (work int, err error) {
	switch b.engineFor(turn) {
	case refining:
		return b.refine(ctx)
	case proving:
		return b.prove(ctx)
	default:
		return b.round, b.search.Run(ctx, b.round)
	}
}

// prove has the provers try to rule out every better tree.
func (b *bounded) prove(ctx context.Context) (work int, err error) {
	// Half of the gain that is too small to search for leaves room for the rounding of either value.
	b.threshold = max(b.threshold, (b.Best.Value+b.goal.Level(b.Best))/2)
	found, work, err := b.team.Prove(ctx, b.threshold, b.round)
	if b.team.Done() {
		b.Bound, b.team = min(b.Bound, b.threshold), nil
	}
	for _, t := range found {
		if err == nil {
			_, err = b.search.Offer(ctx, t)
		}
	}
	return work + 1, err
}

// refine runs Algorithm 1 on the depth that is due.
func (b *bounded) refine(ctx context.Context) (work int, err error) {
	r := b.refiner
	r.Offer(b.Best)
	if b.level < b.depth && (!r.Open() || b.levelIsOver()) {
		b.level, b.levelStart, b.levelClock = b.level+1, time.Now(), r.Clock()
		hint := b.Best.Tree
		if b.level <= quickDepth {
			hint = nil // the whole template is searched about as quickly
		}
		r.Start(family.Complete(b.level), b.Bound, hint)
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
	if err != nil && !Ended(err) {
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

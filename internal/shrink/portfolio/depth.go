package portfolio

import (
	"context"
	"fmt"
	"math"
	"time"

	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/shrink/anneal"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/family"
	"dtshrink/internal/shrink/lowerbound"
)

// deepest is the greatest depth for which a template is built. Beyond it, only the local search runs.
const deepest = 10

// Annealing has the first rounds alone. After them annealing, refinement and the provers each have one round of every
// cycle, and the other rounds go to the engine that is likeliest to end the run.
const (
	leadRounds = 2  // for each level of the tree, up to a cycle [1, 4]
	cycle      = 12 // rounds [4, 32]
	// affordable is the work of a proof that is worth waiting for with no timeout.
	affordable = 1 << 35
	// optimism multiplies the work that there is time for, since the estimate of a proof's work is rough [1, 4].
	optimism = 2
	// quickDepth is the depth up to which a proof usually comes soon.
	quickDepth = 2
)

// activity names an engine. The values are the places of the engines in a cycle.
type activity int

const (
	searching activity = iota
	refining
	proving
)

// DepthTask is a search for the best tree of at most some depth.
type DepthTask struct {
	Settings
	List  *requirement.List
	Depth int
	Goal  family.Criterion
	// Time is what the search has, or 0 if it is to end when it stalls.
	Time time.Duration
	// Improved, if set, is called whenever the best tree gets clearly better.
	Improved func()
}

// Outcome is the result of a DepthTask.
type Outcome struct {
	Best  compressed.Candidate
	Bound float64 // no tree of the depth has a higher score
	// Hopeless says that no tree of the depth meets the kept starts.
	Hopeless bool
}

// bounded is the plan for the best tree of a depth. It runs Algorithm 1 on growing depths, each from the best tree so
// far, which annealing keeps improving. A team of provers works on the full depth.
type bounded struct {
	DepthTask
	Outcome
	began     time.Time
	turn      int // the rounds begun
	search    *anneal.Search
	refiner   *family.Refiner  // nil once there is nothing for it to do
	team      *lowerbound.Team // the same
	round     int              // the work of one round
	threshold float64          // the score that the provers were last asked to rule out
	affords   float64          // the work that there is time for
	level     int              // the depth being refined
	// The lower depths share half of the time or, without a deadline, of a fixed amount of work.
	slice      time.Duration
	levelStart time.Time
	levelClock int
}

// Run searches the trees of the compressed models. The outcome holds even if there is an error.
func (t DepthTask) Run(ctx context.Context, m *compressed.MDP) (Outcome, error) {
	b := &bounded{DepthTask: t, round: Round(m.Edges()), level: -1, threshold: math.Inf(-1), began: time.Now()}
	b.Bound = t.List.Ceiling().High
	b.slice = t.Time / time.Duration(2*max(t.Depth, 1))
	goal := anneal.Options{Aim: anneal.HighestScore, MaxDepth: int32(min(t.Depth, anneal.Unlimited))}
	goal.Scale, goal.Eager = t.List.Scale(), t.Time > 0
	b.search = anneal.New(m, goal, t.Seed, t.Jobs)
	if t.Depth <= deepest && !m.Strict { // a family of trees may always fall back
		var err error
		if b.refiner, err = family.New(m, t.Goal, t.Solver, t.Jobs); err != nil {
			b.giveUpRefining(err)
		} else {
			defer b.refiner.Close()
		}
	}
	// Whoever names Z3 wants the paper's algorithm to do the proving.
	if t.Depth <= deepest && (t.Solver == family.Native || m.Strict) {
		if b.team = lowerbound.NewTeam(m, t.Depth, t.Jobs); b.team != nil {
			defer b.team.Close()
		}
	}
	// Annealing starts from the fallback, and makes no move where there is nothing to test.
	for action := 0; m.Strict && action < m.Actions && (m.Width == 0 || t.Depth == 0); action++ {
		if _, err := b.search.Offer(ctx, compressed.Leaf(int32(action))); err != nil {
			return b.Outcome, err
		}
	}
	err := run(ctx, b, b.search, NewStall(b.round, len(m.Deciding), t.List.Problems.Transitions()))
	return b.Outcome, err
}

func (b *bounded) giveUpRefining(cause error) {
	b.Warn(fmt.Sprintf("%v; only the local search went on", cause))
	b.refiner = nil
}

func (*bounded) persistence() int { return valuePersistence }

func (b *bounded) next(work int, stalled bool) engine {
	if b.affords = affordable; b.Time > 0 {
		spent := time.Since(b.began)
		b.affords = float64(work) * float64(b.Time-spent) / float64(spent+1)
	}
	if b.turn++; b.turn == 1 {
		return b.anneal
	}
	isProved := b.Goal.Prunes(b.Bound, b.Best) || b.Hopeless
	hasNoEngine := b.refiner == nil && b.search.Done()
	if isProved || hasNoEngine || b.Time == 0 && stalled && b.favourite() == searching {
		return nil
	}
	return [...]engine{searching: b.anneal, refining: b.refine, proving: b.prove}[b.due(b.turn-1)]
}

// due returns the engine that has a turn, or the next that can use it.
func (b *bounded) due(turn int) activity {
	next := b.favourite()
	switch {
	case turn < min(leadRounds*b.Depth, cycle) && !b.search.Done():
		return searching
	case turn%cycle <= int(proving):
		next = activity(turn % cycle)
	}
	if next == proving && !b.canProve() || next == searching && b.search.Done() {
		next = refining
	}
	if next == refining && b.refiner == nil {
		next = searching
	}
	return next
}

func (b *bounded) review(context.Context) (bool, error) {
	before := b.Best
	if b.search.Started() {
		b.Best = b.search.Best()
	}
	progressed := b.Best.Beats(before, b.List.Scale())
	if progressed && b.Improved != nil {
		b.Improved()
	}
	return progressed, nil
}

func (b *bounded) anneal(ctx context.Context) (int, error) {
	return b.round, b.search.Run(ctx, b.round)
}

// refinementLeft estimates the work that the refinement still needs, from the share of the trees that it has ruled
// out. It is infinite until there is such a share.
func (b *bounded) refinementLeft() float64 {
	if b.refiner == nil || b.level < b.Depth || b.refiner.Progress() == 0 {
		return math.Inf(1)
	}
	return float64(b.refiner.Clock()-b.levelClock) * (1 - b.refiner.Progress()) / b.refiner.Progress()
}

// favourite returns the engine that seems nearest to a proof, or the search if none is in sight.
func (b *bounded) favourite() activity {
	refinement, provers := b.refinementLeft(), math.Inf(1)
	if b.canProve() {
		provers = b.team.WorkLeft()
	}
	isQuick := b.Depth <= quickDepth
	triesAnyway := isQuick && b.Time > 0 // the search has little to find there, and the timeout ends the wait
	// At a quick depth, an engine with no estimate works until it has one. The provers are mostly the faster at
	// quickDepth itself, and the refinement below it.
	switch least := min(refinement, provers); {
	case isQuick && b.refiner != nil && math.IsInf(refinement, 1) && (b.Depth < quickDepth || !b.canProve()):
		return refining
	case isQuick && b.canProve() && b.team.IsStarting() && refinement > optimism*b.affords:
		return proving
	case math.IsInf(least, 1), least >= optimism*b.affords && !triesAnyway:
		return searching
	case provers <= refinement:
		return proving
	}
	return refining
}

func (b *bounded) canProve() bool {
	return b.team != nil && b.Best.Fits() && !math.IsInf(b.Best.Value, 0)
}

// prove has the provers try to rule out every better tree.
func (b *bounded) prove(ctx context.Context) (work int, err error) {
	// The threshold lies halfway to the least gain that is worth searching for, so that either value may be rounded.
	b.threshold = max(b.threshold, (b.Best.Value+b.Goal.Level(b.Best))/2)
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
	if b.level < b.Depth && (!r.Open() || b.levelIsOver()) {
		b.level, b.levelStart, b.levelClock = b.level+1, time.Now(), r.Clock()
		hint := b.Best.Tree
		if b.level <= quickDepth {
			hint = nil // the whole template is searched about as quickly
		}
		r.Start(family.Complete(b.level), b.Bound, hint)
	}
	before := r.Clock()
	err = r.Run(ctx, b.round)
	if b.level == b.Depth {
		b.Bound = min(b.Bound, r.Bound())
		b.Hopeless = err == nil && r.IsEmpty()
	}
	if found := r.Best(); found.Tree != nil && (found.Value > b.Best.Value || !b.Best.Fits()) {
		b.search.Take(found)
	}
	if err != nil && !Ended(err) {
		b.giveUpRefining(err)
		err = nil
	}
	if b.level == b.Depth && !r.Open() {
		b.refiner = nil
	}
	return r.Clock() - before, err
}

func (b *bounded) levelIsOver() bool {
	if b.slice > 0 {
		return time.Since(b.levelStart) > b.slice
	}
	const allLevels = 16 // rounds of work, which the levels share evenly
	return b.refiner.Clock()-b.levelClock > allLevels*b.round/b.Depth
}

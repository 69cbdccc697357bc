package reduce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"dtshrink/internal/bind"
	"dtshrink/internal/decision"
	"dtshrink/internal/pace"
	"dtshrink/internal/problem"
	"dtshrink/internal/refine"
	"dtshrink/internal/require"
	"dtshrink/internal/search"
)

// reduction is one run of Reduce.
type reduction struct {
	Options
	problems *problem.List
	input    *bind.Policy // may be nil
	resumed  *bind.Policy // may be nil
	timer    pace.Timer
	started  time.Time

	list       *require.List
	aim        float64             // the score that the search asks for; NaN with MaxNodes
	scale      float64             // a loss of score that matters
	given      *certified          // a tree from outside the search that will do as it is
	inspection *require.Inspection // nil if side effects are not looked for

	m           *decision.MDP
	proving     *decision.MDP // the same, scored for proofs
	round       int           // the work between two decisions on what to do next
	search      *search.Search
	prover      *refine.Prover // nil until it is needed, and after it failed
	noProofs    bool
	unavoidable string // with MaxNodes: the fault that the prover finds in every small tree
	walk        walk
	found       []finding      // each smaller than the one before, or as small and better
	first       *decision.Tree // the first tree that met the budget
	optimal     *decision.Tree // one that plays optimally, once it was needed
	lowerBound  int
	resultScore float64
	saved       *decision.Tree // at the last checkpoint
	nextSave    time.Time
}

// finding is a tree that seems to meet the budget.
type finding struct {
	search.Candidate
	by step
}

type step int

const (
	byPruning step = iota
	bySearch
	bySubtree
)

// size returns the number of nodes to beat.
func (r *reduction) size() int {
	if len(r.found) == 0 {
		return math.MaxInt32
	}
	return int(r.found[len(r.found)-1].Tree.Size)
}

// nearerBy says how much more than rounding a tree that misses the budget must gain, for the search to go on.
const nearerBy = 1e4

func (r *reduction) meetsAim(c search.Candidate) bool { return c.Fits() && !(c.Value < r.aim) }

func (r *reduction) record(c search.Candidate, by step) {
	if size := int(c.Tree.Size); size < r.size() || size == r.size() && c.Value > r.found[len(r.found)-1].Value+1e-3*r.scale {
		r.found = append(r.found, finding{c, by})
	}
}

func (r *reduction) settings() refine.Settings {
	return refine.Settings{Solver: refine.Solver(r.Solver), Seed: r.Seed, Jobs: r.Jobs, Scale: r.scale}
}

// shrink searches until the result is proved minimal, the search stalls, or ctx ends.
func (r *reduction) shrink(ctx context.Context) error {
	defer func() {
		if r.prover != nil {
			r.prover.Close()
		}
	}()
	if r.MaxNodes != nil {
		return r.bestWithin(ctx)
	}
	if r.Method == Subtree {
		return r.walkAlone(ctx)
	}
	// The synthesizer earns credit while the search runs and finds nothing.
	stall := pace.NewStall(r.round, len(r.m.Deciding))
	if r.Front {
		stall = pace.NewStall(8*r.round, len(r.m.Deciding)) // there are many sizes to fill
	}
	// On a larger MDP than this, each of its steps takes seconds and as much memory as the search.
	const mostEdges = 1 << 22
	synthesizes := r.Method == Auto && r.m.Edges() < mostEdges
	r.walk.pass = 2 // the search has spread the budget already, so no subtree needs holding back
	var work, idle, walkCredit, proofCredit int
	for (r.size() > r.lowerBound || r.Front) && !r.search.Done() && (r.timer.Timed() || !stall.Stalled(work)) {
		before, spent := r.size(), r.round
		var err error
		switch {
		case proofCredit > 0 && r.canProve():
			spent, err = r.prove(ctx)
			proofCredit -= spent
		case walkCredit > r.walkCost() && len(r.found) > 0:
			spent, err = r.replaceSubtree(ctx)
			walkCredit -= spent
		default:
			earlier := r.search.Best()
			err = r.search.Run(ctx, r.round)
			if best := r.search.Best(); r.meetsAim(best) {
				r.record(best, bySearch)
			} else if len(r.found) == 0 && best.Beats(earlier, nearerBy*r.scale) {
				stall.Progressed(work)
			}
			if idle += spent; synthesizes && idle > work/4 {
				walkCredit, proofCredit = walkCredit+spent/4, proofCredit+r.proofShare(spent)
			}
		}
		if work += spent; r.size() < before {
			stall.Progressed(work)
			idle = 0
		}
		if err := cmp.Or(err, r.report(ctx)); err != nil {
			return err
		}
	}
	return nil
}

// proofShare gives the prover more where it is within reach of the best tree, or may find the first.
func (r *reduction) proofShare(searched int) int {
	if len(r.found) == 0 || r.size()-r.lowerBound <= 2 || r.size() <= 4 {
		return searched
	}
	return searched / 16
}

func (r *reduction) canProve() bool {
	return !r.noProofs && (r.prover == nil || !r.prover.Done(r.size()))
}

// prove runs one round of the search for a lower bound.
func (r *reduction) prove(ctx context.Context) (work int, err error) {
	if r.prover == nil {
		refiner, err := refine.New(r.proving, refine.Goal{Threshold: 0}, refine.Solver(r.Solver), r.Jobs)
		if r.noProofs = errors.Is(err, refine.ErrTooLarge); r.noProofs {
			return 0, nil
		}
		r.prover = refine.NewProver(refiner)
	}
	before := r.prover.Clock()
	err = r.prover.Prove(ctx, r.size(), r.round/2)
	if r.lowerBound = r.prover.LowerBound; r.prover.Satisfied() && err == nil {
		err = r.offer(ctx, r.prover.Best().Tree, bySubtree) // the whole tree is a subtree too
	}
	return r.prover.Clock() - before + 1, r.survive(err)
}

// survive goes on without Z3 if it failed. What it proved before still holds.
func (r *reduction) survive(err error) error {
	if err == nil || pace.Ended(err) {
		return err
	}
	r.Warn(fmt.Sprintf("%v; going on with the native solver, and no further proofs", err))
	r.noProofs, r.Solver = true, 0
	return nil
}

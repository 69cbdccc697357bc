package reduce

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/shrink/anneal"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/family"
	"dtshrink/internal/shrink/portfolio"
)

// reduction is one run of Reduce.
type reduction struct {
	Options
	problems   *problem.List
	input      *bind.Policy // may be nil
	resumed    *bind.Policy // may be nil
	timer      portfolio.Timer
	started    time.Time
	reserve    *portfolio.Reserve
	afterwards time.Duration // kept back for the side effects and for the caller
	expected   time.Duration // for the certificates, until one was timed; then 0

	list       *requirement.List
	aim        float64                 // the score that the search asks for; NaN with MaxNodes
	scale      float64                 // a loss of score that matters
	given      *certified              // a tree from outside the search that will do as it is
	inspection *requirement.Inspection // nil if side effects are not looked for

	m           *compressed.MDP
	round       int // the work between two decisions on what to do next
	search      *anneal.Search
	proofs      proofs
	walk        walk
	found       []finding        // each smaller than the one before, or as small and better
	first       *compressed.Tree // the first tree that met the budget
	optimal     *compressed.Tree // one that plays optimally, once it was needed
	lowerBound  int
	resultScore float64
	latest      provedTree       // the one whose certificate was timed
	saved       *compressed.Tree // at the last checkpoint
	nextSave    time.Time
}

// finding is a tree that seems to meet the budget.
type finding struct {
	compressed.Candidate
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

func (r *reduction) meetsAim(c compressed.Candidate) bool { return c.Fits() && !(c.Value < r.aim) }

func (r *reduction) record(c compressed.Candidate, by step) {
	if size := int(c.Tree.Size); size < r.size() || size == r.size() && c.Value > r.found[len(r.found)-1].Value+1e-3*r.scale {
		r.found = append(r.found, finding{c, by})
		r.first = cmp.Or(r.first, c.Tree)
	}
}

func (r *reduction) settings() portfolio.Settings {
	return portfolio.Settings{Solver: family.Solver(r.Solver), Seed: r.Seed, Jobs: r.Jobs, Scale: r.scale}
}

// Where the search has less to go by, it is given longer before it counts as stalled.
const (
	frontPersistence = 8 // there are many sizes to fill
	valuePersistence = 4 // for the highest value, and until any tree meets the list
	widePersistence  = 2 // the first lines leave out all features but the variables
)

const (
	// walkShare is the part of its work that a stalled search leaves to the synthesizer of subtrees.
	walkShare = 16
	// From largeEdges on, each of its steps, and of the prover's, takes seconds.
	largeEdges = 1 << 22
)

func (r *reduction) newStall() portfolio.Stall {
	return portfolio.NewStall(r.round, len(r.m.Deciding), r.problems.Transitions())
}

// shrink searches until the result is proved minimal, the search stalls, or ctx ends.
func (r *reduction) shrink(ctx context.Context) error {
	defer r.proofs.close()
	if r.MaxNodes != nil {
		return r.bestWithin(ctx)
	}
	if r.Method == Auto {
		r.walk.pass = 2 // the search has spread the budget already, so no subtree needs holding back
	}
	stall := r.newStall()
	var work, walkCredit int
	for (r.size() > r.lowerBound || r.Front) && !r.search.Done() {
		if r.Method == Subtree && len(r.found) > 0 { // with this method, the search only finds a tree to start from
			return r.walkAlone(ctx)
		}
		stall.Persistence = r.persistence()
		stalled := stall.Stalled(work, r.search.Agreeing())
		if stalled && (!r.timer.Timed() || r.isHopeless()) {
			break
		}
		size, best := r.size(), r.search.Best()
		var spent int
		var err error
		if walkCredit > r.walkCost() && len(r.found) > 0 {
			spent, err = r.replaceSubtree(ctx)
			walkCredit -= spent
		} else {
			spent, err = r.searchRound(ctx, r.proofShare(stalled))
			if stalled && r.Method == Auto && r.m.Edges() < largeEdges {
				walkCredit += spent / walkShare
			}
		}
		work += spent
		if r.size() < size || len(r.found) == 0 && r.search.Best().Beats(best, nearerBy*r.scale) {
			stall.Progressed(work)
		}
		if err := cmp.Or(err, r.report(ctx)); err != nil {
			return err
		}
	}
	return nil
}

// isHopeless reports whether every tree is ruled out. None needs more leaves than there are decision states.
func (r *reduction) isHopeless() bool {
	return len(r.found) == 0 && r.lowerBound > max(len(r.m.Deciding)-1, 0)
}

func (r *reduction) persistence() int {
	switch {
	case r.Front:
		return frontPersistence
	case len(r.found) == 0:
		return valuePersistence
	case r.m.Width > r.m.Plain:
		return widePersistence
	}
	return 1
}

// searchRound runs a round of the search, and beside it the prover for some share of all work.
func (r *reduction) searchRound(ctx context.Context, proofShare float64) (work int, err error) {
	work, err = r.runBesideProver(ctx, proofShare)
	if best := r.search.Best(); r.meetsAim(best) {
		r.record(best, bySearch)
	}
	return work, err
}

// survive goes on without Z3 if it failed.
func (r *reduction) survive(err error) error {
	if err == nil || portfolio.Ended(err) {
		return err
	}
	r.Warn(fmt.Sprintf("%v; going on with the native solver", err))
	r.Solver = 0
	return nil
}

// Package portfolio shares the work of a run among the three engines, and decides when the run ends.
//
// The engines are simulated annealing (package anneal), the refinement of families of trees (package family), and
// the prover of lower bounds (package lowerbound). They work in rounds. A plan says which engine gets the next
// round, and there is a plan for each question: the smallest tree within a budget (smallest.go), the best tree
// within a number of nodes (within.go), and the best tree of a depth (depth.go).
//
// Rounds are measured in work and not in time, so a run with no timeout gives the same tree for the same seed and
// jobs. Work is a count that the engines keep, in units of one or two nanoseconds. The numbers that they add to it
// were fitted to profiles. Changing or moving one of those additions changes the tree that a seed gives.
package portfolio

import (
	"cmp"
	"context"

	"dtshrink/internal/shrink/anneal"
	"dtshrink/internal/shrink/family"
)

// Settings are what every plan needs.
type Settings struct {
	Solver family.Solver
	Seed   uint64
	Jobs   int
	Timer  Timer
	// Warn is told of faults that do not stop the run.
	Warn func(message string)
}

// engine runs one round, and returns the work that it did.
type engine func(ctx context.Context) (work int, err error)

// plan says how one kind of run shares its work.
type plan interface {
	// persistence multiplies the work without progress after which the run counts as stalled.
	persistence() int
	// next returns the engine for the next round, or nil to end the run. It is told the work done so far.
	next(work int, stalled bool) engine
	// review takes in what the last round found, and reports whether that is progress.
	review(ctx context.Context) (progressed bool, err error)
}

// run gives out rounds until the plan ends the run, or an engine or ctx does.
func run(ctx context.Context, p plan, search *anneal.Search, stall Stall) error {
	for work := 0; ; {
		stall.Persistence = p.persistence()
		engine := p.next(work, work > 0 && stall.Stalled(work, search.Agreeing()))
		if engine == nil {
			return nil
		}
		spent, errWorking := engine(ctx)
		work += spent
		progressed, errReviewing := p.review(ctx)
		if progressed {
			stall.Progressed(work)
		}
		if err := cmp.Or(errWorking, errReviewing); err != nil {
			return err
		}
	}
}

// A search waits longer for a gain where one restart says little about the others. Each of these
// multiplies the wait of a search for the smallest tree. From 1 to 10 is useful.
const (
	frontPersistence = 8 // for the best tree of every size
	valuePersistence = 4 // for the highest value, and until any tree meets the list
	widePersistence  = 4 // with features beside the variables, of which each step sees only a few
)

// largeEdges is the number of transitions from which one step of the prover or of subtree synthesis takes seconds.
const largeEdges = 1 << 22

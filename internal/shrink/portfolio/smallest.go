package portfolio

import (
	"context"

	"dtshrink/internal/shrink/compressed"
)

// smallestPlan looks for the smallest tree within a budget. Annealing has most rounds, with the prover beside it.
// Once the annealing stalls, subtree synthesis earns a share too.
type smallestPlan struct {
	*Shrinker
	subtreeCredit int // the work that subtree synthesis has earned and not yet done

	// Before the last round:
	lastSize int
	lastBest compressed.Candidate
}

// subtreeShare says that stalled annealing leaves 1/subtreeShare of its work to subtree synthesis. From 4 to 64 is
// useful.
const subtreeShare = 16

// nearerBy multiplies the least gain that counts as progress while no tree meets the budget.
// With compressed.LeastGain, it asks for a hundredth of the scale.
const nearerBy = 1e4

func (p *smallestPlan) persistence() int {
	switch {
	case p.Front:
		return frontPersistence
	case len(p.Found) == 0:
		return valuePersistence
	case p.MDP.Width > p.MDP.Variables:
		return widePersistence
	}
	return 1
}

func (p *smallestPlan) next(work int, stalled bool) engine {
	p.lastSize, p.lastBest = p.size(), p.Search.Best()
	onlySubtrees := p.Method == OnlySubtrees && len(p.Found) > 0 // until then, annealing must find a tree to start from
	isDone := p.size() <= p.LowerBound && !p.Front || p.Search.Done()
	switch {
	case (isDone || stalled && !onlySubtrees) && p.owesStrict():
		return func(ctx context.Context) (int, error) { return p.seekStrict(ctx, work) }
	case isDone:
		return nil
	case onlySubtrees && (p.size() == 0 || p.walk.quiet && !p.Timer.Timed()):
		return nil
	case !onlySubtrees && stalled && (!p.Timer.Timed() || p.IsHopeless()):
		return nil
	case onlySubtrees, p.subtreeCredit > p.walkCost() && len(p.Found) > 0:
		return p.synthesizeSubtree
	}
	return func(ctx context.Context) (int, error) { return p.anneal(ctx, stalled) }
}

func (p *smallestPlan) synthesizeSubtree(ctx context.Context) (int, error) {
	work, err := p.replaceSubtree(ctx)
	p.subtreeCredit -= work
	return work, err
}

func (p *smallestPlan) anneal(ctx context.Context, stalled bool) (int, error) {
	work, err := p.runBesideProver(ctx, p.proofShare(stalled))
	if best := p.Search.Best(); p.meetsAim(best) {
		p.Record(best, BySearch)
	}
	if stalled && p.Method == AllEngines && p.MDP.Edges() < largeEdges {
		p.subtreeCredit += work / subtreeShare
	}
	return work, err
}

func (p *smallestPlan) review(ctx context.Context) (bool, error) {
	cameNearer := len(p.Found) == 0 && p.Search.Best().Beats(p.lastBest, nearerBy*p.List.Scale())
	return p.size() < p.lastSize || cameNearer, p.Report(ctx)
}

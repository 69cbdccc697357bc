package portfolio

import (
	"context"

	"dtshrink/internal/shrink/compressed"
)

// withinPlan looks for the highest value within MaxNodes, by annealing. Until there is any tree that meets --strict
// and the kept properties, the prover looks for one too: annealing goes by values, and such a tree may have a very
// poor one.
type withinPlan struct {
	*Shrinker
	best compressed.Candidate
}

func (*withinPlan) persistence() int { return valuePersistence }

func (p *withinPlan) next(_ int, stalled bool) engine {
	share := 0.0
	if len(p.Found) == 0 && !p.proofs.ended {
		share = largeProofShare
	}
	if p.LowerBound > *p.List.MaxNodes || stalled && !p.Timer.Timed() || share == 0 && p.Search.Done() {
		return nil
	}
	return func(ctx context.Context) (int, error) {
		_, err := p.runBesideProver(ctx, share)
		return p.round, err // only the work of annealing counts towards stalling
	}
}

func (p *withinPlan) review(ctx context.Context) (bool, error) {
	found := p.Search.Nearest()
	progressed := found.Tree != nil && found.Beats(p.best, p.List.Scale())
	if progressed {
		p.best = found
	}
	p.keepBest()
	return progressed, p.Report(ctx)
}

// keepBest makes the best tree within MaxNodes the one Finding, if there is any.
func (s *Shrinker) keepBest() {
	if best := s.Search.Best(); int(best.Tree.Size) <= *s.List.MaxNodes && best.Fits() {
		s.Found = []Finding{{best, BySearch}}
	}
}

package portfolio

import (
	"cmp"
	"context"

	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/lowerbound"
)

// proofs is the search for a lower bound. In the rounds that it has earned, it takes the place of one annealing
// worker.
type proofs struct {
	proving, seeking *compressed.MDP    // as in compressed.Views
	prover           *lowerbound.Prover // nil until it is needed
	// seeks says that the prover now looks for any tree that meets the list, and no longer proves a bound.
	seeks  bool
	ended  bool
	credit float64 // the work that it has earned and not yet done
}

// The prover's share of all work, each from 0 to 1.
const (
	smallProofShare = 0.1
	largeProofShare = 0.5
)

const (
	// Counting actions gives most of a bound in the prover's first cheapRounds rounds [2, 16].
	cheapRounds = 4
	// A proof is in sight for a tree of at most smallTree nodes, or within smallGap nodes of the lower bound [2, 8].
	smallTree = 4
	smallGap  = 2
	// Once settledRestarts agree on the best tree, annealing is unlikely to find a smaller one [2, 8].
	settledRestarts = 3
)

func (p *proofs) work() int {
	if p.prover == nil {
		return 0
	}
	return p.prover.Work()
}

func (p *proofs) close() {
	if p.prover != nil {
		p.prover.Close()
	}
	p.prover, p.ended = nil, true
}

// proofShare gives the prover the large share for its first rounds and until it has any bound, where a proof is in
// sight, where no tree is known yet, or where annealing has little left to find.
func (s *Shrinker) proofShare(stalled bool) float64 {
	switch {
	case len(s.Found) == 0:
		return largeProofShare
	case s.Method != AllEngines, s.size() <= s.LowerBound, s.proofs.seeks:
		return 0
	case s.Search.Clock() == 0:
		return smallProofShare // the first round is for finding a small tree
	case s.proofs.work() < cheapRounds*s.round, s.LowerBound == 0:
		return largeProofShare
	case s.size() <= smallTree, s.size()-s.LowerBound <= smallGap:
		return largeProofShare
	case stalled && s.Search.Agreeing() >= settledRestarts && s.MDP.Edges() < largeEdges:
		return largeProofShare
	}
	return smallProofShare
}

// runBesideProver runs a round of annealing. The prover earns a share of each round, and takes the place of one
// worker once it has earned a whole round.
func (s *Shrinker) runBesideProver(ctx context.Context, share float64) (work int, err error) {
	p := &s.proofs
	p.credit += min(share*float64(s.Jobs), 1) * float64(s.round)
	if p.ended || share == 0 || p.credit < float64(s.round) {
		return s.round, s.Search.Run(ctx, s.round)
	}
	below := s.size()
	if s.List.MaxNodes != nil {
		below = min(*s.List.MaxNodes, below) + 1
	}
	err = s.Search.RunBeside(ctx, s.round, func() (err error) {
		work, err = s.prove(ctx, below)
		return err
	})
	p.credit -= float64(work)
	return max(work, s.round), cmp.Or(err, s.takeProof(ctx))
}

// prove works for a round on the sizes below a given one.
func (s *Shrinker) prove(ctx context.Context, below int) (work int, err error) {
	p := &s.proofs
	if p.prover == nil {
		m := p.proving
		if p.seeks {
			m = p.seeking
		}
		if p.prover = lowerbound.New(m, lowerbound.Nodes, 0); p.prover == nil {
			return 0, nil
		}
	}
	work, err = p.prover.Prove(ctx, below, s.round)
	if !p.seeks {
		s.LowerBound = p.prover.Bound
	}
	return work, err
}

// takeProof closes a prover that has ended, and offers the tree that the prover could not rule out. That tree may lie
// right on a strict threshold, as one of value 1 does under P<1. If there is no other tree yet, the prover starts
// again to seek one.
func (s *Shrinker) takeProof(ctx context.Context) error {
	p := &s.proofs
	if p.prover != nil && !p.prover.Ended() {
		return nil
	}
	var witness *compressed.Tree
	if p.prover != nil {
		witness = p.prover.Found()
	}
	if p.close(); witness == nil {
		return nil
	}
	err := s.offer(ctx, witness, BySearch)
	if len(s.Found) == 0 && !p.seeks {
		p.seeks, p.ended = true, false
	}
	return err
}

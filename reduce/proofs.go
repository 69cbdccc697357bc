package reduce

import (
	"cmp"
	"context"

	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/lowerbound"
)

// proofs is the search for a lower bound, which takes the place of one worker in some rounds.
type proofs struct {
	proving, seeking *compressed.MDP    // as in require.Compressed
	prover           *lowerbound.Prover // nil until it is needed
	// seeks says that the prover now looks for any tree that meets the list, and proves no bound.
	seeks  bool
	ended  bool
	credit float64 // the work that it has earned and not yet done
}

// The prover's share of all work.
const (
	smallProofShare = 0.1
	largeProofShare = 0.5
)

const (
	// proofStart is about the work, for each edge, that the prover needs before it can be paused.
	proofStart = 100
	// A proof is in sight for a tree of at most smallTree nodes, or within smallGap of the bound.
	smallTree = 4
	smallGap  = 2
	// settledLines that agree leave little hope for the search.
	settledLines = 3
)

func (p *proofs) close() {
	if p.prover != nil {
		p.prover.Close()
	}
	p.prover, p.ended = nil, true
}

// proofShare gives the prover more where it is within reach of the best tree, may find the first, or has little to compete with.
func (r *reduction) proofShare(stalled bool) float64 {
	switch {
	case len(r.found) == 0:
		return largeProofShare
	case r.Method != Auto, r.size() <= r.lowerBound, r.proofs.seeks:
		return 0
	case r.size() <= smallTree, r.size()-r.lowerBound <= smallGap:
		return largeProofShare
	case stalled && r.search.Agreeing() >= settledLines && r.m.Edges() < largeEdges:
		return largeProofShare
	}
	return smallProofShare
}

// runBesideProver runs a round of the search, in which the prover takes part if its share has earned it that.
func (r *reduction) runBesideProver(ctx context.Context, share float64) (work int, err error) {
	p := &r.proofs
	p.credit += min(share*float64(r.Jobs), 1) * float64(r.round)
	needed := r.round
	if p.prover == nil {
		needed = max(needed, proofStart*r.m.Edges())
	}
	if p.ended || share == 0 || p.credit < float64(needed) {
		return r.round, r.search.Run(ctx, r.round)
	}
	below := r.size()
	if r.MaxNodes != nil {
		below = min(*r.MaxNodes, below) + 1
	}
	err = r.search.RunBeside(ctx, r.round, func() (err error) {
		work, err = r.prove(ctx, below)
		return err
	})
	p.credit -= float64(work)
	return max(work, r.round), cmp.Or(err, r.takeProof(ctx))
}

// prove works for a round on the sizes below a given one.
func (r *reduction) prove(ctx context.Context, below int) (work int, err error) {
	p := &r.proofs
	if p.prover == nil {
		m := p.proving
		if p.seeks {
			m = p.seeking
		}
		if p.prover = lowerbound.New(m, lowerbound.Nodes, 0); p.prover == nil {
			return 0, nil
		}
	}
	work, err = p.prover.Prove(ctx, below, r.round)
	if !p.seeks {
		r.lowerBound = p.prover.Bound
	}
	return work, err
}

// takeProof closes a prover that has ended, and offers the tree that it could not rule out. That tree may lie right on
// a strict threshold, as one of value 1 does under P<1. If there is no other yet, the prover starts again to seek one.
func (r *reduction) takeProof(ctx context.Context) error {
	p := &r.proofs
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
	err := r.offer(ctx, witness, bySearch)
	if len(r.found) == 0 && !p.seeks {
		p.seeks, p.ended = true, false
	}
	return err
}

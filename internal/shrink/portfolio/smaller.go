package portfolio

import (
	"context"
	"errors"
	"math"

	"dtshrink/internal/shrink/anneal"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/family"
	"dtshrink/internal/shrink/lowerbound"
)

// smaller takes a tree t that meets the goal's threshold, and looks for one with fewer nodes. It anneals first, then
// runs Algorithm 1 on the complete templates that are small enough, and then has the prover try the remaining sizes.
// It returns the smallest tree that it found, and the work done.
func (s Settings) smaller(
	ctx context.Context, m *compressed.MDP, t *compressed.Tree, goal anneal.Options, work int,
) (compressed.Candidate, int, error) {
	local, threshold := anneal.New(m, goal, s.Seed, s.Jobs), goal.Threshold
	if _, err := local.Offer(ctx, t); err != nil {
		return compressed.Candidate{}, 0, err
	}
	err := local.Run(ctx, work/2)
	best := local.Best()
	if err != nil || best.Tree.IsLeaf() || best.Value < threshold || !best.Fits() {
		return best, local.Clock(), err
	}
	r, err := family.New(m, family.Criterion{Threshold: threshold}, s.Solver, s.Jobs)
	if errors.Is(err, family.ErrTooLarge) {
		return best, local.Clock(), nil
	}
	defer r.Close()
	size := int(best.Tree.Size)
	depths := 0
	for 1<<depths-1 < size {
		depths++
	}
	for depth := 0; depth < depths && err == nil && !r.Satisfied(); depth++ {
		r.Start(family.Complete(depth), math.Inf(1), best.Tree)
		err = r.Run(ctx, work/2/depths)
	}
	if r.Satisfied() && r.Best().Tree.Size < best.Tree.Size {
		return r.Best(), local.Clock() + r.Clock(), err
	}
	spent := r.Clock()
	if err == nil && !r.Open() && depths <= provedDepths {
		var proving int
		proving, err = offerSmallest(ctx, m, local, threshold, work/2-spent)
		spent += proving
	}
	return local.Best(), local.Clock() + spent, err
}

// provedDepths is the greatest depth of a complete tree below whose size the prover tries every tree.
const provedDepths = 3

// offerSmallest has the prover look for a tree that is smaller than a search's best. It returns the work done.
func offerSmallest(ctx context.Context, m *compressed.MDP, local *anneal.Search, threshold float64,
	work int) (int, error) {
	p := lowerbound.New(m, lowerbound.Nodes, threshold)
	if p == nil {
		return 0, nil
	}
	defer p.Close()
	spent, err := p.Prove(ctx, int(local.Best().Tree.Size), work)
	if err == nil && p.Found() != nil {
		_, err = local.Offer(ctx, p.Found())
	}
	return spent, err
}

package anneal

import (
	"context"
	"math"
	"math/rand/v2"

	"dtshrink/internal/shrink/compressed"
)

// annealer changes one tree step by step, and adds every tree that it values to the front of its restart.
type annealer struct {
	*restart // nil between restarts
	m        *compressed.MDP
	goal     *Options
	rng      *rand.Rand
	schedule schedule
	eval     *evaluator
	sampler  *sampler
	mutator  *mutator
	nearest  Candidate // as Search.Nearest returns it

	current rated            // its Tree is nil between episodes
	seen    map[uint64]rated // by the tree's hash
	batch   float64
	stuck   int // the steps since the current tree was adopted
	path    compressed.Path

	work       int
	randomWork int
	largeWork  int // the work spent on trees that reach far more states than the current one
}

func newAnnealer(m *compressed.MDP, goal *Options, eval *evaluator, rng *rand.Rand) *annealer {
	classifier := newClassifier(m, rng)
	return &annealer{
		m:        m,
		goal:     goal,
		rng:      rng,
		schedule: schedule{goal: goal},
		eval:     eval,
		sampler:  newSampler(m, eval, classifier.regret, rng),
		mutator:  &mutator{classifier: classifier},
		seen:     map[uint64]rated{},
		batch:    1,
	}
}

func (a *annealer) spent() int { return a.work + a.mutator.work + a.sampler.work + a.eval.spent() }

const freeReach = 1000 // states that cost too little time to count against a tree [100, 1e4]

// energy is the formula of the package comment. It counts a tree that reaches more states as larger, since every step
// from that tree takes longer, and has more states to get right.
func (a *annealer) energy(r rated) float64 {
	if r.ViolatesStrict {
		return math.MaxFloat64
	}
	return r.loss/a.goal.Scale + a.eval.weighting.penaltyWeight*r.penalties +
		a.schedule.nodePrice*(float64(r.Tree.Size)+a.schedule.reachNodes*math.Log2(float64(r.reach+freeReach)))
}

func (a *annealer) note(c Candidate) {
	a.front.add(c)
	a.nearest = a.goal.nearer(a.nearest, c)
}

// isKnownAbove reports whether a tree was evaluated before, with an energy above a ceiling.
func (a *annealer) isKnownAbove(t *compressed.Tree, ceiling float64) bool {
	r, ok := a.seen[t.Hash]
	return ok && a.energy(r) > ceiling
}

const (
	reachRetry = 4       // multiplies the reachLimit for each further attempt [2, 10]
	largeShare = 16      // those attempts get 1/largeShare of the work [4, 64]
	mostSeen   = 1 << 16 // trees whose rating is kept [1e3, 1e6]
)

// rate evaluates a tree on as many states as it takes to tell whether its energy is below a ceiling.
func (a *annealer) rate(ctx context.Context, t *compressed.Tree, ceiling float64) (rated, error) {
	first := a.schedule.reachLimit.from(a.current.reach)
	for limit := first; ; limit *= reachRetry {
		before := a.spent()
		r, err := a.eval.evaluate(ctx, t, limit)
		if err != nil {
			return r, err
		}
		if limit > first {
			a.largeWork += a.spent() - before
		}
		if !r.partial {
			a.note(r.Candidate)
		}
		if !r.partial || a.energy(r) > ceiling || a.largeWork > a.spent()/largeShare {
			if len(a.seen) > mostSeen {
				clear(a.seen)
			}
			a.seen[t.Hash] = r
			return r, nil
		}
	}
}

// jump makes a tree the current one, whatever its energy.
func (a *annealer) jump(ctx context.Context, t *compressed.Tree) error {
	r, err := a.eval.evaluate(ctx, t, math.MaxInt)
	if err != nil {
		return err
	}
	a.note(r.Candidate)
	return a.adopt(ctx, r)
}

// adopt makes the tree just evaluated the current one.
func (a *annealer) adopt(ctx context.Context, r rated) error {
	if b := a.eval.weighting; !b.isAlone() {
		b.seeksValue = a.schedule.seeksValue()
		r.energyTerms = b.shift()
		b.penaltyWeight = a.schedule.penaltyWeight(r)
		clear(a.seen)
	}
	a.current = r
	a.stuck = 0
	return a.sampler.adopt(ctx, r, a.schedule.nodePrice)
}

func (a *annealer) resample(by shares) {
	a.sampler.resample(by, a.current.Tree.Size, a.schedule.nodePrice)
	a.mutator.price = a.schedule.nodePrice
}

const (
	stuckSteps  = 4 // steps after which the multipliers shift though the tree stays [1, 20]
	randomShare = 3 // random moves get randomShare/(randomShare + nodes) of the work [1, 10]
)

// step proposes a tree, and accepts or rejects it on its exact value.
func (a *annealer) step(ctx context.Context) error {
	a.stuck++
	if a.stuck > stuckSteps && a.current.slack < 0 && !a.eval.weighting.isAlone() {
		if err := a.jump(ctx, a.current.Tree); err != nil {
			return err
		}
	}
	a.schedule.moves++
	a.work += 200
	a.mutator.subset.draw(a.current.Tree, a.rng)
	allowance := -a.schedule.temperature * math.Log(1-a.rng.Float64())
	ceiling := a.energy(a.current) + allowance
	// Far from the optimum the regrets mislead, so the smaller a tree is, the more of the work goes to random moves.
	before := a.spent()
	if a.schedule.seeksValue() && !a.m.Strict && a.randomWork < randomShare*(before/int(randomShare+a.current.Tree.Size)) {
		defer func() { a.randomWork += 200 + a.spent() - before }()
		t := a.mutator.randomMove(a.current.Tree, a.goal.MaxDepth)
		if a.isKnownAbove(t, ceiling) {
			return nil
		}
		return a.judge(ctx, t, ceiling)
	}
	a.resample(shares{own: 1, earlier: oneOf(a.rng, proposalMemories)})
	a.mutator.price *= math.Exp(a.rng.NormFloat64())
	return a.judge(ctx, a.propose(ctx, allowance, ceiling), ceiling)
}

// A batch is the moves that one evaluation verifies.
const (
	batchGrowth   = 1.3 // multiplies the moves of a batch after an accepted tree [1.1, 2]
	batchDecay    = 0.8 // the same after a rejected tree [0.5, 0.95]
	nodesPerMove  = 4   // a batch has at most 1 + nodes/nodesPerMove moves [2, 16]
	rejectionCost = 3   // moves of patience that a rejected tree uses up [0, 10]
	strictRepairs = 4   // attempts to repair a tree that violates only strictness [1, 10]
)

// judge adopts a tree if its energy is within a ceiling. A tree that violates strictness is repaired first.
func (a *annealer) judge(ctx context.Context, t *compressed.Tree, ceiling float64) error {
	if t.Hash == a.current.Tree.Hash {
		return nil
	}
	if a.sampler.playsAlike(t) {
		r := a.current
		r.Tree = t
		if a.energy(r) <= ceiling {
			a.current = r
			a.note(r.Candidate)
		}
		return nil
	}
	for repairs := 0; t != nil; repairs++ {
		r, err := a.rate(ctx, t, ceiling)
		if err != nil {
			return err
		}
		if !r.partial && !r.ViolatesStrict && a.energy(r) <= ceiling {
			a.batch = min(a.batch*batchGrowth, 1+float64(t.Size)/nodesPerMove)
			return a.adopt(ctx, r)
		}
		a.batch = max(1, a.batch*batchDecay)
		a.schedule.moves += rejectionCost
		a.sampler.remember(ctx, a.schedule.nodePrice)
		if !r.ViolatesStrict || repairs == strictRepairs {
			return nil
		}
		t = a.repair(t, ceiling)
	}
	return nil
}

const (
	triesPerMove = 10   // attempts for each move of a batch [3, 30]
	freeMove     = 1e-3 // node prices; a move that gains less gains nothing [1e-6, 0.1]
	largeBatch   = 4    // moves, from which one that gains nothing does not count towards the batch [2, 10]
)

// propose applies a batch of moves, which by the regrets raise the energy by at most an allowance in all. It returns
// the current tree if it finds no such move.
func (a *annealer) propose(ctx context.Context, allowance, ceiling float64) *compressed.Tree {
	t, wanted := a.current.Tree, int(a.batch)
	if len(a.sampler.samples) == 0 {
		return compressed.Leaf(t.Action)
	}
	a.mutator.current = t
	for tries := 0; wanted > 0 && tries < triesPerMove*(int(a.batch)+1) && ctx.Err() == nil; tries++ {
		var node *compressed.Tree
		node, a.path = t.Find(a.rng.Int32N(2*t.Size+1), a.path[:0])
		if a.passesOver(node) {
			continue
		}
		region := a.sampler.region(a.path)
		a.schedule.moves++
		if len(region) == 0 {
			if last := len(a.path) - 1; last >= 0 {
				t = t.Replace(a.path[:last], nodeAt(t, a.path[:last]).Child(!a.path[last].Yes))
				wanted--
			}
			continue
		}
		before := a.mutator.cost(node, region)
		next, after := a.mutator.mutate(node, region, a.goal.MaxDepth-int32(len(a.path)))
		// The polish was told a price with noise in it, but the move is judged at the true price.
		change := after - before + (a.schedule.nodePrice-a.mutator.price)*float64(next.Size-node.Size)
		if next.Hash == node.Hash || change > allowance {
			continue
		}
		whole := t.Replace(a.path, next)
		if a.isKnownAbove(whole, ceiling) {
			continue
		}
		t = whole
		allowance -= max(change, 0)
		if change < -freeMove*a.schedule.nodePrice || a.batch < largeBatch {
			wanted--
		}
	}
	return t
}

const (
	leafPicks    = 4 // 1 leaf in so many is worth a move [1, 10]
	cheapSubtree = 8 // nodes; a larger subtree is picked with the probability cheapSubtree/nodes [4, 32]
)

// passesOver draws whether to skip a node. A leaf offers little, and a large subtree costs much.
func (a *annealer) passesOver(node *compressed.Tree) bool {
	if node.IsLeaf() {
		return a.rng.IntN(leafPicks) != 0
	}
	return node.Size > cheapSubtree && a.rng.Int32N(node.Size) > cheapSubtree
}

func nodeAt(t *compressed.Tree, path compressed.Path) *compressed.Tree {
	for _, step := range path {
		t = t.Child(step.Yes)
	}
	return t
}

// repair polishes a tree that violates strictness, for the states that it really visits. It returns nil if that
// brings nothing new.
func (a *annealer) repair(t *compressed.Tree, ceiling float64) *compressed.Tree {
	a.resample(repairShares)
	next, _ := a.mutator.polish(t, a.sampler.region(nil), a.goal.MaxDepth)
	if next.Hash == t.Hash || next.Hash == a.current.Tree.Hash || next.Size > a.current.Tree.Size+1 ||
		a.isKnownAbove(next, ceiling) {
		return nil
	}
	return next
}

const (
	refitNoise    = 0.4 // the most by which the gain of a split is scaled down at random [0, 1]
	refitAttempts = 5   // at most [1, 20]
)

// refit begins an episode from a tree whose subtree at a path is grown anew. Each attempt adds the states that it
// leads into to the samples of the next attempt, and the attempt with the least energy is kept.
func (a *annealer) refit(ctx context.Context, start *compressed.Tree, path compressed.Path, depth int32) error {
	if err := a.jump(ctx, start); err != nil {
		return err
	}
	a.mutator.subset.draw(a.current.Tree, a.rng)
	var best rated
	noise := refitNoise * a.rng.Float64()
	for range 1 + a.rng.IntN(refitAttempts) {
		a.resample(refitShares)
		region := a.sampler.region(path)
		t, _ := a.mutator.grow(region, depth, entropy, noise)
		t, _ = a.mutator.polish(t, region, depth)
		r, err := a.rate(ctx, a.current.Tree.Replace(path, t), math.Inf(1))
		if err != nil {
			return err
		}
		a.sampler.remember(ctx, a.schedule.nodePrice)
		if !r.partial && !r.ViolatesStrict && (best.Tree == nil || a.energy(r) < a.energy(best)) {
			best = r
		}
	}
	if best.Tree == nil {
		return nil
	}
	return a.jump(ctx, best.Tree)
}

package anneal

import (
	"context"
	"math"
	"math/rand/v2"

	"dtshrink/internal/shrink/compressed"
)

// annealer changes one tree step by step, and adds every tree that it values to the front of a line.
type annealer struct {
	*line    // nil between lines
	m        *compressed.MDP
	goal     *Goal
	rng      *rand.Rand
	schedule schedule
	eval     *evaluator
	sampler  *sampler
	mutator  *mutator
	nearest  Candidate // of the trees within MaxNodes, the one that misses least

	current rated            // its Tree is nil between episodes
	seen    map[uint64]rated // by the tree's hash
	batch   float64
	stuck   int // steps since it was adopted
	path    compressed.Path

	work      int
	blindWork int
	largeWork int // spent on trees that reach far more than the current one
}

func newAnnealer(m *compressed.MDP, goal *Goal, eval *evaluator, rng *rand.Rand) *annealer {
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

// energy counts a tree that reaches more states as larger. Every step from it takes longer, and it has more to get right.
func (a *annealer) energy(r rated) float64 {
	if r.Strays {
		return math.MaxFloat64
	}
	return r.loss/a.goal.Scale + a.eval.balance.stake*r.fines +
		a.schedule.nodePrice*(float64(r.Tree.Size)+a.schedule.reachNodes*math.Log2(float64(r.reach+freeReach)))
}

func (a *annealer) note(c Candidate) {
	a.front.add(c)
	a.nearest = a.goal.nearer(a.nearest, c)
}

// isKnownAbove reports whether a tree was rated before, with an energy above a ceiling.
func (a *annealer) isKnownAbove(t *compressed.Tree, ceiling float64) bool {
	r, ok := a.seen[t.Hash]
	return ok && a.energy(r) > ceiling
}

// rate evaluates a tree, as far as is needed to tell whether its energy is below a ceiling.
func (a *annealer) rate(ctx context.Context, t *compressed.Tree, ceiling float64) (rated, error) {
	first := reachGrowth*a.current.reach + spareReach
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
	if b := a.eval.balance; !b.isAlone() {
		b.seeksValue = a.schedule.seeksValue()
		r.burden = b.shift()
		b.stake = a.schedule.stake(r)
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

func (a *annealer) chooseView() {
	if a.narrow && a.stages == 0 {
		a.mutator.view.narrow()
	} else {
		a.mutator.view.draw(a.current.Tree, a.rng)
	}
}

// step proposes a tree, and accepts or rejects it on its exact value.
func (a *annealer) step(ctx context.Context) error {
	a.stuck++
	if a.stuck > stuckSteps && a.current.spare < 0 && !a.eval.balance.isAlone() {
		if err := a.jump(ctx, a.current.Tree); err != nil {
			return err
		}
	}
	a.schedule.moves++
	a.work += 200
	a.chooseView()
	allowance := -a.schedule.temperature * math.Log(1-a.rng.Float64())
	ceiling := a.energy(a.current) + allowance
	// Far from the optimum the regrets mislead, so the smaller a tree, the more of the work goes to blind steps.
	before := a.spent()
	if a.schedule.seeksValue() && !a.m.Strict && a.blindWork < blindShare*(before/int(blindShare+a.current.Tree.Size)) {
		defer func() { a.blindWork += 200 + a.spent() - before }()
		t := a.mutator.stumble(a.current.Tree, a.goal.MaxDepth)
		if a.isKnownAbove(t, ceiling) {
			return nil
		}
		return a.judge(ctx, t, ceiling)
	}
	a.resample(shares{own: 1, earlier: oneOf(a.rng, proposalMemories)})
	a.mutator.price *= math.Exp(a.rng.NormFloat64())
	return a.judge(ctx, a.propose(ctx, allowance, ceiling), ceiling)
}

// judge adopts a tree if its energy is within a ceiling. One that strays is repaired first.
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
		if !r.partial && !r.Strays && a.energy(r) <= ceiling {
			a.batch = min(a.batch*batchGrowth, 1+float64(t.Size)/nodesPerMove)
			return a.adopt(ctx, r)
		}
		a.batch = max(1, a.batch*batchDecay)
		a.schedule.moves += rejectionCost
		a.sampler.remember(ctx, a.schedule.nodePrice)
		if !r.Strays || repairs == strayRepairs {
			return nil
		}
		t = a.repair(t, ceiling)
	}
	return nil
}

// propose applies moves that the regrets favour. It returns the current tree if it finds none.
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
		// The regrets are judged at the true price, whatever the polish was told.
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

// passesOver draws whether to leave a node alone: a leaf offers little, and a large subtree costs much.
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

// repair polishes a tree that strays, for the states that it really visits. It returns nil if that brings nothing.
func (a *annealer) repair(t *compressed.Tree, ceiling float64) *compressed.Tree {
	a.resample(repairShares)
	next, _ := a.mutator.polish(t, a.sampler.region(nil), a.goal.MaxDepth)
	if next.Hash == t.Hash || next.Hash == a.current.Tree.Hash || next.Size > a.current.Tree.Size+1 || a.isKnownAbove(next, ceiling) {
		return nil
	}
	return next
}

// refit starts from a tree with one subtree grown anew. Each attempt adds the
// states that it leads into to the weights of the next, and the best one stays.
func (a *annealer) refit(ctx context.Context, start *compressed.Tree, path compressed.Path, depth int32) error {
	if err := a.jump(ctx, start); err != nil {
		return err
	}
	a.chooseView()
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
		if !r.partial && !r.Strays && (best.Tree == nil || a.energy(r) < a.energy(best)) {
			best = r
		}
	}
	if best.Tree == nil {
		return nil
	}
	return a.jump(ctx, best.Tree)
}

package anneal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"dtshrink/internal/shrink/compressed"
)

// sampler remembers which states recent trees visited, and keeps the regrets of those states up to date.
type sampler struct {
	m      *compressed.MDP
	eval   *evaluator
	rng    *rand.Rand
	regret []float32 // by choice; the classifier reads it

	references []*reference // by part

	known      []tracked
	place      []int32 // by state: its index in known, plus one
	busiest    float32 // the most visits of a state under the current tree
	samples    []sample
	importance []float32 // by sample
	cuts       []cut
	q          []float64
	work       int
}

func newSampler(m *compressed.MDP, eval *evaluator, regret []float32, rng *rand.Rand) *sampler {
	w := &sampler{m: m, eval: eval, rng: rng, regret: regret, place: make([]int32, m.States())}
	for _, p := range eval.parts {
		w.references = append(w.references, newReference(p))
	}
	return w
}

// tracked is a decision state that some recent tree visited.
type tracked struct {
	state int32
	// Expected visits: under the current tree, under the one last rejected, and
	// the most under any earlier one, fading.
	own, rejected, earlier float32
	mostRegret             float32 // the state's largest regret; negative while its regrets are out of date
	played                 int32   // the current tree's choice, or -1 if it does not come here
	// critical says that a rejected tree lost more than a node's price here, so the state is seldom left out by chance.
	critical bool
}

const criticalFactor = 100 // times as likely to be sampled, for a state in which a rejected tree erred [10, 1000]

func (k *tracked) importance(weight float32) float32 {
	if k.critical {
		return min(criticalFactor*weight*k.mostRegret, mostRegret*mostVisits)
	}
	return weight * k.mostRegret
}

// entry returns the record of a decision state, which it adds if need be.
func (w *sampler) entry(s int32) *tracked {
	if w.place[s] == 0 {
		w.known = append(w.known, tracked{state: s, mostRegret: -1, played: -1})
		w.place[s] = int32(len(w.known))
	}
	return &w.known[w.place[s]-1]
}

// forget drops the visits of earlier trees, so that a new restart owes nothing to the last.
func (w *sampler) forget() {
	for _, k := range w.known {
		w.place[k.state] = 0
	}
	w.known = w.known[:0]
}

const (
	fading      = 0.75 // a factor for each step [0.5, 0.99]
	forgetBelow = 3e-3 // node prices [1e-5, 0.1]
	forgetCrowd = 100  // states [10, 1000]
)

// fade multiplies the visits of earlier trees by fading. It stops tracking a state that the current tree does not
// visit once visits·(largest regret) < forgetBelow·nodePrice/(1 + tracked states/forgetCrowd).
func (w *sampler) fade(nodePrice float64) {
	kept := w.known[:0]
	for _, k := range w.known {
		k.earlier, k.rejected = max(k.earlier, k.rejected)*fading, 0
		if k.played < 0 && k.mostRegret >= 0 &&
			float64(k.earlier*k.mostRegret) < forgetBelow*nodePrice/float64(1+len(w.known)/forgetCrowd) {
			w.place[k.state] = 0
			continue
		}
		kept = append(kept, k)
		w.place[k.state] = int32(len(kept))
	}
	w.known = kept
	w.work += 4 * len(kept)
}

// adopt makes the tree just evaluated the current one.
func (w *sampler) adopt(ctx context.Context, r rated, nodePrice float64) error {
	w.fade(nodePrice)
	for i := range w.known {
		k := &w.known[i]
		k.earlier, k.own, k.played = max(k.earlier, k.own), 0, -1
	}
	w.busiest = 1
	for part, p := range w.eval.parts {
		for _, s := range w.eval.countVisits(ctx, part) {
			if p.Decides(s) {
				k := w.entry(p.First + s)
				k.own = float32(min(p.visits[s], mostVisits))
				k.played = p.FirstChoice + p.chain.Choice[s]
				w.busiest = max(w.busiest, k.own)
			}
		}
	}
	for i := range w.known {
		w.known[i].mostRegret = -1
	}
	for _, p := range w.references {
		if err := p.refresh(ctx, w.eval, r.Tree); err != nil {
			return err
		}
	}
	return nil
}

const rejectedVisits = 4 // times the current tree's most visits, so that one loop does not drown all else [1, 20]

// remember learns from the tree that was just evaluated and rejected: which states it visited, and where it looped
// for ever.
func (w *sampler) remember(ctx context.Context, nodePrice float64) {
	w.fade(nodePrice)
	for part, p := range w.references {
		for _, s := range w.eval.countVisits(ctx, part) {
			if p.Decides(s) && p.chain.Choice[s] >= 0 {
				k := w.entry(p.First + s)
				k.rejected = min(float32(p.visits[s]), rejectedVisits*w.busiest)
				if c := p.FirstChoice + p.chain.Choice[s]; k.mostRegret > 0 && c != k.played &&
					float64(k.rejected*w.regret[c]) > nodePrice {
					k.critical = true
				}
			}
		}
		for _, closed := range p.chain.Trapped {
			w.blameLoop(p, p.chain.Members(closed))
		}
	}
}

const trapSharers = 4 // states [1, 20]

// blameLoop takes a closed component of the rejected tree's chain. Each choice in it that differs from the current
// tree's gets a regret of at least the loss of never leaving, divided among at most trapSharers states.
func (w *sampler) blameLoop(p *reference, members []int32) {
	for _, s := range members {
		c := p.FirstChoice + p.chain.Choice[s]
		if !p.Decides(s) || w.entry(p.First+s).played == c {
			continue
		}
		k := w.entry(p.First + s)
		w.updateRegrets(k)
		loss := float32((p.valueOf(s) - p.values[s]) / p.unit)
		w.regret[c] = max(w.regret[c], loss/float32(min(len(members), trapSharers)))
		k.mostRegret = max(k.mostRegret, w.regret[c])
	}
}

// updateRegrets works out the regrets of a state from the reference values, unless they are up to date.
func (w *sampler) updateRegrets(k *tracked) {
	if k.mostRegret >= 0 {
		return
	}
	part := w.m.PartOf(k.state)
	p := w.references[part]
	s := k.state - p.First
	w.q = w.q[:0]
	for c := p.ChoiceStart[s]; c < p.ChoiceStart[s+1]; c++ {
		w.q = append(w.q, p.worthOf(s, c))
	}
	best, regrets := slices.Max(w.q), w.regret[w.m.ChoiceStart[k.state]:]
	// A choice by which the start itself is missed brings a penalty, which no number of visits stands for.
	var own *start
	b := w.eval.weighting
	if starts := b.starts[part]; int(s) < len(starts) && b.isPenalized(&starts[s]) && k.own > 0 {
		own = &starts[s] // the starts of a part are its first states
	}
	k.mostRegret = 0
	for i, q := range w.q {
		regret := (best - q) / p.unit
		if best-q <= tiedChoices*math.Abs(best) {
			regret = 0
		} else if own != nil && q < own.needs {
			regret += b.penaltyWeight * (b.penalty(own, own.needs-q) - b.penalty(own, own.needs-best)) / float64(k.own)
		}
		regrets[i] = float32(min(regret, mostRegret))
		k.mostRegret = max(k.mostRegret, regrets[i])
	}
	w.work += 10*len(w.q) + len(p.Successors(s))
}

// shares says how much each kind of visits counts in the weight of a sample. Each share is from 0 to 1.
type shares struct{ own, rejected, earlier float32 }

var (
	// A step draws the share of earlier trees: a small one lets it shrink a tree, and a large one keeps it from old
	// mistakes.
	proposalMemories = []float32{1e-4, 0.01, 0.1, 0.5}
	repairShares     = shares{own: 0.3, rejected: 1, earlier: 0.1}
	refitShares      = shares{own: 1, rejected: 1, earlier: 0.3}
)

const mostCost = 10 // units of loss that one state may cost, if there are several starts [3, 100]

// resample picks the samples for the next moves, given the number of nodes in the current tree.
func (w *sampler) resample(by shares, nodes int32, nodePrice float64) {
	w.samples, w.importance = w.samples[:0], w.importance[:0]
	w.cuts = w.cuts[:0]
	for i := range w.known {
		k := &w.known[i]
		weight := max(by.own*k.own, by.rejected*k.rejected, by.earlier*max(k.earlier, k.rejected))
		if weight == 0 && (!w.m.Strict || k.played < 0) {
			continue
		}
		w.updateRegrets(k)
		if w.m.Strict {
			weight = w.forbidFallback(k, weight, by, nodePrice)
		}
		if weight*k.mostRegret > mostCost && !w.eval.weighting.isAlone() {
			weight = mostCost / k.mostRegret
		}
		if weight*k.mostRegret > 0 {
			w.samples = append(w.samples, sample{k.state, w.m.Menu[k.state], w.m.ChoiceStart[k.state], weight})
			w.importance = append(w.importance, k.importance(weight))
		}
	}
	w.work += 8 * len(w.known)
	w.thin(nodes, nodePrice)
}

const (
	thinBelow      = 0.04 // node prices [1e-3, 0.1]
	samplesPerNode = 300  // samples [50, 2000]
	extraNodes     = 10   // nodes [0, 50]
	strictSamples  = 4    // times as many samples, since one state that is overlooked spoils a strict tree [1, 10]
	thinningPasses = 8    // the most times that the level is raised [4, 20]
	thinningSlack  = 1.2  // times the wanted samples are near enough [1, 2]
)

// thin keeps a sample with the probability min(1, importance/level), and divides its weight by that. The level begins
// at thinBelow·nodePrice, and rises until about samplesPerNode·(extraNodes + nodes) samples are left.
func (w *sampler) thin(nodes int32, nodePrice float64) {
	level := float32(thinBelow * nodePrice)
	most := samplesPerNode * (extraNodes + float32(nodes))
	if w.m.Strict {
		most *= strictSamples
	}
	for range thinningPasses {
		expected := float32(0)
		for _, x := range w.importance {
			expected += min(1, x/level)
		}
		w.work += len(w.importance)
		if expected <= thinningSlack*most {
			break
		}
		level *= 2 * expected / most
	}
	kept, carry := w.samples[:0], w.rng.Float32()
	for i, s := range w.samples {
		if chance := w.importance[i] / level; chance < 1 {
			if carry += chance; carry < 1 {
				continue
			}
			carry, s.weight = carry-1, s.weight/chance
		}
		kept = append(kept, s)
	}
	w.samples = kept
}

const fallbackNodes = 20 // node prices that a forbidden fallback costs [5, 100]

// forbidFallback makes the fallback of a state cost many nodes, however seldom
// the state is visited. It returns the weight that goes with that.
func (w *sampler) forbidFallback(k *tracked, weight float32, by shares, nodePrice float64) float32 {
	share := by.earlier
	switch {
	case k.rejected > 0 && by.rejected > 0:
		share = by.rejected
	case k.played >= 0:
		share = by.own
	}
	regrets := w.regret[w.m.ChoiceStart[k.state]:w.m.ChoiceStart[k.state+1]]
	weight = max(weight, leastWeight)
	regrets[0] = slices.Max(regrets[1:]) + fallbackNodes*share*float32(nodePrice)/weight
	k.mostRegret = regrets[0]
	return weight
}

// playsAlike reports whether a tree chooses as the current one does, wherever that goes.
func (w *sampler) playsAlike(t *compressed.Tree) bool {
	for i := range w.known {
		if k := &w.known[i]; k.played >= 0 {
			w.work += 15
			if w.m.Play(t, k.state) != k.played {
				return false
			}
		}
	}
	return true
}

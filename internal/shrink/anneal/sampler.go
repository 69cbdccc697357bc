package anneal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"dtshrink/internal/shrink/compressed"
)

// sampler knows where recent trees went, and keeps the regrets of those states.
type sampler struct {
	m      *compressed.MDP
	eval   *evaluator
	rng    *rand.Rand
	regret []float32 // by choice; the classifier reads it

	guide  []float64 // by state
	guided [][]int32 // by part: where the guide is not the optimal value

	known      []weighted
	place      []int32 // by state: its index in known, plus one
	busiest    float32 // the most visits of a state under the current tree
	samples    []sample
	importance []float32 // by sample
	cuts       []cut
	q          []float64
	work       int
}

func newSampler(m *compressed.MDP, eval *evaluator, regret []float32, rng *rand.Rand) *sampler {
	w := &sampler{
		m:      m,
		eval:   eval,
		rng:    rng,
		regret: regret,
		place:  make([]int32, m.States()),
		guided: make([][]int32, len(eval.parts)),
	}
	for _, p := range eval.parts {
		w.guide = append(w.guide, p.best...)
	}
	return w
}

// weighted is a decision state that some recent tree visited.
type weighted struct {
	state int32
	// Expected visits: under the current tree, under the one last rejected, and
	// the most under any earlier one, fading.
	own, rejected, earlier float32
	spread                 float32 // its largest regret; negative while its regrets are stale
	played                 int32   // the current tree's choice, or -1 if it does not come here
	// critical says that a rejected tree lost more than a node's price here, so the state is seldom left out by chance.
	critical bool
}

func (k *weighted) importance(weight float32) float32 {
	if k.critical {
		return min(criticalBoost*weight*k.spread, mostRegret*mostVisits)
	}
	return weight * k.spread
}

// entry returns the record of a decision state, which it adds if need be.
func (w *sampler) entry(s int32) *weighted {
	if w.place[s] == 0 {
		w.known = append(w.known, weighted{state: s, spread: -1, played: -1})
		w.place[s] = int32(len(w.known))
	}
	return &w.known[w.place[s]-1]
}

// forget drops where earlier trees went, so that a new line owes nothing to the last.
func (w *sampler) forget() {
	for _, k := range w.known {
		w.place[k.state] = 0
	}
	w.known = w.known[:0]
}

// fade lets the memory of earlier trees decay, and forgets the states that no longer count.
func (w *sampler) fade(nodePrice float64) {
	kept := w.known[:0]
	for _, k := range w.known {
		k.earlier, k.rejected = max(k.earlier, k.rejected)*fading, 0
		if k.played < 0 && k.spread >= 0 && float64(k.earlier*k.spread) < forgetBelow*nodePrice/float64(1+len(w.known)/forgetCrowd) {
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
		w.known[i].spread = -1
	}
	for part := range w.eval.parts {
		if err := w.refreshGuide(ctx, part, r.Tree); err != nil {
			return err
		}
	}
	return nil
}

// refreshGuide sets the values that the regrets of a part are measured by, for the tree just adopted.
func (w *sampler) refreshGuide(ctx context.Context, part int, t *compressed.Tree) error {
	p := w.eval.parts[part]
	guide := compressed.Own(p.Part, w.guide)
	for _, s := range w.guided[part] {
		guide[s] = p.best[s]
	}
	w.guided[part] = w.guided[part][:0]
	states, err := w.eval.extend(ctx, p, t, horizon*p.reach+spareGuide)
	if err != nil {
		return err
	}
	for _, s := range states {
		guide[s] = p.values[s]
	}
	w.guided[part] = append(w.guided[part], states...)
	return nil
}

// remember learns from the tree just evaluated and rejected: where it went, and where it idled.
func (w *sampler) remember(ctx context.Context, nodePrice float64) {
	w.fade(nodePrice)
	for part, p := range w.eval.parts {
		for _, s := range w.eval.countVisits(ctx, part) {
			if p.Decides(s) && p.chain.Choice[s] >= 0 {
				k := w.entry(p.First + s)
				k.rejected = min(float32(p.visits[s]), rejectedVisits*w.busiest)
				if c := p.FirstChoice + p.chain.Choice[s]; k.spread > 0 && c != k.played && float64(k.rejected*w.regret[c]) > nodePrice {
					k.critical = true
				}
			}
		}
		for _, closed := range p.chain.Trapped {
			w.blameLoop(p, p.chain.Members(closed))
		}
	}
}

// blameLoop charges the choices that differ from the current tree's with the loss of never leaving some states.
func (w *sampler) blameLoop(p *partEvaluator, members []int32) {
	for _, s := range members {
		c := p.FirstChoice + p.chain.Choice[s]
		if !p.Decides(s) || w.entry(p.First+s).played == c {
			continue
		}
		k := w.entry(p.First + s)
		w.updateRegrets(k)
		loss := float32((w.guide[k.state] - p.values[s]) / p.unit)
		w.regret[c] = max(w.regret[c], loss/float32(min(len(members), trapSharers)))
		k.spread = max(k.spread, w.regret[c])
	}
}

// updateRegrets brings the regrets of a state up to date with the guide.
func (w *sampler) updateRegrets(k *weighted) {
	if k.spread >= 0 {
		return
	}
	part := w.m.PartOf(k.state)
	p := w.eval.parts[part]
	s, guide := k.state-p.First, compressed.Own(p.Part, w.guide)
	w.q = w.q[:0]
	for c := p.ChoiceStart[s]; c < p.ChoiceStart[s+1]; c++ {
		q := p.Q(c, guide)
		if to, _ := p.Row(c); len(to) == 1 && to[0] == s && p.Stop[c] == 0 {
			q = p.never
			if p.Reward[c] != 0 {
				q = p.endless
			}
		}
		w.q = append(w.q, q)
	}
	best, regrets := slices.Max(w.q), w.regret[w.m.ChoiceStart[k.state]:]
	// A choice by which a start itself is missed brings a fine, which no number of visits stands for.
	var own *start
	b := w.eval.balance
	if starts := b.starts[part]; int(s) < len(starts) && b.isFined(&starts[s]) && k.own > 0 {
		own = &starts[s] // the starts of a part are its first states
	}
	k.spread = 0
	for i, q := range w.q {
		regret := (best - q) / p.unit
		if best-q <= tiedChoices*math.Abs(best) {
			regret = 0
		} else if own != nil && q < own.needs {
			regret += b.stake * (b.fine(own, own.needs-q) - b.fine(own, own.needs-best)) / float64(k.own)
		}
		regrets[i] = float32(min(regret, mostRegret))
		k.spread = max(k.spread, regrets[i])
	}
	w.work += 10*len(w.q) + len(p.Successors(s))
}

// resample picks the samples for the next moves. The current tree has some nodes.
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
		if weight*k.spread > mostCost && !w.eval.balance.isAlone() {
			weight = mostCost / k.spread
		}
		if weight*k.spread > 0 {
			w.samples = append(w.samples, sample{k.state, w.m.Menu[k.state], w.m.ChoiceStart[k.state], weight})
			w.importance = append(w.importance, k.importance(weight))
		}
	}
	w.work += 8 * len(w.known)
	w.thin(nodes, nodePrice)
}

// thin drops the least important samples by chance, and lets those that stay weigh more.
func (w *sampler) thin(nodes int32, nodePrice float64) {
	level := float32(thinBelow * nodePrice)
	most := samplesPerNode * (spareNodes + float32(nodes))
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

// forbidFallback makes the fallback of a state cost many nodes, however seldom
// the state is visited. It returns the weight that goes with that.
func (w *sampler) forbidFallback(k *weighted, weight float32, by shares, nodePrice float64) float32 {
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
	k.spread = regrets[0]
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

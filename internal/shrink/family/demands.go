package family

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/score"
)

// ranked is a state, with the expected loss from playing a suboptimal choice there.
type ranked struct {
	state  int32
	weight float32
}

const (
	mostRegret = 1e15  // stands for an infinite regret
	tied       = 1e-12 // a smaller relative regret is only rounding
	// leastSlack is the least slack that a start is taken to have, as a share of its unit. It keeps 1/slack finite.
	leastSlack = 1e-3
)

// rank lists the states that the optimal policy of the family MDP reaches, and in which that MDP has other choices.
// The heaviest come first:
//
//	weight(s) = expected visits to s * mean regret of the other choices of s
//
// The paper goes breadth first instead, but a conflict among costly states closes families far sooner. rank skips a
// part in which no start has a limit or, with onlyKept, no start has a hard limit.
func (w *worker) rank(ctx context.Context, onlyKept bool) error {
	counts := func(t score.Term) bool { return t.Binds() && (!onlyKept || t.Role == score.Kept) }
	w.ranked = w.ranked[:0]
	for k, p := range w.parts {
		if !slices.ContainsFunc(w.m.Scoring.Terms[k], counts) {
			continue
		}
		o := p.optimizer
		if err := p.solveChain(ctx, func(s int32) int32 { return o.Policy[s] }); err != nil {
			return err
		}
		for _, s := range p.chain.Order {
			p.values[s] = 0
		}
		for i, s := range p.Starts {
			p.values[s] = w.urgency(&w.m.Scoring.Terms[k][i], o.Values[s])
		}
		p.chain.Visits(ctx, p.chain.Len(), p.values)
		for _, s := range p.chain.Order {
			regret, others := 0.0, 0
			for c := p.ChoiceStart[s]; c < p.ChoiceStart[s+1]; c++ {
				if o.Allowed[c] && c != o.Policy[s] {
					regret += min(w.regret(p, s, c), mostRegret)
					others++
				}
			}
			if others > 0 {
				w.ranked = append(w.ranked, ranked{p.First + s, float32(p.values[s] * regret / float64(others))})
			}
		}
	}
	slices.SortFunc(w.ranked, func(a, b ranked) int {
		if a.weight != b.weight {
			return cmp.Compare(b.weight, a.weight)
		}
		return cmp.Compare(a.state, b.state)
	})
	w.spent += 100 * len(w.ranked)
	return nil
}

// urgency returns the weight of a start with the given value, which is 1/slack. The less a start may still lose, the
// sooner a conflict there closes a family.
func (w *worker) urgency(t *score.Term, value float64) float64 {
	scoring := &w.m.Scoring
	if len(scoring.Terms) == 1 && len(scoring.Terms[0]) == 1 {
		return 1
	}
	slack := value - scoring.Needs(t, w.goal.Level(w.best))
	if math.IsNaN(slack) || math.IsInf(slack, 0) {
		slack = t.Unit
	}
	return 1 / max(slack, leastSlack*t.Unit)
}

// regret returns V(s) - Q(s, c), for the optimal values of the family MDP.
func (w *worker) regret(p *partSolver, s, c int32) float64 {
	x := p.optimizer.Values
	w.spent += 5 + int(p.EdgeStart[c+1]-p.EdgeStart[c])
	if q := p.Q(c, x); q < x[s]-tied*math.Abs(x[s]) || math.IsInf(x[s], 1) && q != x[s] {
		return x[s] - q
	}
	return 0
}

// listDemands returns a demand for each ranked state. If exact, it demands the optimal policy's choice, and otherwise
// any choice with no regret.
func (w *worker) listDemands(exact bool) []demand {
	w.demands, w.sets = w.demands[:0], slices.Grow(w.sets[:0], len(w.ranked)*w.words)
	for i, r := range w.ranked {
		p := w.parts[w.m.PartOf(r.state)]
		s := r.state - p.First
		d := demand{r.state, w.sets[i*w.words : (i+1)*w.words]}
		w.actionsFor(d.actions, r.state, func(choice int32) bool {
			c := choice - p.FirstChoice
			return c == p.optimizer.Policy[s] || !exact && w.allowed[choice] && w.regret(p, s, c) == 0
		})
		w.demands = append(w.demands, d)
	}
	w.spent += 60 * len(w.ranked)
	return w.demands
}

package compressed

import (
	"context"
	"math"
	"slices"
)

// OptimalChoices returns the states that optimal choices lead to from the starts, and marks those choices there.
func (m *MDP) OptimalChoices() (states []int32, optimal []bool) {
	const tied = 1e-12 // relative
	optimal = make([]bool, m.Choices())
	for _, p := range m.Parts {
		queue, seen := slices.Clone(p.Starts), make([]bool, p.States())
		for _, s := range queue {
			seen[s] = true
		}
		for i := 0; i < len(queue); i++ {
			s := queue[i]
			states = append(states, p.First+s)
			for c := p.ChoiceStart[s]; c < p.ChoiceStart[s+1]; c++ {
				q := p.Q(c, p.Best)
				if q != p.Best[s] && !(p.Best[s]-q <= tied*math.Abs(p.Best[s])) || m.Forbids(p.First+s, p.FirstChoice+c) {
					continue
				}
				optimal[p.FirstChoice+c] = true
				to, _ := p.Row(c)
				for _, t := range to {
					if !seen[t] {
						seen[t], queue = true, append(queue, t)
					}
				}
			}
		}
	}
	return states, optimal
}

const (
	// stepEntropy is added in each step, so that idling in a cycle is not free [1e-3, 0.1].
	stepEntropy = 0.01
	// unknownEntropy stands for the entropy of the part of a run that the sweeps have not reached [10, 1000].
	unknownEntropy = 100
	entropySweeps  = 6 // at most [3, 20]
)

// PredictableChoices returns an optimal choice for each state of OptimalChoices, by state. Among the optimal policies
// it seeks the one whose runs have the least entropy, in nats:
//
//	H(s) = min over optimal choices c of stepEntropy + Σ P(c,t)·(H(t) − ln P(c,t))
//
// Such a policy reaches few states. A few sweeps from above only estimate H, so the policy may idle and lose its value.
func (m *MDP) PredictableChoices(ctx context.Context) ([]int32, error) {
	states, optimal := m.OptimalChoices()
	slices.Sort(states)
	chosen, entropy := slices.Clone(m.ChoiceStart[:m.States()]), slices.Repeat([]float64{unknownEntropy}, m.States())
	for sweep, changed := 0, true; sweep < entropySweeps && changed && ctx.Err() == nil; sweep++ {
		changed = false
		for _, s := range slices.Backward(states) {
			p, least := m.Parts[m.PartOf(s)], math.Inf(1)
			for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
				if !optimal[c] {
					continue
				}
				if h := p.entropyOf(c-p.FirstChoice, Own(p, entropy)); h < least {
					least, chosen[s] = h, c
				}
			}
			if least != entropy[s] && !math.IsInf(least, 1) {
				entropy[s], changed = least, true
			}
		}
	}
	return chosen, ctx.Err()
}

// entropyOf returns the entropy of the runs that begin with a choice, given that of the runs from each state.
func (p *Part) entropyOf(c int32, after []float64) float64 {
	h := stepEntropy
	to, prob := p.Row(c)
	for i, t := range to {
		h += prob[i] * (after[t] - math.Log(prob[i]))
	}
	return h
}

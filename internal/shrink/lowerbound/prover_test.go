package lowerbound

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/mdp"
)

// finish runs a prover in small pieces, so that it is paused everywhere, until it finds a tree or passes a size.
// One piece has a context that ends with it.
func finish(t *testing.T, p *Prover, size int) {
	t.Helper()
	for piece := 0; !p.Ended() && p.Bound <= size; piece++ {
		if piece != 3 {
			Must(p.Prove(t.Context(), size+1, 300))(t)
			continue
		}
		ctx, cancel := context.WithCancel(t.Context())
		Must(p.Prove(ctx, size+1, 300))(t)
		cancel()
	}
}

// bestBySize returns, for each size up to most, the highest signed value of a tree that is no larger.
func bestBySize(brute *MDP, most int, combine func(yes, no int) int, strict bool) []float64 {
	best := make([]float64, most+1)
	for size := range best {
		best[size] = math.NaN()
	}
	for policy, least := range brute.Least(most, combine) {
		if strict && brute.FallsBack(policy) {
			continue
		}
		value := signed(brute, brute.Value(policy))
		for size := least; size <= most; size++ {
			if !(best[size] >= value) {
				best[size] = value
			}
		}
	}
	return best
}

func signed(brute *MDP, value float64) float64 {
	if brute.Maximize {
		return value
	}
	return -value
}

func compress(t *testing.T, m *mdp.Model, strict bool) *compressed.MDP {
	t.Helper()
	o := requirement.Options{Strict: strict, Warn: func(string) {}}
	list := Must(requirement.Measure(t.Context(), (*problem.Handle)(m).List(), nil, o))(t)
	return Must(compressed.FromList(t.Context(), list))(t).MDP
}

// Each threshold lies just below or just above the best value of some size.
func TestBoundEqualsBruteForce(t *testing.T) {
	Each(t, 60, 8, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 1))
		measure, combine, most := Nodes, BySize, 3
		if rng.IntN(3) == 0 {
			measure, combine, most = Depth, ByDepth, 2
		}
		strict := rng.IntN(3) == 0
		small, best := compress(t, m, strict), bestBySize(brute, most, combine, strict)
		for _, value := range best {
			for _, threshold := range []float64{value - 1e-7, value + 1e-7} {
				if math.IsNaN(threshold) || math.IsInf(small.Ceiling(), 0) {
					continue
				}
				want := 0
				for want <= most && !(best[want] >= threshold) {
					want++
				}
				p := New(small, measure, threshold)
				finish(t, p, most)
				p.Close()
				if p.Bound != want {
					t.Fatalf("measure %d, strict %v, threshold %v: got the bound %d, want %d",
						measure, strict, threshold, p.Bound, want)
				}
				if want > most {
					continue
				}
				if got := signed(brute, brute.Value(brute.Play(small.Export(p.Found())))); got < threshold {
					t.Fatalf("found a tree of the value %v, below %v", got, threshold)
				}
			}
		}
	})
}

func TestTeamEndsAtTheBestTree(t *testing.T) {
	const depth = 2
	Each(t, 40, 8, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		small, want := compress(t, m, false), bestBySize(brute, depth, ByDepth, false)[depth]
		if math.IsInf(small.Ceiling(), 0) {
			return
		}
		team, got := NewTeam(small, depth, 1+int(seed%3)), -math.MaxFloat64
		defer team.Close()
		for !team.Done() {
			threshold := got + 1e-8
			found, work, err := team.Prove(t.Context(), threshold, 300)
			if err != nil || work == 0 && len(found) == 0 && !team.Done() {
				t.Fatalf("stuck at %v: %v", got, err)
			}
			for _, better := range found {
				got = max(got, signed(brute, brute.Value(brute.Play(small.Export(better)))))
			}
		}
		if got < want-1e-8 {
			t.Errorf("stopped at %v, want %v", got, want)
		}
	})
}

func BenchmarkCourier(b *testing.B) {
	m := Compress(b, Courier(b))
	for b.Loop() {
		p := New(m, Nodes, 0.99*m.Ceiling())
		Must(p.Prove(b.Context(), 7, math.MaxInt32))(b)
		p.Close()
	}
}

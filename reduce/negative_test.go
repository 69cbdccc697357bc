package reduce_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
)

// shaped returns a random model of costs until a target, to which the differences of a potential were added. Its
// rewards have both signs, many cycles cancel, and none gains. A policy's value changes by the potential of the start.
func shaped(seed uint64) *MDP {
	m, rng := Random(Objective{Path: "R"}, seed, 7), rand.New(rand.NewPCG(seed, 3))
	potential := make([]float64, len(m.States))
	for i, s := range m.States {
		if !s.Goal {
			potential[i] = float64(rng.IntN(9)-4) / 3
		}
	}
	for i, s := range m.States {
		for k, c := range s.Choices {
			s.Choices[k].Reward += potential[i]
			for t, p := range c.Prob {
				s.Choices[k].Reward -= p * potential[t]
			}
		}
	}
	return m
}

// negated writes a model with the opposite rewards.
func negated(m *MDP) string {
	mirror := *m
	mirror.States = slices.Clone(m.States)
	for i, s := range m.States {
		mirror.States[i].Choices = slices.Clone(s.Choices)
		for k, c := range s.Choices {
			mirror.States[i].Choices[k].Reward = -c.Reward
		}
	}
	return mirror.DRN()
}

func TestRewardsOfBothSignsUntilATarget(t *testing.T) {
	t.Parallel()
	const mostNodes, loss = 2, 0.073
	for seed := range uint64(300) {
		brute := shaped(seed)
		text, property, sign := brute.DRN(), brute.String(), 1.0
		isCost := func(s State) bool {
			return !s.Goal && slices.ContainsFunc(s.Choices, func(c Choice) bool { return c.Reward > 0 })
		}
		if seed%2 == 0 && slices.ContainsFunc(brute.States, isCost) {
			text, property, sign = negated(brute), `Rmax=? [F "goal"]`, -1
		}
		m, best := Load(t, text, property), brute.Optimum()
		if r := Must(m.Range(t.Context()))(t); !Close(sign*r.Optimum.Value, best) || r.Optimum.High-r.Optimum.Low > 1e-9 ||
			!Close(sign*r.Random.Value, brute.RandomValue()) {
			t.Fatalf("seed %d: got %+v, want the optimum %v\n%s", seed, r, sign*best, text)
		}
		threshold, fewest := start{MDP: brute}.less(best, loss), math.MaxInt
		for p, nodes := range brute.Least(mostNodes, BySize) {
			if brute.AtLeast(brute.Value(p), threshold) {
				fewest = min(fewest, nodes)
			}
		}
		got := Must(reduce.Reduce(t.Context(), m, nil, reduce.Options{Budget: reduce.Absolute(loss), Jobs: 1}))(t)
		size, value := got.Tree.Size(), brute.Value(brute.Play(got.Tree))
		if !Close(sign*got.Evaluation.Value, value) || !brute.AtLeast(value, threshold) || got.LowerBound > fewest ||
			size != fewest && (fewest <= mostNodes || size <= mostNodes) {
			t.Fatalf("seed %d: got %+v, want %d nodes and the value %v\n%s", seed, got, fewest, sign*value, text)
		}
	}
}

// On a ring of n states, each step costs 1, and the one that closes the ring earns a prize. One may leave at any time.
func TestACycleThatEarnsIsRefusedAndOneThatCancelsIsNot(t *testing.T) {
	t.Parallel()
	const ring = `mdp module m x : [0..%d]; done : bool;
		[on] !done -> 0.3 : (x'=mod(x+1, %[1]d+1)) + 0.7 : true; [off] !done -> (done'=true); endmodule
		rewards [on] x<%[1]d : -1; [on] x=%[1]d : %[1]d + %[2]v; endrewards`
	for _, last := range []int{1, 2, 7, 100, 3000} {
		for _, gain := range []float64{-1, -1e-7, 0, 1e-4 * float64(last*last), 1e3} {
			m := Load(t, fmt.Sprintf(ring, last, gain), "Rmax=? [F done]")
			r, err := m.Range(t.Context())
			switch blamed := fmt.Sprintf("the action on in state (x=%d, done=false) has the reward", last); {
			case gain > 0 && (err == nil || !strings.Contains(err.Error(), blamed)):
				t.Errorf("%d states that gain %v: got %+v, %v", last+1, gain, r, err)
			case gain <= 0 && (err != nil || r.Optimum.Low > 1e-9 || r.Optimum.High < 0 || r.Optimum.High > 1e-5):
				t.Errorf("%d states that gain %v: got %+v, %v, want the optimum 0", last+1, gain, r, err)
			}
		}
	}
	loop := `mdp module m x : [0..2]; [a] x<2 -> (x'=x+1); [b] x=1 -> true; endmodule
		rewards [a] true : 1; [b] true : -1; endrewards`
	_, err := Must(mdp.Load(t.Context(), Write(t, "m", loop),
		mdp.Options{Property: "Rmin=? [F x=2]"}))(t).Range(t.Context())
	if err == nil || !strings.Contains(err.Error(), "the action b in state (x=1) has the reward -1") {
		t.Errorf("a loop: got %v", err)
	}
}

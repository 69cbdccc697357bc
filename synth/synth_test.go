package synth_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/synth"
	"dtshrink/tree"
)

func TestSynthesizeEqualsBruteForce(t *testing.T) {
	Each(t, 12, 6, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		depths := brute.Least(2, ByDepth)
		for depth := range 3 {
			want := brute.RandomValue()
			for policy, least := range depths {
				if least <= depth {
					want = brute.Better(want, brute.Value(policy))
				}
			}
			r := Must(synth.Synthesize(t.Context(), m, synth.Options{Depth: depth, Seed: seed, Jobs: 1}))(t)
			got := brute.Value(brute.Play(r.Tree))
			if !Close(got, want) || !Close(r.Evaluation.Value, got) || r.Tree.Depth() > depth ||
				r.Status != synth.Optimal || !brute.AtLeast(r.Bound, want) {
				t.Errorf("depth %d: got %+v with the value %v, want %v", depth, r, got, want)
			}
		}
	})
}

func TestProofsHoldForValuesFarBelowTheOptimum(t *testing.T) {
	// The optimum of 1 needs a and b in turn, 60 times. Random play gets about
	// 1e-7, the leaf a gets twice that, and one test gains only 1e-13 more.
	m := Load(t, `mdp module m s : [0..62];
		[a] s=0 -> 2e-7 : (s'=61) + 1-2e-7 : (s'=1); [b] s=0 -> (s'=62);
		[a] s=1 -> (s'=62); [b] s=1 -> 1e-13 : (s'=61) + 1-1e-13 : (s'=2);
		[a] s>1 & s<61 -> (s'=mod(s, 2)=0 ? s+1 : 62); [b] s>1 & s<61 -> (s'=mod(s, 2)=1 ? s+1 : 62);
		endmodule`, "Pmax=? [F s=61]")
	r := Must(synth.Synthesize(t.Context(), m, synth.Options{Depth: 1}))(t)
	if r.Status != synth.Optimal || r.Evaluation.Low < 2e-7+0.9e-13 {
		t.Errorf("got %+v, want a proof for 2e-7 + 1e-13", r)
	}
}

func TestUnfinishedSynthesisIsNotOptimal(t *testing.T) {
	m := Courier(t)
	r := Must(synth.Synthesize(t.Context(), m, synth.Options{Depth: 4, Timeout: time.Second}))(t)
	if r.Status != synth.Timeout || r.Bound <= r.Evaluation.High || r.Tree.Depth() > 4 {
		t.Errorf("got %+v, want a timeout with the bound above the value", r)
	}
}

func TestMapFindsTheLeastDepth(t *testing.T) {
	for name, solver := range map[string]synth.Solver{"native": synth.Native, "z3": synth.Z3} {
		t.Run(name, func(t *testing.T) {
			seeds := 25
			if solver == synth.Z3 {
				Require(t, "z3")
				seeds = 4
			}
			Each(t, seeds, 6, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
				given := brute.RandomTree(rand.New(rand.NewPCG(seed, 2)), 3)
				played, want := brute.Play(given), 3
				for policy, depth := range brute.Least(2, ByDepth) {
					if brute.Agree(played, policy) {
						want = min(want, depth)
					}
				}
				policy := Bind(t, m, given)
				r := Must(synth.Map(t.Context(), m, policy, synth.MapOptions{Solver: solver}))(t)
				if !brute.Agree(played, brute.Play(r.Tree)) || r.Tree.Depth() != want || r.LeastDepth != want ||
					r.Status != synth.Optimal {
					t.Errorf("got %+v of depth %d, want the policy at depth %d", r, r.Tree.Depth(), want)
				}
				greedy := Must(synth.Map(t.Context(), m, policy, synth.MapOptions{Greedy: true}))(t)
				if !brute.Agree(played, brute.Play(greedy.Tree)) || greedy.Status == synth.Optimal && greedy.Tree.Depth() != want {
					t.Errorf("the greedy fit %+v is wrong", greedy)
				}
				if want > 0 {
					_, err := synth.Map(t.Context(), m, policy, synth.MapOptions{Solver: solver, MaxDepth: new(want - 1)})
					if conflict, ok := errors.AsType[*synth.ConflictError](err); !ok || len(conflict.States) < 2 {
						t.Errorf("at depth %d got %v, want a conflict", want-1, err)
					}
				}
			})
		})
	}
}

func TestMapReportsOnlyRealConflicts(t *testing.T) {
	const states = 4100
	m := Load(t, fmt.Sprintf(`mdp module m x : [0..%d]; [a] x<%[1]d -> (x'=x+1); `+
		`[b] x<%[1]d -> 0.5 : (x'=x+1) + 0.5 : true; endmodule`, states), "Pmax=? [F false]")
	var parity strings.Builder
	for x := range states {
		fmt.Fprintf(&parity, "(%d)=%c\n", x, "ab"[x%2])
	}
	policy := Must(BindFile(t.Context(), m, Write(t, "s", parity.String()), mdp.Names{}))(t)
	if r := Must(synth.Map(t.Context(), m, policy, synth.MapOptions{Greedy: true}))(t); r.Tree.Depth() > 80 {
		t.Errorf("a parity got a tree of depth %d", r.Tree.Depth())
	}

	// States 0 and 2 have the same variable, and state 1 is not at fault.
	m = Load(t, "@type: MDP\n@model\nstate 0 init\n//[x=0]\naction a\n1 : 1\naction b\n0 : 1\nstate 1\n//[x=1]\n"+
		"action a\n2 : 1\naction b\n0 : 1\n"+
		"state 2\n//[x=0]\naction a\n2 : 1\naction b\n0 : 1\n", "Pmax=? [F false]")
	_, err := synth.Map(t.Context(), m, Must(BindFile(t.Context(), m, Write(t, "s", "0=a\n1=a\n2=b\n"), mdp.Names{}))(t),
		synth.MapOptions{})
	if conflict, ok := errors.AsType[*synth.ConflictError](err); !ok ||
		fmt.Sprint(conflict.States) != "[(x=0): a (x=0): b]" {
		t.Errorf("got %v, want the two states that conflict", err)
	}
}

func TestMapOfAVariableWithManyValues(t *testing.T) {
	m := Load(t, `mdp module m x : [0..9000]; [a] x<9000 -> (x'=x+1); [b] x<9000 -> 0.5 : (x'=x+1) + 0.5 : true; `+
		`endmodule`, "Tmin=? [F x=9000]")
	r := Must(synth.Map(t.Context(), m, Bind(t, m, tree.Split("x", 100, tree.Leaf("b"), tree.Leaf("a"))),
		synth.MapOptions{}))(t)
	if r.Tree.Size() != 1 || r.Status != synth.Optimal {
		t.Errorf("got %d nodes and the status %v", r.Tree.Size(), r.Status)
	}
}

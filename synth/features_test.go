package synth_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/synth"
)

func eachSolverAndKind(t *testing.T,
	check func(t *testing.T, solver synth.Solver, brute *MDP, m *mdp.Model, seed uint64)) {
	t.Helper()
	for name, solver := range map[string]synth.Solver{"native": synth.Native, "z3": synth.Z3} {
		t.Run(name, func(t *testing.T) {
			seeds := 48
			if solver == synth.Z3 {
				Require(t, "z3")
				seeds = 16
			}
			EachKind(t, seeds, 8, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) { check(t, solver, brute, m, seed) })
		})
	}
}

func TestSynthesizeUnderEachKindOfTest(t *testing.T) {
	eachSolverAndKind(t, func(t *testing.T, solver synth.Solver, brute *MDP, m *mdp.Model, seed uint64) {
		depth, want := 1+int(seed%3/2), brute.RandomValue()
		for policy := range brute.Least(depth, ByDepth) {
			want = brute.Better(want, brute.Value(policy))
		}
		r := Must(synth.Synthesize(t.Context(), m, synth.Options{Depth: depth, Solver: solver, Seed: seed, Jobs: 1}))(t)
		got := brute.Value(brute.Play(r.Tree))
		if !Close(got, want) || !brute.Permits(r.Tree) || r.Tree.Depth() > depth ||
			r.Status != synth.Optimal || !brute.AtLeast(r.Bound, want) {
			t.Errorf("depth %d: got %+v with the value %v, want %v", depth, r, got, want)
		}
	})
}

func TestMapUnderEachKindOfTest(t *testing.T) {
	const most = 2
	eachSolverAndKind(t, func(t *testing.T, solver synth.Solver, brute *MDP, m *mdp.Model, seed uint64) {
		given := brute.RichTree(rand.New(rand.NewPCG(seed, 2)), 3)
		played, want := brute.Play(given), most+1
		for policy, depth := range brute.Least(most, ByDepth) {
			if brute.Agree(played, policy) {
				want = min(want, depth)
			}
		}
		r, err := synth.Map(t.Context(), m, Bind(t, m, given), synth.MapOptions{Solver: solver})
		if _, conflicts := errors.AsType[*synth.ConflictError](err); conflicts && want > most && brute.Tests.Ignore != "" {
			return
		}
		Must(0, err)(t)
		if !brute.Agree(played, brute.Play(r.Tree)) || !brute.Permits(r.Tree) ||
			min(r.Tree.Depth(), most+1) != want || r.Status != synth.Optimal {
			t.Errorf("got %+v of depth %d, want the policy at depth %d", r, r.Tree.Depth(), want)
		}
	})
}

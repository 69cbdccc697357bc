package family

import (
	"math"
	"testing"

	"dtshrink/internal/certify/problem"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
)

// Algorithm 1 is tested with no local search to find the answer for it.
func TestRefinementEqualsBruteForce(t *testing.T) {
	for name, c := range map[string]struct {
		solver Solver
		seeds  int
	}{"native": {Native, 60}, "z3": {Z3, 6}} {
		t.Run(name, func(t *testing.T) {
			if c.solver == Z3 {
				Require(t, "z3")
			}
			Each(t, c.seeds, 6, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
				p := (*problem.Handle)(m).List().Main()
				small, depths := Compress(t, m), brute.Least(2, ByDepth)
				r := Must(New(small, Criterion{Aim: BestTree, Slack: 1e-9}, c.solver, 1+int(seed%2)))(t)
				defer r.Close()
				for depth := range 3 {
					want := brute.RandomValue()
					for policy, least := range depths {
						if least <= depth {
							want = brute.Better(want, brute.Value(policy))
						}
					}
					r.Start(Complete(depth), math.Inf(1), r.Best().Tree)
					if err := r.Run(t.Context(), math.MaxInt32); err != nil {
						t.Fatal(err)
					}
					root := small.Export(r.Best().Tree)
					got, bound := brute.Value(brute.Play(root)), p.Objective.Sign()*r.Bound()
					if !Close(got, want) || root.Depth() > depth || !r.goal.Prunes(r.Bound(), r.best) ||
						!brute.AtLeast(brute.Better(bound, got), want) {
						t.Errorf("depth %d: got %v with the bound %v, want %v", depth, got, bound, want)
					}
				}
			})
		})
	}
}

func BenchmarkRefinementStep(b *testing.B) {
	small := Compress(b, Courier(b))
	r := Must(New(small, Criterion{Aim: BestTree}, Native, 1))(b)
	defer r.Close()
	for b.Loop() {
		if !r.Open() {
			r.Start(Complete(3), math.Inf(1), nil)
		}
		if err := r.Run(b.Context(), 1); err != nil {
			b.Fatal(err)
		}
	}
}

package mdp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"dtshrink/internal/certify/problem"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
)

func checkBounds(t *testing.T, what string, got mdp.Bounds, want float64) {
	t.Helper()
	holds := (got.Low <= want || Close(got.Low, want)) && (want <= got.High || Close(got.High, want))
	narrow := got.Low == got.High || got.High-got.Low <= 1e-10*(1+math.Abs(want))
	if !Close(got.Value, want) || !holds || !narrow {
		t.Errorf("%s is %+v, want %v", what, got, want)
	}
}

func TestValuesEqualBruteForce(t *testing.T) {
	Each(t, 150, 7, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		r := Must(m.Range(t.Context()))(t)
		checkBounds(t, "the optimum", r.Optimum, brute.Optimum())
		checkBounds(t, "the random value", r.Random, brute.RandomValue())
		root := brute.RandomTree(rand.New(rand.NewPCG(seed, 0)), 3)
		e := Must(m.Evaluate(t.Context(), Bind(t, m, root)))(t)
		checkBounds(t, "the tree's value", mdp.Bounds{Low: e.Low, Value: e.Value, High: e.High},
			brute.Value(brute.Play(root)))
	})
}

func TestOptimalPolicyMakesProgress(t *testing.T) {
	Each(t, 150, 7, func(t *testing.T, brute *MDP, m *mdp.Model, _ uint64) {
		p := (*problem.Handle)(m).List().Main()
		var policy Policy
		for s, choice := range Must(p.Optimum(t.Context()))(t).Policy {
			policy[s] = 1 << (choice - p.ChoiceStart[s])
		}
		if got, want := brute.Value(policy), brute.Optimum(); !Close(got, want) {
			t.Errorf("the optimal policy has the value %v, want %v", got, want)
		}
	})
}

// ladder is the chain of Haddad and Monmege (2018), on which value iteration stops far from the answer.
func ladder(n int) string {
	return fmt.Sprintf(`mdp const N = %d; module m x : [0..2*N] init N;
		[] x=N -> 0.7 : (x'=N-1) + 0.3 : (x'=N+1);
		[] x>0 & x<N -> 0.5 : (x'=x-1) + 0.5 : (x'=N);
		[] x>N & x<2*N -> 0.5 : (x'=x+1) + 0.5 : (x'=N);
		[] x=0 | x=2*N -> true; endmodule`, n)
}

func TestHardCasesKeepRelativePrecision(t *testing.T) {
	const rare = `mdp module m s : [0..3];
		[risk] s=0 -> 1e-9 : (s'=2) + 1-1e-9 : (s'=3);
		[more] s=0 -> 1.5e-9 : (s'=2) + 1-1.5e-9 : (s'=3);
		[idle] s=0 -> (s'=1); [back] s=1 -> (s'=0); [stop] s>1 -> true; endmodule
		rewards "cost" [risk] true : 3; [more] true : 2; endrewards
		rewards "mixed" [idle] true : -1; [back] true : 2; [risk] true : -5; endrewards`
	const slow = `mdp module m s : [0..3];
		[a] s=0 -> 1e-10 : (s'=2) + 1e-10 : (s'=3) + 1-2e-10 : (s'=1);
		[b] s=0 -> 3e-10 : (s'=2) + 1e-10 : (s'=3) + 1-4e-10 : (s'=1);
		[] s=1 -> (s'=0); [] s>1 -> true; endmodule`
	const corridor = `mdp module m x : [0..42];
		[away] x<40 -> 0.9 : (x'=max(0,x-1)) + 0.1 : (x'=x+1);
		[on] x<40 -> 0.1 : (x'=max(0,x-1)) + 0.9 : (x'=x+1);
		[toss] x=40 -> 0.3 : (x'=41) + 0.7 : (x'=42); [] x>40 -> true; endmodule`
	const cube = `mdp module a x : [0..30] init 15; [] x>0 & x<30 -> 0.5 : (x'=x+1) + 0.5 : (x'=x-1); endmodule
		module b y : [0..12]; [] true -> 0.5 : (y'=min(y+1,12)) + 0.5 : (y'=max(y-1,0)); endmodule
		module c = b [y=z] endmodule`
	for _, c := range []struct {
		name, model, property string
		optimum               float64
	}{
		{"an optimum near 1e-9 beside an end component", rare, "Pmax=? [F s=2]", 1.5e-9},
		{"idling avoids the target", rare, "Pmin=? [F s=2]", 0},
		{"a tiny chance of staying safe", rare, "Pmax=? [G s!=3 & s!=1]", 1.5e-9},
		{"a free cycle is not the cheapest", rare, `R{"cost"}min=? [F s>1]`, 2},
		{"idling earns infinity", rare, `R{"cost"}max=? [F s>1]`, math.Inf(1)},
		{"a target that may be missed", rare, `Rmin=? [F s=2]`, math.Inf(1)},
		{"rewards of both signs", rare, `R{"mixed"}max=? [Cdiscount=0.75]`, 0.5 / (1 - 0.75*0.75)},
		{"a negative optimum", rare, `R{2}min=? [Cdiscount=0.75]`, -5},
		{"a discount of zero", rare, `R{"cost"}max=? [Cdiscount=0]`, 3},
		{"the initial state is the target", rare, `Tmin=? [F s=0]`, 0},
		{"a cycle that is left once in 1e10", slow, "Pmax=? [F s=2]", 0.75},
		{"the same, minimized", slow, "Pmin=? [F s=2]", 0.5},
		{"runs of 2^100 steps", ladder(100), "Pmax=? [F x=0]", 0.7},
		{"ties with a policy that lingers for 9^40 steps", corridor, "Pmax=? [F x=41]", 0.3},
		{"a component too dense to eliminate", cube, "Pmax=? [F x=30]", 0.5},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := Must(Load(t, c.model, c.property).Range(t.Context()))(t)
			b, slack := r.Optimum, 1e-14*math.Abs(c.optimum)
			if math.IsInf(c.optimum, 0) || c.optimum == 0 {
				slack = 0
			}
			if b.Low > c.optimum+slack || b.High < c.optimum-slack || b.High-b.Low > 1e-9*math.Abs(c.optimum) {
				t.Errorf("the optimum is %+v, want %v", b, c.optimum)
			}
			if b = r.Random; b.High-b.Low > 1e-9*math.Abs(b.Value) {
				t.Errorf("the random value has the wide bounds %+v", b)
			}
		})
	}
}

// The expected values are Storm's.
func TestCourier(t *testing.T) {
	drn := Must(mdp.Load(t.Context(), Root("testdata/courier/courier.drn.gz"),
		mdp.Options{Property: `Pmax=? [F "goal"]`}))(t)
	for _, m := range []*mdp.Model{Courier(t), drn} {
		if got, want := m.Size(), (mdp.Size{States: 200, Choices: 531, Transitions: 1006}); got != want {
			t.Errorf("the size is %+v, want %+v", got, want)
		}
		r := Must(m.Range(t.Context()))(t)
		checkBounds(t, "the optimum", r.Optimum, 0.863235458636983)
		checkBounds(t, "the random value", r.Random, 0.001582182663935)
	}
}

package compressed_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"dtshrink/internal/certify/problem"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/mdp"
	"dtshrink/tree"
)

func TestCompressionKeepsEveryValue(t *testing.T) {
	Each(t, 60, 14, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		p, rng := (*problem.Handle)(m).List().Main(), rand.New(rand.NewPCG(seed, 1))
		small := Compress(t, m)
		check := func(what string, on *compressed.MDP, played *compressed.Tree, want float64) {
			bounds := Must(solve.PolicyBounds(t.Context(), on.Parts[0].MDP, on.Policy(on.Parts[0], played)))(t)[0]
			if got := p.Objective.Sign() * bounds.Value; !Close(got, want) {
				t.Errorf("%s has the value %v, want %v", what, got, want)
			}
		}
		for range 10 {
			root := brute.RandomTree(rng, 4)
			want, imported := brute.Value(brute.Play(root)), small.Import(root)
			check("a tree", small, imported, want)
			if got := brute.Value(brute.Play(small.Export(small.Simplify(imported)))); !Close(got, want) {
				t.Errorf("a simplified tree has the value %v, want %v", got, want)
			}

			_, path := imported.Find(rng.Int32N(2*imported.Size+1), nil)
			other := small.Import(brute.RandomTree(rng, 2))
			want = brute.Value(brute.Play(small.Export(imported.Replace(path, other))))
			check("a subtree in its fixed context", Must(small.Fix(t.Context(), imported, path))(t), other, want)
		}
	})
}

func TestCompressionRemovesStatesWithNoDecision(t *testing.T) {
	m := Load(t, `mdp module m x : [0..100];
		[a] x=0 -> (x'=1); [b] x=0 -> 0.5 : (x'=1) + 0.5 : true;
		[a] x>0 -> 0.5 : (x'=min(x+1, 100)) + 0.5 : (x'=0); [b] x>50 -> 0.5 : (x'=min(x+1, 100)) + 0.5 : (x'=0);
		endmodule`, "Tmin=? [F x=100]")
	if got := Compress(t, m).States(); got != 1 {
		t.Errorf("got %d states, want 1", got)
	}
}

// All three actions reach the goal. Waiting is as optimal as any step, and scattering visits more states.
func TestThePredictablePolicyNeitherScattersNorIdles(t *testing.T) {
	m := Compress(t, Load(t, `mdp module m x : [0..9]; y : [0..3];
		[wait]    x<9 -> true;
		[scatter] x<9 -> 0.5 : (x'=x+1) & (y'=min(y+1, 3)) + 0.5 : (x'=x+1);
		[walk]    x<9 -> (x'=x+1);
		endmodule`, "Pmax=? [F x=9]"))
	chosen, walk := Must(m.PredictableChoices(t.Context()))(t), m.Import(tree.Leaf("walk"))
	chain := solve.NewChain(m.Parts[0].MDP, solve.Precise)
	chain.AddStarts(func(s int32) int32 { return chosen[s] })
	for _, s := range chain.Order {
		if chosen[s] != m.Play(walk, s) {
			t.Errorf("state %d does not walk", s)
		}
	}
}

// Both ways to hold a menu, and the most choices that a state may have.
func TestManyActions(t *testing.T) {
	for _, choices := range []int{100, 2000, model.MaxChoices} {
		m := Load(t, wideState(choices), "Rmax=? [F x=1]")
		small := Compress(t, m)
		for _, i := range []int{0, 1, choices/2 - 1} {
			// The choices of a label come in pairs, and earn their place among all.
			for name, want := range map[string]float64{"a%d#1": float64(2 * i), "a%d#2": float64(2*i + 1),
				"a%d": float64(2*i) + 0.5} {
				played := small.Play(small.Import(tree.Leaf(fmt.Sprintf(name, i))), 0)
				if got := small.Parts[0].Reward[played]; got != want {
					t.Errorf("among %d choices, %s earns %v, want %v", choices, fmt.Sprintf(name, i), got, want)
				}
			}
		}
	}
	_, err := mdp.Load(t.Context(), Write(t, "m", wideState(model.MaxChoices+1)), mdp.Options{Property: "Rmax=? [F x=1]"})
	if err == nil || !strings.Contains(err.Error(), "more than the limit of 65534 choices") {
		t.Errorf("one choice more gives %v", err)
	}
}

func wideState(choices int) string {
	var text strings.Builder
	text.WriteString("@type: MDP\n@reward_models\nr\n@model\nstate 0 init\n//[x=0]\n")
	for c := range choices {
		fmt.Fprintf(&text, "action a%d [%d]\n1 : 1\n", c/2, c)
	}
	return text.String() + "state 1\n//[x=1]\n"
}

func TestImportKeepsWhatEachKindOfTestDoes(t *testing.T) {
	EachKind(t, 64, 12, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		root, small := brute.RichTree(rand.New(rand.NewPCG(seed, 6)), 1+int(seed%3)), Compress(t, m)
		imported := small.Import(root)
		if imported == nil {
			if brute.Permits(root) && len(small.Deciding) > 0 && small.Variables == 2 {
				t.Error("a tree of allowed tests was not imported")
			}
			return
		}
		back := small.Export(imported)
		if got, want := brute.Value(brute.Play(back)), brute.Value(brute.Play(root)); !Close(got, want) ||
			!brute.Permits(back) {
			t.Errorf("got the value %v, want %v", got, want)
		}
	})
}

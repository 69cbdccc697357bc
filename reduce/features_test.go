package reduce_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/synth"
)

// The input has tests of every kind, so that it often has to be repaired.
func TestSizeAndBoundUnderEachKindOfTest(t *testing.T) {
	const most = 3
	EachKind(t, 96, 8, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		input := brute.RichTree(rand.New(rand.NewPCG(seed, 5)), 2)
		optimum, want := brute.Optimum(), most+1
		threshold := optimum + map[bool]float64{true: -1e-6, false: 1e-6}[brute.Maximize]
		for policy, size := range brute.Least(most, BySize) {
			if size < want && brute.AtLeast(brute.Value(policy), threshold) {
				want = size
			}
		}
		r, err := reduce.Reduce(t.Context(), m, Bind(t, m, input),
			reduce.Options{Budget: reduce.Absolute(1e-6), Seed: seed, Jobs: 1})
		if errors.Is(err, reduce.ErrNoTree) && want > most && brute.Tests.Ignore != "" {
			if !strings.Contains(err.Error(), "without testing "+brute.Tests.Ignore) ||
				!strings.Contains(err.Error(), "the value is") {
				t.Errorf("the message lacks the variable or the best value: %v", err)
			}
			return
		}
		Must(0, err)(t)
		if value := brute.Value(brute.Play(r.Tree)); !brute.Permits(r.Tree) || !brute.AtLeast(value, threshold) {
			t.Fatalf("the tree has the value %v, want %v, or a test that is not allowed", value, optimum)
		}
		if want <= most && (r.Tree.Size() != want || r.LowerBound != want || r.Status != synth.Optimal) ||
			want > most && r.Tree.Size() <= most {
			t.Errorf("got %d nodes, the bound %d and the status %v, want %d", r.Tree.Size(), r.LowerBound, r.Status, want)
		}
	})
}

// One equality would do, but a variable of so many values has no room for all of them.
func TestNothingIsProvedOfTestsThatWereLeftOut(t *testing.T) {
	path := Write(t, "m.prism", `mdp module m x : [0..5001];
		[a] x<5000 -> (x'=x=4900 ? 5001 : x+1); [b] x<5000 -> (x'=x=4900 ? x+1 : 5001); endmodule`)
	m := Must(mdp.Load(t.Context(), path, mdp.Options{Property: "Pmax=? [F x=5000]", Tests: []string{"equal"}}))(t)
	var warnings string
	r := Must(reduce.Reduce(t.Context(), m, nil, reduce.Options{Jobs: 1, Warn: func(w string) { warnings += w }}))(t)
	if r.LowerBound > 1 || r.Status == synth.Optimal && r.Tree.Size() > 1 ||
		!strings.Contains(warnings, "no tree is ruled out") {
		t.Errorf("got %d nodes, the bound %d, the status %v and the warnings %q",
			r.Tree.Size(), r.LowerBound, r.Status, warnings)
	}
}

package reduce_test

import (
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/tree"
)

func TestStrictTreesNeedNoRandomNumber(t *testing.T) {
	Each(t, 20, 7, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		budget, threshold := budgetFor(brute, brute.Optimum(), seed)
		input := Bind(t, m, brute.RandomTree(rand.New(rand.NewPCG(seed, 5)), 3))
		r := Must(reduce.Reduce(t.Context(), m, input,
			reduce.Options{Budget: budget, Strict: true, Method: reduce.Method(seed % 3), Jobs: 1}))(t)
		played := brute.Play(r.Tree)
		// If the policy chooses at random only where it never comes, it agrees with one that never does.
		single := played
		for s, state := range brute.States {
			if !brute.Ends(state) && played[s] != 0 {
				single[s] = 1 << bits.TrailingZeros8(played[s])
			}
		}
		var text strings.Builder
		Must(0, dtio.WriteText(&text, r.Tree))(t)
		if !brute.Agree(played, single) || !brute.AtLeast(brute.Value(played), threshold) ||
			len(m.Actions()) > 1 && strings.Contains(text.String(), tree.Random) {
			t.Errorf("this tree is not strict, or misses %v:\n%s", threshold, &text)
		}
	})
}

func TestMaxNodes(t *testing.T) {
	Each(t, 9, 5, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		most, want := int(seed%3), brute.RandomValue()
		for policy := range brute.Least(most, BySize) {
			want = brute.Better(want, brute.Value(policy))
		}
		r := Must(reduce.Reduce(t.Context(), m, nil, reduce.Options{MaxNodes: &most, Jobs: 1}))(t)
		if got := brute.Value(brute.Play(r.Tree)); r.Tree.Size() > most || !Close(got, want) {
			t.Errorf("got %d nodes with the value %v, want %d with %v", r.Tree.Size(), got, most, want)
		}
	})
}

func TestFrontAndCheckpointsAreCertified(t *testing.T) {
	m, policy := courier(t)
	value := func(root *tree.Node) float64 { return Must(m.Evaluate(t.Context(), Bind(t, m, root)))(t).Value }
	var saved []*tree.Node
	r := Must(reduce.Reduce(t.Context(), m, policy,
		reduce.Options{Front: true, Jobs: 2, Checkpoint: func(root *tree.Node) error {
			saved = append(saved, root)
			return nil
		}}))(t)
	for i, p := range r.Front {
		if p.Certificate == nil || !Close(p.Value, value(p.Tree)) ||
			i > 0 && (p.Value <= r.Front[i-1].Value || p.Tree.Size() <= r.Front[i-1].Tree.Size()) {
			t.Errorf("the point %+v is not certified, or no better than the one before", p)
		}
	}
	if len(r.Front) < r.Tree.Size() || len(saved) < 2 || saved[len(saved)-1] != r.Tree {
		t.Errorf("got %d points and %d checkpoints", len(r.Front), len(saved))
	}
	for _, root := range saved {
		if value(root) < r.Threshold {
			t.Errorf("a checkpoint of %d nodes misses the budget", root.Size())
		}
	}
}

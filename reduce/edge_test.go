package reduce_test

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"strings"
	"testing"
	"time"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/tree"
)

func TestTheBaselineMeetsEveryBudget(t *testing.T) {
	const (
		half = `mdp module m x : [0..2]; [sure] x=0 -> (x'=1); [half] x=0 -> 0.5 : (x'=1) + 0.5 : (x'=2); ` +
			`[lose] x=0 -> (x'=2); endmodule`
		zero = `mdp module m x : [0..2]; [buy] x=0 -> (x'=1); [burn] x=0 -> (x'=2); [sell] x=1 -> (x'=2); endmodule
			rewards [buy] true : -1; [sell] true : 2; [burn] true : -5; endrewards`
	)
	for _, c := range []struct {
		model, property, input string
		options                reduce.Options
		want, warning          string
	}{
		{half, "Pmax=? [F x=1]", "half", reduce.Options{Budget: reduce.Absolute(0.5)}, "sure",
			"cannot be proved to meet the threshold 0.5"},
		{zero, "Rmax=? [Cdiscount=0.5]", "buy", reduce.Options{Budget: reduce.Relative(0.1), Baseline: reduce.Input},
			"buy", "the loss that can be proved"},
		{zero, "Rmax=? [Cdiscount=0.5]", "burn", reduce.Options{Budget: reduce.Absolute(0)}, "buy",
			"the optimum is only known to lie"},
	} {
		for _, method := range []reduce.Method{reduce.Auto, reduce.Subtree, reduce.Search} {
			m, o := Load(t, c.model, c.property), c.options
			var warnings string
			o.Method, o.Warn = method, func(message string) { warnings += message }
			r := Must(reduce.Reduce(t.Context(), m, Bind(t, m, tree.Leaf(c.input)), o))(t)
			if r.Tree.Label() != c.want || r.Evaluation.Low < r.Threshold || !strings.Contains(warnings, c.warning) {
				t.Errorf("from %s got %s, %+v and the warnings %q", c.input, r.Tree.Label(), r, warnings)
			}
		}
	}
}

func TestStrictWithinMaxNodesIsFoundWheneverThereIsOne(t *testing.T) {
	Each(t, 30, 6, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		most, exists := int(seed%2), false
		for policy := range brute.Least(most, BySize) {
			single := policy
			for s, state := range brute.States {
				if !brute.Ends(state) && policy[s] != 0 {
					single[s] = 1 << bits.TrailingZeros8(policy[s])
				}
			}
			exists = exists || brute.Agree(policy, single)
		}
		r, err := reduce.Reduce(t.Context(), m, nil, reduce.Options{MaxNodes: &most, Strict: true, Jobs: 1})
		if exists && (err != nil || r.Tree.Size() > most) || !exists && !errors.Is(err, reduce.ErrNoTree) {
			t.Errorf("within %d nodes got %+v and %v; one exists: %v", most, r, err, exists)
		}
	})
}

// parity needs a leaf for each state.
func parity(t *testing.T, states int) (*mdp.Model, *mdp.Policy) {
	t.Helper()
	m := Load(t, fmt.Sprintf(`mdp const N = %d; module m x : [0..N]; [a] x<N -> (x'=x+1); [b] x<N -> (x'=x+1); endmodule
		rewards [a] mod(x,2)=0 : 1; [b] mod(x,2)=1 : 1; endrewards`, states), "Rmax=? [F x=N]")
	var halve func(low, high int) *tree.Node
	halve = func(low, high int) *tree.Node {
		if low == high {
			return tree.Leaf([]string{"a", "b"}[low%2])
		}
		middle := (low + high) / 2
		return tree.Split("x", float64(middle), halve(low, middle), halve(middle+1, high))
	}
	return m, Bind(t, m, halve(0, states-1))
}

func TestHoweverARunEndsItsTreeIsWhatWasAskedFor(t *testing.T) {
	m, input := parity(t, 300)
	for delay := time.Microsecond; delay < 50*time.Millisecond; delay += delay / 2 {
		// The delay only moves the point at which the run ends; any point must do.
		ctx, cancel := context.WithCancel(t.Context())
		timer := time.AfterFunc(delay, cancel)
		most := 5
		r, err := reduce.Reduce(ctx, m, input,
			reduce.Options{MaxNodes: &most, Jobs: 1, Checkpoint: func(root *tree.Node) error {
				if root.Size() > most {
					t.Errorf("a checkpoint has %d nodes", root.Size())
				}
				return nil
			}})
		if err == nil && r.Tree.Size() > most || err != nil && !errors.Is(err, context.Canceled) {
			t.Errorf("interrupted after %v: got %+v and %v", delay, r, err)
		}
		timer.Stop()
		cancel()
	}
}

func TestATimeoutKeepsTheTreeInHand(t *testing.T) {
	m, _ := parity(t, 300)
	const timeout = 500 * time.Millisecond
	o := reduce.Options{Budget: reduce.Absolute(0), Timeout: timeout, Jobs: 1}
	overran := false
	o.Progress = func(reduce.Progress) {
		if !overran { // as a step of the search may
			overran = true
			time.Sleep(timeout)
		}
	}
	r, err := reduce.Reduce(t.Context(), m, nil, o)
	if overran && (err != nil || r.Evaluation.Value != 300) {
		t.Errorf("got %+v and %v, want the tree that was in hand", r, err)
	}
}

// The large reward leaves the optimum's upper bound wide. The loss must cover that width once, and not twice.
func TestWideBoundsLoosenTheBudgetNoMoreThanNeeded(t *testing.T) {
	m := Must(mdp.Load(t.Context(), "testdata/loose-optimum.prism", mdp.Options{Property: "Rmax=? [Cdiscount=0.5]"}))(t)
	best := Must(m.Range(t.Context()))(t).Optimum
	r := Must(reduce.Reduce(t.Context(), m, nil, reduce.Options{Budget: reduce.Normalized(0)}))(t)
	if r.Evaluation.Normalized < 0.9 || r.Threshold < best.Low-1e-9 {
		t.Errorf("got %+v for the optimum %+v", r, best)
	}
}

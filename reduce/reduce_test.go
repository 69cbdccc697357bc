package reduce_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/synth"
	"dtshrink/tree"
)

// budgetFor picks a budget by the seed, and works out the worst value that it allows.
func budgetFor(brute *MDP, baseline float64, seed uint64) (budget reduce.Budget, threshold float64) {
	size := []float64{0, 0.037, 0.31}[seed/3%3]
	loss, random := size, brute.RandomValue()
	switch budget = reduce.Absolute(size); {
	case seed%3 == 0 && !math.IsInf(random, 0):
		budget, loss = reduce.Normalized(size), size*math.Abs(baseline-random)
	case seed%3 == 1:
		budget, loss = reduce.Relative(size), size*math.Abs(baseline)
	}
	if math.IsInf(baseline, 0) {
		return budget, baseline
	}
	if loss = max(loss, 1e-9*math.Abs(baseline)); brute.Maximize {
		return budget, baseline - loss
	}
	return budget, baseline + loss
}

func TestReducedTreeMeetsItsBudget(t *testing.T) {
	Each(t, 54, 6, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 3))
		input := brute.RandomTree(rng, 4)
		o := reduce.Options{Method: reduce.Method(rng.IntN(3)), Baseline: reduce.Baseline(rng.IntN(2)),
			Seed: seed, Jobs: 1 + rng.IntN(2)}
		inputValue, policy := brute.Value(brute.Play(input)), Bind(t, m, input)
		baseline := inputValue
		if o.Baseline == reduce.Optimum {
			if baseline = brute.Optimum(); rng.IntN(4) == 0 {
				policy = nil
			}
		}
		var threshold float64
		o.Budget, threshold = budgetFor(brute, baseline, seed)
		r := Must(reduce.Reduce(t.Context(), m, policy, o))(t)

		value, size := brute.Value(brute.Play(r.Tree)), r.Tree.Size()
		if !brute.AtLeast(value, threshold) || !Close(value, r.Evaluation.Value) || !Close(r.Threshold, threshold) {
			t.Errorf("with %+v got %+v and the value %v, want the threshold %v", o, r, value, threshold)
		}
		if policy != nil && brute.AtLeast(inputValue, threshold) && size > input.Size() {
			t.Errorf("the tree grew from %d to %d nodes", input.Size(), size)
		}
		if removed := r.Removed.Pruning + r.Removed.Search + r.Removed.Subtree; removed != max(0, r.InputNodes-size) {
			t.Errorf("%+v do not lead from %d nodes to %d", r.Removed, r.InputNodes, size)
		}
		least := size
		for other, nodes := range brute.Least(size-1, BySize) {
			if nodes < least && brute.AtLeast(brute.Value(other), threshold) {
				least = nodes
			}
		}
		if r.LowerBound > least || r.Status == synth.Optimal && size != least ||
			o.Method == reduce.Auto && r.Status != synth.Optimal {
			t.Errorf("with %+v got %d nodes, %v, and the lower bound %d; the least is %d",
				o, size, r.Status, r.LowerBound, least)
		}
	})
}

func courier(t *testing.T) (*mdp.Model, *mdp.Policy) {
	t.Helper()
	m := Courier(t)
	return m, Bind(t, m, Must(dtio.ReadTree(Root("examples/courier/tree.json")))(t))
}

func TestEachMethodShrinksTheCourierReproducibly(t *testing.T) {
	m, policy := courier(t)
	for _, method := range []reduce.Method{reduce.Auto, reduce.Subtree, reduce.Search} {
		o := reduce.Options{Method: method, Seed: 7, Jobs: 2}
		r := Must(reduce.Reduce(t.Context(), m, policy, o))(t)
		idle := map[reduce.Method]int{reduce.Subtree: r.Removed.Search, reduce.Search: r.Removed.Subtree}[method]
		status := synth.Stalled
		if method == reduce.Auto { // only that method runs the prover
			status = synth.Optimal
		}
		if r.Tree.Size() > 12 || r.Evaluation.Normalized < 0.99 || idle != 0 || r.Status != status {
			t.Errorf("method %d: got %d nodes and %+v", method, r.Tree.Size(), r)
		}
		if again := Must(reduce.Reduce(t.Context(), m, policy, o))(t); !reflect.DeepEqual(r, again) {
			t.Errorf("method %d: a second run gave %+v, the first %+v", method, again, r)
		}
	}
}

func TestInterruptionReturnsACertifiedTree(t *testing.T) {
	m, policy := courier(t)
	Must(m.Range(t.Context()))(t)
	// With an infinite budget of time, only the cancellation can end the call.
	ctx, cancel := context.WithTimeout(t.Context(), 3e8)
	defer cancel()
	interrupted, interrupt := context.WithCancel(t.Context())
	context.AfterFunc(ctx, interrupt)
	r := Must(reduce.Reduce(interrupted, m, policy, reduce.Options{Timeout: math.MaxInt64 / 4}))(t)
	if r.Status != synth.Interrupted || r.Evaluation.Low < r.Threshold {
		t.Errorf("got %+v, want an interrupted run within the budget", r)
	}
}

func TestImpossibleBudgets(t *testing.T) {
	// The two states need different actions, and no variable tells them apart.
	blind := Load(t, "@type: MDP\n@model\nstate 0 init\naction a\n1 : 1\naction b\n3 : 1\nstate 1\naction a\n3 : 1\n"+
		"action b\n2 : 1\nstate 2 goal\nstate 3\n", `Pmax=? [F "goal"]`)
	if _, err := reduce.Reduce(t.Context(), blind, Bind(t, blind, tree.Leaf("a")),
		reduce.Options{}); !errors.Is(err, reduce.ErrNoTree) {
		t.Errorf("got %v, want ErrNoTree", err)
	}
	trap := Load(t, `mdp module m s : [0..2]; [a] s=0 -> (s'=1); [b] s=0 -> (s'=2); endmodule`, "Tmin=? [F s=1]")
	if _, err := reduce.Reduce(t.Context(), trap, nil, reduce.Options{Budget: reduce.Normalized(0.01)}); !errors.Is(err,
		reduce.ErrInfiniteGap) {
		t.Errorf("got %v, want ErrInfiniteGap", err)
	}
	for _, budget := range []reduce.Budget{reduce.Absolute(-1), reduce.Relative(math.NaN()),
		reduce.Normalized(math.Inf(1))} {
		if _, err := reduce.Reduce(t.Context(), blind, nil, reduce.Options{Budget: budget}); err == nil ||
			errors.Is(err, reduce.ErrNoTree) {
			t.Errorf("%+v gave %v, want it refused", budget, err)
		}
	}
}

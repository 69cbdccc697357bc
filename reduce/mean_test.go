package reduce_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"dtshrink/check"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/synth"
)

// drawn is a model whose start is drawn among its initial states, in proportion to x + y/2 + 1.
type drawn struct{ *Pair }

func (d drawn) mean(o Objective, value func(*MDP) float64) float64 {
	sum, weights := 0.0, 0.0
	for i, s := range d.Models[0].States[:d.Initials] {
		weight := float64(s.X) + float64(s.Y)/2 + 1
		sum, weights = sum+weight*value(d.View(0, o, i)), weights+weight
	}
	return sum / weights
}

func TestABudgetOnTheMeanGivesTheSmallestTree(t *testing.T) {
	t.Parallel()
	const mostNodes, loss = 2, 0.073
	for _, o := range Objectives() {
		for seed := range uint64(12) {
			d := drawn{RandomPair(o, seed, 6, 3)}
			options := mdp.Options{Property: "filter(mean, " + o.String() + `, "init", x + y/2 + 1)`,
				Constants: map[string]string{"K": "0"}}
			path, first := Write(t, "m.prism", d.PRISM()), d.View(0, o, 0)
			valueOf := func(p Policy) float64 { return d.mean(o, func(m *MDP) float64 { return m.Value(p) }) }
			threshold, fewest := start{MDP: first}.less(d.mean(o, (*MDP).Optimum), loss), math.MaxInt
			for p, nodes := range first.Least(mostNodes, BySize) {
				if first.AtLeast(valueOf(p), threshold) {
					fewest = min(fewest, nodes)
				}
			}

			m := Must(mdp.Load(t.Context(), path, options))(t)
			got := Must(reduce.Reduce(t.Context(), m, nil, reduce.Options{Budget: reduce.Absolute(loss), Jobs: 1}))(t)
			size, value := got.Tree.Size(), valueOf(first.Play(got.Tree))
			if !Close(got.Evaluation.Value, value) || !first.AtLeast(value, threshold) || got.LowerBound > fewest ||
				size != fewest && (fewest <= mostNodes || size <= mostNodes) ||
				got.Status == synth.Optimal && got.LowerBound != size {
				t.Fatalf("%s, seed %d: got %+v, want %d nodes, the value %v and the threshold %v\n%s",
					o, seed, got, fewest, value, threshold, d.PRISM())
			}

			// A check builds only the states that the tree reaches.
			root := first.RandomTree(rand.New(rand.NewPCG(seed, 1)), 2)
			e := Must(check.Tree(t.Context(), path, root, check.Options{Model: options, TreeOnly: true}))(t).Evaluation
			if want := valueOf(first.Play(root)); !Close(e.Low, want) || !Close(e.High, want) {
				t.Fatalf("%s, seed %d: %v has the value %+v, want %v\n%s", o, seed, root, e, want, d.PRISM())
			}
		}
	}
}

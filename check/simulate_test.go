package check_test

import (
	"fmt"
	"math"
	"reflect"
	"sync/atomic"
	"testing"

	"dtshrink/check"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

func TestIntervalsHoldTheTrueValueAsOftenAsTheyClaim(t *testing.T) {
	const confidence, seeds = 0.8, 20
	var tries, misses, unfinished, narrow atomic.Int64
	t.Run("all", func(t *testing.T) {
		each(t, 12, func(t *testing.T, c instance) {
			want, missed := c.Value(c.Play(c.root)), 0
			for seed := range uint64(seeds) {
				o := check.Simulation{Model: loadAs(c.String()), Runs: 60, Confidence: confidence, Seed: seed, Jobs: 1,
					MaxSteps: []int{3, 400}[min(seed%4, 1)]}
				e := Must(check.Simulate(t.Context(), c.path, c.root, o))(t)[0]
				if want < e.Low && !Close(want, e.Low) || want > e.High && !Close(want, e.High) {
					missed++
				}
				if unfinished.Add(int64(e.Unfinished)); e.High-e.Low < 0.25 {
					narrow.Add(1)
				}
			}
			tries.Add(seeds)
			// With a true rate of 0.2, more than 12 misses in 20 have the chance 2e-5.
			if misses.Add(int64(missed)); missed > 12 {
				t.Errorf("%d of %d intervals miss the value %v", missed, seeds, want)
			}
		})
	})
	if float64(misses.Load()) > (1-confidence)*float64(tries.Load()) || misses.Load() == 0 || unfinished.Load() == 0 ||
		narrow.Load() < tries.Load()/3 {
		t.Errorf("of %d intervals, %d miss and %d are narrow; %d runs were cut off",
			tries.Load(), misses.Load(), narrow.Load(), unfinished.Load())
	}
}

func TestEstimatesUnderBoundsHoldTheExactValue(t *testing.T) {
	for _, property := range []string{`Pmax=? [F<=4 "goal"]`, `Pmin=? [!"bad" U>=2 "goal"]`, `Rmin=? [C<=5]`,
		`Pmax=? [F{"r"}<=4 "goal"]`, `filter(avg, Pmax=? [G<3 !"bad"], "init")`, `filter(max, Rmax=? [C<=3], "init")`} {
		for seed := range uint64(12) {
			pair, o := RandomPair(Objectives()[2], seed, 7, 2), loadAs(property)
			o.Also = []map[string]string{{"K": "1"}}
			path, root := Write(t, "m.prism", pair.PRISM()), tree.Split("y", 0, tree.Leaf("a"), tree.Leaf("b#2", "c"))
			want, err := check.Tree(t.Context(), path, root, check.Options{Model: o})
			if err != nil {
				continue // the model lacks one of the labels
			}
			runs := check.Simulation{Model: o, Runs: 4000, Confidence: 0.99999, Seed: seed}
			all := Must(check.Simulate(t.Context(), path, root, runs))(t)
			e, value := all[0], want.Evaluation.Value
			if len(all) != 2 || e.Low > value+1e-9 || e.High < value-1e-9 || math.IsInf(e.High, 0) ||
				math.Abs(e.Mean-value) > 0.06*(1+value) {
				t.Errorf("%s, seed %d: got %+v, want the value %v", property, seed, all, value)
			}
		}
	}
}

func TestARunThatStillEarnsIsNotTakenToHaveEnded(t *testing.T) {
	for _, steps := range []int{3, 1000} {
		o := check.Simulation{Model: mdp.Options{Property: "Rmax=? [Cdiscount=0.9]"}, Runs: 1000, MaxSteps: steps}
		if e := Must(check.Simulate(t.Context(), Write(t, "m", intoADeadlock), tree.Leaf("go"), o))(t)[0]; e.Low > 9 ||
			e.High < 9 {
			t.Errorf("with at most %d steps, got %+v, want an interval around 9", steps, e)
		}
	}
}

// If all n runs from a start succeed, the lower end for the risk r is (r/2)^(1/n).
func TestTheStartsShareTheRisk(t *testing.T) {
	path := Write(t, "m", `mdp module m x : [0..4]; [go] true -> (x'=4); endmodule init x<4 endinit`)
	o := check.Simulation{Model: mdp.Options{Property: "Pmax=? [F x=4]"}, Runs: 40, Confidence: 0.9}
	e := Must(check.Simulate(t.Context(), path, tree.Leaf("go"), o))(t)[0]
	if want := math.Pow(0.1/4/2, 1.0/10); !Close(e.Low, want) {
		t.Errorf("got %+v, want the lower end %v", e, want)
	}
}

func TestAnEstimateDependsOnTheSeedAndNotOnTheJobs(t *testing.T) {
	path := Write(t, "wall.prism", wall)
	run := func(seed uint64, jobs int) check.Estimate {
		o := check.Simulation{Model: wallOf(20), Runs: 1001, Seed: seed, Jobs: jobs}
		return Must(check.Simulate(t.Context(), path, alongTheEdges, o))(t)[0]
	}
	if one := run(1, 1); !reflect.DeepEqual(one, run(1, 7)) || one.Mean == run(2, 1).Mean {
		t.Errorf("got %+v with one job, %+v with seven, and %+v with another seed", one, run(1, 7), run(2, 1))
	}
}

func TestAStepDoesNotListTheJointOutcomes(t *testing.T) {
	const coins = 60
	model, heads := "mdp module clock t : [0..1]; [flip] t=0 -> (t'=1); endmodule\n", "0"
	for i := range coins {
		model += fmt.Sprintf("module m%d c%[1]d : [0..1]; [flip] true -> 0.5:(c%[1]d'=1) + 0.5:true; endmodule\n", i)
		heads += fmt.Sprint("+c", i)
	}
	o := check.Simulation{Model: mdp.Options{Property: "Pmax=? [F mod(" + heads + ", 2)=1]"}, Runs: 2000}
	e := Must(check.Simulate(t.Context(), Write(t, "m.prism", model), tree.Leaf("flip"), o))(t)[0]
	if e.Low > 0.5 || e.High < 0.5 || e.High-e.Low > 0.1 || e.Unfinished > 0 {
		t.Errorf("got %+v, want an interval around 0.5", e)
	}
}

func BenchmarkSimulate(b *testing.B) {
	path, steps := Write(b, "wall.prism", wall), 0
	for b.Loop() {
		o := check.Simulation{Model: wallOf(1000), Runs: 100, Jobs: 1}
		steps += Must(check.Simulate(b.Context(), path, alongTheEdges, o))(b)[0].Steps
	}
	b.ReportMetric(float64(steps)/b.Elapsed().Seconds(), "steps/s")
}

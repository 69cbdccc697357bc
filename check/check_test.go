package check_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dtshrink/check"
	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/tree"
)

// instance is a random model in the PRISM language, with a random tree.
type instance struct {
	*MDP
	path string
	root *tree.Node
	rng  *rand.Rand
}

func loadAs(property string) mdp.Options {
	return mdp.Options{Property: property, Constants: map[string]string{"K": "0"}}
}

// each runs a check on some instances for each objective.
func each(t *testing.T, seeds int, try func(t *testing.T, c instance)) {
	for _, o := range Objectives() {
		t.Run(o.String(), func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(seeds) {
				pair := RandomPair(o, seed, 8, 1)
				c := instance{MDP: pair.View(0, o, 0), path: Write(t, "m.prism", pair.PRISM()), rng: rand.New(rand.NewPCG(seed, 1))}
				c.root = c.RandomTree(c.rng, 3)
				if try(t, c); t.Failed() {
					t.Fatalf("seed %d\n%s", seed, pair.PRISM())
				}
			}
		})
	}
}

// unmeetable turns the instance's query into a threshold that the tree misses unless it is perfect.
func (c instance) unmeetable() string {
	bound := map[bool]string{true: ">=1e9", false: "<=0"}[c.Maximize]
	if c.Maximize && c.String()[0] == 'P' {
		bound = ">=1"
	}
	return strings.NewReplacer("max=?", bound, "min=?", bound).Replace(c.String())
}

func TestTreeOnlyEqualsBruteForce(t *testing.T) {
	each(t, 30, func(t *testing.T, c instance) {
		policy := c.Play(c.root)
		got := Must(check.Tree(t.Context(), c.path, c.root, check.Options{Model: loadAs(c.String()), TreeOnly: true}))(t)
		e, want := got.Evaluation, c.Value(policy)
		if !Close(e.Value, want) || got.Solved != nil || got.States != len(c.Reached(policy)) ||
			e.FallbackStates > 0 != c.FallsBack(policy) {
			t.Errorf("got %+v, want the value %v in %d states", got, want, len(c.Reached(policy)))
		}
	})
}

func TestTreeOnlyEqualsTheWholeModelUnderBounds(t *testing.T) {
	properties := map[string]string{ // with the counter of each
		`Pmax=? [F<=4 "goal"]`: "_step", `Pmin=? [!"bad" U>=2 "goal"]`: "_step", `Pmax=? [G<3 !"bad"]`: "_step",
		`Rmin=? [C<=5]`: "_step", `Pmax=? [F{"r"}<=4 "goal"]`: "_spent", `Pmin=? [F{"r"}>2 "goal"]`: "_spent",
		`filter(avg, Pmax=? [F<=3 "goal"], "init")`: "_step", `Pmax=? [F "deadlock"]`: "x",
	}
	for property, counter := range properties {
		for seed := range uint64(40) {
			pair, rng := RandomPair(Objectives()[2], seed, 7, 1+int(seed%2)), rand.New(rand.NewPCG(seed, 2))
			path, o := Write(t, "m.prism", pair.PRISM()+"formula sum = x + y;"), loadAs(property)
			o.Also = []map[string]string{{"K": "1"}}
			own := pair.Models[0]
			root := tree.Split(counter, 1, own.RandomTree(rng, 2),
				tree.Split("sum", 2, own.RandomTree(rng, 1), own.RandomTree(rng, 2)))
			m := Must(mdp.Load(t.Context(), path, o))(t)
			want := Must(check.Policy(t.Context(), m, Bind(t, m, root), check.Options{}))(t)
			got := Must(check.Tree(t.Context(), path, root, check.Options{Model: o, TreeOnly: true}))(t)
			isOneFigure := pair.Initials == 1 || strings.HasPrefix(property, "filter")
			if got.States != want.States || isOneFigure && !Close(got.Evaluation.Value, want.Evaluation.Value) ||
				pair.Initials == 1 && !Close(got.Requirements[1].Value.Value, want.Requirements[1].Value.Value) ||
				got.Evaluation.FallbackStates != want.Evaluation.FallbackStates {
				t.Fatalf("%s, seed %d: got %+v, want %+v", property, seed, got, want)
			}
		}
	}
}

// The unit of _spent is that of the whole model, which a tree's own runs need not show.
func TestACounterOfUnknownUnitIsNotGuessed(t *testing.T) {
	const model = `mdp module m x : [0..3];
		[a] x<3 -> 0.5:(x'=x+1) + 0.5:true; [b] x<3 -> (x'=x+1); [c] x<3 -> true; endmodule
		rewards "r" [a] true : 1; [b] true : %s; [c] true : %s; endrewards`
	counting := tree.Split("_spent", 1, tree.Leaf("a"), tree.Leaf("b"))
	for _, c := range []struct {
		b, c       string
		root       *tree.Node
		needsWhole bool
	}{
		{"2", "3", counting, false}, {"0.5", "1.5", counting, false}, {"2", "0.25", counting, true},
		{"3/(x+2)", "1", counting, true}, {"3/(x+2)", "1", tree.Leaf("b"), false}, {"2", "0.25", tree.Leaf("a"), false},
	} {
		path := Write(t, "m.prism", fmt.Sprintf(model, c.b, c.c))
		o := check.Options{Model: mdp.Options{Property: `Pmax=? [F{"r"}<=4 x=3]`}}
		m := Must(mdp.Load(t.Context(), path, o.Model))(t)
		want := Must(m.Evaluate(t.Context(), Bind(t, m, c.root)))(t).Value
		if got := Must(check.Tree(t.Context(), path, c.root, o))(t).Evaluation.Value; !Close(got, want) {
			t.Errorf("%+v: got %v, want %v", c, got, want)
		}
		o.TreeOnly = true
		_, errFollow := check.Tree(t.Context(), path, c.root, o)
		e, errRuns := check.Simulate(t.Context(), path, c.root, check.Simulation{Model: o.Model, Runs: 500})
		if errors.Is(errFollow, mdp.ErrNeedsWhole) != c.needsWhole || errors.Is(errRuns, mdp.ErrNeedsWhole) != c.needsWhole ||
			!c.needsWhole && (want < e[0].Low || want > e[0].High) {
			t.Errorf("%+v: got %v, and %+v with %v", c, errFollow, e, errRuns)
		}
	}
}

func TestTheFailingRunIsTheLikeliest(t *testing.T) {
	each(t, 40, func(t *testing.T, c instance) {
		policy, o := c.Play(c.root), check.Options{Model: loadAs(c.unmeetable()), Explain: true}
		run, want := Must(check.Tree(t.Context(), c.path, c.root, o))(t).Requirements[0].Run, c.LikeliestFailure(policy)
		if run == nil || want == 0 {
			if run != nil || want != 0 {
				t.Errorf("got the run %+v, want one of the probability %v", run, want)
			}
			return
		}
		number := func(state string) int {
			return slices.IndexFunc(c.States, func(s State) bool { return state == fmt.Sprintf("(x=%d, y=%d)", s.X, s.Y) })
		}
		at, product := number(run.Last), 1.0
		for _, step := range slices.Backward(run.Steps) {
			if !Close(step.Probability, c.Step(policy, number(step.State), at)) {
				t.Errorf("the step %+v does not lead to state %d", step, at)
			}
			at, product = number(step.State), product*step.Probability
		}
		if at != 0 || !Close(run.Probability, want) || !Close(product, want) || !Close(math.Pow(10, run.Log10), want) ||
			run.Trapped > 0 != (len(run.Loop) > 0) {
			t.Errorf("got the run %+v, want one of the probability %v", run, want)
		}
	})
}

func TestTheLossesAddUpToWhatTheTreeLoses(t *testing.T) {
	each(t, 30, func(t *testing.T, c instance) {
		want := math.Abs(c.Optimum() - c.Value(c.Play(c.root)))
		if c.String()[0] == 'P' || math.IsNaN(want) || math.IsInf(want, 0) {
			return
		}
		o, sum := check.Options{Model: loadAs(c.unmeetable()), Explain: true}, 0.0
		q := Must(check.Tree(t.Context(), c.path, c.root, o))(t).Requirements[0]
		for _, loss := range q.Losses {
			sum += loss.Amount
		}
		if math.Abs(sum-want) > 1e-2*want+1e-9 || q.NoOptimum != nil {
			t.Errorf("got the losses %+v, want %v in all", q.Losses, want)
		}
	})
}

func TestALossIsMeasuredFromTheInputWithNoOptimum(t *testing.T) {
	each(t, 20, func(t *testing.T, c instance) {
		const allowed = 0.0123
		input := c.RandomTree(c.rng, 3)
		o := check.Options{Model: loadAs(c.String()), Budget: new(reduce.Absolute(allowed)), Baseline: reduce.Input,
			Input: &dtio.Controller{Tree: input}, TreeOnly: true}
		value, base := c.Value(c.Play(c.root)), c.Value(c.Play(input))
		want := c.AtLeast(value, base) || math.Abs(value-base) < allowed
		if got := Must(check.Tree(t.Context(), c.path, c.root, o))(t); got.Holds != want {
			t.Errorf("got %+v for the value %v, where the input has %v", got, value, base)
		}
	})
}

// wall is a grid of N·N states, in which a tree walks along three edges.
const wall = `mdp const int N;
formula toTop = N-y; formula toEast = N-x;
module m x : [0..N]; y : [0..N];
 [east] x<N -> 0.9:(x'=x+1) + 0.1:true; [west] x>0 -> (x'=x-1);
 [north] y<N -> 0.9:(y'=y+1) + 0.1:true; [south] y>0 -> (y'=y-1);
endmodule
rewards true : 1; endrewards`

var alongTheEdges = tree.Split("toEast", 0, tree.Leaf("south"),
	tree.Split("toTop", 0, tree.Leaf("east"), tree.Leaf("north")))

func wallOf(n int) mdp.Options {
	return mdp.Options{Property: "Rmin=? [F x=N & y=0]", Constants: map[string]string{"N": fmt.Sprint(n)}}
}

func BenchmarkTreeOnly(b *testing.B) {
	path := Write(b, "wall.prism", wall)
	for _, c := range []struct {
		name string
		root *tree.Node
		n    int
	}{{"edges", alongTheEdges, 20_000}, {"everywhere", tree.Leaf("east", "north"), 500}} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				result := Must(check.Tree(b.Context(), path, c.root, check.Options{Model: wallOf(c.n), TreeOnly: true}))(b)
				b.ReportMetric(float64(result.States), "states")
			}
		})
	}
}

// intoADeadlock takes one step into a deadlock that earns 1 in each further step: γ/(1 − γ) under a discount γ.
const intoADeadlock = `mdp module m x : [0..1]; [go] x=0 -> (x'=1); endmodule rewards x=1 : 1; endrewards`

func TestADeadlockGoesOnEarning(t *testing.T) {
	path := Write(t, "m.prism", intoADeadlock)
	for property, want := range map[string]float64{"Rmax=? [Cdiscount=0.5]": 1, "Rmax=? [C<=4]": 3} {
		o := check.Options{Model: mdp.Options{Property: property}, TreeOnly: true}
		if got := Must(check.Tree(t.Context(), path, tree.Leaf("go"), o))(t).Evaluation.Value; !Close(got, want) {
			t.Errorf("%s is %v, want %v", property, got, want)
		}
	}
}

func TestALimitOnTheSizeIsChecked(t *testing.T) {
	path, leaf := Write(t, "m.prism", intoADeadlock), tree.Leaf("go")
	root := tree.Split("x", 0, tree.Split("x", -1, leaf, leaf), tree.Split("x", 2, leaf, leaf))
	for _, c := range []struct {
		nodes, depth int
		holds        bool
	}{{3, 2, true}, {2, 2, false}, {3, 1, false}} {
		o := check.Options{Model: mdp.Options{Property: "Pmax=? [F x=1]"}, MaxNodes: &c.nodes, MaxDepth: &c.depth}
		if got := Must(check.Tree(t.Context(), path, root, o))(t); got.Holds != c.holds || got.IsTooLarge == c.holds {
			t.Errorf("%+v: it holds: %t", c, got.Holds)
		}
	}
}

package mdp_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// walkers has 64,000 states in one component that mixes slowly.
const walkers = `mdp
	module a x : [0..39]; [up] true -> 0.6 : (x'=min(x+1, 39)) + 0.4 : (x'=max(x-1, 0)); endmodule
	module b = a [x=y, up=right] endmodule
	module c = a [x=z, up=on] endmodule`

const walkersMeet = "Tmin=? [F x+y+z=100]"

func BenchmarkExplore(b *testing.B) {
	path, transitions := Write(b, "m", walkers), 0
	for b.Loop() {
		transitions += Must(mdp.Load(b.Context(), path, mdp.Options{Property: walkersMeet}))(b).Size().Transitions
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(transitions), "ns/transition")
}

func BenchmarkEvaluate(b *testing.B) {
	m := Load(b, walkers, walkersMeet)
	policy := Bind(b, m, tree.Leaf(tree.Random))
	Must(m.Range(b.Context()))(b)
	for b.Loop() {
		Must(m.Evaluate(b.Context(), policy))(b)
	}
}

// flat is a model as generators write it, with a command, a reward and a part of a label for each state.
func flat(states int) string {
	var commands, rewards strings.Builder
	var fifths []string
	for s := range states {
		fmt.Fprintf(&commands, "[] s=%d -> (s'=%d);\n", s, s+1)
		fmt.Fprintf(&rewards, "[] s=%d : 2;\n", s)
		if s%5 == 0 {
			fifths = append(fifths, fmt.Sprintf("s=%d", states+s))
		}
	}
	return fmt.Sprintf("mdp module m s : [0..%d];\n%sendmodule rewards\n%sendrewards label \"end\" = %s;",
		states, &commands, &rewards, strings.Join(fifths, "|"))
}

const flatCost = `Rmin=? [F "end"]`

func TestFlatModel(t *testing.T) {
	if got := optimum(t, Load(t, flat(5000), flatCost)); got != 10_000 {
		t.Errorf("the optimum is %v, want 10000", got)
	}
}

// The time for each command should not grow with their number.
func BenchmarkLoadFlat(b *testing.B) {
	for _, commands := range []int{9_000, 90_000} {
		b.Run(fmt.Sprint(commands), func(b *testing.B) {
			path := Write(b, "m", flat(commands))
			for b.Loop() {
				Must(mdp.Load(b.Context(), path, mdp.Options{Property: flatCost}))(b)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*commands), "ns/command")
		})
	}
}

// Time and memory for each transition stay level as the bound grows.
func BenchmarkUnfold(b *testing.B) {
	for _, form := range []struct{ name, example, property string }{
		{"steps", "courier/courier", `Pmax=? [F<=%d "goal"]`},
		{"reward", "pump/pump", `Pmax=? [F{"cost"}<=%d "full"]`},
	} {
		for _, bound := range []int{200, 2000} {
			b.Run(fmt.Sprint(form.name, bound), func(b *testing.B) {
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				transitions := 0
				for b.Loop() {
					m := Must(mdp.Load(b.Context(), Root("examples/"+form.example+".prism"),
						mdp.Options{Property: fmt.Sprintf(form.property, bound)}))(b)
					Must(m.Range(b.Context()))(b)
					transitions += m.Size().Transitions
				}
				runtime.ReadMemStats(&after)
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(transitions), "ns/transition")
				b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(transitions), "B/transition")
			})
		}
	}
}

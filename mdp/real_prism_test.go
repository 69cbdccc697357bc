package mdp_test

import (
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Each optimum is PRISM's, and each tree has the value that PRISM gives its closed model.
// PRISM has no least total reward.
func TestFormsInPRISM(t *testing.T) {
	prism := NewPRISM(t)
	direction := regexp.MustCompile(`(max|min)=\?`)
	for name, properties := range map[string][]string{
		"courier": {
			`Pmax=? [F<=20 "goal"]`, `Pmax=? [F<19 "goal"]`, `Pmax=? [F<=0 !parcel]`, `Pmax=? [wear<2 U<=25 "goal"]`,
			`Pmin=? [G<=10 wear<3]`, `Pmax=? [G<7 wear<1]`, `Pmax=? [wear<2 W "goal"]`, `Pmin=? [wear<2 W<=12 parcel]`,
			`Pmax=? ["goal" R wear<2]`, `Pmax=? [parcel R<=9 wear<1]`, `Pmin=? [!(F "goal")]`, `Pmax=? [!(wear<2 U<=15 parcel)]`,
			`Pmax=? [wear<2 U>=12 parcel]`, `Pmin=? [G>14 wear<2]`,
			`filter(min, Pmax=? [F "goal"], "init")`, `filter(state, Pmax=? [F<=18 "goal"], "init")`,
		},
		"pump": {
			`R{"cost"}min=? [C<=10]`, `R{"cost"}max=? [C<=7]`, `R{"cost"}min=? [C<=0]`, `R{"cost"}max=? [C]`,
			`Pmax=? [!failed U<=12 "full"]`,
		},
	} {
		path := Root("examples/" + name + "/" + name + ".prism")
		root := Must(dtio.ReadTree(Root("examples/" + name + "/tree.json")))(t)
		var closed strings.Builder
		var optima, values []float64
		var undirected []string
		for _, property := range properties {
			m := Must(mdp.Load(t.Context(), path, mdp.Options{Property: property}))(t)
			optima = append(optima, optimum(t, m))
			values = append(values, Must(m.Evaluate(t.Context(), Bind(t, m, root)))(t).Value)
			undirected = append(undirected, direction.ReplaceAllString(property, "=?"))
			closed.Reset()
			Must(0, m.WriteClosedPRISM(&closed, Bind(t, m, root)))(t)
		}
		agree(t, properties, optima, prism.Ask("-explicit", textOf(t, path), properties...))
		agree(t, undirected, values, prism.Ask("-explicit", closed.String(), undirected...))
	}
}

// PRISM has no bound on a reward, but it can check the counter that a closed model carries. A filter's states are the
// whole model's.
func TestCountersAndFiltersInPRISM(t *testing.T) {
	prism := NewPRISM(t)
	path := Root("examples/pump/pump.prism")
	own := Must(dtio.ReadTree(Root("examples/pump/tree.json")))(t)
	for property, closedProperty := range map[string]string{
		`Pmax=? [F<=14 "full"]`:          `P=? [F<=14 "full"]`,
		`Pmax=? [F{"cost"}<=60 "full"]`:  `P=? [F "full" & _spent<=60]`,
		`Pmax=? [F{"cost"}>=70 !"full"]`: `P=? [F !"full" & _spent>=70]`,
	} {
		m := Must(mdp.Load(t.Context(), path, mdp.Options{Property: property}))(t)
		policy := Bind(t, m, tree.Split(m.Vars()[len(m.Vars())-1], 5, tree.Leaf(tree.Random), own))
		var closed strings.Builder
		Must(0, m.WriteClosedPRISM(&closed, policy))(t)
		want := prism.Ask("-explicit", closed.String(), closedProperty)
		agree(t, []string{property}, []float64{Must(m.Evaluate(t.Context(), policy))(t).Value}, want)
	}

	path = Root("examples/courier/courier.prism")
	var properties []string
	var optima []float64
	for _, filter := range []string{"min", "max", "avg", "sum", "first"} {
		for _, inner := range []string{`Pmax=? [F "goal"], wear=1 & !parcel`, `Pmax=? [F<=9 "goal"], x>1`,
			`Pmin=? [G<=4 wear<2]`} {
			property := "filter(" + filter + ", " + inner + ")"
			properties = append(properties, property)
			optima = append(optima, optimum(t, Must(mdp.Load(t.Context(), path, mdp.Options{Property: property}))(t)))
		}
	}
	agree(t, properties, optima, prism.Ask("-explicit", textOf(t, path), properties...))
}

func TestClosedModelsInExactPRISM(t *testing.T) {
	prism := NewPRISM(t)
	check := func(t *testing.T, engine string, m *mdp.Model, root *tree.Node) {
		t.Helper()
		closed, value := closedPRISM(t, m, root)
		property := []string{undirect(m.Objective().Property)}
		agree(t, property, []float64{value}, prism.Ask(engine, closed, property...))
	}
	for _, name := range Examples {
		t.Run(name, func(t *testing.T) {
			m, root := Example(t, name)
			if name == "fox" {
				// In fractions, PRISM takes too long for its one large component. It builds the whole chain, and solves a corner.
				check(t, "-explicit", m, root)
				m = Must(mdp.Load(t.Context(), Root("examples/fox/fox.prism"),
					mdp.Options{Property: `Pmax=? [x<2 & fx>4 & fy=3 U x=2]`}))(t)
			}
			check(t, "-exact", m, root)
		})
	}
	t.Run("renamed", func(t *testing.T) {
		m, rng := loadAwkward(t, awkward, `Pmin=? [!far | on U "end"]`), rand.New(rand.NewPCG(2, 2))
		for range 4 {
			check(t, "-exact", m, RandomTreeOf(rng, m, 3, []string{"far", "gap", "level"}))
		}
	})
}

func agree(t *testing.T, properties []string, got, want []float64) {
	t.Helper()
	for i, property := range properties {
		if got[i] != want[i] && !(math.Abs(got[i]-want[i]) <= 1e-8*math.Abs(got[i])) {
			t.Errorf("%s is %v, but in PRISM %v", property, got[i], want[i])
		}
	}
}

func TestMovingStartsInPRISM(t *testing.T) {
	prism := NewPRISM(t)
	eachMovingStart(t, 2, func(closed, property string, want float64) {
		if !strings.Contains(property, "rew{") && !strings.Contains(property, `F{"`) { // PRISM has no bound on a reward
			// PRISM takes a negated path from 1, which leaves rounding where the value is 0.
			if got := prism.Ask("-explicit", closed, property)[0]; !Close(1+got, 1+want) {
				t.Errorf("%s is %v, but in PRISM %v", property, want, got)
			}
		}
	})
}

func textOf(t *testing.T, path string) string {
	t.Helper()
	return string(Must(os.ReadFile(path))(t))
}

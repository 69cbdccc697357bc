package dtio_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dtshrink/dtio"
	"dtshrink/internal/certify/bind"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/table"
	"dtshrink/tree"
)

func TestACSVReadsBackAsTheSamePolicy(t *testing.T) {
	written := 0
	for seed := range uint64(120) {
		pair, rng := RandomPair(Objectives()[0], seed, 8, 1), rand.New(rand.NewPCG(seed, 0))
		property := []string{`Pmax=? [F "goal"]`, `Pmax=? [F<=4 "goal"]`, `Pmax=? [F>=2 "goal"]`}[seed%3]
		o := mdp.Options{Property: property, Constants: map[string]string{"K": "0"}}
		m, root := Must(mdp.Load(t.Context(), Write(t, "m", pair.PRISM()), o))(t), pair.Models[0].RandomTree(rng, 3)
		if seed%3 > 0 && seed%2 == 0 {
			root = tree.Split("_step", 1, root, pair.Models[0].RandomTree(rng, 2))
		}
		var text strings.Builder
		if err := dtio.WriteCSV(t.Context(), &text, Bind(t, m, root)); err != nil {
			if !strings.Contains(err.Error(), "a reachable state with a choice") {
				t.Fatal(err)
			}
			continue
		}
		written++
		want := (*bind.Handle)(Bind(t, m, root)).Policy()
		got := (*bind.Handle)(Must(BindFile(t.Context(), m, Write(t, "t.csv", text.String()), mdp.Names{}))(t)).Policy()
		for _, s := range Must(want.Model.Induce(t.Context(), want.Choose))(t).Origin {
			if !slices.Equal(got.Model.Played(nil, s, got.Choose), want.Model.Played(nil, s, want.Choose)) {
				t.Fatalf("seed %d: the policies differ in %s\n%s", seed, want.Model.Describe(want.Model.State(s)), &text)
			}
		}
	}
	if written < 60 {
		t.Errorf("only %d tables were written", written)
	}
}

func TestTheCSVOfATableHasItsNamesSetsAndVectors(t *testing.T) {
	const want = "#PERMISSIVE,\"a, b\",y\n#BEGIN 2 2\n0.1,2,1,0.5\n0.1,2,-1,0\n0.3,2,-1,0\n"
	rows := Must(table.Read(t.Context(), Write(t, "t.csv", want), table.ReadOptions{}))(t)
	var got strings.Builder
	root := tree.Split("a, b", 0.2, tree.Leaf("(1, 0.5)", "(-1, 0)"), tree.Leaf("(-1, 0)"))
	if Must(0, dtio.WriteTableCSV(t.Context(), &got, rows, root))(t); got.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &got, want)
	}
}

// dtControl fails on an action that is no number.
func TestNamedActionsAreNumberedInACSV(t *testing.T) {
	const want = "#NON-PERMISSIVE,#ACTIONS,NaN,\"go, \"\"fast\"\"\"\n#BEGIN 1 1\n1,1\n2,0\n"
	rows := Must(table.Read(t.Context(), Write(t, "t.csv", want), table.ReadOptions{}))(t)
	var got strings.Builder
	root := tree.Split("x_0", 1.5, tree.Leaf(`go, "fast"`), tree.Leaf("NaN"))
	Must(0, dtio.WriteTableCSV(t.Context(), &got, rows, root))(t)
	if verdict := Must(rows.Check(t.Context(), root))(t); got.String() != want || verdict.WrongStates > 0 {
		t.Errorf("got %+v and\n%s\nwant\n%s", verdict, &got, want)
	}
	if _, err := table.Read(t.Context(), Write(t, "t.csv", want+"3,2\n"), table.ReadOptions{}); err == nil {
		t.Error("an action with no name was read")
	}
}

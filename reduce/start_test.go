package reduce_test

import (
	"slices"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/tree"
)

// No optimal policy of one requirement meets these lists, and neither does the input.
func TestAListWithNoTreeToStartFrom(t *testing.T) {
	cases := []struct {
		file   string
		load   mdp.Options
		budget reduce.Budget
	}{
		{"qualitative-list", mdp.Options{Property: `P<1 [G>2 !"bad"]`, Keep: []string{`Pmax=? [G>1 !"bad"]`},
			KeepError: new(0.1)}, reduce.Budget{}},
		{"subtree-repair", mdp.Options{Property: `filter(avg, Pmin=? [F "bad"], x<=-1)`}, reduce.Normalized(0.5)},
	}
	for _, c := range cases {
		c.load.Constants, c.load.Also = map[string]string{"K": "2"}, []map[string]string{{"K": "1"}}
		m := Must(mdp.Load(t.Context(), "testdata/"+c.file+".prism", c.load))(t)
		for _, method := range []reduce.Method{reduce.Auto, reduce.Subtree, reduce.Search} {
			r, err := reduce.Reduce(t.Context(), m, nil, reduce.Options{Budget: c.budget, Method: method, Seed: 37, Jobs: 1})
			if err != nil {
				t.Fatalf("%s, method %d: %v", c.file, method, err)
			}
			removed := []int{r.Removed.Pruning, r.Removed.Search, r.Removed.Subtree}
			if slices.Min(removed) < 0 || r.InputNodes-removed[0]-removed[1]-removed[2] != r.Tree.Size() {
				t.Errorf("%s, method %d: %d nodes less %+v are not %d", c.file, method, r.InputNodes, r.Removed, r.Tree.Size())
			}
		}
	}
}

func TestAStrictTreeHasNoFallbackLeaf(t *testing.T) {
	const model = `mdp module m x : [0..3];
		[a] x=0 -> (x'=1); [b] x=0 -> (x'=3); [__random__] x=1 -> (x'=2); [z] x>1 -> true; endmodule`
	unreached := &tree.Node{Test: &tree.Test{Var: "x", Bound: 0},
		Children: []*tree.Node{tree.Leaf("a"), tree.Leaf(tree.Random)}}
	for _, property := range []string{"Pmax=? [F x=2]", "Pmax=? [F<1 x=2]", "Pmax=? [F x=0]"} {
		m := Load(t, model, property)
		for _, input := range []*mdp.Policy{nil, Bind(t, m, tree.Leaf(tree.Random)), Bind(t, m, unreached)} {
			for _, maxNodes := range []*int{nil, new(0)} {
				r := Must(reduce.Reduce(t.Context(), m, input, reduce.Options{Strict: true, MaxNodes: maxNodes, Jobs: 1}))(t)
				if r.Tree.Size() != 0 || r.Tree.Actions[0] == tree.Random || r.Evaluation.FallbackStates != 0 {
					t.Errorf("%s: got %+v with %+v", property, r.Tree, r.Evaluation)
				}
			}
		}
	}
}

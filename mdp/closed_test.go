package mdp_test

import (
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

func TestClosedDRNHasTheTreesValue(t *testing.T) {
	Each(t, 25, 7, func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64) {
		root := brute.RandomTree(rand.New(rand.NewPCG(seed, 4)), 3)
		var closed strings.Builder
		Must(0, m.WriteClosedDRN(t.Context(), &closed, Bind(t, m, root)))(t)
		property := regexp.MustCompile(`Its value is (.*)`).FindStringSubmatch(closed.String())[1]
		if got, want := optimum(t, Load(t, closed.String(), property)), brute.Value(brute.Play(root)); !Close(got, want) {
			t.Errorf("the chain has the value %v, want %v", got, want)
		}
	})
}

// awkward has labels offered several times, unlabelled commands, copies of copies that rename inside formulas,
// a global, a label with the name of a formula, and names that the writer wants.
const awkward = `// A comment that stays.
mdp
const double p = 0.7;
const double q;
global tree_action : [-1..2] init -1;
formula far = x>=2;
formula near = !far; // this one too
formula gap = x - y;
label "end" = far & y=3;
label "level" = x=y;
module a
  x : [0..3];
  [go] x<3 -> p : (x'=x+1) + 1-p : true;
  [go] x>0 & near -> (x'=max(0, x-1));
  [go] true -> true;
  [] x=1 | x=3 // a comment in a guard
     -> q : (x'=2) + 1-q : (x'=0);
  [solo] far => tree_action<1 -> (x'=round(x/2));
endmodule
module b = a [x=y, solo=fallback] endmodule
module c
  on : bool;
  [go] true -> 0.5 : (on'=!on) + 0.5 : true;
endmodule
module d z : [0..1]; [flip] x>z -> (z'=1-z); endmodule
module e = d [z=w, x=y, flip=flop] endmodule
module f = e [w=v, flop=action] endmodule
rewards "r"
  [go] on : x*x;
  [] true : 2.5;
  true : y + 2 - tree_action;
endrewards`

func loadAwkward(t *testing.T, text, property string) *mdp.Model {
	t.Helper()
	return Must(mdp.Load(t.Context(), Write(t, "m.prism", text),
		mdp.Options{Property: property, Constants: map[string]string{"q": "0.3"}}))(t)
}

func closedPRISM(t *testing.T, m *mdp.Model, root *tree.Node) (text string, value float64) {
	t.Helper()
	var closed strings.Builder
	policy := Bind(t, m, root)
	Must(0, m.WriteClosedPRISM(&closed, policy))(t)
	return closed.String(), Must(m.Evaluate(t.Context(), policy))(t).Value
}

var undirect = strings.NewReplacer("max=", "=", "min=", "=").Replace

func TestClosedPRISMHasTheTreesValue(t *testing.T) {
	texts := []string{
		awkward,
		strings.ReplaceAll(strings.Replace(awkward, "mdp\n", "", 1), "\n", "\r\n") + " // no end of line",
		strings.Replace(awkward, " init -1;", "; init x+y+z+w+v=0 & tree_action=0 & on | false endinit", 1),
		strings.NewReplacer("[flip] x>z -> (z'=1-z)", "[] x>z -> (z'=1-z) & (tree_action'=z)",
			"[solo]", "[near]", "[go] x>0", "[__random__] x>0").Replace(awkward),
	}
	for k, text := range texts {
		for _, property := range []string{`R{"r"}max=? [Cdiscount=0.9]`, `Pmin=? [!far | on U "end"]`, `R{"r"}max=? [C<=4]`} {
			m, rng := loadAwkward(t, text, property), rand.New(rand.NewPCG(1, uint64(k)))
			for range 15 {
				root := RandomTreeOf(rng, m, rng.IntN(4), []string{"far", "gap", "level", "p"}, "go#12", "__no_label__")
				closed, want := closedPRISM(t, m, root)
				chain := Load(t, closed, undirect(property))
				if got := optimum(t, chain); !Close(got, want) || !chain.IsChain() {
					t.Fatalf("the chain has the value %v, want %v:\n%s", got, want, closed)
				}
			}
		}
	}
}

func TestClosedPRISMKeepsTheAuthorsText(t *testing.T) {
	for _, name := range Examples {
		m, root := Example(t, name)
		original := string(Must(os.ReadFile(Root("examples/" + name + "/" + name + ".prism")))(t))
		closed, _ := closedPRISM(t, m, root)
		want := strings.NewReplacer("\nmdp\n", "\ndtmc\n", "const double gust;",
			"const double gust = 0.15;").Replace(original)
		if !strings.HasPrefix(closed, want) {
			t.Errorf("%s: more than the type and the constants changed:\n%s", name, closed)
		}
	}
	closed, _ := closedPRISM(t, loadAwkward(t, awkward, `Pmax=? [F "end"]`),
		tree.Split("y", 1, tree.Leaf("b_cmd_8"), tree.Leaf("flop")))
	for _, want := range []string{
		"// A comment that stays.\ndtmc\n",
		"p : (x'=x+1) + 1-p : true;",
		"[] (y=1 | y=3) & (tree_action_ = tree_b_cmd_8 | tree_fallback) // a comment in a guard\n",
		"module e = d [z=w, x=y, flip=flop] endmodule",
		"formula tree_action_ =\n  y <= 1 ? tree_b_cmd_8 :\n  tree_flop;\n",
	} {
		if !strings.Contains(closed, want) {
			t.Errorf("the text lacks %q:\n%s", want, closed)
		}
	}
}

func TestUsage(t *testing.T) {
	m := Load(t, `mdp module m s : [0..2]; b : bool; [a] s=0 -> 0.75 : true + 0.25 : (s'=1); [b] s<2 -> (s'=2); `+
		`[c] s=1 -> (s'=2); endmodule`, "Pmax=? [F s=2]")
	root := tree.Split("s", 0, tree.Leaf("a"), tree.Leaf("a"))
	u := Must(m.Usage(t.Context(), Bind(t, m, root)))(t)
	if yes, no := u.Nodes[root.Children[0]], u.Nodes[root.Children[1]]; yes != (mdp.NodeUsage{Visits: 4}) ||
		no != (mdp.NodeUsage{Visits: 1, Fallback: true}) || u.Nodes[root].Visits != 5 || len(u.Booleans) != 1 {
		t.Errorf("got %+v and %+v, want 4 visits, and 1 that falls back", yes, no)
	}
}

// movingStarts are properties of the awkward model that depend on which states are initial, or reachable.
var movingStarts = []string{
	`filter(min, Pmax=? [F "end"], x>=0 & !on)`, `filter(avg, Pmax=? [F<=3 "end"], z=1)`,
	`filter(sum, R{"r"}max=? [C<=3])`,
	`filter(first, Pmin=? [G<=2 !"end"], x=1)`, `Pmax=? [F<=3 "end" {y>0}{max}]`,
	`Pmax=? [F>=2 "init"]`, `filter(avg, Pmax=? [F "init" | "deadlock"], x<1)`,
	`filter(min, Pmax=? [F<=4 "end"], "init" & true)`,
	`filter(avg, Pmin=? [G>1 !"init"], x<1)`, `filter(avg, Pmax=? [F{"r"}<=6 "end"], x>0)`,
}

var fitting = regexp.MustCompile(`\A// The original property.*\n// (.*)`)

// eachMovingStart closes the awkward model under random trees, and passes on the property that the file asks to check.
func eachMovingStart(t *testing.T, trees int, check func(closed, property string, want float64)) {
	t.Helper()
	withBlock := strings.Replace(awkward, " init -1;", "; init x+y+z+w+v=0 & tree_action=0 & on endinit", 1)
	for k, property := range movingStarts {
		rng := rand.New(rand.NewPCG(2, uint64(k)))
		for i := range trees {
			m := loadAwkward(t, []string{awkward, withBlock}[(i+k)%2], property)
			root := RandomTreeOf(rng, m, 2, nil)
			if last := m.Vars()[len(m.Vars())-1]; last[0] == '_' && i%3 < 2 {
				root = tree.Split(last, 1, root, RandomTreeOf(rng, m, 1, nil))
			}
			closed, want := closedPRISM(t, m, root)
			if match := fitting.FindStringSubmatch(closed); match != nil {
				check(closed, match[1], want)
			} else {
				check(closed, undirect(property), want)
			}
		}
	}
}

func TestClosedPRISMFitsFiltersAndTheInitialLabel(t *testing.T) {
	eachMovingStart(t, 6, func(closed, property string, want float64) {
		if got := optimum(t, Load(t, closed, property)); !Close(got, want) {
			t.Fatalf("%s is %v, want %v:\n%s", property, got, want, closed)
		}
	})
}

func TestClosedDRNHasTheFilter(t *testing.T) {
	for _, property := range movingStarts {
		m := loadAwkward(t, awkward, property)
		policy := Bind(t, m, RandomTreeOf(rand.New(rand.NewPCG(3, 3)), m, 3, nil))
		var closed strings.Builder
		Must(0, m.WriteClosedDRN(t.Context(), &closed, policy))(t)
		stated := regexp.MustCompile(`Its value is (.*)`).FindStringSubmatch(closed.String())[1]
		if got, want := optimum(t, Load(t, closed.String(), stated)),
			Must(m.Evaluate(t.Context(), policy))(t).Value; !Close(got, want) {
			t.Errorf("%s: %s is %v, want %v", property, stated, got, want)
		}
	}
}

package codegen_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"dtshrink/dtio"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/feature"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// runPython runs some statements after a tree, with a JSON text on standard input.
func runPython(t *testing.T, root *tree.Node, m *mdp.Model, input, main string) string {
	t.Helper()
	Require(t, "python3")
	var source strings.Builder
	Must(0, dtio.WritePython(&source, root, dtio.PythonOptions{Model: m}))(t)
	run := exec.CommandContext(t.Context(), "python3", "-I", "-S", "-X", "utf8", "-W", "error",
		Write(t, "tree.py", source.String()+"import json, sys\ngiven = json.load(sys.stdin)\n"+main))
	run.Stdin = strings.NewReader(input)
	out, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s\n%.3000s", err, out, &source)
	}
	return string(out)
}

// checkCode runs a tree as C and as Python in every state of a model, beside the tree that is certified.
func checkCode(t *testing.T, m *mdp.Model, root *tree.Node) {
	t.Helper()
	p, policy := (*problem.Handle)(m).List().Main(), Bind(t, m, root)
	root = policy.Named()
	var want, rows strings.Builder
	var states []map[string]int32
	for s := range int32(p.States()) {
		state := map[string]int32{}
		for v, name := range m.Vars() {
			state[name] = p.Get(p.State(s), v)
			fmt.Fprintf(&rows, "%d, ", state[name])
		}
		states = append(states, state)
	}
	certified := (*bind.Handle)(Bind(t, m, root)).Policy()
	for s := range int32(p.States()) {
		fmt.Fprintln(&want, certified.End(s).Actions[0])
	}
	checkHeader(t, m, root, want.String())
	inC := runC(t, root, dtio.COptions{Model: m}, fmt.Sprintf(`static const float x[] = {%s};
		for (unsigned i = 0; i < sizeof x / sizeof *x; i += VAR_COUNT) {
			int a = (int)classify(x + i); puts(a < 0 ? "__random__" : action_names[a]); }`, &rows))
	inPython := runPython(t, root, m, string(Must(json.Marshal(states))(t)),
		"for state in given: print(classify(**state))")
	if inC != want.String() || inPython != want.String() {
		var text strings.Builder
		Must(0, dtio.WritePython(&text, root, dtio.PythonOptions{Model: m}))(t)
		t.Errorf("C agrees: %v; Python agrees: %v\n%.5000s", inC == want.String(), inPython == want.String(), &text)
	}
}

func TestCodeAgreesWithTheTreeInEveryState(t *testing.T) {
	for _, name := range Examples {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m, root := Example(t, name)
			checkCode(t, m, root)
			formulas := (*problem.Handle)(m).List().Main().Bindable().Formulas()
			checkCode(t, m, RandomTreeOf(rand.New(rand.NewPCG(1, 1)), m, 8, formulas))
		})
	}
}

// Each formula is followed by a ladder of bounds, so that any other value shows.
func TestCodeWorksOutEveryOperator(t *testing.T) {
	formulas := []string{
		"x - (y - 2) * -x", "x - y - 1", "x - (y - 1)", "mod(x, 3)", "mod(x - 7, y + 1)",
		"floor(x / 2)", "ceil(x / 3)", "round(x / 2)",
		"min(x, y, 1)", "max(x, -y)", "pow(x, y)", "-x ^ 2", "floor(pow(y + 1.0, x / 2))",
		"floor(log(y + 1, 2))", "log(y, 2) < 1",
		"x / y > 1", "x / y < 1 / 0", "b => x > 0", "!b = (x > 0)", "b <=> y = 1", "!(b | x > 0) & y > 0",
		"(x > 0 | b) & y < 2",
		"x > 0 ? y : b ? 1 : 2", "(b ? x > 0 : y > 1) ? 3 : x", "1 + (b ? x : y)", "x * y * 2",
		"(b => y > 1) => x > 0", "2 + 1",
		// Where a double is infinite or no number, the model still has a value.
		"pow(x, -2.0) > 0.5", "pow(x, -1.0) < 0", "pow(x - 1, 0.5) > 1", "pow(x - 1, 0.5) <= 1",
		"pow(x * 1e200, y) < -1", "log(x, y) < 1", "log(x, y) >= 1",
		"min(x / y, 1) <= 1", "min(1, x / y) <= 1", "max(x / y, 1) >= 1", "max(1, x / y) >= 1",
		"1 / -x > 0", "1 / (x * y * 0.5) > 0",
		"1 / (-x * 0.5) > 0", "1 / ceil(x / 4) > 0", "x * 0.1 - 0.30000000000000004 = 0",
		"x=0" + strings.Repeat(" | y=9", 300), strings.Repeat("x=9 ? 0 : ", 300) + "y",
	}
	text, root := "mdp\n", tree.Leaf("a")
	for i, body := range formulas {
		text += fmt.Sprintf("formula f%d = %s;\n", i, body)
		ladder := tree.Leaf("a")
		for value := range 41 {
			ladder = split(equal(fmt.Sprint("f", i), float64(value-20)), tree.Leaf(string(rune('a'+value%5))), ladder)
		}
		root = split(equal("lambda", float64(i)), ladder, root)
	}
	text += fmt.Sprintf(`module m x : [-3..3]; y : [0..3]; b : bool; lambda : [0..%d];
		[a] true -> true; [b] true -> true; [c] true -> true; [d] true -> true; [e] true -> true;
		endmodule init true endinit`, len(formulas))
	checkCode(t, Load(t, text, "Pmax=? [F false]"), root)
}

func TestCodeKeepsOddNames(t *testing.T) {
	names := []string{"in", "others", "math", "min", "RANDOM", "a b", "a_b", "é", "ﬁ", "fi",
		`"\`, "__debug__", "_1", "_divide", "available", "draw", "state", "2x"}
	root := tree.Leaf("end")
	for i, name := range names {
		test := []*tree.Test{equal(name, 1), feature.Difference("in", name, -1)}[i%2]
		root = split(test, tree.Leaf(name+"\n'"), root)
	}
	var want string
	for _, name := range names {
		want += name + "\n'\n"
	}
	input := string(Must(json.Marshal(names))(t))
	got := runPython(t, root, nil, input, "for name in given: "+
		"print(classify_available([n + \"\\n'\" for n in given], 0, **{n: int(n == name) for n in given}))")
	inC := runC(t, root, dtio.COptions{Vars: names}, `for (int v = 0; v < VAR_COUNT; v++) {
		float x[VAR_COUNT] = {0}; x[v] = 1; puts(action_names[(int)classify(x)]); }`)
	if got != want || inC != want {
		t.Errorf("Python gives %q and C %q, want %q", got, inC, want)
	}

	m := Load(t, `mdp formula is = math > others & !None; module m math : [0..2]; others : [0..2]; None : bool;
		[def] true -> true; [RANDOM] true -> true;
		endmodule init true endinit label "x_0" = mod(math, 2) = 0;`, "Pmax=? [F<=2 false]")
	checkCode(t, m, RandomTreeOf(rand.New(rand.NewPCG(1, 1)), m, 5, []string{"is", "x_0"}))
}

func TestPythonFallsBackAndNestsFewLevels(t *testing.T) {
	root := tree.Leaf(tree.Random)
	for x := range 500 {
		root = tree.Split("x", float64(x), root, tree.Leaf(fmt.Sprint(x+1)))
	}
	got := runPython(t, root, nil, "0", `print([classify(x=x) for x in range(1, 501)] == [str(x) for x in range(1,
	501)], classify(x=0, y=2),
		classify_available(["a", "b"], 3, x=0), classify_available(["a", "7"], 0, x=7), classify_available(["a"], 5, x=7),
		classify_available([], 1, x=7))`)
	if want := "True __random__ b 7 a __random__\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFormulasAreDoublesInC(t *testing.T) {
	m := Load(t, `mdp formula odd = mod(x*x, 2); module m x : [4096..4098]; [a] true -> true; [b] true -> true; `+
		`endmodule init true endinit`, "Pmax=? [F false]")
	checkCode(t, m, tree.Split("odd", 0, tree.Leaf("a"), tree.Leaf("b")))
}

// From 2^23 on, a float has no room for the half in a bound such as 8388608.5.
func TestCRefusesBoundsFromTheFirstThatAFloatCannotHold(t *testing.T) {
	for bound, refused := range map[float64]bool{1<<23 - 0.5: false, 1 << 23: true, -1 << 23: true, 1 << 24: true} {
		if err := dtio.WriteC(io.Discard, tree.Split("x", bound, tree.Leaf("a"), tree.Leaf("b")),
			dtio.COptions{}); (err != nil) != refused {
			t.Errorf("x <= %v: got %v", bound, err)
		}
	}
}

func TestCRefusesWhatAFloatCannotHold(t *testing.T) {
	m := Load(t, `mdp formula odd = mod(x, 2); module m x : [0..99999999] init 99999998; y : [0..99999999] init 99999999;
		[a] true -> (x'=y); [b] true -> true; endmodule`, "Pmax=? [F false]")
	for _, test := range []*tree.Test{feature.Difference("x", "y", -1), {Var: "odd"}, equal("x", 99999998)} {
		err := dtio.WriteC(io.Discard, split(test, tree.Leaf("a"), tree.Leaf("b")), dtio.COptions{Model: m})
		if err == nil || !strings.Contains(err.Error(), "precision") {
			t.Errorf("%s: got %v", test, err)
		}
	}
}

func TestCRefusesRealValuesThatAreOneFloat(t *testing.T) {
	m := Load(t, "@type: MDP\n@model\nstate 0 init\n//[r=0.1]\naction a\n1 : 1\nstate 1\n//[r=0.1000000001]\n"+
		"action a\n0 : 1\n", "Pmax=? [F false]")
	for bound, refused := range map[float64]bool{0.1: true, 0.2: false} {
		if err := dtio.WriteC(io.Discard, tree.Split("r", bound, tree.Leaf("a"), tree.Leaf(tree.Random)),
			dtio.COptions{Model: m}); (err != nil) != refused {
			t.Errorf("r <= %v: got %v", bound, err)
		}
	}
}

func split(test *tree.Test, yes, no *tree.Node) *tree.Node {
	return &tree.Node{Test: test, Children: []*tree.Node{yes, no}}
}

func equal(name string, value float64) *tree.Test {
	return &tree.Test{Kind: tree.Equal, Var: name, Value: tree.Value{Number: value}}
}

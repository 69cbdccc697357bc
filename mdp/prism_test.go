package mdp_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

func optimum(t *testing.T, m *mdp.Model) float64 {
	t.Helper()
	return Must(m.Range(t.Context()))(t).Optimum.Value
}

// wantError requires that loading fails with a message, in which paths are reduced to file names.
func wantError(t *testing.T, path string, o mdp.Options, want string) {
	t.Helper()
	_, err := mdp.Load(t.Context(), path, o)
	if err == nil {
		t.Fatalf("the model loads, want the error %q", want)
	}
	if got := strings.ReplaceAll(err.Error(), filepath.Dir(path)+string(filepath.Separator),
		""); !strings.Contains(got, want) {
		t.Errorf("got the error\n  %s\nwant\n  %s", got, want)
	}
}

func TestLanguage(t *testing.T) {
	for _, c := range []struct {
		name, model, property string
		states                int
		optimum               float64
	}{
		{"formulas expand before renaming", `formula mine = x<top; const top = 1; const high = 2;
			module a x : [0..2]; [] mine -> (x'=x+1);
			endmodule module b = a [x=y, top=high] endmodule`, "Tmax=? [F x+y=3]", 6, 3},
		{"renaming swaps names and renames actions", `module a x : bool; [go] !x & !y -> (x'=true); endmodule
			module b = a [x=y, y=x, go=run] endmodule`, "Pmax=? [F x & y]", 3, 0},
		{"synchronization multiplies", `module a x : bool; [go] !x -> 0.5 : (x'=true) + 0.5 : true; endmodule
			module b = a [x=y] endmodule`, "Pmax=? [F x & y]", 4, 1.0 / 3},
		{"a labelled command writes a global", `global g : [0..1]; module a [go] true -> (g'=1); endmodule
			module b [go] true -> true; endmodule`, "Tmin=? [F g=1]", 2, 1},
		{"assignments are simultaneous", `module a x : [0..1]; y : [0..1] init 1; [] true -> (x'=y) & (y'=x); endmodule`,
			"Tmin=? [F x=1 & y=0]", 2, 1},
		{"state and action rewards add up", `module a x : [0..2]; [go] x=0 -> (x'=1); [] x=1 -> (x'=2); endmodule
			rewards "other" true : 9; endrewards rewards "r" x<2 : 1; [go] true : 10; [] true : 100; [go] x=0 : 1000;
			endrewards`, `R{"r"}max=? [F x=2]`, 3, 1112},
		{"init ... endinit", `module a x : [-3..3]; b : bool; [] x<3 -> (x'=x+1); endmodule init x*x=4 & x<0 & b endinit`,
			"Tmin=? [F x=3]", 6, 5},
		{"built-in labels", `module a x : [0..2]; [] x<2 -> (x'=x+1); endmodule`, `Tmin=? [F "deadlock" & !"init"]`, 3, 2},
		{"an impossible branch is not checked",
			`const double p = 1; module a x : [0..1]; [] x=0 -> p : (x'=1) + 1-p : (x'=7); endmodule`, "Tmin=? [F x=1]", 2, 1},
		{"a state wider than a word", `module a x : [0..2000000000]; y : [-2000000000..2000000000] init -5; z : int init 7;
			[] x<2 -> (x'=x+1) & (y'=y-1) & (z'=z*y); endmodule`, "Tmin=? [F z=210]", 3, 2},
		{"an unused constant stays undefined", `const K; module a x : bool; [] true -> (x'=true); endmodule`,
			"Pmax=? [(!x U x)]", 2, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := Load(t, "mdp\n"+c.model, c.property)
			if got := optimum(t, m); !Close(got, c.optimum) || m.Size().States != c.states {
				t.Errorf("got the optimum %v and %d states, want %v and %d", got, m.Size().States, c.optimum, c.states)
			}
		})
	}
}

func TestActionNames(t *testing.T) {
	m := Load(t, `mdp
		module a x : [0..2]; [go] x=0 -> (x'=1); [go] x=0 -> (x'=2); [] x=0 -> (x'=1); endmodule
		module b = a [x=y] endmodule
		rewards x=1 : 10; x=2 : 20; y=1 : 1; y=2 : 2; endrewards`, "Rmax=? [Cdiscount=0.5]")
	// The reward of the state that the first step leads to; only a_cmd_2 and b_cmd_5 leave a second step.
	for action, want := range map[string]float64{"go#1": 11, "go#2": 12, "go#3": 21, "go#4": 22,
		"go": 16.5, "a_cmd_2": 10.5, "b_cmd_5": 6,
		"go#5": 82.5 / 6, "__random__": 82.5 / 6, "__no_label__": 82.5 / 6} {
		if e := Must(m.Evaluate(t.Context(), Bind(t, m, tree.Leaf(action))))(t); !Close(e.Value, want) {
			t.Errorf("%s has the value %v, want %v", action, e.Value, want)
		}
	}
	if got := m.Warnings(); len(got) != 1 || !strings.HasPrefix(got[0], "4 states are deadlocks") {
		t.Errorf("got the warnings %q, want one about 4 deadlocks", got)
	}
}

func TestModelErrors(t *testing.T) {
	module := func(body string) string { return "module m x : [0..2];\n" + body + "\nendmodule" }
	doubling := "formula f0 = x;\n"
	for i := range 40 {
		doubling += fmt.Sprintf("formula f%d = f%d + f%[2]d;\n", i+1, i)
	}
	for _, c := range [][2]string{
		{module("[] x=0 -> (x'=1)"), "m:3:1: got 'endmodule', want ';'"},
		{module("[] x= -> true;"), "m:2:7: got '->', want an expression"},
		{module("[] true -> (x'=x+1);"), "m:2:13: the update sets x to 3, outside its range [0..2], in state (x=2)"},
		{module("[] true -> 0.5 : true + 0.4 : true;"), "m:2:1: the probabilities sum to 0.9, not 1, in state (x=0)"},
		{module("[] true -> 2 : true + -1 : true;"), "m:2:23: the probability is -1, in state (x=0)"},
		{module("[] true -> 0/x : true;"), "m:2:12: the probability is NaN"},
		{module("[] mod(1, x)=0 -> true;"), "m:2:4: mod(1, 0) needs a positive divisor, in state (x=0)"},
		{module("[] x -> true;"), "m:2:4: the guard has type int, want bool"},
		{module("[] true -> (x'=x/2);"), "m:2:17: the new value of x has type double, want int"},
		{module("[] x+true=1 -> true;"), `m:2:5: an operand of "+" has type bool, want a number`},
		{module("[] xx=0 -> true;"), `m:2:4: unknown name "xx"; the nearest is "x"`},
		{module("[] true -> (x'=1) & (x'=2);"), "m:2:22: the update writes x twice"},
		{module("x : bool;"), `m:2:1: "x" is already defined, at m:1:10`},
		{module("y : [3..1];"), "m:2:1: the range [3..1] of y is empty"},
		{module("y : [0..1] init 2;"), "m:2:1: the initial value 2 of y is outside"},
		{module("y : [0..x];"), "m:2:9: the upper bound of y must be constant"},
		{module("y : [0..K];") + " const K; const N;", "m:3:17: constant K is undefined; " +
			"set it with mdp.Options.Constants K=...,N=..."},
		{module("[] f -> true;") + " formula f = !f;", `"f" is defined in terms of itself`},
		{module("") + " module n [] true -> (x'=1); endmodule", "module n cannot write x, which belongs to module m"},
		{module("") + " module n = m [y=z] endmodule", "module n must rename the variable x"},
		{module("") + " module n = n [x=y] endmodule", "module n is a renaming of itself"},
		{"global g : bool; " + module("[a] true -> (g'=true);") + " module n = m [x=y] endmodule",
			"m:2:13: two commands that synchronize both write g"},
		{module("") + " init x>5 endinit", "no state satisfies the initial condition"},
		{module("") + " system m endsystem", "m:3:11: system ... endsystem is not supported"},
		{"ctmc " + module(""), "m:1:1: the model is a continuous-time model"},
		{"smg " + module(""), "the model is a game"},
		{"pomdp " + module(""), "the model is partially observable"},
		{"", "m: the file is empty"},
		{"mdp", "m: the model has no module"},
		{module("[] " + strings.Repeat("(", 1e6) + " -> true;"), "nested more than 20000 levels"},
		{module("[] x" + strings.Repeat("+1", 1e5) + "=0 -> true;"), "nested more than 20000 levels"},
		{doubling + module("[] f40=0 -> true;"), "expands to more than 2000000 terms"},
	} {
		t.Run(c[1], func(t *testing.T) { wantError(t, Write(t, "m", c[0]), mdp.Options{Property: "Pmax=? [F false]"}, c[1]) })
	}
}

const counter = `mdp const int N; module m x : [0..N]; [] x<N -> (x'=x+1); endmodule label "end" = x=N;
	rewards "r" x=1 : -1; endrewards`

func TestPropertyErrors(t *testing.T) {
	for property, want := range map[string]string{
		`Pmax=? [true U[1,2] x=1]`:           "property:1:15: an interval or several bounds",
		`Pmax=? [F^{steps<=2,rew<=1} x=1]`:   "an interval or several bounds",
		`Pmax=? [F^{rew{"r"}<=2} x=2]`:       "the reward -1 is negative",
		`Pmax=? [F<=1.5 x=1]`:                "the bound is 1.5, want a whole number of steps",
		`Pmax=? [F<=-1 x=1]`:                 "the bound is -1, want a finite number from 0",
		`Pmax=? [F<0 x=1]`:                   "no run is within a bound of less than 0",
		`Pmax=? [F<=x x=1]`:                  "the bound",
		`Pmax=? [F<=3000000000 x=1]`:         "does not fit 32 bits",
		`Rmax=? [F<=4 x=1]`:                  "an expected reward until a target takes no bound",
		`Rmax=? [C>=4]`:                      "only an upper bound on steps",
		`Rmax=? [I=4]`:                       "an instantaneous reward is not supported",
		`Rmax=? [x=0 U x=1]`:                 "a reward along an LTL path is not supported",
		`Pmax=? [F x=1 || F x=2]`:            "a conditional query is not supported",
		`LRAmax=? [x=1]`:                     "a long-run average is not supported",
		`Pmax=? [F x=1] / Pmax=? [F x=2]`:    "a combination of properties is not supported",
		`filter(count, P>0 [F x=1])`:         `the filter "count" is not supported`,
		`filter(min, P>0 [F x=1])`:           "needs a value",
		`filter(forall, Pmax=? [F x=1])`:     "needs a threshold",
		`filter(state, Pmax=? [F x=1])`:      "asks for the value of one state, but 4 meet its condition",
		`filter(min, Pmax=? [F x=1], x>9)`:   "the filter holds in no state",
		`Pmax=? [G F x=1]`:                   "an LTL or nested property is not supported",
		`Pmax=? [F (x=1 & X x=2)]`:           "an LTL or nested property",
		`Pmax=? [X x=1]`:                     "an LTL or nested property",
		`Pmax=? [x=0 U x=1 U x=2]`:           "an LTL or nested property",
		`Pmax=? [F P>0.5 [F x=1]]`:           "an LTL or nested property",
		`P=? [F x=1]`:                        "must say whether to maximize or minimize",
		`multi(Pmax=? [F x=1], P>0 [F x=2])`: "give the others to mdp.Options.Keep",
		`Rmax=? [S]`:                         "a long-run average is not supported",
		`Pmax=? [F "ends"]`:                  `property:1:11: unknown label "ends"; the nearest is "end"`,
		`Pmax=? [F x]`:                       "the target has type int, want bool",
		`R{"rr"}max=? [F "end"]`:             `no reward structure "rr"; the nearest is "r"`,
		`Rmax=? [C]`: "m:2:14: the reward -1 is negative, " +
			"which only a target such as F \"done\", a discount or a horizon such as C<=10 allows, in state (x=1)",
		`Rmax=? [Cdiscount=1]`:                 "the discount is 1, but must be at least 0 and below 1",
		`Pmax=? [` + strings.Repeat("!(", 1e6): "nested more than 20000 levels",
		`Pmax=? [F=2 x=1]`:                     "an interval or several bounds",
		`Pmax=? [F{"r"} x=1]`:                  "want a bound such as <=10",
		`Pmax=? [F end]`:                       `unknown name "end"; there is a label of that name`,
		`Pmax=? [F "x"]`:                       `unknown label "x"; there is a formula, a variable or a constant`,
		`"a": filter(print, "a")`:              "defined in terms of itself",
		`"abc": filter(min, "abd")`:            `"abd" names no property of the file; the nearest is "abc"`,
		`filter(print, "deadlock")`:            `if it is a label, it has no value alone`,
		`x=0 => Pmax=? [F x=1]`:                "an implication needs a threshold",
		`filter(first, x=1 => P>0 [F x=1])`:    "no filter but forall",
		`filter(min, Rmax=? [C{x=1}])`:         "a filter of a filter",
		`Pmax=? [F x=1 {true}{min}{max}]`:      `the filter "range" is not supported`,
		`Rmax=? [C{1.5}]`:                      "the discount is 1.5",
		`Pmax=? [F x=1] x`:                     "want the end of the property",
	} {
		t.Run(fmt.Sprintf("%.60s", property), func(t *testing.T) {
			wantError(t, Write(t, "m", counter), mdp.Options{Property: property, Constants: map[string]string{"N": "3"}}, want)
		})
	}
}

func TestPropertyFiles(t *testing.T) {
	path := Write(t, "m.prism", counter, "m.props", `// only the chosen one has to be supported
		const int K; label "there" = x>=K;
		"bounded": Pmax=? [ F^{rew{"r"}<=K} "end" ] "$" ;
		P>=1 [ G F "end" ]
		"steps": Tmin=? [ F
			"there" ]
		Tmax=? [ F "end" ]`)
	constants := map[string]string{"N": "5", "K": "2"}
	for name, want := range map[string]float64{"steps": 2, "3": 2, "4": 5} {
		if got := optimum(t, Must(mdp.Load(t.Context(), path,
			mdp.Options{PropertyName: name, Constants: constants}))(t)); got != want {
			t.Errorf("property %s has the optimum %v, want %v", name, got, want)
		}
	}
	wantError(t, path, mdp.Options{Constants: constants},
		"there are 4 properties; choose one with mdp.Options.PropertyName:\n  bounded")
	wantError(t, path, mdp.Options{PropertyName: "step"}, `the nearest is "steps"`)
	wantError(t, path, mdp.Options{PropertyName: "4", Constants: map[string]string{"N": "1", "k": "1"}},
		`mdp.Options.Constants sets "k", which is no constant here; the nearest is "K"`)
	wantError(t, path, mdp.Options{PropertyName: "4", Constants: map[string]string{"N": "1.5"}},
		`constant N has type int, but mdp.Options.Constants gives it "1.5"`)
	wantError(t, path, mdp.Options{PropertyName: "4", Constants: map[string]string{"N": "99999"}, MaxStates: 100},
		"more than 100 states; raise mdp.Options.MaxStates")
	wantError(t, Write(t, "m", counter, "a.props", "", "b.PROPS", ""), mdp.Options{},
		"choose one with mdp.Options.PropertyFile:\n  a.props\n  b.PROPS")
	wantError(t, Write(t, "m", counter), mdp.Options{}, "there is no .props file beside the model")
}

func TestPropertiesNameEachOtherAndNeedNoSemicolons(t *testing.T) {
	path := Write(t, "m.prism", counter, "m.props", `"steps": Tmin=? [F "end"] "last": filter(min, "steps", x>0 & x<N)
		"alias": "last" Tmax=? [F x=2] const K = 3;
		[[*]] Tmin=? [F x=K] <<>> Tmin=? [F x=4]
		<<*>>
		Tmin=? [F x=0]`)
	for i, want := range []float64{5, 1, 1, 2, 3, 4, 0} {
		o := mdp.Options{PropertyName: fmt.Sprint(i + 1), Constants: map[string]string{"N": "5"}}
		if got := optimum(t, Must(mdp.Load(t.Context(), path, o))(t)); got != want {
			t.Errorf("property %d has the optimum %v, want %v", i+1, got, want)
		}
	}
}

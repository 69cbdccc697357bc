package mdp_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// One model in every format: from x=0, "slow" costs 1+1 and succeeds half of the time, and "fast" costs 1+5.
const (
	twoWaysDRN = `// comment
@type: MDP
@parameters

@reward_models
other cost 
@nr_states
2
@nr_choices
3
@model
state 0 [7, 0] "the end" done
//[x=1	& !b]
	action __NOLABEL__ [0, 0]
		0 : 1
state 1 [7, 1] init
//[x=0	& b]
	action slow [7, 1]
		0 : 1/2
		1 : 0.5
	action fast [7, 5]
		0 : 1
`
	twoWaysTra  = "2 3 4\n1 0 1 1\n0 0 0 0.5 slow\n0 1 1 1 fast\n0 0 1 0.5 slow\n"
	twoWaysLab  = "0=\"init\" 1=\"deadlock\" 2=\"done\"\n0: 0\n1: 2\n"
	twoWaysSta  = "(x,b)\n0:(0,true)\n1:(1,false)\n"
	twoWaysSrew = "# Reward structure \"cost\"\n# State rewards\n2 1\n0 1\n"
	twoWaysTrew = "# Reward structure \"cost\"\n# Transition rewards\n2 3 2\n0 0 1 2\n0 1 1 5\n"
	twoWaysJANI = `{"jani-version": 1, "type": "mdp", "features": ["derived-operators", "functions", "state-exit-rewards"],
"constants": [{"name": "p", "type": "real", "value": {"op": "/", "left": 1, "right": 2}}],
"functions": [{"name": "twice", "type": "int", "parameters": [{"name": "n", "type": "int"}], "body": {"op": "*",
	"left": 2, "right": "n"}}],
"variables": [{"name": "x", "type": {"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 1},
	"initial-value": 0},
  {"name": "cost", "type": "real", "transient": true, "initial-value": 0},
  {"name": "done", "type": "bool", "transient": true, "initial-value": false}],
"automata": [{"name": "m", "initial-locations": ["start"],
  "locations": [{"name": "end", "transient-values": [{"ref": "done", "value": true}]},
    {"name": "start", "transient-values": [{"ref": "cost", "value": {"op": "abs", "exp": -1}}]}],
  "edges": [{"location": "start", "action": "try", "destinations": [
      {"location": "start", "probability": {"exp": "p"}},
      {"location": "end", "probability": {"exp": "p"}, "assignments": [{"ref": "x", "value": 1},
        {"ref": "cost", "value": {"op": "call", "function": "twice", "args": [{"op": "sgn", "exp": 3}]}}]}]},
    {"location": "start", "action": "fast", "destinations": [{"location": "end", "assignments": [{"ref": "x",
	"value": 1}, {"ref": "cost", "value": 5}]}]},
    {"location": "start", "action": "blocked", "destinations": [{"location": "end"}]}]},
  {"name": "n", "initial-locations": ["l"], "locations": [{"name": "l"}], "variables": [{"name": "b", "type": "bool"}],
   "restrict-initial": {"exp": "b"},
   "edges": [{"location": "l", "action": "help", "guard": {"exp": "b"}, "destinations": [{"location": "l"}]}]}],
"system": {"elements": [{"automaton": "m"}, {"automaton": "n"}],
  "syncs": [{"synchronise": ["try", "help"], "result": "slow"}, {"synchronise": ["fast", null]}]},
"properties": [{"name": "cheap", "expression": {"op": "filter", "fun": "values", "states": {"op": "initial"},
  "values": {"op": "Emin", "exp": "cost", "accumulate": ["steps", "exit"], "reach": "done"}}}]}`
)

const leastCost = `R{"cost"}min=? [F "done"]`

func TestEveryFormatGivesTheSameValues(t *testing.T) {
	bare := strings.NewReplacer("//[x=1\t& !b]\n", "", "//[x=0\t& b]\n", "").Replace(twoWaysDRN)
	for name, files := range map[string][]string{
		"DRN":                 {"m", twoWaysDRN},
		"DRN from OMDT":       {"m", bare, "state_valuations.json", `[[["x", 1], ["b", false]], [["x", 0], ["b", true]]]`},
		"DRN with valuations": {"m", bare, "state-valuations.json", `[[["x", 1], ["b", false]], [["x", 0], ["b", true]]]`},
		"explicit": {"m.tra", twoWaysTra, "M.LAB", twoWaysLab, "m.sta", twoWaysSta, "m1.srew", "2 0\n",
			"m2.srew", twoWaysSrew, "m2.trew", twoWaysTrew},
		"explicit in rows": {"m.tra", "2 3 4\n0 0.5:0 0.5:1 slow\n0 1:1 fast\n1 1:1\n",
			"m.lab", twoWaysLab, "m.sta", twoWaysSta,
			"m.srew", twoWaysSrew, "m.trew", twoWaysTrew},
		"explicit in one file": {"m.pexp", "# Transitions (MDP)\n" + twoWaysTra +
			"\n# States\n" + twoWaysSta + "\n# Labels\n" + twoWaysLab + twoWaysSrew + twoWaysTrew},
		"JANI":                {"m", twoWaysJANI},
		"JANI's own property": {"m", twoWaysJANI},
	} {
		t.Run(name, func(t *testing.T) {
			o := mdp.Options{Property: leastCost}
			if name == "JANI's own property" {
				o = mdp.Options{PropertyName: "cheap"}
			}
			m := Must(mdp.Load(t.Context(), Write(t, files...), o))(t)
			root := tree.Split("b", 0, tree.Leaf("slow"), tree.Split("x", 0, tree.Leaf("fast"), tree.Leaf("slow")))
			r, e := Must(m.Range(t.Context()))(t), Must(m.Evaluate(t.Context(), Bind(t, m, root)))(t)
			if !Close(r.Optimum.Value, 4) || !Close(r.Random.Value, 16.0/3) || !Close(e.Value, 6) {
				t.Errorf("got the optimum %v, the random value %v and the tree's %v, want 4, 16/3 and 6",
					r.Optimum.Value, r.Random.Value, e.Value)
			}
		})
	}
}

func TestFormatErrors(t *testing.T) {
	files := map[string]func(change *strings.Replacer) []string{
		"drn":  func(change *strings.Replacer) []string { return []string{"m", change.Replace(twoWaysDRN)} },
		"jani": func(change *strings.Replacer) []string { return []string{"m", change.Replace(twoWaysJANI)} },
		"tra": func(change *strings.Replacer) []string {
			return []string{"m.tra", change.Replace(twoWaysTra), "m.lab", change.Replace(twoWaysLab),
				"m.sta", change.Replace(twoWaysSta),
				"m.trew", change.Replace(twoWaysTrew)}
		},
	}
	for _, c := range [][4]string{
		{"drn", "1 : 0.5", "1 : 0.4", "m:18: the probabilities of action slow in state 1 sum to 0.9, not 1"},
		{"drn", "1 : 0.5", "1 : half", `m:20:7: got "half", want a probability`},
		{"drn", "1 : 0.5", "2000000000 : 0.5", "m:18: a transition leads to state 2000000000, but the last state is 1"},
		{"drn", "@nr_states\n2", "@nr_states\n2000000000", "the header promises 2000000000 states, but the file has 2"},
		{"drn", "\taction fast [7, 5]\n\t\t0 : 1\n", "", "the header promises 3 choices, but the file has 2"},
		{"drn", "state 1", "state 2", "m:16:7: got state 2, want state 1"},
		{"drn", " init", "", `no state has the label "init"`},
		{"drn", "x=0\t& b", "x=0", "state 1 has no value for b"},
		{"drn", "x=0", "x=low", `m:17:4: the value "low" is neither a boolean nor a number`},
		{"drn", "[7, 5]", "[7]", "the list has 1 rewards, but @reward_models has 2 names"},
		{"drn", "@type: MDP", "@type: CTMC", "m:2:8: the model is a continuous-time model"},
		{"drn", "@parameters\n", "@parameters\np q", "the model has parameters"},
		{"tra", "2 3 4", "2 4", "Markov chain"},
		{"tra", "2 3 4", "2 3 4 2", "partially observable"},
		{"tra", "2 3 4", "2 3 5", "the header promises 5 transitions, but the file has 4"},
		{"tra", "0 1 1 1 fast", "0 2 1 1 fast", "m.tra:4: the choices of state 0 must be numbered from 0"},
		{"tra", "0 1 1 1 fast", "0 1 9 1 fast", "m.tra:4:5: got state 9, but the model has 2 states"},
		{"tra", "1: 2", "1: 7", `m.lab:3:4: got "7", want the number of a label`},
		{"tra", "1:(1,false)\n", "", "its list of states has 1"},
		{"tra", "0 1 1 5", "0 1 0 5", "m.trew:5: the model has no such transition"},
		{"jani", `"type": "mdp"`, `"type": "ma"`, "m:1:29: the model is a continuous-time model"},
		{"jani", `"guard": {"exp": "b"}`, `"guard": {"exp": "bb"}`, `m:21:67: unknown name "bb"; the nearest is "b"`},
		{"jani", `"guard": {"exp": "b"}`, `"guard": {"exp": 1}`, "the guard has type int, want bool"},
		{"jani", `"right": "n"`, `"right": {"op": "call", "function": "twice", "args": ["n"]}`,
			`function "twice" is recursive`},
		{"jani", `"type": "bool"}`, `"type": "clock"}`, `the type "clock" is not supported`},
		{"jani", `["fast", null]`, `["fast"]`, "the vector has 1 entries, but the system has 2 elements"},
		{"jani", `"reach": "done"}}}]}`, `"reach": "done"`, "bad JSON"},
	} {
		t.Run(c[3], func(t *testing.T) {
			wantError(t, Write(t, files[c[0]](strings.NewReplacer(c[1], c[2]))...), mdp.Options{Property: leastCost}, c[3])
		})
	}
	bounded := strings.Replace(twoWaysJANI, `"reach": "done"`, `"time-instant": 3`, 1)
	wantError(t, Write(t, "m", bounded), mdp.Options{}, "and no other end")
	wantError(t, Write(t, "m.tra", twoWaysTra), mdp.Options{Property: leastCost}, "there is no m.lab beside this file")
}

func TestDRNRounding(t *testing.T) {
	third := "@type: MDP\n@reward_models\n \n@model\nstate 0 [1] init\naction a\n0 : %[1]s\n0 : %[1]s\n1 : %[1]s\n" +
		"state 1 [0] goal\n"
	m := Load(t, fmt.Sprintf(third, "0.333333"), `Rmin=? [F "goal"]`)
	if got := optimum(t, m); !Close(got, 3) {
		t.Errorf("with six digits the optimum is %v, want 3", got)
	}
}

func FuzzPRISM(f *testing.F) {
	f.Add(`mdp const double p = 1/2; global g : [0..2]; formula f = g<2 ? min(g, 1)^2 : mod(g, 2); label "done" = x & g>0;
		module a x : bool; [go] f<=1 => !x -> p : (x'=true) + 1-p : true; [] g=0 -> (g'=floor(1.5)); endmodule
		module b = a [x=y] endmodule rewards "cost" [go] true : 1; x : 2; endrewards init g=0 & !x & !y endinit`)
	f.Add(`dtmc prob p = 0.5; formula int f = 1; formula g = 2; observable "done" = exactlyOneOf(x=1, y=2); /* note */
		module a x : [0..2] init 0; [] x=0 -> p : (x'=f) + 1-p : (x'=round(log(pow(2.0, 1), 2)) % 2); endmodule
		module b = a [x=y, f=g] endmodule rewards "cost" [] true : 1; endrewards`)
	f.Add(`mdp label "done" = x=y; module a x : [0..max(9, 99)]; [] x<9 -> (x'=floor(x/2));
	endmodule module b = a [x=y, floor=ceil, max=min] endmodule
		rewards "cost" true : 1; endrewards init (x=0 & y=3) | (x*y > 890 & mod(x, 2)=1) endinit`)
	f.Fuzz(func(t *testing.T, text string) { Survive(t, Write(t, "m", text), leastCost) })
}

func FuzzProperties(f *testing.F) {
	f.Add(leastCost)
	f.Add(`const d = 1; label "l" = x=d; "a": Pmin=? [ !"init" U ("done" | "l") ];`)
	f.Add(`prob d = 0.9; R{1}max=? [ Cdiscount=d ]`)
	f.Add(`Pmax=? [ (G !"deadlock") ] // safe`)
	f.Add(`filter(avg, Pmin=? [ !(x=0 W^{rew{"cost"}<=2.5} "done") ], x<2)`)
	f.Add(`filter(forall, R{1}<2 [ C<=3 ])`)
	f.Add(`(Pmax=? [ "done" R>2 x=0 {true}{max} ])`)
	f.Add(`Rmin=? [ C ]`)
	f.Add(`"a": Pmax=? [ F[0,4] "done" ] "b": filter(print, "a")`)
	f.Add(`<<*>> P>=0.5 [ F steps<=4 x=1 {x<2} ]`)
	f.Add(`filter(&, !b => Pmin>0 [ F=2 "done" ], "init" | x=0)`)
	f.Add(`filter(first, R{"cost"}max<=3 [ C{0.9} ], true)`)
	f.Add(`Pmax=? [ !(!(!(F{"cost"}<5 ((("done")))))) ]`)
	path := Write(f, "m", twoWaysDRN)
	f.Fuzz(func(t *testing.T, text string) { Survive(t, path, text) })
}

func FuzzJANI(f *testing.F) {
	f.Add(twoWaysJANI)
	f.Add(strings.NewReplacer(`"abs"`, `"exp"`, `"op": "*"`, `"op": "pow"`, `"op": "/"`, `"op": "%"`).Replace(twoWaysJANI))
	const property = `"properties": [{"name": "p", "expression": {"op": "filter", "fun": "sum", "states": true, "values":
		{"op": "Pmax", "exp": {"op": "W", "left": true, "right": false, "reward-bounds": [{"exp": 1,
		"accumulate": ["steps"], "bounds": {"lower": 2}}]}}}}], `
	for _, name := range []string{"arrays", "sequences"} {
		for _, file := range Must(txtar.ParseFile(Root("internal/format/jani/testdata/" + name + ".txtar")))(f).Files {
			f.Add(strings.Replace(string(file.Data), `"system"`, property+`"system"`, 1))
		}
	}
	f.Fuzz(func(t *testing.T, text string) { Survive(t, Write(t, "m", text), "") })
}

func FuzzExplicit(f *testing.F) {
	f.Add(twoWaysDRN)
	f.Add(strings.NewReplacer("comment", "Exported by prism", "cost ", "cost", "x=0", "x=1/2").Replace(twoWaysDRN))
	f.Add(twoWaysTra + "# States\n" + twoWaysSta + "# Labels\n" + twoWaysLab + twoWaysSrew + twoWaysTrew)
	f.Add("2 3 4\n0 0.5:0 0.5:1 slow\n0 1:1 fast\n1 1:1\n# Labels\n" + twoWaysLab + twoWaysSrew)
	f.Fuzz(func(t *testing.T, text string) { Survive(t, Write(t, "m", text), leastCost) })
}

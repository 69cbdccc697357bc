package dtio_test

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
	"dtshrink/viz"
)

func samples(t testing.TB) (paths []string) {
	t.Helper()
	for _, pattern := range []string{"toys/*", "courier/*-*[^m].json.gz", "courier/*svm.json.gz", "courier/*.dot"} {
		paths = append(paths, Must(filepath.Glob(Root("testdata/"+pattern)))(t)...)
	}
	if len(paths) < 30 {
		t.Fatalf("found only %d samples", len(paths))
	}
	return paths
}

func reread(t *testing.T, root *tree.Node, write func(io.Writer, *tree.Node) error) *tree.Node {
	t.Helper()
	var text bytes.Buffer
	if err := write(&text, root); err != nil {
		t.Fatal(err)
	}
	return Must(dtio.ReadTree(Write(t, "tree", text.String())))(t)
}

func asText(t *testing.T, root *tree.Node) string {
	t.Helper()
	var text strings.Builder
	if err := dtio.WriteText(&text, root); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestRoundTrips(t *testing.T) {
	for _, path := range samples(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			root := Must(dtio.ReadTree(path))(t)
			checkRoundTrips(t, root)
		})
	}
}

func checkRoundTrips(t *testing.T, root *tree.Node) {
	t.Helper()
	diagram := func(w io.Writer, root *tree.Node) error { return viz.WriteDOT(w, root, viz.Options{}) }
	for name, write := range map[string]func(io.Writer, *tree.Node) error{"JSON": dtio.WriteJSON,
		"Graphviz": diagram, "text": dtio.WriteText} {
		if got := reread(t, root, write); !reflect.DeepEqual(got, root) {
			t.Errorf("%s changes the tree to\n%s\nfrom\n%s", name, asText(t, got), asText(t, root))
		}
	}
}

// checkName puts a name in every place that can hold one.
func checkName(t *testing.T, name string) {
	t.Helper()
	leaf, category := &tree.Node{Actions: []string{name}, Command: "x = 1 -> " + strconv.Quote(name)},
		tree.Value{Category: name}
	several := tree.Leaf("a", name, "b")
	for _, root := range []*tree.Node{leaf, tree.Leaf(name), several, tree.Leaf(name, name)} {
		checkRoundTrips(t, root)
	}
	tests := []*tree.Test{
		{Var: name, Bound: 2.5},
		{Kind: tree.Equal, Var: name, Value: category},
		{Kind: tree.MultiWay, Var: name, Cases: [][]tree.Value{{category}, {{Number: 1}, category}}},
	}
	if !strings.ContainsAny(name, "*^²") { // dtControl's JSON spells a product with these
		tests = append(tests, &tree.Test{Kind: tree.Polynomial,
			Terms: []tree.Term{{Coefficient: 2, Vars: []string{name, "y"}}, {Coefficient: -1}}})
	}
	for _, test := range tests {
		if name != "" {
			checkRoundTrips(t, &tree.Node{Test: test, Children: []*tree.Node{leaf, several}})
		}
	}
}

var oddNames = []string{"", "a-b", "1", "1e3", "-2", "x²", "a.b", "a*b", "a b", " a", "a\tb",
	"a\nb", "a\rb", "a\x00b", `a"b`, `"a"`, `""`, `a\`, `\n`,
	"else:", "if x:", "[a]", "[a, b]", "{a}", "(1, 2)", "(", "a,b", "a<=b", "a≤b", "a==b",
	"&amp;", "&", "<b>", "true", "inf", "NaN", "é", "mdp", "module m",
	"START", "digraph", "@type", "3 4", "0=a", "# a is b", "//", "/*", "Pmax=?", "x_0", "sqrt(x)",
	"a in {b}", "\uFEFF", "q", strings.Repeat("long", 100)}

func TestNamesReadBack(t *testing.T) {
	for _, name := range oddNames {
		t.Run(name, func(t *testing.T) { checkName(t, name) })
	}
}

func FuzzNames(f *testing.F) {
	for _, name := range oddNames {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if utf8.ValidString(name) && len(name) < 1000 {
			checkName(t, name)
		}
	})
}

func TestGraphvizAgreesWithJSON(t *testing.T) {
	for _, path := range Must(filepath.Glob(Root("testdata/toys/*.dot")))(t) {
		twin := strings.TrimSuffix(path, "dot") + "json"
		if filepath.Base(path) == "paynt.dot" {
			twin = strings.TrimSuffix(path, "dot") + "txt"
		}
		if got, want := Must(dtio.ReadTree(path))(t), Must(dtio.ReadTree(twin))(t); !reflect.DeepEqual(got, want) {
			t.Errorf("%s reads as\n%s\nwant\n%s", path, asText(t, got), asText(t, want))
		}
	}
}

const (
	leafA = `{"actual_label": ["a"], "children": [], "split": null, "edge_label": "true"}`
	leafB = `{"actual_label": ["b"], "children": [], "split": null, "edge_label": "false"}`
	stump = `{"actual_label": null, "children": [` + leafA + ",\n" + leafB +
		`], "split": {"lhs": {"coeff": 1, "var": "x"}, "op": "<=", "rhs": -1.5}}`
	graph = "digraph {\n0 [label=\"x <= -1.5\"];\n1 [label=\"a\"];\n0 -> 1 [label=\"True\"];\n2 [label=\"b\"];\n" +
		"0 -> 2 [style=\"dashed\", label=\"False\"];\n}"
)

func TestFormsOfOneTree(t *testing.T) {
	want := tree.Split("x", -1.5, tree.Leaf("a"), tree.Leaf("b"))
	for name, text := range map[string]string{
		"unknown keys": strings.Replace(stump, `"split": {`,
			`"additional_splits": [{"impurity": 1}], "note": 3, "split": {`, 1),
		"an escaped key":    strings.Replace(stump, `-1.5}}`, `-1.5}, "s\u0070": null}`, 1),
		"false first":       strings.Replace(stump, leafA+",\n"+leafB, leafB+","+leafA, 1),
		"standard output":   "INFO: learning\nSTART\n" + stump + "\nEND\nAll done\n",
		"framed Graphviz":   "START\r\n" + graph + "\r\nEND\r\n",
		"impurity notes":    strings.Replace(graph, "-1.5", "-1.5\n--------------\n\ny <= 0.5 : 3.569\nx <= 1.5 : 3.7", 1),
		"Latin-1 comment":   "// caf\xe9 \"\n" + graph,
		"PAYNT, false last": "digraph { 2 [label=b] 1 [label=a] 0 [label=\"x<=-1.5\"] 0 -> 2 [label=F] 0 -> 1 [label=T] }",
		"text with tabs":    "if x<=-1.5:\r\n\ta\r\n\r\nelse:\r\n\tb",
	} {
		if got := Must(dtio.ReadTree(Write(t, "t", text)))(t); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got\n%s", name, asText(t, got))
		}
	}
}

func TestErrors(t *testing.T) {
	change := func(text, old, to string) string { return strings.Replace(text, old, to, 1) }
	deep := strings.Repeat(`{"split": {"lhs": {"var": "x"}, "op": "<=", "rhs": 0}, "children": [{"actual_label": `+
		`["a"]}, `, 4500)
	for _, c := range [][2]string{
		{"", "t: the file is empty"},
		{stump[:120], "t:2:6: bad JSON"},
		{stump + "}", "bad JSON: invalid character '}' after top-level value"},
		{`{"a": 1}`, "this JSON is no dtControl tree"},
		{change(stump, `["b"]`, `"b"`), `t:2:20: unexpected JSON string in "actual_label"`},
		{change(stump, `["b"]`, "null"), "t: node root.false: the leaf has no action"},
		{change(stump, leafB, "null"), "a child is null"},
		{change(stump, `"false"`, `"true"`), `the edge labels are "true" and "true"`},
		{change(stump, `"<="`, `">"`), `node root: op is ">"`},
		{change(stump, `"coeff": 1`, `"coeff": 2`), "coeff is 2, want 1"},
		{change(stump, `, "rhs": -1.5`, ""), "rhs: it is missing"},
		{change(stump, `-1.5`, `"on"`), `rhs is "on", want a number`},
		{change(stump, `-1.5`, `1e999`), "rhs: want a string or a number"},
		{deep + `{"actual_label": ["a"]}` + strings.Repeat("]}", 4500), "deeper than 4000 levels"},
		{strings.Repeat(`{"children": [`, 1e6), "nested more than 10000 levels"},
		{graph[:40], "t:4:1: bad Graphviz"},
		{change(graph, "0 -> 2", "0 -> 1"), "the graph is no tree"},
		{change(graph, "}", "3 -> 4 4 -> 3 }"), "it has a cycle"},
		{change(graph, "False", "True"), "needs one edge labelled True and one labelled False"},
		{change(graph, `label="b"`, `label="y <= 2"`), "node 2 has the test"},
		{"if x<=1:\n  a\n", "t:1:1: this if has no else"},
		{"if x<=1:\na\nelse:\n  b\n", "t:2:1: got \"a\", want an indented action or test"},
		{"if x<=one:\n  a\nelse:\n  b\n", "the bound in"},
		{"mdp\nmodule m endmodule", "this is a model, not a tree"},
		{`[{"s": 0, "m": 1, "c": []}]`, "the scheduler has memory"},
		{`[{"s": {"x": 1}, "c": [{"prob": 0.3}, {"prob": 0.7}]}]`, "unequal probabilities"},
		{"(0,1):a\n(0):b\n", "t:2: the state has 1 variables, but the first had 2"},
		{"PK\x03\x04\x00\x00", "this is not text"},
	} {
		if _, err := dtio.Read(Write(t, "t", c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("got the error %.200v, want %q", err, c[1])
		}
	}
}

// bindAny reads what a fuzzer made, and binds it if it is a controller.
func bindAny(t *testing.T, m *mdp.Model, text string) {
	c, err := dtio.Read(Write(t, "t", text))
	if err != nil {
		return
	}
	names := mdp.Names{Vars: []string{"x", "y", "parcel", "wear"},
		Categories: map[string][]string{"wear": {"new", "used"}}}
	if c.Tree == nil {
		_, _ = m.BindScheduler(t.Context(), c.Scheduler, names)
		_, _ = m.Bind(t.Context(), tree.Leaf("north0"), mdp.Names{Scheduler: c.Scheduler})
		return
	}
	_, _ = m.Bind(t.Context(), c.Tree, names)
	if again := reread(t, c.Tree, dtio.WriteJSON); again.Size() != c.Tree.Size() {
		t.Errorf("JSON changes the size from %d to %d", c.Tree.Size(), again.Size())
	}
}

func FuzzTrees(f *testing.F) {
	f.Add("|--- x <= 1.50\n|   |--- class: north\n|--- x >  1.50\n|   |--- value: [1.00]\n")
	f.Add("digraph Tree {\nnode [shape=box] ;\n0 [label=\"x <= 1\"] ; 1 [label=\"value = [0, 1]\"] ;\n" +
		"2 [label=<value = [1]<br/>class = east>] ; 0 -> 1 ; 0 -> 2 ;\n}")
	for _, path := range Must(filepath.Glob(Root("testdata/toys/*")))(f) {
		f.Add(string(Must(os.ReadFile(path))(f)))
	}
	f.Add("if 2x*y² - y + 1e-3 <= 0:\n  case wear in {0, used}:\n    [north, 2]\nelse:\n" +
		"  if Max(x_0, -2)**2/sqrt(x_1) > 0:\n    act1\n  else:\n    east0\n")
	f.Add("if \"x\" <= 1:\n  \"north\"\nelse:\n  m_cmd_1\n# m_cmd_1 is \"x = 1 -> true\"\n")
	f.Add(`{"x_column_names": ["x"], "x_category_names": {"x": [1, "b"]}, "y_category_names": {"0": ["north"]}}`)
	m := Courier(f)
	f.Fuzz(func(t *testing.T, text string) {
		bindAny(t, m, text)
		_, _ = dtio.ReadConfig(Write(t, "config", text))
	})
}

func FuzzSchedulers(f *testing.F) {
	f.Add(`[{"s": {"x": 0, "y": 0, "parcel": false, "wear": 0}, "c": [{"index": 0, "labels": ["north"],
	"origin": {"action-label": "north",
		"transitions": [{"module": "courier", "guard": "y < 4", "updates": [{"prob": "9/10",
		"result": "(y' = (y + 1) % 5)"}]}]}}]}]`)
	f.Add(`[{"s": {"x": 0, "_loc_m": 0}, "c": [{"prob": 1, "origin": {"action-label": "",
	"transitions": [{"automaton": "m", "location": "l",
		"guard": {"exp": {"op": "=", "left": "x", "right": 0}}, "destinations": [{"location": "l",
		"assignments": [{"ref": "x", "value": 1}]}]}]}}]}]`)
	f.Add("(0,0,false,0)=north\n(0,1,false,0):-\n(1,0,false,0)=1\n(2,0,false,0)={0=0.5, 1=0.5}\n" +
		"(3,0,false,0)=0.5:north+0.5:east\n")
	edge := `{"location": "l", "destinations": [{"location": "l", "assignments": [{"ref": "x", "value": %d}]}]}`
	jani := Load(f, fmt.Sprintf(`{"jani-version": 1, "type": "mdp", "variables": [{"name": "x", "type": "int",
	"initial-value": 0}],
		"automata": [{"name": "m", "initial-locations": ["l"], "locations": [{"name": "l"}], "edges": [`+edge+`,`+edge+`]}],
		"system": {"elements": [{"automaton": "m"}]}}`, 1, 2), "Pmax=? [F x=1]")
	courier := Courier(f)
	f.Fuzz(func(t *testing.T, text string) {
		bindAny(t, courier, text)
		bindAny(t, jani, text)
	})
}

package codegen_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/feature"
	"dtshrink/output"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
)

func read(t *testing.T, text string) (*table.Table, error) {
	return table.Read(t.Context(), Write(t, "t", text), table.ReadOptions{})
}

func either(name string, bound float64, yes, no string) *tree.Node {
	return tree.Split(name, bound, tree.Leaf(yes), tree.Leaf(no))
}

// allCode returns a tree as a header, a .c file and Python.
func allCode(t *testing.T, root *tree.Node, rows *table.Table) []string {
	t.Helper()
	var c, python strings.Builder
	Must(0, dtio.WriteC(&c, root, dtio.COptions{Table: rows}))(t)
	Must(0, dtio.WritePython(&python, root, dtio.PythonOptions{Table: rows}))(t)
	return []string{header(t, root, dtio.COptions{Table: rows}), c.String(), python.String()}
}

// thirds has two cells of width 1/3 around 0 and 1/3, with the actions 0 and 1.
const thirds = "#SCOTS:v0.2\n#TYPE:STATICCONTROLLER\n" +
	"#MEMBER:DIM\n1\n#VECTOR:ETA\n#BEGIN:1\n0.33333333333333331\n#END\n#VECTOR:LOWER_LEFT\n#BEGIN:1\n0\n#END\n" +
	"#VECTOR:UPPER_RIGHT\n#BEGIN:1\n0.33333333333333331\n#END\n" +
	"#MEMBER:DIM\n1\n#VECTOR:ETA\n#BEGIN:1\n1\n#END\n#VECTOR:LOWER_LEFT\n#BEGIN:1\n0\n#END\n" +
	"#VECTOR:UPPER_RIGHT\n#BEGIN:1\n1\n#END\n#MATRIX:DATA\n#BEGIN:2 2\n0 0\n1 1\n#END\n"

func TestCodeSaysCheckedOnlyIfItWas(t *testing.T) {
	rows := Must(read(t, thirds))(t)
	slanted := &tree.Test{Kind: tree.Polynomial, Terms: []tree.Term{{Coefficient: 2, Vars: []string{"x_0"}}}, Bound: 0.1}
	atCentres := split(slanted, tree.Leaf("0"), tree.Leaf("1"))
	reduced := Must(reduce.Table(t.Context(), rows, atCentres, reduce.TableOptions{}))(t).Tree
	for root, want := range map[*tree.Node]string{
		either("x_0", 1.0/6, "0", "1"): "was checked in", reduced: "was checked in",
		either("x_0", 0.1667, "0", "1"): "WARNING: in 1 state", atCentres: "maybe not in all of the cell",
	} {
		for _, text := range allCode(t, root, rows) {
			if !strings.Contains(text, want) || strings.Contains(text, "checked") != (want == "was checked in") {
				t.Errorf("for %s, want %q in\n%.600s", root.Test, want, text)
			}
		}
	}
}

// The float nearest to 1/6 lies above it, and so in the upper cell.
func TestCodeHasTheBorderThatABoundMeans(t *testing.T) {
	rows, root := Must(read(t, thirds))(t), either("x[0]", float64(float32(1.0/6)), "0", "1")
	got, wrong := runHeader(t, header(t, root, dtio.COptions{Table: rows}), `h_state s = {(float)(1.0 / 6)};
		printf("%d %g %.17g %d %d", h_decide(&s), h_ORIGIN_x_0, h_WIDTH_x_0, h_CELLS_x_0, h_MOST_TESTS);`)
	if want := "1 0 0.33333333333333331 2 1"; got != want || wrong != 0 {
		t.Errorf("got %q and %d wrong answers, want %q", got, wrong, want)
	}
	if python := allCode(t, root, rows)[2]; !strings.Contains(python, `others["x[0]"] <= 0.16666666666666666:`) {
		t.Errorf("got\n%s", python)
	}
}

func TestFloatsThatWouldChangeAStateOrAnActionAreNotUsed(t *testing.T) {
	terms := []tree.Term{{Coefficient: 1, Vars: []string{"x"}}, {Coefficient: 1, Vars: []string{"y"}}, {Coefficient: -0.5}}
	slanted := split(&tree.Test{Kind: tree.Polynomial, Terms: terms}, tree.Leaf("a"), tree.Leaf("b"))
	const between = "\n#END\n#VECTOR:UPPER_RIGHT\n#BEGIN:1\n"
	farThirds := strings.Replace(thirds, "0"+between+"0.3", "1e5"+between+"100000.3", 1)
	for i, c := range []struct {
		rows    string
		root    *tree.Node
		refused bool
		want    string // in the header
	}{
		{"x,y,u\n0.1,0.4,a\n0.5,0.1,b\n", slanted, true, "double x;"},
		{"x,y,u\n0.1,0.3,a\n0.5,0.1,b\n", slanted, false, "double x;"},
		{"x,u\n0.1,a\n0.2,b\n", either("x", 0.1, "a", "b"), true, "double x;"},
		{"x,u\n0.1,a\n0.2,b\n", either("x", 0.15, "a", "b"), false, "float x;"},
		{"x,u\n0,0.1\n1,0.100000001\n", either("x", 0.5, "0.1", "0.100000001"), true, "typedef double h_output;"},
		{"x,u\n0,0.5\n1,433920025\n", either("x", 0.5, "0.5", "433920025"), false, "typedef double h_output;"},
		{"x,u\n0,0.1\n1,1000000\n", either("x", 0.5, "0.1", "1000000"), false, "typedef float h_output;"},
		{farThirds, either("x_0", 100000.25, "0", "1"), false, "double x_0;"},
	} {
		o := dtio.COptions{Table: Must(read(t, c.rows))(t)}
		err := dtio.WriteC(io.Discard, c.root, o)
		if c.refused != (err != nil && strings.Contains(err.Error(), "of a C float")) ||
			!strings.Contains(header(t, c.root, o), c.want) {
			t.Errorf("case %d: the .c file gives %v, or the header lacks %q", i, err, c.want)
		}
	}
}

func TestSignsShowInTheNamesOfActions(t *testing.T) {
	names := []string{"-3", "3", "0", "-0.5", "1e-07", "(1, -2)", "(-1, 2)", "x+", "x-", "a<b", "a>b"}
	root := tree.Leaf(names[0])
	for i, name := range names[1:] {
		root = tree.Split("x", float64(i), root, tree.Leaf(name))
	}
	const show = `const int all[] = {$MINUS_3, $PLUS_3, $ZERO, $MINUS_0_POINT_5, $PLUS_1_E_MINUS_07, $PLUS_1_AND_MINUS_2,
		$MINUS_1_AND_PLUS_2, $x_PLUS, $x_MINUS, $a_LESS_b, $a_MORE_b, $_3, $3};
		for (unsigned i = 0; i < sizeof all / sizeof *all; i++) printf("%s;", NAME);`
	inHeader, _ := runHeader(t, header(t, root, dtio.COptions{}),
		strings.NewReplacer("$", "h_ACTION_", "NAME", "h_action_name(all[i])").Replace(show))
	inC := runC(t, root, dtio.COptions{},
		strings.NewReplacer("$", "ACTION_", "NAME", "action_names[all[i]]").Replace(show))
	if want := strings.Join(names, ";") + ";-3;3;"; inHeader != want || inC != want {
		t.Errorf("the header gives %s and the .c file %s, want %s", inHeader, inC, want)
	}
}

func TestCodePlaysTheActionThatALeafMeans(t *testing.T) {
	for _, c := range []struct{ rows, yes, no, members string }{
		{"#PERMISSIVE,x,#ACTIONS,north,east\n#BEGIN 1 1\n0,0\n1,1\n", "0", "1", "h_ACTION_north, h_ACTION_east"},
		{"#BEGIN 1 2\n0,0.6,1\n1,0,1\n", "(0.6000000238418579, 1)", "(0,1)", "h_ACTION__0_6__1_0_, h_ACTION__0_1_"},
	} {
		text := header(t, either("x_0", 0.5, c.yes, c.no), dtio.COptions{Table: Must(read(t, c.rows))(t)})
		got, _ := runHeader(t, text, `const int want[] = {`+c.members+`}; h_state a = {0}, b = {1};
			printf("%d %d %d", h_decide(&a) == want[0], h_decide(&b) == want[1], h_ACTION_COUNT);`)
		if got != "1 1 2" {
			t.Errorf("for %s and %s, got %s", c.yes, c.no, got)
		}
	}
}

func TestAColumnMayBeNamedLikeAMacro(t *testing.T) {
	root := tree.Leaf("a")
	for _, name := range strings.Fields("SIZE_MAX INT8_MIN UINT_FAST16_MAX WCHAR_MAX uintptr_t uint32_t DBL_MANT_DIG " +
		"FLT_MAX M_PI h_H h_MOST_TESTS h_SELF_TEST h_IN_FLASH FLT_MODE") {
		root = tree.Split(name, 1e9, tree.Leaf("b"), root)
	}
	if _, wrong := runHeader(t, "#include <math.h>\n"+header(t, root, dtio.COptions{}),
		"h_state s; s.FLT_MODE = 0; (void)s;", "-D_GNU_SOURCE"); wrong != 0 {
		t.Errorf("the self-test finds %d wrong answers", wrong)
	}
}

func TestTwoTreesWithOnePrefixDoNotCompileTogether(t *testing.T) {
	Require(t, "cc")
	left, right := header(t, tree.Leaf("left"), dtio.COptions{}), header(t, tree.Leaf("right"), dtio.COptions{})
	for text, want := range map[string]bool{left + left: true, left + right: false} {
		out, err := exec.CommandContext(t.Context(), "cc", "-fsyntax-only", Write(t, "two.c", text)).CombinedOutput()
		if (err == nil) != want || !want && !bytes.Contains(out, []byte("Two different trees")) {
			t.Errorf("got %v: %s", err, out)
		}
	}
}

// The ranges of the variables would fit 16 bits, but a caller may pass any value of their types.
func TestFormulasAndDifferencesHoldForEveryValueOfTheirTypes(t *testing.T) {
	m := Load(t, `mdp formula cube = x*x*x; module m x : [0..300]; y : [-200..0]; z : [0..99999];
		[a] true -> true; [b] true -> true; endmodule`, "Pmax=? [F false]")
	for _, test := range []*tree.Test{{Var: "cube", Bound: 1e14}, feature.Difference("x", "y", 40000),
		feature.Difference("z", "y", 3)} {
		text := header(t, split(test, tree.Leaf("a"), tree.Leaf("b")), dtio.COptions{Model: m})
		got, wrong := runHeader(t, text, `h_state s = {65535, -32768, INT32_MAX}; puts(h_action_name(h_decide(&s)));`)
		if got != "b\n" || wrong != 0 {
			t.Errorf("for %s, got %q and %d wrong answers", test, got, wrong)
		}
	}
}

// A float holds no odd number from 2²⁴ on, so a table of nodes cannot compare such a one as a float.
func TestLargeWholeNumbersStayExactBesideFloats(t *testing.T) {
	root := either("n", 1<<24, "a", "b")
	for i := range 40 {
		root = tree.Split("x", float64(i)+0.25, tree.Leaf("a"), root)
	}
	text := header(t, root, dtio.COptions{Table: Must(read(t, "x,n,u\n0.5,0,a\n99.5,16777217,b\n"))(t)})
	got, wrong := runHeader(t, text, `h_state s = {99.5f, 16777217}; puts(h_action_name(h_decide(&s)));`)
	if got != "b\n" || wrong != 0 {
		t.Errorf("got %q and %d wrong answers", got, wrong)
	}
}

// The x87 would read the literal 0.1f with more digits than a float has, and so find the float 0.1f above it.
func TestABoundIsAFloatUnderExcessPrecision(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("only GCC on x86 has that arithmetic")
	}
	text := header(t, either("x", float64(float32(0.1)), "a", "b"),
		dtio.COptions{Table: Must(read(t, "x,u\n0,a\n0.5,b\n"))(t)})
	got, wrong := runHeader(t, text, `h_state s = {0.1f}; puts(h_action_name(h_decide(&s)));`, "-mfpmath=387")
	if got != "a\n" || wrong != 0 {
		t.Errorf("got %q and %d wrong answers", got, wrong)
	}
}

func TestACellBeyondTheLastEqualsTheLast(t *testing.T) {
	rows := Must(read(t, thirds))(t)
	root := split(&tree.Test{Kind: tree.Equal, Var: "x_0", Value: tree.Value{Number: 1.0 / 3}},
		tree.Leaf("1"), tree.Leaf("0"))
	root.Grid = []tree.Axis{{Var: "x_0", Width: 1.0 / 3, Cells: 2}}
	got, _ := runHeader(t, header(t, root, dtio.COptions{Table: rows}),
		`for (int i = 0; i < 3; i++) { h_cells c = {(uint8_t)i}; printf("%s", h_action_name(h_decide_cells(&c))); }`)
	if got != "011" {
		t.Errorf("the cells 0, 1 and 2 get %s", got)
	}
}

func TestASumMayHaveBothAConstantAndABound(t *testing.T) {
	terms := []tree.Term{{Coefficient: 2, Vars: []string{"x"}}, {Coefficient: -1}}
	root := split(&tree.Test{Kind: tree.Polynomial, Terms: terms, Bound: 5}, tree.Leaf("a"), tree.Leaf("b"))
	got, _ := runHeader(t, header(t, root, dtio.COptions{}),
		`h_state low = {3}, high = {4}; printf("%s%s", h_action_name(h_decide(&low)), h_action_name(h_decide(&high)));`)
	if got != "ab" {
		t.Errorf("2x - 1 <= 5 gives %s for 3 and 4", got)
	}
}

func TestTheSelfTestTriesTheNeighboursOfEachBound(t *testing.T) {
	for _, c := range []struct {
		rows  string
		bound float64
		want  []string
	}{
		{"x,u\n0.25,a\n0.75,b\n", 0.59999999403953552, []string{"{{0.59999996f}, 0}", "{{0.6f}, 1}"}},
		{"x,u\n0.1,a\n0.2,b\n", 0.1, []string{"{{0.1}, 0}", "{{0.10000000000000002}, 1}"}},
		{"x,u\n-300,a\n0,b\n", -7.5, []string{"{{-8}, 0}", "{{-7}, 1}", "{{-32768}, 0}", "{{32767}, 1}"}},
	} {
		text := header(t, either("x", c.bound, "a", "b"), dtio.COptions{Table: Must(read(t, c.rows))(t)})
		for _, want := range c.want {
			if !strings.Contains(text, want) {
				t.Errorf("the self-test of x <= %v lacks %s", c.bound, want)
			}
		}
	}
}

// deepest tests another variable at each level, and nests on the side of yes.
func deepest() *tree.Node {
	root := tree.Leaf("a")
	for i := range tree.MaxDepth {
		root = tree.Split(fmt.Sprint("v", i), float64(i), root, tree.Leaf(string(rune('b'+i%2))))
	}
	return root
}

func TestTheCodeOfTheDeepestTreeIsBounded(t *testing.T) {
	var warnings []string
	own := output.Tree{Root: deepest(), Integers: true,
		Warn: func(message string) { warnings = append(warnings, message) }}
	var text strings.Builder
	Must(0, own.Write(t.Context(), &text, ".h"))(t)
	const mostBytes, cut = 1 << 24, "only a part"
	if text.Len() > mostBytes || !strings.Contains(text.String(), cut) || !strings.Contains(fmt.Sprint(warnings), cut) {
		t.Errorf("the header has %d bytes, and the warnings %q", text.Len(), warnings)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := own.Write(ended, io.Discard, ".h"); !errors.Is(err, context.Canceled) {
		t.Errorf("after an interruption, got %v", err)
	}
	late := output.Tree{Root: either("x", 0, "a", "b"), Deadline: time.Unix(1, 0)}
	text.Reset()
	if Must(0, late.Write(t.Context(), &text, ".h"))(t); !strings.Contains(text.String(), cut) {
		t.Error("past its deadline, the header claims a whole self-test")
	}
	text.Reset()
	Must(0, dtio.WriteC(&text, own.Root, dtio.COptions{}))(t)
	depth, most := 0, 0
	for _, c := range text.String() {
		depth += map[rune]int{'{': 1, '}': -1}[c]
		most = max(most, depth)
	}
	if most > 63 {
		t.Errorf("the .c file nests %d blocks", most)
	}
}

func BenchmarkHeaderOfTheDeepestTree(b *testing.B) {
	root := deepest()
	for b.Loop() {
		Must(0, dtio.WriteHeader(io.Discard, root, dtio.HeaderOptions{}))(b)
	}
}

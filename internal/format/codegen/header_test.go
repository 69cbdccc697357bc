package codegen_test

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"dtshrink/dtio"
	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/problem"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
)

var strictFlags = strings.Fields("-Wall -Wextra -Wconversion -pedantic -Werror")

func header(t *testing.T, root *tree.Node, o dtio.COptions) string {
	t.Helper()
	var text strings.Builder
	Must(0, dtio.WriteHeader(&text, root, dtio.HeaderOptions{Name: "h", COptions: o}))(t)
	return text.String()
}

func compile(t *testing.T, compiler string, args ...string) {
	t.Helper()
	Require(t, compiler)
	if out, err := exec.CommandContext(t.Context(), compiler,
		append(args, strictFlags...)...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v: %.3000s", compiler, err, out)
	}
}

// runHeader runs some statements with a header, and returns what they print and the result of its self-test.
func runHeader(t *testing.T, text, main string, flags ...string) (printed string, wrong int) {
	t.Helper()
	path := Write(t, "main.c", "#define h_SELF_TEST\n#include \"h.h\"\n#include <stdio.h>\n#include <string.h>\n"+
		"int main(void) { printf(\"%d\\n\", h_self_test()); "+main+"\nreturn 0; }\n", "h.h", text)
	compile(t, "cc", append(flags, "-std=c99", "-o", path+".exe", path, "-lm")...)
	first, printed, _ := strings.Cut(string(Must(exec.CommandContext(t.Context(), path+".exe").Output())(t)), "\n")
	return printed, Must(strconv.Atoi(first))(t)
}

// checkHeader runs a tree in every state of a model, given the action that each must get.
func checkHeader(t *testing.T, m *mdp.Model, root *tree.Node, want string) {
	t.Helper()
	p := (*problem.Handle)(m).List().Main()
	var rows strings.Builder
	for s := range int32(p.States()) {
		values := make([]int32, len(p.Vars))
		p.Unpack(p.State(s), values)
		rows.WriteString("{" + strings.Join(strings.Fields(strings.Trim(fmt.Sprint(values), "[]")), ",") + "},\n")
	}
	got, wrong := runHeader(t, header(t, root, dtio.COptions{Model: m}), fmt.Sprintf(`static const h_state all[] = {%s};
		for (unsigned i = 0; i < sizeof all / sizeof *all; i++) puts(h_action_name(h_decide(all + i)));`, &rows))
	if got != want || wrong != 0 {
		t.Errorf("the header agrees: %t; its self-test finds %d wrong answers", got == want, wrong)
	}
}

func playInHeader(t *testing.T, root *tree.Node, m *mdp.Model, constants map[string]string, all []situation) string {
	t.Helper()
	var rows strings.Builder
	for _, at := range all {
		rows.WriteString("{{")
		for _, name := range m.Vars() {
			fmt.Fprintf(&rows, "%d, ", at.State[name])
		}
		fmt.Fprintf(&rows, "}, \" %s \"},\n", strings.Join(at.Available, " "))
	}
	var flags []string
	for name, value := range constants {
		flags = append(flags, "-Dh_CONST_"+name+"="+value)
	}
	got, wrong := runHeader(t, header(t, root, dtio.COptions{Model: m}), fmt.Sprintf(`
		static const struct { h_state state; const char *offered; } at[] = {%s};
		for (unsigned i = 0; i < sizeof at / sizeof *at; i++) {
			unsigned char available[h_ACTION_COUNT];
			for (int a = 0; a < h_ACTION_COUNT; a++) {
				char word[99];
				snprintf(word, sizeof word, " %%s ", h_action_name(a));
				available[a] = strstr(at[i].offered, word) != 0;
			}
			for (uint32_t draw = 0; draw < %d; draw++)
				printf("%%s ", h_action_name(h_decide_available(&at[i].state, available, 4000000020u + draw)));
			puts("");
		}`, &rows, draws), flags...)
	if wrong > 0 || wrong < 0 && constants == nil {
		t.Errorf("the self-test gives %d with %v", wrong, constants)
	}
	return got
}

// wholeModel has a formula for each operator on whole numbers. The last needs 64 bits if big is large.
func wholeModel(t *testing.T, big int) (*mdp.Model, []string) {
	text, names := "mdp const int K;\n", []string(nil)
	for i, body := range []string{"mod(x - 7, y + 1)", "floor(x / K)", "ceil(x / -3)", "round(x / 2)", "min(x, y, 1)",
		"max(x, -y) * K", "pow(x, y)", "b => x > 0",
		"(b ? x > 0 : y > 1) ? 3 : x", fmt.Sprintf("mod(x * %d * %[1]d, 7)", big)} {
		text, names = text+fmt.Sprintf("formula f%d = %s;\n", i, body), append(names, fmt.Sprint("f", i))
	}
	text += `module m x : [-5..5]; y : [0..3]; b : bool; class : [0..1];
		[a] true -> true; [a] b -> true; [b] true -> true; [c] true -> true; endmodule init true endinit`
	o := mdp.Options{Property: "Pmax=? [F false]", Constants: map[string]string{"K": "2"}}
	return Must(mdp.Load(t.Context(), Write(t, "m", text), o))(t), names
}

func TestAHeaderOverIntegersNeedsNoLibrary(t *testing.T) {
	for _, c := range []struct{ big, depth int }{{3, 2}, {3, 7}, {2_000_000, 7}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			m, formulas := wholeModel(t, c.big)
			root := Bind(t, m, RandomTreeOf(rand.New(rand.NewPCG(2, 1)), m, c.depth, formulas)).Named()
			checkCode(t, m, root)
			text := header(t, root, dtio.COptions{Model: m})
			// A second tree is in the same program, and each is in two files.
			const uses = `#include "h.h"
				#include "g.h"
				#include "h.h"
				int %s(const h_state *a, const g_state *b, const unsigned char *available, uint32_t draw);
				int %[1]s(const h_state *a, const g_state *b, const unsigned char *available, uint32_t draw)
				{ return h_decide_available(a, available, draw) + g_decide(b) + h_self_test(); }
				`
			var other strings.Builder
			Must(0, dtio.WriteHeader(&other, root, dtio.HeaderOptions{Name: "g", COptions: dtio.COptions{Model: m}}))(t)
			one := Write(t, "one.c", fmt.Sprintf(uses, "one"), "two.c", fmt.Sprintf(uses, "two"),
				"h.h", text, "g.h", other.String())
			two, linked := filepath.Join(filepath.Dir(one), "two.c"), one+".elf"
			compile(t, "c++", "-x", "c++", "-fsyntax-only", "-DH_SELF_TEST", one)
			for _, level := range []string{"-O0", "-Os"} {
				compile(t, "arm-none-eabi-gcc", "-std=c99", "-mcpu=cortex-m0", "-mthumb", "-ffreestanding", "-nostdlib", level,
					"-Dh_SELF_TEST", "-Wl,--entry=one", "-o", linked, one, two) // the linker refuses an undefined symbol
			}
			if found := regexp.MustCompile(`\b(float|double)\b`).FindString(text); found != "" {
				t.Errorf("the header has a %s", found)
			}
		})
	}
}

// Every bound of these trees matters, so a shift of any must show.
func TestTheSelfTestFindsEveryShiftedBound(t *testing.T) {
	m, root := Example(t, "courier")
	small := tree.Split("x", 2, tree.Split("y", 1, tree.Leaf("a"), tree.Leaf("b")),
		tree.Split("y", 4, tree.Leaf("a"), tree.Leaf("b")))
	inTable := regexp.MustCompile(`(?s)h_bounds\[\] h_IN_FLASH = \{(.*?)\}`)
	for name, c := range map[string]struct {
		text   string
		bounds *regexp.Regexp
	}{
		"a table":    {header(t, Bind(t, m, root).Named(), dtio.COptions{Model: m}), inTable},
		"nested ifs": {header(t, small, dtio.COptions{}), regexp.MustCompile(`if \(v_\w+ <= (\d+)`)},
	} {
		// Each bound gets a shift that the program can turn on, so that one compilation serves all.
		count := 0
		text := c.bounds.ReplaceAllStringFunc(c.text, func(match string) string {
			inner := c.bounds.FindStringSubmatchIndex(match)
			if c.bounds == inTable {
				count = strings.Count(match, ",")
				return match
			}
			count++
			return match[:inner[2]] + fmt.Sprintf("(float)shifts[%d] + ", count-1) + match[inner[2]:]
		})
		shift := "shifts[i]"
		if c.bounds == inTable {
			text = regexp.MustCompile(`static const \w+ h_bounds`).ReplaceAllString(text, "static int h_bounds")
			text, shift = regexp.MustCompile(`\w+ bound;`).ReplaceAllString(text, "int bound;"), "h_bounds[i]"
		}
		got, wrong := runHeader(t, "static int shifts[9];\n"+text, fmt.Sprintf(`(void)shifts;
			for (int i = 0; i < %d; i++) for (int by = -1; by <= 1; by += 2) {
				%s += by; if (h_self_test() == 0) printf("bound %%d by %%d\n", i, by); %[2]s -= by; }`, count, shift))
		if count < 3 || wrong != 0 || got != "" {
			t.Errorf("%s: of %d bounds, the self-test misses\n%s", name, count, got)
		}
	}
}

func TestAHeaderAgreesWithItsTable(t *testing.T) {
	const grid = "#SCOTS:v0.2\n#TYPE:STATICCONTROLLER\n%s%s#MATRIX:DATA\n#BEGIN:120 6\n%s#END\n"
	space := func(eta, low, high string) string {
		return fmt.Sprintf("#MEMBER:DIM\n2\n#VECTOR:ETA\n#BEGIN:2\n%s\n#END\n#VECTOR:LOWER_LEFT\n#BEGIN:2\n%s\n#END\n"+
			"#VECTOR:UPPER_RIGHT\n#BEGIN:2\n%s\n#END\n", eta, low, high)
	}
	for seed := range uint64(6) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng, text := rand.New(rand.NewPCG(seed, 5)), ""
			isGrid, hasSets := seed%3 == 0, seed < 3
			for s := range 120 {
				for action := range 6 {
					if action != s*s%7%6 && (!hasSets || rng.IntN(9) > 0) {
						continue
					}
					text += [...]string{fmt.Sprintln(s, action), fmt.Sprintf("%d,%d,%d\n", s%12-3, s/12*1000, action),
						fmt.Sprintf("%v,%d,a%d\n", 1+float64(s%12)*[...]float64{0.1, 1e-9}[seed/3], s/12, action)}[seed%3]
				}
			}
			if isGrid {
				text = fmt.Sprintf(grid, space("0.1\n0.3", "-0.4\n3", "0.7\n5.7"), space("0.5\n1", "-0.5\n0", "0.5\n1"), text)
			}
			rows := Must(table.Read(t.Context(), Write(t, "t", text), table.ReadOptions{}))(t)
			root := Must(reduce.Table(t.Context(), rows, nil, reduce.TableOptions{Timeout: 200 * time.Millisecond}))(t).Tree
			checkHeaderOfTable(t, rows, root, isGrid, hasSets)
		})
	}
}

func checkHeaderOfTable(t *testing.T, rows *table.Table, root *tree.Node, isGrid, hasSets bool) {
	own := (*allowed.Handle)(rows).Table()
	var main, want strings.Builder
	show := `puts(h_action_name(h_decide%[1]s(&s)));`
	if hasSets {
		show = `const h_member *a; int n = h_decide%[1]s_set(&s, &a); while (n--) puts(h_action_name(*a++));`
	}
	for s, set := range own.Set {
		x, names := make([]float64, 2), strings.Join(own.NamesOf(own.Sets[set]), "\n")+"\n"
		own.State(s, x)
		fmt.Fprintf(&main, "{ h_state s = {%v, %v}; %s }\n", x[0], x[1], fmt.Sprintf(show, ""))
		if want.WriteString(names); isGrid {
			fmt.Fprintf(&main, "{ h_cells s = {%d, %d}; %s const h_output *u = h_outputs(h_decide_cells(&s)); "+
				"printf(\"(%%g, %%g)\\n\", u[0], u[1]); }\n",
				own.Columns[0].Bins[s], own.Columns[1].Bins[s], fmt.Sprintf(show, "_cells"))
			want.WriteString(names + own.Actions[own.Sets[set][0]].Brief() + "\n")
		}
	}
	text := header(t, root, dtio.COptions{Table: rows})
	compile(t, "c++", "-x", "c++", "-fsyntax-only",
		Write(t, "use.cc", "#define h_SELF_TEST\n#include \"h.h\"\n", "h.h", text))
	// The states are written as doubles, and rounded as a caller's are.
	text = strings.Replace(text, "#endif\n\n#endif",
		"#endif\n#pragma GCC diagnostic ignored \"-Wfloat-conversion\"\n#endif", 1)
	if got, wrong := runHeader(t, text, main.String()); got != want.String() || wrong != 0 {
		t.Errorf("the self-test finds %d wrong answers, and the header gives\n%.300s\nwant\n%.300s", wrong, got, &want)
	}
}

func TestAHeaderKeepsOddNames(t *testing.T) {
	names := []string{"*/ $ ??/", `a"b\`, "int", "2", "é", "è"}
	root := tree.Leaf(names[0])
	for _, name := range names[1:] {
		root = tree.Split(name, 0, tree.Leaf(name), root)
	}
	got, wrong := runHeader(t, header(t, root, dtio.COptions{}),
		`for (int a = 0; a < h_ACTION_COUNT; a++) puts(h_action_name(a));`)
	if slices.Reverse(names); got != strings.Join(names, "\n")+"\n" || wrong != 0 {
		t.Errorf("got the names %q, and %d wrong answers", got, wrong)
	}
}

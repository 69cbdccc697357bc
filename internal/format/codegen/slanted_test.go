package codegen_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/reduce"
	"dtshrink/tree"
)

// probe is a point with its cell numbers, and the actions that the table has there.
type probe struct {
	point []float64
	cell  []int // nil outside the grid
	want  []string
}

// probes returns points inside random cells and, for a domain, beyond each end of the grid.
func probes(rng *rand.Rand, p *Planted, hasDomain bool, types []string) (all []probe) {
	for range 150 {
		cell := rng.IntN(len(p.Allowed))
		own := probe{p.Point(cell), p.Numbers(cell), p.Names(cell)}
		for v, a := range p.Axes {
			if _, isWhole := wholeLimits[types[v]]; !isWhole {
				own.point[v] += a.Width * 0.98 * (rng.Float64() - 0.5)
			}
		}
		if v := rng.IntN(4 * len(p.Axes)); v < len(p.Axes) && hasDomain {
			a := p.Axes[v]
			x := a.First + a.Width*pick(rng, []float64{-1, -400, float64(a.Cells), float64(a.Cells + 400)})
			if limits, isWhole := wholeLimits[types[v]]; !isWhole || limits[0] <= x && x <= limits[1] {
				own.point[v], own.cell, own.want = x, nil, []string{tree.None}
			}
		}
		if hasDomain || p.Allowed[cell] != nil {
			all = append(all, own)
		}
	}
	return all
}

// What reduce learns is played, as the table has it, by every kind of code.
func TestCodeWithLearnedSumsPlaysTheTableInsideItsCells(t *testing.T) {
	for seed := range 16 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(seed), 8))
			isCurved, hasDomain, isLarge, isCSV := seed&1 > 0, seed&2 > 0, seed&4 > 0, seed&8 > 0
			planted := PlantOptions{Columns: len(xs), Cells: 3000, Tests: 4, Curved: isCurved, Sets: seed%3 > 0, Holes: !isCSV}
			if isLarge {
				planted.Tests = 60
			}
			p, o := Plant(rng, planted), reduce.TableOptions{Tests: []string{"linear"}, Domain: hasDomain, Jobs: 1}
			if isCurved {
				o.Tests = []string{"quadratic"}
			}
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			// The search is cut short, but not before it has come to the richest tests.
			o.Progress = func(nodes int) {
				if nodes <= 5*planted.Tests {
					time.AfterFunc(500*time.Millisecond, cancel)
				}
			}
			o.Timeout = 3 * time.Second
			rows := p.Table(t, isCSV)
			root := Must(reduce.Table(ctx, rows, nil, o))(t).Tree
			text := header(t, root, dtio.COptions{Table: rows})
			all := probes(rng, p, hasDomain, fieldTypes(text))
			checkSlantedHeader(t, text, all, hasDomain)
			checkSlantedOnDevices(t, text, all)
			checkSlantedFiles(t, root, dtio.COptions{Table: rows}, all)
		})
	}
}

func wanted(all []probe, line func(probe) string) (lines []string, points [][]float64) {
	for _, own := range all {
		lines, points = append(lines, line(own)), append(points, own.point)
	}
	return lines, points
}

func withoutPoints(printed string) string { return strings.ReplaceAll(printed, ".0", "") }

func cellsOf(own probe) string {
	return "{" + strings.ReplaceAll(strings.Trim(fmt.Sprint(own.cell), "[]"), " ", ", ") +
		"}"
}

func checkSlantedHeader(t *testing.T, text string, all []probe, hasDomain bool) {
	states, _ := wanted(all, func(own probe) string {
		_, initializer := passed(own.point, fieldTypes(text))
		return initializer
	})
	hasSets, show := strings.Contains(text, "h_decide_set"), ""
	if hasSets {
		show = `{ const h_member *a; int n = h_decide_set(s, &a); while (n--) printf("|%s", h_action_name(*a++)); }`
	}
	if hasDomain {
		show += `if ((h_decide(s) == h_ACTION_NONE) != !h_decide_outputs(s)) puts("outputs");
			{ h_cells far = {0, 255, 0}; if (h_decide_cells(&far) != h_ACTION_NONE) puts("far"); }`
	}
	want, points := wanted(all, func(own probe) string {
		line := own.want[0]
		if own.cell != nil {
			line += " " + own.want[0]
		}
		if hasSets && own.want[0] != tree.None {
			line += "|" + strings.Join(own.want, "|")
		}
		return line
	})
	got, wrong := runHeader(t, text, fmt.Sprintf(`static const h_state all[] = {%s};
		for (const h_state *s = all; s < all + %d; s++) {
			h_cells cell;
			printf("%%s", h_action_name(h_decide(s)));
			if (h_cell_of(s, &cell)) printf(" %%s", h_action_name(h_decide_cells(&cell)));
			%s puts("");
		}`, strings.Join(states, ",\n"), len(states), show), "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error")
	if compareLines(t, "the header", withoutPoints(got), want, points); wrong != 0 {
		t.Errorf("the self-test finds %d wrong answers", wrong)
	}
}

// Over cell numbers, a header needs no library on a Cortex-M0, and no double on an AVR.
func checkSlantedOnDevices(t *testing.T, text string, all []probe) {
	path := Write(t, "m0.c", "#include \"h.h\"\nint f(const h_cells *c);\nint f(const h_cells *c) { return "+
		"h_decide_cells(c); }\n",
		"h.h", text)
	compile(t, "arm-none-eabi-gcc", "-std=c99", "-mcpu=cortex-m0", "-mthumb", "-ffreestanding", "-nostdlib", "-Os",
		"-Wl,--entry=f", "-o", path+".elf", path)
	inside := slices.DeleteFunc(slices.Clone(all), func(own probe) bool { return own.cell == nil })
	cases, _ := wanted(inside, func(own probe) string {
		if own.want[0] == tree.None {
			return "{" + cellsOf(own) + ", 99}"
		}
		return "{" + cellsOf(own) + ", " + own.want[0] + "}"
	})
	said, compiles := runOnAVR(t, "atmega2560", text, fmt.Sprintf(`
		static const struct one { h_cells cell; int8_t output; } all[] PROGMEM = {%s};
		int wrong = 0;
		for (int i = 0; i < %d; i++) {
			struct one c;
			STORED(c, all, i);
			const int action = h_decide_cells(&c.cell);
			wrong |= (action < 0 ? 99 : (int)h_outputs(action)[0]) != c.output;
		}
		say(wrong); say(h_self_test() != 0);`, strings.Join(cases, ",\n"), len(cases)))
	if !compiles || !slices.Equal(said, []int{0, 0}) {
		t.Errorf("the AVR says %v", said)
	}
}

func checkSlantedFiles(t *testing.T, root *tree.Node, o dtio.COptions, all []probe) {
	states, points := wanted(all, func(own probe) string {
		_, initializer := passed(own.point, []string{"float", "float", "float"})
		return initializer
	})
	want, _ := wanted(all, func(own probe) string { return strings.Replace(own.want[0], tree.None, "nan", 1) })
	got := runC(t, root, o, fmt.Sprintf(`static const float all[][3] = {%s};
		for (int i = 0; i < %d; i++) printf("%%g\n", classify(all[i]));`, strings.Join(states, ",\n"), len(states)))
	compareLines(t, "the .c file", got, want, points)

	want, _ = wanted(all, func(own probe) string {
		if own.want[0] == tree.None {
			return tree.None + " 0"
		}
		return own.want[0] + " 1"
	})
	got = runPython(t, root, nil, string(Must(json.Marshal(points))(t)), `for x in given:
    state = dict(x_0=x[0], x_1=x[1], x_2=x[2])
    assert "classify_set" not in globals() or bool(classify_set(**state)) == (classify(**state) != "__none__")
    print(classify(**state), len(classify_outputs(**state)))`)
	compareLines(t, "Python", withoutPoints(got), want, points)
}

func TestWhatIsNoNumberLiesOutsideADomain(t *testing.T) {
	root := tree.Split("x", 0.5, tree.Leaf("NONE"), tree.Leaf(tree.Target))
	root.Grid = []tree.Axis{{Var: "x", Width: 1, Cells: 2, Bounded: true}}
	got, _ := runHeader(t, header(t, root, dtio.COptions{}), fmt.Sprintf(`volatile float zero = 0;
		h_state all[] = {{0}, {1}, {2}, {zero / zero}, {%v}};
		for (int i = 0; i < 5; i++) printf("%%s %%d ", h_action_name(h_decide(all + i)),
			h_decide(all + i) == h_ACTION_NONE);`,
		-math.MaxInt8))
	if want := "NONE 0 __target__ 0 __none__ 1 __none__ 1 __none__ 1 "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

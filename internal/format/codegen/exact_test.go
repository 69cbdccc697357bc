package codegen_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/tree"
)

func TestAllCodeIsTheTreeAtEachBoundAndItsNeighbours(t *testing.T) {
	for seed := range 6 * trialKinds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(seed), 6))
			c := &trial{kind: seed % trialKinds, tests: pick(rng, []int{4, 12, 60}), isRich: seed/trialKinds%3 > 0}
			c.draw(t, rng)
			c.checkHeader(t)
			c.checkPython(t)
			c.checkC(t)
		})
	}
}

func compareLines(t *testing.T, language, got string, want []string, points [][]float64) {
	t.Helper()
	lines := strings.Split(strings.TrimSuffix(got, "\n"), "\n")
	if len(lines) != len(want) {
		t.Fatalf("%s answers at %d of %d points", language, len(lines), len(want))
	}
	for i, line := range lines {
		if line != want[i] {
			t.Fatalf("at %v, %s gives %s, want %s", points[i], language, line, want[i])
		}
	}
}

func (c *trial) checkHeader(t *testing.T) {
	text := header(t, c.root, c.options())
	var states, want []string
	var points [][]float64
	for _, point := range c.points {
		own, initializer := passed(point, fieldTypes(text))
		leaf := c.play(own)
		line := leaf.Actions[0]
		if strings.Contains(text, "h_decide_set") {
			line += "|" + strings.Join(leaf.Actions, "|")
		}
		if c.borders != nil {
			isInside := true
			for v, borders := range c.borders {
				width := c.values[v][1] - c.values[v][0]
				isInside = isInside && own[v] <= borders[len(borders)-1] && own[v] > c.values[v][0]-width/2
			}
			line += fmt.Sprint(" ", c.cells(own), " ", c.play(c.centre(own)).Actions[0], " ", isInside)
		}
		states, want, points = append(states, initializer), append(want, line), append(points, own)
	}
	show := `printf("%s", h_action_name(h_decide(s)));`
	if strings.Contains(text, "h_decide_set") {
		show += `{ const h_member *a; int n = h_decide_set(s, &a); while (n--) printf("|%s", h_action_name(*a++)); }`
	}
	if c.borders != nil {
		show += `{ h_cells cell; int inside = h_cell_of(s, &cell); printf(" [%d %d %d] %s %s", cell.x_0, cell.x_1, cell.x_2,
			h_action_name(h_decide_cells(&cell)), inside ? "true" : "false"); }`
	}
	got, wrong := runHeader(t, text, fmt.Sprintf(`static const h_state all[] = {%s};
		for (const h_state *s = all; s < all + %d; s++) { %s puts(""); }`,
		strings.Join(states, ",\n"), len(states), show), "-O1")
	if compareLines(t, "the header", got, want, points); wrong != 0 {
		t.Errorf("the self-test finds %d wrong answers", wrong)
	}
}

func (c *trial) checkC(t *testing.T) {
	// The table's own states are left out, since floats are too coarse for many of them.
	o := dtio.COptions{Vars: xs, Actions: c.actions}
	if err := dtio.WriteC(io.Discard, c.root, o); err != nil {
		if !strings.Contains(err.Error(), "precision of a C float") {
			t.Error(err)
		}
		c.root = withFloatBounds(c.root)
	}
	var states, want []string
	var points [][]float64
	for _, point := range c.points {
		own, initializer := passed(point, []string{"float", "float", "float"})
		states, want, points = append(states, initializer), append(want, c.play(own).Actions[0]), append(points, own)
	}
	got := runC(t, c.root, o, fmt.Sprintf(`static const float all[][3] = {%s};
		for (int i = 0; i < %d; i++) puts(action_names[decide(all[i])]);`, strings.Join(states, ",\n"), len(states)))
	compareLines(t, "the .c file", got, want, points)
}

// withFloatBounds drops the tests for which a .c file is refused.
func withFloatBounds(n *tree.Node) *tree.Node {
	if n.Test == nil {
		return n
	}
	kept := split(n.Test, withFloatBounds(n.Children[0]), withFloatBounds(n.Children[1]))
	x := n.Test.Value.Number
	if n.Test.Kind <= tree.Equal && math.Abs(n.Test.Bound+x) >= 1<<23 || float64(float32(x)) != x {
		kept = new(*kept.Children[1])
	}
	kept.Grid = n.Grid
	return kept
}

func (c *trial) checkPython(t *testing.T) {
	var want []string
	for _, point := range c.points {
		want = append(want, c.play(point).Actions[0])
	}
	got := runPython(t, c.root, nil, string(Must(json.Marshal(c.points))(t)),
		"for x in given: print(classify(x_0=float(x[0]), x_1=float(x[1]), x_2=float(x[2])))")
	compareLines(t, "Python", got, want, c.points)
}

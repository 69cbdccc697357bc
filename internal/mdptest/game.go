package mdptest

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dtshrink/table"
	"dtshrink/tree"
)

// Game is a game on a grid, with code of its own to solve it and to write it as SCOTS does.
type Game struct {
	Cells, Inputs []tree.Axis
	// Post has the successors by cell and input. It has none where the input may leave the grid.
	Post   [][][]int
	Target []int
}

// Never is the steps from a cell from which some run does not arrive.
const Never = math.MaxInt32

// Steps returns the worst case from each cell, by value iteration. A nil policy plays the best inputs.
func (g *Game) Steps(policy []int) []int {
	steps := slices.Repeat([]int{Never}, len(g.Post))
	for _, cell := range g.Target {
		steps[cell] = 0
	}
	for changed := true; changed; {
		changed = false
		for cell := range steps {
			for input := range g.Post[cell] {
				if own := g.after(steps, cell, input); own < steps[cell] && (policy == nil || policy[cell] == input) {
					steps[cell], changed = own, true
				}
			}
		}
	}
	return steps
}

func (g *Game) after(steps []int, cell, input int) (worst int) {
	if len(g.Post[cell][input]) == 0 {
		return Never
	}
	for _, to := range g.Post[cell][input] {
		worst = max(worst, steps[to])
	}
	return min(worst+1, Never)
}

// Won lists the cells outside the target that can be won.
func (g *Game) Won() (cells []int) {
	for cell, steps := range g.Steps(nil) {
		if steps > 0 && steps != Never {
			cells = append(cells, cell)
		}
	}
	return cells
}

// Centre returns that of a point of a grid, in which the first axis counts fastest.
func Centre(axes []tree.Axis, number int) (x []float64) {
	for _, a := range axes {
		x, number = append(x, a.First+a.Width*float64(number%a.Cells)), number/a.Cells
	}
	return x
}

func writeGrid(w *strings.Builder, axes []tree.Axis) {
	fmt.Fprintf(w, "#TYPE:UNIFORMGRID\n#MEMBER:DIM\n%d\n", len(axes))
	for k, name := range []string{"ETA", "LOWER_LEFT", "UPPER_RIGHT"} {
		fmt.Fprintf(w, "#VECTOR:%s\n#BEGIN:%d\n", name, len(axes))
		for _, a := range axes {
			fmt.Fprintf(w, "%.12g\n", []float64{a.Width, a.First, a.First + a.Width*float64(a.Cells-1)}[k])
		}
		w.WriteString("#END\n")
	}
}

func writeList(w *strings.Builder, heading string, numbers []int) {
	fmt.Fprintf(w, "%s\n#BEGIN:%d\n", heading, len(numbers))
	for _, x := range numbers {
		w.WriteString(strconv.Itoa(x) + "\n")
	}
	w.WriteString("#END\n")
}

// Texts returns the three files of the game. The controller has a fastest input in each of some cells.
func (g *Game) Texts(listed []int) (controller, transitions, target string) {
	var c, tf, set strings.Builder
	inputs, steps := len(g.Post[0]), g.Steps(nil)
	c.WriteString("#SCOTS:v0.2\n#TYPE:STATICCONTROLLER\n")
	writeGrid(&c, g.Cells)
	writeGrid(&c, g.Inputs)
	fmt.Fprintf(&c, "#TYPE:WINNINGDOMAIN\n#MATRIX:DATA\n#BEGIN:%d 1\n", len(g.Post))
	for _, cell := range listed {
		best := 0
		for input := range inputs {
			if g.after(steps, cell, input) < g.after(steps, cell, best) {
				best = input
			}
		}
		fmt.Fprintln(&c, cell, best)
	}
	c.WriteString("#END\n")

	pre := make([][]int, len(g.Post)*inputs)
	var counts, posts, firsts []int
	for cell, own := range g.Post {
		for input, successors := range own {
			posts = append(posts, len(successors))
			for _, to := range successors {
				pre[to*inputs+input] = append(pre[to*inputs+input], cell)
			}
		}
	}
	total := 0
	for _, own := range pre {
		counts, firsts, total = append(counts, len(own)), append(firsts, total), total+len(own)
	}
	fmt.Fprintf(&tf, "#SCOTS:v0.2\n#TYPE:TRANSITIONFUNCTION\n#MEMBER:NO_STATES\n%d\n#MEMBER:NO_INPUTS\n%d\n"+
		"#MEMBER:NO_TRANS\n%d\n", len(g.Post), inputs, total)
	writeList(&tf, "#ARRAY:NO_PRE", counts)
	writeList(&tf, "#ARRAY:NO_POST", posts)
	writeList(&tf, "#ARRAY:PRE_PTR", firsts)
	writeList(&tf, "#ARRAY:PRE", slices.Concat(pre...))

	set.WriteString("#SCOTS:v0.2\n")
	writeGrid(&set, g.Cells)
	writeList(&set, "#TYPE:SET_OF_GRIDPOINTS\n#VECTOR:GRIDPOINTS", g.Target)
	return c.String(), tf.String(), set.String()
}

// ReadGame reads the three files of a game.
func ReadGame(t testing.TB, controller, transitions, target string) (*table.Table, error) {
	t.Helper()
	path := Write(t, "c.scs", controller, "tf.scs", transitions, "target.scs", target)
	beside := func(name string) string { return filepath.Join(filepath.Dir(path), name) }
	return table.Read(t.Context(), path, table.ReadOptions{Transitions: beside("tf.scs"), Target: beside("target.scs")})
}

// Table returns the game with a controller for some cells.
func (g *Game) Table(t testing.TB, listed []int) *table.Table {
	t.Helper()
	controller, transitions, target := g.Texts(listed)
	return Must(ReadGame(t, controller, transitions, target))(t)
}

// The lift of the examples obeys h' = v and v' = u + w, where the disturbance w is at most LiftDisturbance. It holds
// each input for LiftPeriod, and must come to rest near LiftFloor.
const (
	LiftDisturbance = 0.04
	LiftPeriod      = 0.5
	LiftFloor       = 4
	LiftNear        = 0.4 // in height, and in speed
)

// Lift returns the game of that lift, on a grid with so many times the cells of the example along each axis.
func Lift(fineness int) *Game {
	width := 0.08 / float64(fineness)
	g := &Game{Inputs: []tree.Axis{{First: -1, Width: 0.5, Cells: 5}}, Cells: []tree.Axis{
		{Width: width, Cells: 75*fineness + 1}, {First: -2, Width: width, Cells: 50*fineness + 1}}}
	const tau, rounding = LiftPeriod, 1e-9
	// From anywhere in a cell, the lift ends within these distances of where the centre goes with no disturbance.
	spread := []float64{width/2*(1+tau) + LiftDisturbance*tau*tau/2, width/2 + LiftDisturbance*tau}
	for cell := range g.Cells[0].Cells * g.Cells[1].Cells {
		x := Centre(g.Cells, cell)
		if max(math.Abs(x[0]-LiftFloor), math.Abs(x[1]))+width/2 <= LiftNear {
			g.Target = append(g.Target, cell)
		}
		own := make([][]int, g.Inputs[0].Cells)
		for input := range own {
			u := Centre(g.Inputs, input)[0]
			var first, last [2]int
			for d, y := range []float64{x[0] + x[1]*tau + u*tau*tau/2, x[1] + u*tau} {
				first[d] = int(math.Round((y - spread[d] - rounding - g.Cells[d].First) / width))
				last[d] = int(math.Round((y + spread[d] + rounding - g.Cells[d].First) / width))
			}
			isInside := min(first[0], first[1]) >= 0 && last[0] < g.Cells[0].Cells && last[1] < g.Cells[1].Cells
			for v := first[1]; isInside && v <= last[1]; v++ {
				for h := first[0]; h <= last[0]; h++ {
					own[input] = append(own[input], h+v*g.Cells[0].Cells)
				}
			}
		}
		g.Post = append(g.Post, own)
	}
	return g
}

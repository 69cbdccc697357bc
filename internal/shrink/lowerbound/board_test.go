package lowerbound

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/internal/shrink/compressed"
)

const colours = 7

// board has, by cell, the actions that win there. A run goes to one cell at random, and makes one choice.
type board [][][colours]bool

// randomBoard paints rectangles with sides up to longest over each other. Some take a second winning action, so that
// several sets of actions do.
func randomBoard(rng *rand.Rand, side, longest int) board {
	b := make(board, side)
	for x := range b {
		b[x] = make([][colours]bool, side)
	}
	paint := func(x0, x1, y0, y1, colour int) {
		var wins [colours]bool
		if wins[colour] = true; rng.IntN(8) == 0 {
			wins[rng.IntN(colours)] = true
		}
		for x := x0; x <= x1; x++ {
			for y := y0; y <= y1; y++ {
				b[x][y] = wins
			}
		}
	}
	paint(0, side-1, 0, side-1, 0)
	for colour := 1; colour < colours+2; colour++ {
		x, y := rng.IntN(side), rng.IntN(side)
		paint(x, min(x+rng.IntN(longest), side-1), y, min(y+rng.IntN(longest), side-1), colour%colours)
	}
	return b
}

func (b board) prism() string {
	var starts, commands []string
	side := len(b)
	for cell := range side * side {
		x, y := cell/side, cell%side
		starts = append(starts, fmt.Sprintf("1/%d:(x'=%d)&(y'=%d)&(phase'=1)", side*side, x, y))
		for colour, wins := range b[x][y] {
			end := 2
			if wins {
				end = 3
			}
			commands = append(commands, fmt.Sprintf("[a%d] phase=1 & x=%d & y=%d -> (phase'=%d);", colour, x, y, end))
		}
	}
	return fmt.Sprintf("mdp module m x : [0..%[1]d]; y : [0..%[1]d]; phase : [0..3];\n[go] phase=0 -> %s;\n%s endmodule",
		side-1, strings.Join(starts, " + "), strings.Join(commands, "\n"))
}

func (b board) compress(t *testing.T) *compressed.MDP {
	t.Helper()
	return Compress(t, Load(t, b.prism(), "Pmax=? [F phase=3]"))
}

// patch is a rectangle of cells, with the most leaves that its tree may have.
type patch struct{ x0, x1, y0, y1, leaves int }

// mostWins returns the cells that the best tree for a patch wins. The fallback wins no more than the best action does.
func (b board) mostWins(p patch, known map[patch]int) (most int) {
	if wins, ok := known[p]; ok {
		return wins
	}
	for colour := range colours {
		wins := 0
		for x := p.x0; x <= p.x1; x++ {
			for y := p.y0; y <= p.y1; y++ {
				if b[x][y][colour] {
					wins++
				}
			}
		}
		most = max(most, wins)
	}
	for n := 1; n < p.leaves; n++ {
		for x := p.x0; x < p.x1; x++ {
			left, right := patch{p.x0, x, p.y0, p.y1, n}, patch{x + 1, p.x1, p.y0, p.y1, p.leaves - n}
			most = max(most, b.mostWins(left, known)+b.mostWins(right, known))
		}
		for y := p.y0; y < p.y1; y++ {
			below, above := patch{p.x0, p.x1, p.y0, y, n}, patch{p.x0, p.x1, y + 1, p.y1, p.leaves - n}
			most = max(most, b.mostWins(below, known)+b.mostWins(above, known))
		}
	}
	known[p] = most
	return most
}

package lowerbound

import (
	"math/rand/v2"
	"testing"
)

// The random MDPs have too few values for a range of bounds, so this test takes boards.
func TestRangesOfBoundsRuleOutOnlyWhatNoTreeCanDo(t *testing.T) {
	const side, mostNodes = leastRange + 2, 3
	for seed := range uint64(24) {
		b, known := randomBoard(rand.New(rand.NewPCG(seed, 0)), side, side-2), map[patch]int{}
		wins := func(nodes int) int { return b.mostWins(patch{0, side - 1, 0, side - 1, nodes + 1}, known) }
		m := b.compress(t)
		for nodes := 2; nodes <= mostNodes; nodes++ {
			if wins(nodes) == wins(nodes-1) {
				continue
			}
			p := New(m, Nodes, (float64(wins(nodes))-0.01)/(side*side))
			finish(t, p, mostNodes)
			p.Close()
			if p.Bound != nodes {
				t.Errorf("seed %d: the bound for %d cells is %d, want %d", seed, wins(nodes), p.Bound, nodes)
			}
		}
	}
}

package lowerbound

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestExtentsRuleOutOnlyWhatNoTreeCanDo(t *testing.T) {
	const side = 4
	proved := map[int]int{} // by spare leaves
	for seed := range uint64(80) {
		b, known := randomBoard(rand.New(rand.NewPCG(seed, 0)), side, 2), map[patch]int{}
		wanted := side*side - int(seed%2)
		p := New(b.compress(t), Nodes, (float64(wanted)-0.01)/(side*side))
		p.ctx, p.until = t.Context(), math.MaxInt
		p.keepTo(p.whole.offered)
		fewest := 1
		for !p.fewSuffice(p.whole, fewest) {
			fewest++
		}
		for spare := range mostSpareLeaves + 1 {
			if !p.lacksLeaves(fewest + spare) {
				break
			}
			proved[spare]++
			if b.mostWins(patch{0, side - 1, 0, side - 1, fewest + spare}, known) >= wanted {
				t.Errorf("seed %d: %d leaves are ruled out, but they win %d cells", seed, fewest+spare, wanted)
			}
		}
		p.Close()
	}
	for spare := range mostSpareLeaves + 1 {
		if proved[spare] == 0 {
			t.Errorf("no tree with %d spare leaves was ever ruled out", spare)
		}
	}
}

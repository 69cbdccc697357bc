package sparse

import (
	"math/rand/v2"
	"testing"
)

func TestComponentsAgreeWithReachability(t *testing.T) {
	const n = 12
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var edges [n][]int32
		var reaches [n][n]bool
		for s := range n {
			reaches[s][s] = true
			for range rng.IntN(3) {
				to := rng.Int32N(n)
				edges[s], reaches[s][to] = append(edges[s], to), true
			}
		}
		for i := range n * n * n {
			via, from, to := i/n/n, i/n%n, i%n
			reaches[from][to] = reaches[from][to] || reaches[from][via] && reaches[via][to]
		}
		c := NewComponents(n)
		for s := range int32(n) {
			c.Visit(s, func(s int32) []int32 { return edges[s] })
		}
		var component [n]int
		for i := range c.Len() {
			for _, s := range c.Members(i) {
				component[s] = i
			}
		}
		for i := range n * n {
			from, to := i/n, i%n
			together := reaches[from][to] && reaches[to][from]
			if together != (component[from] == component[to]) || reaches[from][to] && component[from] < component[to] {
				t.Fatalf("the graph %v has the components %v", edges, component)
			}
		}
	}
}

func TestRowsOfAnyLengthMergeTheirEdges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var row Row
	for targets := range int32(3 * shortRow) {
		row.Reset()
		want := map[int32]float64{}
		for range 100 {
			to := rng.Int32N(targets + 1)
			row.Add(to, 1)
			want[to]++
		}
		for to, sum := range want {
			if len(row.To) != len(want) || row.Prob[row.Find(to)] != sum {
				t.Fatalf("got %v with %v, want %v", row.To, row.Prob, want)
			}
		}
	}
}

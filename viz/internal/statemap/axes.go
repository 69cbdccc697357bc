package statemap

import (
	"cmp"
	"math"
	"slices"
)

// The axes are chosen on at most sampledRows rows, among the mostCandidates variables that tell most on their own.
const (
	sampledRows    = 4000
	mostCandidates = 12
	// A map gains nothing from more than richCells cells, and loses if a side has fewer than richSide values.
	richCells = 200
	richSide  = 4
	// leastInformation, in nats, lets the shape decide where the policy does one thing everywhere.
	leastInformation = 0.05
	// Variables that are declared side by side are often the coordinates of a place, which a reader knows best.
	neighbourBonus = 3
)

// BestAxes returns the one or two variables for a map to open on. Their values should tell much about what the last
// policy plays, and should span an area, not a line. So the pair is the one with the highest product of
//
//   - the mutual information of the cell and the play,
//   - log(1 + cells), and the share of the map that they fill,
//   - and the share of richSide that the shorter side has.
func (c *Chart) BestAxes() []int {
	plays := c.Policies[len(c.Policies)-1].Plays
	deciding := len(plays)
	if i := slices.IndexFunc(plays, func(p Play) bool { return p.Kind >= Forced }); i > 0 {
		deciding = i // those rows come first
	}
	var rows []int
	for row := 0; row < deciding; row += deciding/sampledRows + 1 {
		rows = append(rows, row)
	}
	order, alone, values := make([]int, len(c.Vars)), make([]float64, len(c.Vars)), make([]float64, len(c.Vars))
	for v := range c.Vars {
		information, cells := c.information(rows, plays, v, v)
		order[v], values[v], alone[v] = v, cells, (information+leastInformation)*math.Log(min(cells, richCells))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(alone[b], alone[a]) })
	order = order[:min(len(order), mostCandidates)]
	best, highest := slices.Clone(order[:1]), 0.0
	for i, a := range order {
		for _, b := range order[:i] {
			information, cells := c.information(rows, plays, a, b)
			side := min(values[a], values[b], richSide) / richSide
			filled := cells / (values[a] * values[b])
			score := (information + leastInformation) * math.Log1p(min(cells, richCells)) * side * filled
			if max(a, b) == min(a, b)+1 {
				score *= neighbourBonus
			}
			if score > highest {
				best, highest = []int{min(a, b), max(a, b)}, score // x is usually declared before y
			}
		}
	}
	return best
}

// information returns the mutual information of the play and the values of two variables, over some rows. It also
// returns the number of cells that those rows fill.
func (c *Chart) information(rows []int, plays []Play, a, b int) (nats, cells float64) {
	type cell [2]int32
	type both struct {
		cell
		Play
	}
	bothOf := func(row int) both { return both{cell{c.Vars[a].Values[row], c.Vars[b].Values[row]}, plays[row]} }
	inCell, withPlay, joint := map[cell]float64{}, map[Play]float64{}, map[both]float64{}
	for _, row := range rows {
		own := bothOf(row)
		inCell[own.cell]++
		withPlay[own.Play]++
		joint[own]++
	}
	n := float64(len(rows))
	for _, row := range rows {
		own := bothOf(row)
		nats += math.Log(n*joint[own]/(inCell[own.cell]*withPlay[own.Play])) / n
	}
	return nats, float64(len(inCell))
}

package output

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"dtshrink/internal/source"
	"dtshrink/reduce"
)

// FrontName returns the name of the file for a tree of a front, such as tree-0007.json.
func FrontName(p reduce.Point) string { return fmt.Sprintf("tree-%04d.json", p.Tree.Size()) }

// FrontCSV returns a table of the certified trees of a front, with the FrontName of each and its loss against the
// optimum. It holds no name from the model.
func FrontCSV(result *reduce.Result, optimum float64) []byte {
	// With one start, the value tells whether it is missed.
	hasStarts := len(result.Requirements) != 1 || result.Requirements[0].Starts != 1
	table := "nodes,depth,value,low,high,normalized,fallback_states,file,"
	if hasStarts {
		table += "missed_starts,"
	}
	table += "loss\n"
	for _, p := range result.Front {
		e := p.Certificate
		if e == nil {
			continue
		}
		row := []string{strconv.Itoa(p.Tree.Size()), strconv.Itoa(p.Tree.Depth())}
		for _, x := range []float64{e.Value, e.Low, e.High, e.Normalized} {
			row = append(row, source.Figure(x).Exact())
		}
		if row = append(row, strconv.Itoa(e.FallbackStates), FrontName(p)); hasStarts {
			row = append(row, strconv.Itoa(p.MissedStarts))
		}
		loss := 0.0 // also where both are infinite
		if e.Value != optimum {
			loss = math.Abs(optimum - e.Value)
		}
		table += strings.Join(append(row, source.Figure(loss).Exact()), ",") + "\n"
	}
	return []byte(table)
}

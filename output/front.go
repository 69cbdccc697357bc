package output

import (
	"fmt"
	"strconv"
	"strings"

	"dtshrink/internal/source"
	"dtshrink/reduce"
)

// FrontName returns the name of the file for a tree of a front, such as tree-0007.json.
func FrontName(p reduce.Point) string { return fmt.Sprintf("tree-%04d.json", p.Tree.Size()) }

// FrontCSV returns a table of the certified trees of a front, with the FrontName of each. It holds no name from the
// model.
func FrontCSV(result *reduce.Result) []byte {
	rows := [][]string{strings.Split("nodes,depth,value,low,high,normalized,fallback_states,file,missed_starts", ",")}
	for _, p := range result.Front {
		if e := p.Certificate; e != nil {
			row := []string{strconv.Itoa(p.Tree.Size()), strconv.Itoa(p.Tree.Depth())}
			for _, x := range []float64{e.Value, e.Low, e.High, e.Normalized} {
				row = append(row, source.Figure(x).Exact())
			}
			rows = append(rows, append(row, strconv.Itoa(e.FallbackStates), FrontName(p), strconv.Itoa(p.MissedStarts)))
		}
	}
	var table []byte
	for _, row := range rows {
		if len(result.Requirements) == 1 && result.Requirements[0].Starts == 1 {
			row = row[:len(row)-1] // with one start, the value tells whether it is missed
		}
		table = append(table, strings.Join(row, ",")+"\n"...)
	}
	return table
}

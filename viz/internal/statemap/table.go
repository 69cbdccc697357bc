package statemap

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/model"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// OfTable tabulates a table, and then a tree that is bound to it. The function word returns the
// text for the actions of a leaf.
func OfTable(ctx context.Context, t *tabular.Table, root *tree.Node, bound *allowed.Bound, marks allowed.Marks,
	word func(*tree.Node) string) (*Chart, error) {
	sets, words := make([]*tree.Node, len(t.Sets)), map[*tree.Node]string{}
	for i, set := range t.Sets {
		sets[i] = tree.Leaf(t.NamesOf(set)...)
	}
	playOf := func(n *tree.Node) Play {
		if n.Test != nil {
			return Play{Kind: FallBack}
		}
		if words[n] == "" {
			words[n] = word(n)
		}
		return Play{Chosen, words[n]}
	}
	chartOf := func(states []int32) *Chart {
		own, played := Policy{Differs: make([]bool, len(states))}, Policy{Root: root}
		own.Ends = make([]*tree.Node, len(states))
		for _, s := range states {
			end := bound.End(s)
			own.Plays = append(own.Plays, playOf(sets[t.Set[s]]))
			played.Plays, played.Ends = append(played.Plays, playOf(end)), append(played.Ends, end)
			played.Differs = append(played.Differs, marks.IsWrong(s))
			if marks.Figures != nil {
				figures := marks.Figures(s)
				own.Figures, played.Figures = append(own.Figures, figures[0]), append(played.Figures, figures[1])
			}
		}
		return &Chart{States: t.States(), IsTable: true, Figure: marks.Figure, Vars: varsOf(t, states), Initial: own.Differs,
			Policies: []Policy{own, played}}
	}
	states, most := make([]int32, t.States()), mostRows(t)
	for s := range states {
		states[s] = int32(s)
	}
	if len(states) > most && ctx.Err() == nil {
		states = middleSlices(t, states, chartOf(everyKth(states, sampledRows)).BestAxes(), most)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return chartOf(states), ctx.Err()
}

// A browser reads mostNumbers in about a second. A value of a column that is not on a grid takes about numberBytes.
const (
	mostNumbers = 5_000_000
	numberBytes = 12
)

// mostRows returns how many states of a table fit into a report.
func mostRows(t *tabular.Table) int {
	most, values := mostNumbers/(len(t.Columns)+2), 0
	for _, c := range t.Columns {
		values += len(c.Values)
	}
	if values*numberBytes > mostBytes {
		most = min(most, mostBytes/(numberBytes*len(t.Columns)))
	}
	return max(most, 1)
}

// middleSlices returns at most so many states: those of the slices along two axes that are nearest to the middle of the
// table. If even the first slice has too many, it returns an even sample of that.
func middleSlices(t *tabular.Table, states []int32, axes []int, most int) []int32 {
	distance := make([]float64, len(states))
	for k, c := range t.Columns {
		for s := 0; s < len(states) && !slices.Contains(axes, k); s++ {
			off := (float64(c.Bins[s])+0.5)/float64(len(c.Values)) - 0.5
			distance[s] += off * off
		}
	}
	// The states of one slice are equally far, so a cut by distance leaves each slice whole.
	sorted := slices.Sorted(slices.Values(distance))
	tooFar := sorted[most]
	states = slices.DeleteFunc(states, func(s int32) bool { return distance[s] >= tooFar && distance[s] > sorted[0] })
	return everyKth(states, most)
}

// everyKth returns an even sample of at most so many states.
func everyKth(states []int32, most int) (some []int32) {
	for i := 0; i < len(states); i += (len(states)-1)/most + 1 {
		some = append(some, states[i])
	}
	return some
}

// varsOf returns the columns of a table, with only the values that some states have.
func varsOf(t *tabular.Table, states []int32) (vars []Var) {
	for _, column := range t.Columns {
		bins := tabular.Gather(column.Bins, states)
		shown := slices.Compact(slices.Sorted(slices.Values(bins)))
		v := Var{Var: model.Var{Name: column.Name}, Values: bins, Numbers: tabular.Gather(column.Values, shown)}
		for i, bin := range bins {
			place, _ := slices.BinarySearch(shown, bin)
			bins[i] = int32(place)
		}
		v.Step = stepOf(v.Numbers)
		vars = append(vars, v)
	}
	return vars
}

// stepOf returns the distance between the points of a grid that some rising numbers fill for a good part, or else 0.
func stepOf(numbers []float64) float64 {
	const leastFilled, unevenness = 0.25, 0.01
	step, span := math.Inf(1), numbers[len(numbers)-1]-numbers[0]
	for i := 1; i < len(numbers); i++ {
		step = min(step, numbers[i]-numbers[i-1])
	}
	steps := math.Round(span / step)
	if !(steps > 0) || float64(len(numbers)) < leastFilled*steps {
		return 0
	}
	step = span / steps
	isOff := func(x float64) bool { return math.Abs(math.Remainder(x-numbers[0], step)) > unevenness*step }
	if slices.ContainsFunc(numbers, isOff) {
		return 0
	}
	return step
}

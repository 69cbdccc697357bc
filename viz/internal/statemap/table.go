package statemap

import (
	"context"
	"math/bits"
	"slices"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/model"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// OfTable tabulates a table and trees for it, as far as they fit into the given number of digits. The first policy is
// the table itself. The function word returns the text for the actions of a leaf.
func OfTable(ctx context.Context, t *tabular.Table, trees []*allowed.Bound, digits int,
	word func(*tree.Node) string) (*Chart, error) {
	perRow := 1 + policyDigits*(1+len(trees))
	for _, c := range t.Columns {
		perRow += (bits.Len(uint(len(c.Values))) + DigitBits - 1) / DigitBits
	}
	states := evenSample(t, max(digits/perRow, 1))
	c := &Chart{States: t.States(), Rows: len(states), Initial: make([]bool, len(states)), IsTable: true}
	for _, column := range t.Columns {
		bins := tabular.Gather(column.Bins, states)
		shown := slices.Compact(slices.Sorted(slices.Values(bins)))
		v := Var{Var: model.Var{Name: column.Name}, Values: bins}
		for i, bin := range bins {
			place, _ := slices.BinarySearch(shown, bin)
			bins[i] = int32(place)
		}
		for _, bin := range shown {
			v.Numbers = append(v.Numbers, column.Values[bin])
		}
		c.Vars = append(c.Vars, v)
	}
	words, sets := map[*tree.Node]string{}, make([]*tree.Node, len(t.Sets))
	for i, set := range t.Sets {
		sets[i] = tree.Leaf(t.NamesOf(set)...)
	}
	ends := []func(s int32) *tree.Node{func(s int32) *tree.Node { return sets[t.Set[s]] }}
	for _, bound := range trees {
		ends = append(ends, bound.End)
	}
	for _, end := range ends {
		p := Policy{Visits: slices.Repeat([]float64{1}, len(states)), Differs: make([]bool, len(states))}
		for _, s := range states {
			n, play := end(s), Play{Kind: FallBack}
			if n.Test == nil && words[n] == "" {
				words[n] = word(n)
			}
			if n.Test == nil {
				play = Play{Chosen, words[n]}
			}
			p.Plays, p.Ends = append(p.Plays, play), append(p.Ends, n)
		}
		c.Policies = append(c.Policies, p)
	}
	return c, ctx.Err()
}

// mostCells is the most places that the script of a report draws in a map, and mostTicks the most along one axis.
const (
	mostCells = 10_000
	mostTicks = 100
)

// evenSample returns at most so many states. It thins a grid out evenly, by keeping every k-th value of the columns
// that have the most. Where the states are not on a grid, that may leave too few, and it keeps every k-th state.
func evenSample(t *tabular.Table, most int) []int32 {
	steps := slices.Repeat([]int32{1}, len(t.Columns))
	kept := func(column int) int { return (len(t.Columns[column].Values)-1)/int(steps[column]) + 1 }
	states := make([]int32, t.States())
	for s := range states {
		states[s] = int32(s)
	}
	for {
		longest := 0
		for column := range steps {
			if kept(column) > kept(longest) {
				longest = column
			}
		}
		if len(states) <= most && (kept(longest) <= mostTicks || len(states) <= mostCells) {
			return states
		}
		steps[longest] *= 2
		bins := t.Columns[longest].Bins
		fewer := slices.DeleteFunc(slices.Clone(states), func(s int32) bool { return bins[s]%steps[longest] != 0 })
		if len(fewer) == 0 || kept(longest) == 1 {
			return everyKth(states, (len(states)-1)/min(most, mostCells)+1)
		}
		states = fewer
	}
}

func everyKth(states []int32, k int) (some []int32) {
	for i := 0; i < len(states); i += k {
		some = append(some, states[i])
	}
	return some
}

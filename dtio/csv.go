package dtio

import (
	"bufio"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/format/explicit"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/mdp"
	"dtshrink/table"
	"dtshrink/tree"
)

// WriteCSV writes a policy as a table in dtControl's CSV: each state with a choice that it reaches, with a row for each
// choice that it plays there. The counter of a bound is a column only if the policy depends on it.
func WriteCSV(ctx context.Context, w io.Writer, p *mdp.Policy) error {
	policy := (*bind.Handle)(p).Policy()
	m, names := policy.Model, policy.Model.Names()
	if m.Counter != nil && policy.Tree != nil && !bind.Tests(cmp.Or(policy.Named, policy.Tree), m.Counter.Name) {
		names = names[:len(names)-1]
	}
	chain, err := m.Induce(ctx, policy.Choose)
	if err != nil {
		return err
	}
	compare := func(s, t int32) int {
		for v := range names {
			if order := cmp.Compare(m.Get(m.State(s), v), m.Get(m.State(t), v)); order != 0 {
				return order
			}
		}
		return 0
	}
	states := slices.DeleteFunc(chain.Origin, func(s int32) bool { return !m.Decides(s) })
	slices.SortFunc(states, compare)
	if len(states) == 0 || len(names) == 0 {
		return errors.New("a table needs a variable, and a reachable state with a choice")
	}
	played := func(s int32) []string { return m.NamesOf(s, m.Played(nil, s, policy.Choose)) }
	for i := 1; i < len(states); i++ {
		if compare(states[i-1], states[i]) == 0 && !slices.Equal(played(states[i-1]), played(states[i])) {
			return fmt.Errorf("two states have the values %s, and play different actions", m.Describe(m.State(states[i])))
		}
	}
	states = slices.CompactFunc(states, func(s, t int32) bool { return compare(s, t) == 0 })
	out := csvTable{names: names, outputs: 1, isPermissive: slices.Contains(chain.AtRandom, true)}
	isPlayed := make([]bool, len(m.Actions))
	for _, s := range states {
		for _, c := range m.Played(nil, s, policy.Choose) {
			isPlayed[m.ActionOf(s, c)] = true
		}
	}
	for i, a := range m.Actions {
		if isPlayed[i] {
			out.actions = append(out.actions, a.Name)
		}
	}
	return out.write(ctx, w, len(states), func(i int, values []float64) []string {
		for v := range values {
			values[v] = float64(m.Get(m.State(states[i]), v))
		}
		return played(states[i])
	})
}

// WriteTableCSV writes what a tree plays in each state of a table, in dtControl's CSV.
func WriteTableCSV(ctx context.Context, w io.Writer, t *table.Table, root *tree.Node) error {
	rows := (*allowed.Handle)(t).Table()
	bound, err := (*allowed.Handle)(t).Bind(root)
	if err != nil {
		return err
	}
	out := csvTable{outputs: 1}
	if rows.Named {
		out.names = rows.Names()
	} else {
		out.names = make([]string, len(rows.Columns))
	}
	actions := feature.Actions(root)
	length := func(name string) int { return len(tabular.ParseAction(name).Outputs) }
	if n := length(actions[0]); n > 0 &&
		!slices.ContainsFunc(actions, func(name string) bool { return length(name) != n }) {
		out.outputs = n
	} else {
		out.actions = slices.Sorted(slices.Values(actions))
	}
	out.isPermissive = slices.ContainsFunc(feature.Nodes(root), func(n *tree.Node) bool { return len(n.Actions) > 1 })
	return out.write(ctx, w, rows.States(), func(s int, values []float64) []string {
		rows.State(s, values)
		return bound.End(int32(s)).Actions
	})
}

// csvTable is the shape of a table that is to be written.
type csvTable struct {
	names   []string // of the state's columns; all empty if they have none
	outputs int
	// actions is set unless they are numbers. dtControl fails on a name, so a row has the index in this list.
	actions      []string
	isPermissive bool
}

// write writes the rows of some states. The function row fills in the values of a state, and returns its actions.
func (t csvTable) write(ctx context.Context, w io.Writer, states int, row func(int, []float64) []string) error {
	buffer := bufio.NewWriter(w)
	out, kind := csv.NewWriter(buffer), "#NON-PERMISSIVE"
	if t.isPermissive {
		kind = "#PERMISSIVE"
	}
	// dtControl skips the first line, and has no place for names, so they go there.
	first := []string{kind}
	if t.names[0] != "" {
		for _, name := range t.names {
			first = append(first, explicit.AsText(name))
		}
	}
	numbers := map[string]string{}
	if t.actions != nil {
		first = append(first, explicit.ActionsMark)
	}
	for i, name := range t.actions {
		if strings.ContainsAny(name, "\r\n") || name != strings.TrimSpace(name) || name == "" {
			return fmt.Errorf("a CSV cannot hold the action %q", name)
		}
		numbers[name], first = strconv.Itoa(i), append(first, explicit.AsText(name))
	}
	_ = out.Write(first) // Flush reports the first error
	_ = out.Write([]string{fmt.Sprintf("#BEGIN %d %d", len(t.names), t.outputs)})
	values, cells := make([]float64, len(t.names)), make([]string, len(t.names), len(t.names)+t.outputs)
	for s := 0; s < states && ctx.Err() == nil; s++ {
		actions := row(s, values)
		for i, x := range values {
			cells[i] = tree.Value{Number: x}.String()
		}
		for _, action := range actions {
			own := []string{numbers[action]}
			if t.actions == nil {
				own = strings.Split(strings.ReplaceAll(strings.Trim(action, "()"), " ", ""), ",")
			}
			_ = out.Write(append(cells, own...))
		}
	}
	out.Flush()
	return cmp.Or(ctx.Err(), out.Error(), buffer.Flush())
}

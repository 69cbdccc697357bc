package viz

import (
	"context"
	"errors"
	"math"
	"slices"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/table"
	"dtshrink/tree"
	"dtshrink/viz/internal/statemap"
)

// Map shows, in a report, what some policies do in each state. It comes from NewMap.
type Map struct {
	chart  *statemap.Chart
	titles []string

	// The rest is for the map of a table.
	rows   *tabular.Table
	bound  *allowed.Bound
	sets   setWriter
	leaves map[string]*tree.Node // by their label
}

// MapPanel is one of the policies of a map. If it was bound from a tree of the report, pointing at a cell highlights
// its path in the tree, and the reverse.
type MapPanel struct {
	Title  string
	Policy *mdp.Policy
}

// NewMap follows some policies of a model. Where any differs from the first, the map marks that. Of a large
// model it keeps the most visited states. It returns nil for a model with no variables.
func NewMap(ctx context.Context, m *mdp.Model, panels ...MapPanel) (*Map, error) {
	main, result := (*problem.Handle)(m).List().Main(), new(Map)
	var policies []*bind.Policy
	for _, panel := range panels {
		p := (*bind.Handle)(panel.Policy).Policy()
		if p.Model != main.Model {
			return nil, problem.ErrOtherModel
		}
		policies = append(policies, p)
		result.titles = append(result.titles, panel.Title)
	}
	if len(panels) == 0 {
		return nil, errors.New("a map needs a policy")
	}
	if len(main.Vars) == 0 {
		return nil, nil
	}
	var err error
	if result.chart, err = statemap.New(ctx, main.Model, policies); err != nil {
		return nil, err
	}
	return result, nil
}

// NewTableMap shows what a table allows in each state beside what a tree for it plays, and marks the states in which
// the tree is wrong. Of a table with millions of states it keeps the slices that are nearest to the middle.
func NewTableMap(ctx context.Context, t *table.Table, root *tree.Node) (*Map, error) {
	handle := (*allowed.Handle)(t)
	marks := handle.Marks()
	narrowed, err := handle.Under(marks.Rule)
	if err != nil {
		return nil, err
	}
	m := &Map{titles: []string{"What the table allows", "What the tree plays"}, rows: handle.Table(),
		sets: newSetWriter(tree.Leaf(t.Actions()...)), leaves: map[string]*tree.Node{}}
	if m.bound, err = narrowed.Bind(root); err != nil {
		return nil, err
	}
	if marks.MostError == nil && m.rows.Values != nil {
		marks.Rule, marks.MostError = allowed.NearBest, new(0.0)
	}
	if marks.MostError != nil {
		if marks, err = m.withErrors(ctx, handle, root, marks); err != nil {
			return nil, err
		}
	}
	if marks.IsWrong == nil {
		marks.IsWrong = func(s int32) bool { return m.bound.IsWrong(s, marks.Rule) }
	}
	if handle.Game() != nil {
		m.titles[0] = "The given controller, with the fewest steps"
	}
	word := func(leaf *tree.Node) string {
		leaf = m.meant(leaf)
		label := m.sets.label(leaf, false)
		m.leaves[label] = leaf
		return label
	}
	if m.chart, err = statemap.OfTable(ctx, m.rows, root, m.bound, marks, word); err != nil {
		return nil, err
	}
	return m, nil
}

// withErrors lets the map show where a tree loses. Of a table of values, it shows the best actions.
func (m *Map) withErrors(ctx context.Context, h *allowed.Handle, root *tree.Node, marks allowed.Marks) (
	allowed.Marks, error,
) {
	gauge, err := h.NewGauge(ctx, root, marks.Rule, *marks.MostError)
	marks.IsWrong = func(s int32) bool { return !gauge.In(s).IsWithin }
	marks.Figure, marks.Figures = "error", func(s int32) [2]float64 {
		const shown = 5e-3 // three digits keep the different figures few
		size := gauge.In(s).Size
		if size < math.Inf(1) {
			size = source.Shortest(size, shown*size)
		}
		return [2]float64{0, size}
	}
	if m.rows.Values != nil {
		m.rows, m.titles[0] = m.rows.NearBest(tabular.NewTolerance(0)), "The best actions"
	}
	return marks, err
}

// meant returns a leaf in the table's own names and order.
func (m *Map) meant(leaf *tree.Node) *tree.Node {
	names := m.bound.ActionNames(leaf.Actions)
	slices.SortFunc(names, func(a, b string) int {
		return tabular.CompareActions(tabular.ParseAction(a), tabular.ParseAction(b))
	})
	return tree.Leaf(names...)
}

func (m *Map) tableActions() (names []string) {
	for _, a := range m.rows.Actions {
		names = append(names, a.Name)
	}
	return names
}

// output returns the table's name for its output, or "".
func (m *Map) output() string {
	if m.rows == nil || m.rows.OutputColumns == nil {
		return ""
	}
	return tabular.Tuple(m.rows.OutputColumns)
}

// uses counts the cells of each action.
func (m *Map) uses() map[string]int {
	uses := map[string]int{}
	for _, p := range m.chart.Policies {
		for _, play := range p.Plays {
			if play.Kind <= statemap.Mixed {
				uses[play.Action]++
			}
		}
	}
	return uses
}

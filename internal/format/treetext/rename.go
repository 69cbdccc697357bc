package treetext

import (
	"slices"

	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// Rename returns a copy of a test with other names for its variables, and other values.
func Rename(t *tree.Test, variable func(string) string, value func(tree.Value) tree.Value) *tree.Test {
	renamed := *t
	if t.Kind <= tree.MultiWay {
		renamed.Var = variable(t.Var)
	}
	renamed.Value = value(t.Value)
	renamed.Cases, renamed.Terms = slices.Clone(t.Cases), slices.Clone(t.Terms)
	for i, values := range t.Cases {
		renamed.Cases[i] = each(values, value)
	}
	for i, term := range t.Terms {
		renamed.Terms[i].Vars = each(term.Vars, variable)
	}
	return &renamed
}

func each[T any](items []T, change func(T) T) []T {
	changed := slices.Clone(items)
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}

// Renamed returns a copy of a tree with other names for its variables, and other actions in its leaves.
func Renamed(n *tree.Node, variable func(string) string, actions func([]string) []string) *tree.Node {
	copied := &tree.Node{Grid: each(n.Grid, func(a tree.Axis) tree.Axis {
		a.Var = variable(a.Var)
		return a
	})}
	if n.Test == nil {
		copied.Actions = actions(n.Actions)
		return copied
	}
	copied.Test = RenamedTest(n.Test, variable)
	for _, child := range n.Children {
		copied.Children = append(copied.Children, Renamed(child, variable, actions))
	}
	return copied
}

// ColumnNamer returns a function that gives a numbered column, such as x_2, its name in a list.
func ColumnNamer(vars []string) func(string) string {
	return func(name string) string {
		if i, isColumn := feature.Column(name); isColumn && i < len(vars) && !slices.Contains(vars, name) {
			return vars[i]
		}
		return name
	}
}

// RenamedTest returns a copy of a test with other names for its variables.
func RenamedTest(t *tree.Test, variable func(string) string) *tree.Test {
	return Rename(t, variable, func(v tree.Value) tree.Value { return v })
}

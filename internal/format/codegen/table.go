package codegen

import (
	"cmp"
	"fmt"
	"slices"

	"dtshrink/internal/format/treetext"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// respelling is an action that a tree and its table spell in different ways.
type respelling struct{ inTree, inTable string }

// readAgainst makes the program that of the tree which was checked against a table.
//
// C numbers the variables as the table does, and the actions too if they are listed, so the tree gets the table's
// names. Python takes and returns the tree's names. In either, a leaf that is the place of a number in a list of names
// becomes that number.
func (p *program) readAgainst(root *tree.Node, from Origin, language language) error {
	t := from.Table
	reading, err := t.Read(root)
	if err != nil {
		return err
	}
	variable, areListed := reading.ColumnName, from.Actions != nil
	if language == pythonLanguage {
		variable, areListed = func(name string) string { return name }, false
	}
	meant := map[string]string{}
	for _, name := range feature.Actions(root) {
		own := reading.ActionNames([]string{name})[0]
		isPlace := t.Numbered != nil && (from.WorstError == nil || t.Values != nil) && tabular.ParseAction(own).Outputs != nil
		if own != name && (areListed || isPlace) {
			meant[name], p.respelt = own, append(p.respelt, respelling{name, own})
		}
	}
	p.root = treetext.Renamed(grid.OnBorders(root, reading.Borders), variable, func(leaf []string) []string {
		return mapped(leaf, func(name string) string { return cmp.Or(meant[name], name) })
	})
	if p.grid = t.Grid(); p.grid == nil {
		p.grid = p.root.Grid
	}
	for _, a := range t.Actions {
		if a.Text != "" {
			p.legend = append(p.legend, fmt.Sprintf("The action %s is %s", a.Name, a.Text))
		}
	}
	switch {
	case from.Steps != nil && from.WrongStates > 0:
		p.verdict = fmt.Sprintf("WARNING: from %s of its table, a run may never reach the target.",
			source.Count(from.WrongStates, "cell"))
	case from.Steps != nil && !reading.AtCentres:
		p.verdict = fmt.Sprintf("It is proved that from each cell of its table, every run reaches the target within %s.",
			source.Count(int(*from.Steps), "step"))
	case from.WorstError != nil && from.WrongStates > 0:
		p.verdict = fmt.Sprintf("WARNING: in %s of its table, the tree may have a larger error than was asked for.",
			source.Count(from.WrongStates, "state"))
	case from.WorstError != nil && !reading.AtCentres:
		p.verdict = fmt.Sprintf("The tree was checked in the states of its table, where its error is at most %v.",
			*from.WorstError)
	case from.WrongStates > 0:
		p.verdict = fmt.Sprintf("WARNING: in %s of its table, the tree may play an action that is not allowed.",
			source.Count(from.WrongStates, "state"))
	case reading.AtCentres:
		p.verdict = "The tree plays an allowed action at the centre of each cell, but maybe not in all of the cell."
	default:
		p.verdict = "The tree was checked in the states of its table."
	}
	return nil
}

// column returns the column of the table that has a name, or nil.
func (p *program) column(name string) *tabular.Column {
	if p.table == nil {
		return nil
	}
	i := slices.IndexFunc(p.table.Columns, func(c tabular.Column) bool { return c.Name == name })
	if i < 0 {
		return nil
	}
	return &p.table.Columns[i]
}

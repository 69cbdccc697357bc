package tabular

import (
	"fmt"
	"slices"
	"strconv"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/tree"
)

// Reading says what the names in a tree mean in a table.
type Reading struct {
	table   *Table
	columns map[string]int
	actions map[string]int32
	// Borders holds the table's axes, or else the tree's, under the tree's names. A bound may mean one of their borders.
	Borders []tree.Axis
	// AtCentres says that the states are cells, and that a test of the tree which is no bound reads a point. It can be
	// judged only at the centres.
	AtCentres bool
}

// Read finds the column of each variable of a valid tree, and the action of each leaf.
func (t *Table) Read(root *tree.Node) (*Reading, error) {
	r := &Reading{table: t, columns: map[string]int{}, actions: map[string]int32{}}
	if err := r.findColumns(feature.Tested(root)); err != nil {
		return nil, err
	}
	leaves, finder := feature.Actions(root), NewFinder(t.Actions)
	named := Namer(leaves, t.Numbered)
	for _, leaf := range leaves {
		name, err := named(leaf)
		if r.actions[leaf] = finder.Find(name); err != nil {
			r.actions[leaf] = Unknown
		} else if r.actions[leaf] == Unknown {
			r.actions[leaf] = finder.Find(t.withNumbers(name))
		}
	}
	return r, r.compareGrids(root)
}

// findColumns reads names such as x_1 all in one way. A table may call its first column so, but in a tree that also
// tests x_0, which the table lacks, they are dtControl's numbers.
func (r *Reading) findColumns(tested []string) (err error) {
	names := r.table.Names()
	areNumbers := slices.ContainsFunc(tested, func(name string) bool {
		_, isColumn := feature.Column(name)
		return isColumn && !slices.Contains(names, name)
	})
	for _, name := range tested {
		if column, isColumn := feature.Column(name); isColumn && areNumbers && column < len(names) {
			r.columns[name] = column
		} else if isColumn && areNumbers {
			return fmt.Errorf("the tree tests %s, but the table has only the columns 0 to %d", name, len(names)-1)
		} else if r.columns[name], err = r.table.FindColumn(name); err != nil {
			return err
		}
	}
	return nil
}

// withNumbers puts back the numbers of the outputs that OutputNames names.
func (t *Table) withNumbers(action string) string {
	var items []string
	for k, o := range outputsOf(action) {
		if i := slices.Index(t.OutputNames[k], o.text); i >= 0 {
			o.text = strconv.Itoa(i)
		}
		items = append(items, o.text)
	}
	if len(items) == 1 {
		return action
	}
	return Tuple(items)
}

// compareGrids sets Borders and AtCentres. It refuses a test of the centres of other cells than the table's.
func (r *Reading) compareGrids(root *tree.Node) error {
	if r.Borders = root.Grid; r.table.Columns[0].Axis == nil {
		return nil
	}
	r.Borders = nil
	for _, name := range feature.Tested(root) {
		axis := tree.Axis(*r.table.Columns[r.columns[name]].Axis)
		axis.Var = name
		r.Borders = append(r.Borders, axis)
	}
	for _, n := range feature.Nodes(root) {
		if n.Test == nil || n.Test.Kind == tree.AtMost {
			continue
		}
		for _, name := range feature.Reads(n.Test) {
			column, err := r.Column(name, n.Test.Kind == tree.Algebraic)
			if err != nil {
				return err
			}
			axis, isRecorded := grid.Find(root.Grid, name)
			if isRecorded && !axis.Equals(*r.table.Columns[column].Axis) {
				return fmt.Errorf("the test %s reads the centres of the cells that the tree records for %s, "+
					"but the table has other cells", n.Test, name)
			}
			r.AtCentres = r.AtCentres || !isRecorded
		}
	}
	return nil
}

// Column returns the column that the tree means by a name. With asNumber, x_2 is the third column, whatever its name.
func (r *Reading) Column(name string, asNumber bool) (int, error) {
	if column, isColumn := feature.Column(name); isColumn && asNumber && column < len(r.table.Columns) {
		return column, nil
	}
	if column, isTested := r.columns[name]; isTested {
		return column, nil
	}
	return r.table.FindColumn(name)
}

// ColumnName returns the table's name for a variable of the tree, or else the tree's.
func (r *Reading) ColumnName(name string) string {
	if column, err := r.Column(name, false); err == nil {
		return r.table.Columns[column].Name
	}
	return name
}

// Action returns the index of the action that a name in a leaf means, or Unknown.
func (r *Reading) Action(name string) int32 { return r.actions[name] }

// ActionNames returns the table's name for each action of a leaf, or else the tree's.
func (r *Reading) ActionNames(leaf []string) (names []string) {
	for _, name := range leaf {
		if action, isInTree := r.actions[name]; isInTree && action != Unknown {
			name = r.table.Actions[action].Name
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

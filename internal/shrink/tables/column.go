package tables

import (
	"slices"
	"sort"

	"dtshrink/internal/format/treetext"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/shrink/partition"
	"dtshrink/tree"
)

// column is something that the result may test: a variable, or one whole test of the input tree.
type column struct {
	// A variable has a name and a number of bounds. Bound i lies between its bins i and i+1.
	name   string
	bounds int
	bound  func(i int32) float64
	// lastBin returns the last bin that passes the test "variable <= x", or -1.
	lastBin func(x float64) int32
	values  []float64 // by bin, if the variable is a table's

	// A whole test has bin 0 where it holds, and bin 1 elsewhere.
	test *tree.Test
}

// lastAtMost returns a function that gives the index of the last of some rising values that is at most x, or -1.
func lastAtMost(values []float64) func(x float64) int32 {
	return func(x float64) int32 {
		return int32(sort.Search(len(values), func(i int) bool { return values[i] > x }) - 1)
	}
}

// cutFinder returns a function that gives the cut for a test, if the result may use it.
func (t *task) cutFinder() func(*tree.Test) (partition.Cut, bool) {
	variables, tests := map[string]int32{}, map[string]int32{}
	for i, c := range t.columns {
		if c.test != nil {
			tests[feature.Key(c.test)] = int32(i)
		} else {
			variables[c.name] = int32(i)
		}
	}
	return func(test *tree.Test) (partition.Cut, bool) {
		if test = treetext.RenamedTest(test, t.namer); test.Kind != tree.AtMost {
			if i, ok := tests[feature.Key(test)]; ok {
				return partition.Cut{Column: i}, true
			}
			return t.richCut(test)
		}
		i, ok := variables[test.Var]
		if !ok {
			return partition.Cut{}, false
		}
		return partition.Cut{Column: i, Bin: t.columns[i].lastBin(test.Bound)}, true
	}
}

// richCut returns the cut for a test of one of the kinds that were asked for.
func (t *task) richCut(test *tree.Test) (partition.Cut, bool) {
	if c, _ := feature.Normalize(test); c.Equal && t.Equalities {
		column := slices.IndexFunc(t.columns, func(own column) bool { return own.name == c.X })
		if column < 0 {
			return partition.Cut{}, false
		}
		bin, ok := slices.BinarySearch(t.columns[column].values, c.Bound)
		return partition.Cut{Column: int32(column), Bin: int32(bin), IsEqual: true}, ok
	}
	plane, ok := t.planeOf(test)
	return partition.Cut{Plane: plane}, ok
}

// imported converts a tree as far as the result may use its tests. A subtree with any other test becomes a leaf.
func (t *task) imported(root *tree.Node) *partition.Tree {
	cutOf := t.cutFinder()
	var convert func(n *tree.Node) *partition.Tree
	convert = func(n *tree.Node) *partition.Tree {
		if n.Test != nil {
			if cut, ok := cutOf(n.Test); ok {
				return &partition.Tree{Cut: cut, Yes: convert(n.Children[0]), No: convert(n.Children[1])}
			}
		}
		return new(partition.Tree)
	}
	return convert(root)
}

// canImport reports whether the result may use every test of a tree.
func (t *task) canImport(root *tree.Node) bool {
	cutOf := t.cutFinder()
	return !slices.ContainsFunc(feature.Nodes(root), func(n *tree.Node) bool {
		if n.Test == nil {
			return false
		}
		_, ok := cutOf(n.Test)
		return !ok
	})
}

func (r *reduction) exported(t *partition.Tree) *tree.Node {
	if t.Yes == nil {
		return r.leafOf(t.Labels)
	}
	c, n := r.columns[t.Column], &tree.Node{Children: []*tree.Node{r.exported(t.Yes), r.exported(t.No)}}
	switch {
	case t.Plane != nil:
		var isTurned bool
		if n.Test, isTurned = r.testOf(t.Plane); isTurned {
			slices.Reverse(n.Children)
		}
	case t.IsEqual:
		n.Test = &tree.Test{Kind: tree.Equal, Var: c.name, Value: tree.Value{Number: c.values[t.Bin]}}
	case c.test != nil:
		n.Test = c.test
	default:
		n.Test = &tree.Test{Var: c.name, Bound: c.bound(t.Bin)}
	}
	return n
}

// result converts a tree, and records its grid. The cells of a CSV are recorded only if they mean something.
func (r *reduction) result(t *partition.Tree) *tree.Node {
	root := grid.With(r.exported(t), r.grid)
	if r.hasOwnCells && !grid.Matters(root) && !grid.IsBounded(root) {
		root.Grid = nil
	}
	return root
}

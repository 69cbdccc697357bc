package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/format/treetext"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/mdp"
	"dtshrink/tree"
)

const mostRegions = 100_000

// everywhere compares the trees at every point.
func (d *Difference) everywhere(ctx context.Context, o DiffOptions) (regions []region, words *vocabulary, err error) {
	for i, root := range d.roots {
		if d.roots[i], err = normalized(root, o.Names); err != nil {
			return nil, nil, err
		}
	}
	d.roots[1] = withActionsOf(d.roots[0], d.roots[1])
	cells := newCellTests(d.roots[0].Grid, d.roots[1].Grid)
	var compared [2]*tree.Node
	for i, root := range d.roots {
		compared[i] = cells.overPoints(grid.Guarded(root))
	}
	words = newVocabulary(grid.Guarded(d.roots[0]), grid.Guarded(d.roots[1]))
	words.areWhole = o.Integers
	visit := func(older, newer *tree.Node, path []allowed.Answer) bool {
		if slices.Equal(older.Actions, newer.Actions) {
			return true
		}
		if c := words.conditionOf(path); !c.isEmpty() && cells.mayHold(path) {
			regions = append(regions, region{Region{Old: older.Label(), New: newer.Label()}, c})
			verdict.In(d).Leaves[older], verdict.In(d).Leaves[newer] = true, true
			d.IsCut = len(regions) > mostRegions
		}
		return !d.IsCut
	}
	err = (&allowed.Path{MayHold: cells.mayHold}).Overlay(ctx, compared[0], compared[1], visit)
	return regions, words, err
}

// normalized returns a tree in which each column and each set of actions has one spelling. A multi-way test becomes a
// chain of equalities, which can be compared with the other tree's tests.
func normalized(root *tree.Node, names mdp.Names) (_ *tree.Node, err error) {
	namedColumn := treetext.ColumnNamer(names.Vars)
	variable := func(name string) string {
		if column, isColumn := feature.Column(namedColumn(name)); isColumn {
			return fmt.Sprint("x_", column)
		}
		return namedColumn(name)
	}
	namedAction, spellings := tabular.Namer(feature.Actions(root), names.Actions), map[string]string{}
	root = treetext.Renamed(root, variable, func(leaf []string) (own []string) {
		for _, action := range leaf {
			name, failed := namedAction(action)
			spelling := tabular.Spelling(name)
			spellings[spelling] = cmp.Or(spellings[spelling], name)
			own, err = append(own, spellings[spelling]), cmp.Or(err, failed)
		}
		return sortedActions(own)
	})
	return grid.With(binary(root), root.Grid), err
}

func sortedActions(names []string) []string {
	slices.SortFunc(names, func(a, b string) int {
		return tabular.CompareActions(tabular.ParseAction(a), tabular.ParseAction(b))
	})
	return slices.Compact(names)
}

// withActionsOf returns the newer tree with the older one's name for each action that they share. Each tree stands for
// the table of the other, so two actions are one if each means the other, as tabular.Finder has it.
func withActionsOf(older, newer *tree.Node) *tree.Node {
	listOf := func(root *tree.Node) (actions []tabular.Action) {
		for _, name := range feature.Actions(root) {
			actions = append(actions, tabular.ParseAction(name))
		}
		return actions
	}
	oldActions, newActions := listOf(older), listOf(newer)
	inOld, inNew, shared := tabular.NewFinder(oldActions), tabular.NewFinder(newActions), map[string]string{}
	for i, a := range newActions {
		if k := inOld.Find(a.Name); k != tabular.Unknown && inNew.Find(oldActions[k].Name) == int32(i) {
			shared[a.Name] = oldActions[k].Name
		}
	}
	return treetext.Renamed(newer, func(name string) string { return name }, func(leaf []string) (own []string) {
		for _, name := range leaf {
			own = append(own, cmp.Or(shared[name], name))
		}
		return sortedActions(own)
	})
}

// binary replaces each multi-way test. A value for which it has no branch gets the fallback.
func binary(n *tree.Node) *tree.Node {
	for i, child := range n.Children {
		n.Children[i] = binary(child)
	}
	if n.Test == nil || n.Test.Kind != tree.MultiWay {
		return n
	}
	chain := tree.Leaf(tree.Random)
	for i, values := range slices.Backward(n.Test.Cases) {
		for _, value := range slices.Backward(values) {
			test := &tree.Test{Kind: tree.Equal, Var: n.Test.Var, Value: value}
			chain = &tree.Node{Test: test, Children: []*tree.Node{n.Children[i], chain}}
		}
	}
	return chain
}

package tables

import (
	"cmp"
	"reflect"
	"slices"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/format/treetext"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// pruned returns a tree without the branches that no point takes, and without the tests that make no difference.
// Unless the sets are to be kept, it then has one action in each leaf. Where a multi-way test has no branch for a
// value, a tree alone falls back, and so must the result. A table lists no such state, if the tree fits it.
func (r *reduction) pruned(root *tree.Node, isAlone bool) *tree.Node {
	p := pruning{path: allowed.Path{Grid: r.grid}, keepsFallback: isAlone, mayNarrow: r.Rule != allowed.Exactly}
	if root = p.prune(root); r.Rule == allowed.Exactly {
		return grid.With(root, r.grid)
	}
	byNorm := func(a, b string) int {
		return cmp.Compare(tabular.ParseAction(a).Norm(), tabular.ParseAction(b).Norm())
	}
	one := func(names []string) []string { return []string{slices.MinFunc(names, byNorm)} }
	if r.Rule == allowed.GreatestNorm {
		one = func(names []string) []string { return []string{slices.MaxFunc(names, byNorm)} }
	}
	p.mayNarrow = false
	return grid.With(p.prune(treetext.Renamed(root, r.namer, one)), r.grid)
}

// pruning is one pass of pruned.
type pruning struct {
	path          allowed.Path
	keepsFallback bool
	mayNarrow     bool // leaves are also merged if they only have an action in common
}

func (p *pruning) prune(n *tree.Node) *tree.Node {
	if n.Test == nil {
		return n
	}
	kept := &tree.Node{Test: n.Test, Children: slices.Clone(n.Children)}
	var reached []*tree.Node
	p.path.Branches(n.Test, func(branch int) {
		if branch < len(n.Children) {
			kept.Children[branch] = p.prune(n.Children[branch])
		} else if !p.keepsFallback {
			return
		}
		reached = append(reached, allowed.Child(kept, branch))
	})
	common, areEqual := slices.Clone(reached[0].Actions), true
	for _, child := range reached[1:] {
		areEqual = areEqual && reflect.DeepEqual(child, reached[0])
		common = slices.DeleteFunc(common, func(name string) bool { return !slices.Contains(child.Actions, name) })
	}
	switch {
	case areEqual:
		return reached[0]
	case p.mayNarrow && len(common) > 0:
		return tree.Leaf(common...)
	}
	return kept
}

// countLeaves counts the leaves that a point on a path may come to.
func countLeaves(n *tree.Node, path *allowed.Path) (leaves int) {
	if n.Test == nil {
		return 1
	}
	path.Branches(n.Test, func(branch int) {
		if branch < len(n.Children) {
			leaves += countLeaves(n.Children[branch], path)
		}
	})
	return leaves
}

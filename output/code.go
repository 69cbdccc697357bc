package output

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"dtshrink/dtio"
	"dtshrink/internal/model"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// named returns the tree to write as code, and the model if the tree is in that model's names.
func (t *Tree) named() (*tree.Node, *mdp.Model) {
	if t.Model != nil && t.policy.Named() != nil {
		return t.policy.Named(), t.Model
	}
	if slices.ContainsFunc(feature.Nodes(t.Root), subtractsCounter) {
		t.warn("the tree tests a difference with a counter; if that is of a lower bound such as F>=3, " +
			"it must stop there, which the code sees to only with --model")
	}
	return t.Root, nil
}

func (t *Tree) writePython(_ context.Context, w io.Writer) error {
	root, m := t.named()
	return dtio.WritePython(w, root, dtio.PythonOptions{Model: m, Table: t.Table})
}

func (t *Tree) writeC(_ context.Context, w io.Writer) error {
	root, m := t.named()
	err := dtio.WriteC(w, root, dtio.COptions{Vars: t.Vars, Actions: t.Actions, Model: m, Table: t.Table})
	if err == nil && m == nil && t.Table == nil && t.hasUnnumbered(root) {
		t.warn("the C file numbers names in the order of their first use, which need not be dtControl's; " +
			"use its enums, or give the order with --vars and --actions, or --config")
	}
	return err
}

func (t *Tree) writeHeader(_ context.Context, w io.Writer) error {
	root, m := t.named()
	if m == nil && t.Table == nil && !t.Integers && !t.isReal() && root.Test != nil {
		t.warn("the header takes the variables to be real numbers; for integers, give --model, --table or --integers")
	}
	return dtio.WriteHeader(w, root, dtio.HeaderOptions{Name: cmp.Or(t.Name, "tree"), Integers: t.Integers,
		COptions: dtio.COptions{Vars: t.Vars, Actions: t.Actions, Model: m, Table: t.Table}})
}

func subtractsCounter(n *tree.Node) bool {
	return n.Test != nil && n.Test.Kind == tree.Polynomial && slices.ContainsFunc(feature.Names(n.Test), isCounter)
}

func isCounter(name string) bool {
	return slices.Contains([]string{model.StepName, model.SpentName}, strings.TrimRight(name, "_"))
}

// hasUnnumbered reports whether a tree has a variable or an action whose number in dtControl is not known.
func (t *Tree) hasUnnumbered(root *tree.Node) bool {
	return slices.ContainsFunc(feature.Actions(root), func(name string) bool {
		_, isNumber := source.ParseNumber(name)
		return !isNumber && name != tree.Random && !slices.Contains(t.Actions, name)
	}) || slices.ContainsFunc(feature.Tested(root), func(name string) bool {
		_, isColumn := feature.Column(name)
		return !isColumn && !slices.Contains(t.Vars, name)
	})
}

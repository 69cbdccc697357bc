package output

import (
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
	if hasNode(t.Root, subtractsCounter) {
		t.warn("the tree tests a difference with a counter; if that is of a lower bound such as F>=3, " +
			"it must stop there, which the code sees to only with --model")
	}
	return t.Root, nil
}

func (t *Tree) writePython(_ context.Context, w io.Writer) error {
	root, m := t.named()
	return dtio.WritePython(w, root, dtio.PythonOptions{Model: m})
}

func (t *Tree) writeC(_ context.Context, w io.Writer) error {
	root, m := t.named()
	err := dtio.WriteC(w, root, dtio.COptions{Vars: t.Vars, Actions: t.Actions, Model: m})
	if err == nil && m == nil && hasNode(root, t.hasNoNumber) {
		t.warn("the C file numbers names in the order of their first use, which need not be dtControl's; " +
			"use its enums, or give the order with --vars and --actions, or --config")
	}
	return err
}

func hasNode(n *tree.Node, is func(*tree.Node) bool) bool {
	return is(n) || slices.ContainsFunc(n.Children, func(child *tree.Node) bool { return hasNode(child, is) })
}

func subtractsCounter(n *tree.Node) bool {
	return n.Test != nil && n.Test.Kind == tree.Polynomial && slices.ContainsFunc(feature.Names(n.Test), isCounter)
}

func isCounter(name string) bool {
	return slices.Contains([]string{model.StepName, model.SpentName}, strings.TrimRight(name, "_"))
}

// hasNoNumber reports whether a node has a name whose number in C follows neither from the name nor from the lists.
func (t *Tree) hasNoNumber(n *tree.Node) bool {
	if n.Test == nil {
		_, isNumber := source.ParseNumber(n.Actions[0])
		return !isNumber && n.Actions[0] != tree.Random && !slices.Contains(t.Actions, n.Actions[0])
	}
	return slices.ContainsFunc(feature.Names(n.Test), func(name string) bool {
		_, isColumn := feature.Column(name)
		return !isColumn && !slices.Contains(t.Vars, name)
	})
}

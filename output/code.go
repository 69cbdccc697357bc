package output

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/deploy"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/format/codegen"
	"dtshrink/internal/model"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// asCode returns the tree to write as code, with its model if the tree is in that model's names.
func (t *Tree) asCode(ctx context.Context) (*tree.Node, codegen.Origin, error) {
	root, subject := t.Root, deploy.Subject{Table: (*allowed.Handle)(t.Table), Vars: t.Vars, Actions: t.Actions}
	if t.Model != nil && t.policy.Named() != nil {
		root, subject.Model = t.policy.Named(), (*problem.Handle)(t.Model)
	} else if slices.ContainsFunc(feature.Nodes(root), subtractsCounter) {
		t.warn("the tree tests a difference with a counter; if that is of a lower bound such as F>=3, " +
			"it must stop there, which the code sees to only with output.Tree.Model")
	}
	if t.Table != nil {
		v, err := t.verdict(ctx)
		if err != nil {
			return nil, codegen.Origin{}, err
		}
		subject.Asked = v.Asked
	}
	from, err := subject.Origin(ctx, root)
	return root, from, err
}

func (t *Tree) writePython(ctx context.Context, w io.Writer) error {
	root, from, err := t.asCode(ctx)
	if err != nil {
		return err
	}
	return codegen.WritePython(w, root, from)
}

func (t *Tree) writeC(ctx context.Context, w io.Writer) error {
	root, from, err := t.asCode(ctx)
	if err == nil {
		err = codegen.WriteC(ctx, w, root, from)
	}
	if err == nil && from.Variants == nil && t.Table == nil && t.hasUnnumbered(root) {
		t.warn("the C file numbers names in the order of their first use, which need not be dtControl's; " +
			"use its enums, or give the order with mdp.Names.Vars and mdp.Names.Actions, or dtio.ReadConfig")
	}
	return err
}

func (t *Tree) writeHeader(ctx context.Context, w io.Writer) error {
	root, from, err := t.asCode(ctx)
	if err != nil {
		return err
	}
	if from.Variants == nil && !t.Integers && !t.isReal() && root.Test != nil {
		t.warn("the header takes the variables to be real numbers; for integers, give output.Tree.Model, " +
			"output.Tree.Table or output.Tree.Integers")
	}
	o := codegen.HeaderOptions{Name: cmp.Or(t.Name, "tree"), Integers: t.Integers, Deadline: t.Deadline, Warn: t.warn}
	return codegen.WriteHeader(ctx, w, root, from, o)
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

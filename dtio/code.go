package dtio

import (
	"io"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/format/codegen"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// COptions fixes the numbering in a C file. Names that the tree has and these
// lists lack follow in the order of their first use. With no list, the columns
// (x_2) and the action numbers of a tree from dtControl keep their numbers.
type COptions struct {
	Vars, Actions []string
	// Model, if set, gives both lists instead. The file then works out the formulas and
	// labels that the tree tests from the variables. The tree must use the model's names.
	Model *mdp.Model
}

// PythonOptions says how to write a tree as Python.
type PythonOptions struct {
	// Model, if set, gives the variables their types. The file then works out the formulas and
	// labels that the tree tests from the variables. The tree must use the model's names.
	Model *mdp.Model
}

// WriteC writes a tree as a C function with the calling convention of dtControl's classify.
// Each leaf must have one action, and each test be like x <= 2, x == 3 or x - y <= 2.
func WriteC(w io.Writer, root *tree.Node, o COptions) error {
	if o.Model != nil {
		o.Vars, o.Actions = o.Model.Vars(), o.Model.Actions()
	}
	return codegen.WriteC(w, root, variants(o.Model), o.Vars, o.Actions)
}

// WritePython writes a tree as a typed function that needs only Python itself, from 3.8 on.
// Each leaf must have one action, and each test be like x <= 2, x == 3 or x - y <= 2.
func WritePython(w io.Writer, root *tree.Node, o PythonOptions) error {
	return codegen.WritePython(w, root, variants(o.Model))
}

// variants lists the models that were built for the requirements of m. It returns nil if m is nil.
func variants(m *mdp.Model) (all []codegen.Variant) {
	if m == nil {
		return nil
	}
	for _, p := range (*problem.Handle)(m).List().Problems {
		all = append(all, codegen.Variant{Model: p.Model, Program: p.Program, Constants: p.Constants, Kept: p.Kept})
	}
	return all
}

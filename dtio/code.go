package dtio

import (
	"io"
	"slices"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/format/codegen"
	"dtshrink/internal/model/tabular"
	"dtshrink/mdp"
	"dtshrink/table"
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
	// Table, if set, gives the variables instead, and the actions unless they are numbers.
	Table *table.Table
}

// PythonOptions says how to write a tree as Python.
type PythonOptions struct {
	// Model, if set, gives the variables their types. The file then works out the formulas and
	// labels that the tree tests from the variables. The tree must use the model's names.
	Model *mdp.Model
	// Table, if set, is the table that the tree was made for.
	Table *table.Table
}

// WriteC writes a tree as a C function with the calling convention of dtControl's classify.
// Each test must be a bound, an equality with a number, or a polynomial.
func WriteC(w io.Writer, root *tree.Node, o COptions) error {
	o = o.listed()
	return codegen.WriteC(w, root, o.origin(), o.Vars, o.Actions)
}

// HeaderOptions says how to write a tree as a header.
type HeaderOptions struct {
	COptions
	// Name begins every name in the header, followed by an underscore. It is made an identifier if it is none.
	Name string
	// Integers says that the variables are 32-bit integers, where there is neither a Model nor a Table to tell their
	// types. Otherwise they are real numbers.
	Integers bool
}

// WriteHeader writes a tree as one C99 header for firmware. Over integers it needs no floating point and no library.
// Each test must be a bound, an equality with a number, or a polynomial.
func WriteHeader(w io.Writer, root *tree.Node, o HeaderOptions) error {
	c := o.listed()
	return codegen.WriteHeader(w, root, c.origin(),
		codegen.HeaderOptions{Name: o.Name, Vars: c.Vars, Actions: c.Actions, Integers: o.Integers})
}

func (o COptions) origin() codegen.Origin {
	return codegen.Origin{Variants: variants(o.Model), Table: rowsOf(o.Table)}
}

// listed returns the options with the lists of the model or the table.
func (o COptions) listed() COptions {
	if o.Model != nil {
		o.Vars, o.Actions = o.Model.Vars(), o.Model.Actions()
	}
	if o.Table != nil {
		o.Vars, o.Actions = o.Table.Vars(), o.Table.Actions()
		if !slices.ContainsFunc(o.Actions, func(name string) bool { return len(tabular.ParseAction(name).Outputs) != 1 }) {
			o.Actions = nil // classify returns the number, as dtControl's does
		}
	}
	return o
}

// WritePython writes a tree as a typed function that needs only Python itself, from 3.8 on.
// Each test must be a bound, an equality with a number, or a polynomial.
func WritePython(w io.Writer, root *tree.Node, o PythonOptions) error {
	return codegen.WritePython(w, root, codegen.Origin{Variants: variants(o.Model), Table: rowsOf(o.Table)})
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

func rowsOf(t *table.Table) *tabular.Table {
	if t == nil {
		return nil
	}
	return (*allowed.Handle)(t).Table()
}

package dtio

import (
	"context"
	"io"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/deploy"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/format/codegen"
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
	// Table, if set, gives the variables instead, and the actions unless they are numbers. The tree is checked
	// against it, and a comment in the file says how that went.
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
// Of a set of actions, it returns the first, where dtControl's returns the one of least norm.
// Each test must be a bound, an equality with a number, or a polynomial.
func WriteC(w io.Writer, root *tree.Node, o COptions) error {
	from, err := o.origin(root)
	if err != nil {
		return err
	}
	return codegen.WriteC(context.Background(), w, root, from)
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
	from, err := o.origin(root)
	if err != nil {
		return err
	}
	return codegen.WriteHeader(context.Background(), w, root, from,
		codegen.HeaderOptions{Name: o.Name, Integers: o.Integers})
}

func (o COptions) origin(root *tree.Node) (codegen.Origin, error) {
	subject := deploy.Subject{Model: (*problem.Handle)(o.Model), Table: (*allowed.Handle)(o.Table),
		Vars: o.Vars, Actions: o.Actions}
	return subject.Origin(context.Background(), root)
}

// WritePython writes a tree as a typed function that needs only Python itself, from 3.8 on.
// Each test must be a bound, an equality with a number, or a polynomial.
func WritePython(w io.Writer, root *tree.Node, o PythonOptions) error {
	from, err := COptions{Model: o.Model, Table: o.Table}.origin(root)
	if err != nil {
		return err
	}
	return codegen.WritePython(w, root, from)
}

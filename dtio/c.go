package dtio

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"dtshrink/internal/format/codegen"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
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

const cHeader = `/* A decision tree, written by dtshrink.
 *
 * classify takes the variables in the order of enum variable, with booleans as
 * 0 and 1, and returns a member of enum action or, if the actions are numbers
 * that an enum cannot hold, that number.
 *
 * The fallback: where it returns ACTION_RANDOM, or an action that the state does
 * not offer, the tree's value assumes a uniform choice among what the state does
 * offer. classify_available makes that choice. A tree made with --strict never
 * needs it in a state that offers more than one choice.
 */

`

// cFile is a C file that is being written.
type cFile struct {
	*program
	vars, actions, functions, macros *enum
	numbers                          string // a table of the actions, if they are numbers that an enum cannot hold
	body                             strings.Builder
}

// WriteC writes a tree as a C function with the calling convention of dtControl's classify.
// Each leaf must have one action, and each test be like x <= 2, x == 3 or x - y <= 2.
func WriteC(w io.Writer, root *tree.Node, o COptions) error {
	p, err := newProgram(root, o.Model, "C")
	if err != nil {
		return err
	}
	if o.Model != nil {
		o.Vars, o.Actions = o.Model.Vars(), o.Model.Actions()
	}
	f := &cFile{program: p, vars: newEnum("VAR_", o.Vars), actions: newEnum("ACTION_", o.Actions), functions: newEnum("formula_", nil)}
	f.macros = newEnum("CONST_", nil)
	if err := f.number(o); err != nil {
		return err
	}
	if err := f.writeTree(root, 1); err != nil {
		return err
	}
	formulas := codegen.NewWriter(codegen.C)
	functions, err := f.formulaFunctions(formulas)
	if err != nil {
		return err
	}
	var out strings.Builder
	for _, note := range p.notes() {
		out.WriteString("/* " + strings.ReplaceAll(note, "*/", "* /") + " */\n")
	}
	out.WriteString(cHeader)
	if formulas.NeedsMath() {
		out.WriteString("#include <math.h> /* link with -lm */\n\n")
	}
	for _, c := range p.constants {
		fmt.Fprintf(&out, "#ifndef %s\n#define %[1]s %s\n#endif\n\n", f.macros.name(c.Text), codegen.NewWriter(codegen.C).Literal(c))
	}
	out.WriteString(f.vars.declare("variable", "") + f.actions.declare("action", "\tACTION_RANDOM = -1,\n") + f.numbers)
	for _, definition := range append(formulas.Helpers(), functions...) {
		out.WriteString(definition + "\n")
	}
	result := "(float)decide(x)"
	if f.numbers != "" {
		result = "action_numbers[decide(x) + 1]"
	}
	out.WriteString("static int decide(const float x[])\n{\n\t(void)x;\n" + f.body.String() + "}\n\n" +
		"float classify(const float x[])\n{\n\treturn " + result + ";\n}\n" + f.fallback())
	_, err = io.WriteString(w, out.String())
	return err
}

// number gives numbered names their places in the enums.
func (f *cFile) number(o COptions) (err error) {
	if o.Vars != nil {
		f.vars.keepListed(f.inputs())
	} else if err := f.vars.keepColumns(f.inputs()); err != nil {
		return err
	}
	if o.Actions != nil {
		f.actions.keepListed(f.played)
	} else {
		f.numbers, err = f.actions.keepNumbers(f.played)
	}
	if f.hasOwnFallback() {
		f.actions.name(tree.Random)
	}
	f.actions.identifiers[tree.Random] = "ACTION_RANDOM"
	return err
}

func (f *cFile) operand(name string) string {
	if f.formulas[name] != nil {
		return f.functions.name(name) + "(x)"
	}
	element := "x[" + f.vars.name(name) + "]"
	if f.stopsAtTop(name) {
		return fmt.Sprintf("(%s < %d ? %[1]s : %[2]d)", element, f.counter.Top)
	}
	return element
}

func (f *cFile) writeTree(n *tree.Node, depth int) error {
	indent := strings.Repeat("\t", min(depth, feature.DeepestIndent))
	for ; n.Test != nil; n = n.Children[1] {
		c, _ := feature.Normalize(n.Test)
		if f.isTooFine(c) {
			return fmt.Errorf("the test %s is beyond the precision of a C float", n.Test)
		}
		bound := formatNumber(c.Bound)
		if isRounded(c.Bound) && f.formulas[c.X] == nil && f.formulas[c.Y] == nil { // a formula is a double
			bound = "(float)" + bound
		}
		fmt.Fprintf(&f.body, "%sif (%s) {\n", indent, c.Write(f.operand, bound, "=="))
		if err := f.writeTree(n.Children[0], depth+1); err != nil {
			return err
		}
		f.body.WriteString(indent + "}\n")
	}
	fmt.Fprintf(&f.body, "%sreturn %s;\n", indent, f.actions.name(n.Actions[0]))
	return nil
}

func (f *cFile) formulaFunctions(w *codegen.Writer) (definitions []string, err error) {
	for _, name := range f.functions.names {
		if slices.ContainsFunc(f.reads(name), f.isTooLarge) {
			return nil, fmt.Errorf("the formula %s reads a variable that is beyond the precision of a C float", name)
		}
		value := w.Write(f.formulas[name], f.atom)
		if len(f.reads(name)) == 0 {
			value = "(void)x, " + value
		}
		definitions = append(definitions, fmt.Sprintf("static double %s(const float x[])\n{\n\treturn %s;\n}\n", f.functions.name(name), value))
	}
	return definitions, nil
}

// atom writes a variable or an open constant of a formula.
func (f *cFile) atom(e *expr.Expr) string {
	if e.Op == expr.Name {
		return "(double)(" + f.macros.name(e.Text) + ")"
	}
	return "(double)" + f.operand(f.problem.Vars[e.Index].Name)
}

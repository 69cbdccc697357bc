package codegen

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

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

// WriteC writes a tree as C. The lists of variables and actions fix their numbers, unless they are nil.
func WriteC(w io.Writer, root *tree.Node, from Origin, vars, actions []string) error {
	p, err := newProgram(root, from, "C")
	if err != nil {
		return err
	}
	f := &cFile{program: p, vars: newEnum("VAR_", vars), actions: newEnum("ACTION_", actions)}
	f.functions, f.macros = newEnum("formula_", nil), newEnum("CONST_", nil)
	if err := f.number(vars != nil, actions != nil); err != nil {
		return err
	}
	if err := f.writeTree(root, 1); err != nil {
		return err
	}
	formulas := newFormulaWriter(cDialect)
	functions, err := f.formulaFunctions(formulas)
	if err != nil {
		return err
	}
	var out strings.Builder
	for _, note := range p.notes() {
		out.WriteString("/* " + strings.ReplaceAll(note, "*/", "* /") + " */\n")
	}
	out.WriteString(cHeader)
	if formulas.needsMath() {
		out.WriteString("#include <math.h> /* link with -lm */\n\n")
	}
	for _, c := range p.constants {
		fmt.Fprintf(&out, "#ifndef %s\n#define %[1]s %s\n#endif\n\n",
			f.macros.name(c.Text), newFormulaWriter(cDialect).literal(c))
	}
	out.WriteString(f.vars.declare("variable", "") + f.actions.declare("action", "\tACTION_RANDOM = -1,\n") + f.numbers)
	for _, definition := range append(formulas.calledHelpers(), functions...) {
		out.WriteString(definition + "\n")
	}
	result := "(float)decide(x)"
	if f.numbers != "" {
		result = "action_numbers[decide(x) + 1]"
	}
	out.WriteString(f.decide() + "float classify(const float x[])\n{\n\treturn " + result + ";\n}\n")
	out.WriteString(f.fallback() + f.outputs())
	_, err = io.WriteString(w, out.String())
	return err
}

// number gives numbered names their places in the enums.
func (f *cFile) number(varsListed, actionsListed bool) (err error) {
	if varsListed {
		f.vars.keepListed(f.inputs())
	} else if err := f.vars.keepColumns(f.inputs()); err != nil {
		return err
	}
	if actionsListed {
		f.actions.keepListed(f.played)
	} else {
		f.numbers, err = f.actions.keepNumbers(f.played)
	}
	for _, action := range f.played {
		f.actions.name(action)
	}
	if f.hasOwnFallback() {
		f.actions.name(tree.Random)
	}
	f.actions.identifiers[tree.Random] = f.actions.prefix + "RANDOM"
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
		bound := tree.Value{Number: c.Bound}.String()
		if isRounded(c.Bound) && f.formulas[c.X] == nil && f.formulas[c.Y] == nil { // a formula is a double
			bound = "(float)" + bound
		}
		fmt.Fprintf(&f.body, "%sif (%s) {\n", indent, comparison(n.Test, f.operand, bound))
		if err := f.writeTree(n.Children[0], depth+1); err != nil {
			return err
		}
		f.body.WriteString(indent + "}\n")
	}
	result := f.actions.name(n.Actions[0])
	if f.sets != nil {
		result = strconv.Itoa(f.sets.number(n))
	}
	fmt.Fprintf(&f.body, "%sreturn %s;\n", indent, result)
	return nil
}

func (f *cFile) formulaFunctions(w *formulaWriter) (definitions []string, err error) {
	for _, name := range f.functions.names {
		if slices.ContainsFunc(f.reads(name), f.isTooLarge) {
			return nil, fmt.Errorf("the formula %s reads a variable that is beyond the precision of a C float", name)
		}
		value := w.write(f.formulas[name], f.atom)
		if len(f.reads(name)) == 0 {
			value = "(void)x, " + value
		}
		definitions = append(definitions, fmt.Sprintf("static double %s(const float x[])\n{\n\treturn %s;\n}\n",
			f.functions.name(name), value))
	}
	return definitions, nil
}

// atom writes a variable or an open constant of a formula.
func (f *cFile) atom(e *expr.Expr) string {
	if e.Op == expr.Name {
		return "(double)(" + f.macros.name(e.Text) + ")"
	}
	return "(double)" + f.operand(f.main.Vars[e.Index].Name)
}

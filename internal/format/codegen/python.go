package codegen

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

const pythonHeader = `"""A decision tree, written by dtshrink.

classify takes the variables by name, and returns the name of an action. Variables that
the tree does not need may be passed or left out, so classify(**state) works. That is
also the way to pass one whose name Python cannot hold.

`

const pythonSilenceNote = `Where the controller has no action, the result is NONE, or in the target of a game TARGET.
"""
`

const pythonFallbackNote = `The fallback: where it returns RANDOM, or an action that the state does not offer, the
tree's value assumes a uniform choice among what the state does offer. classify_available
makes that choice. A strict tree never needs it in a state that offers more
than one choice.
"""
`

var (
	pythonName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	// pythonTaken matches the keywords, and the names that the file uses itself.
	pythonTaken = regexp.MustCompile(`^(False|None|True|and|as|assert|async|await|break|class|continue|def|` +
		`del|elif|else|except|finally|for|from|global|if|import|in|is|lambda|nonlocal|not|or|pass|raise|return|` +
		`try|while|with|yield|RANDOM|math|max|min|others|_label|_centre|_AXES|__.*|_formula_.*|_\d+)$`)
	pythonTypes = [...]string{expr.Bool: "bool", expr.Int: "int", expr.Real: "float"}
)

func pythonHolds(name string) bool {
	isHelper := slices.ContainsFunc(pythonDialect.helpers, func(h helper) bool { return h.name == name })
	return pythonName.MatchString(name) && !pythonTaken.MatchString(name) && !isHelper
}

// pythonFile is a Python file that is being written.
type pythonFile struct {
	*program
	functions *enum
	axes      []listedAxis // those whose centres a test reads
	body      strings.Builder
}

// WritePython writes a tree as Python.
func WritePython(w io.Writer, root *tree.Node, from Origin) error {
	p, err := newProgram(root, from, pythonLanguage)
	if err != nil {
		return err
	}
	f := &pythonFile{program: p, functions: newEnum("_formula_", nil)}
	if err := f.listAxes(); err != nil {
		return err
	}
	f.writeTree(p.root, 1)
	formulas := newFormulaWriter(pythonDialect)
	functions := f.formulaFunctions(formulas)

	note, imports := pythonFallbackNote, "from typing import Any, Final, Sequence\n"
	constants := fmt.Sprintf("RANDOM: Final = %q\n", tree.Random)
	if f.isSilent {
		note, imports = pythonSilenceNote, "from typing import Final\n"
		constants = fmt.Sprintf("NONE: Final = %q\nTARGET: Final = %q\n", tree.None, tree.Target)
		if f.sets != nil || f.outputCount > 0 {
			imports = "from typing import Any, Final\n"
		}
	}
	if formulas.needsMath() {
		imports = "import math\n" + imports
	}
	parts := []string{pythonHeader + note + "\n" + imports + "\n" + constants, f.signature() + f.body.String()}
	if f.sets != nil {
		parts = append(parts, f.setFunctions())
	} else if !f.isSilent {
		parts = append(parts, f.fallback())
	}
	_, err = io.WriteString(w, strings.Join(slices.Concat(parts, f.outputs(), f.centres(), functions,
		formulas.calledHelpers()), "\n\n"))
	return err
}

func (f *pythonFile) signature() string {
	var parameters, notes strings.Builder
	for _, name := range f.inputs() {
		if typ := pythonTypes[f.typeOf(name)]; pythonHolds(name) {
			fmt.Fprintf(&parameters, "    %s: %s,\n", name, typ)
		} else {
			fmt.Fprintf(&notes, "    # others must have %+q, a value of type %s.\n", name, typ)
		}
	}
	for _, c := range f.constants {
		if typ, value := pythonTypes[c.Type], pythonValue(c); pythonHolds(c.Text) {
			fmt.Fprintf(&parameters, "    %s: %s = %s,\n", c.Text, typ, value)
		} else {
			fmt.Fprintf(&notes, "    # others may have %+q, a value of type %s. It is %s by default.\n", c.Text, typ, value)
		}
	}
	for _, note := range f.notes() {
		quoted := strconv.QuoteToASCII(note) // so that no name can end the line
		notes.WriteString("    # " + strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`) + "\n")
	}
	named := ""
	if parameters.Len() > 0 {
		named = "    *,\n" + parameters.String()
	}
	name, result := "classify", "str"
	if f.sets != nil {
		name, result = "_decide_set", "int"
	}
	return "def " + name + "(\n" + named + "    **others: float,\n) -> " + result + ":\n" + notes.String()
}

func pythonValue(constant *expr.Expr) string {
	return newFormulaWriter(pythonDialect).literal(constant)
}

func (f *pythonFile) operand(name string) string {
	switch {
	case f.formulas[name] != nil:
		var args []string
		for _, variable := range f.reads(name) {
			args = append(args, f.operand(variable))
		}
		for _, c := range f.formulas[name].Names() {
			if pythonHolds(c.Text) {
				args = append(args, c.Text)
			} else {
				args = append(args, fmt.Sprintf("others.get(%+q, %s)", c.Text, pythonValue(c)))
			}
		}
		return f.functions.name(name) + "(" + strings.Join(args, ", ") + ")"
	case f.stopsAtTop(name):
		return fmt.Sprintf("min(%s, %d)", name, f.counter.Top)
	case pythonHolds(name):
		return name
	}
	return fmt.Sprintf("others[%+q]", name)
}

func (f *pythonFile) writeTree(n *tree.Node, depth int) {
	indent := strings.Repeat("    ", depth)
	for n.Test != nil {
		c, _ := feature.Normalize(n.Test)
		test, nested, rest := f.comparison(n.Test), n.Children[0], n.Children[1]
		if c.IsNegation() && f.typeOf(c.X) == expr.Bool {
			test, nested, rest = f.operand(c.X), rest, nested
		}
		// Python allows 100 levels. Nesting only the smaller side adds at most 21.
		if depth > feature.DeepestIndent && nested.Size() > rest.Size() {
			test, nested, rest = "not "+test, rest, nested
		}
		f.body.WriteString(indent + "if " + test + ":\n")
		f.writeTree(nested, depth+1)
		n = rest
	}
	action := "RANDOM"
	if f.sets != nil {
		action = strconv.Itoa(f.sets.number(n))
	} else if n.Actions[0] != tree.Random {
		action = strconv.QuoteToASCII(n.Actions[0])
	}
	f.body.WriteString(indent + "return " + action + "\n")
}

// comparison writes a test. Python's floats are doubles, so a sum is that of the tree if its terms keep their order.
func (f *pythonFile) comparison(t *tree.Test) string {
	operand := f.operand
	if t.Kind != tree.AtMost {
		operand = f.centre
	}
	if c, ok := feature.Normalize(t); ok {
		return c.Write(operand, tree.Value{Number: c.Bound}.String(), "==")
	}
	terms := mapped(t.Terms, func(term tree.Term) string {
		switch coefficient, factors := realLiteral(term.Coefficient), mapped(term.Vars, operand); len(factors) {
		case 0:
			return coefficient
		case 1:
			return coefficient + " * " + factors[0]
		default:
			return coefficient + " * (1.0 * " + strings.Join(factors, " * ") + ")"
		}
	})
	return cmp.Or(strings.Join(terms, " + "), "0.0") + " <= " + realLiteral(t.Bound)
}

func (f *pythonFile) formulaFunctions(w *formulaWriter) (definitions []string) {
	for _, name := range f.functions.names {
		e := f.formulas[name]
		result := "float" // the helpers hold whole numbers as floats
		if e.Type == expr.Bool {
			result = "bool"
		}
		var parameters []string
		for _, v := range e.Variables() {
			parameters = append(parameters, f.parameter(expr.Var(expr.Int, v))+": "+pythonTypes[f.typeOf(f.main.Vars[v].Name)])
		}
		for _, c := range e.Names() {
			parameters = append(parameters, f.parameter(c)+": "+pythonTypes[c.Type])
		}
		definitions = append(definitions, fmt.Sprintf("def %s(%s) -> %s:\n    return %s\n",
			f.functions.name(name), strings.Join(parameters, ", "), result, w.write(e, f.parameter)))
	}
	return definitions
}

// parameter names a variable or an open constant inside a formula. One whose name Python cannot hold gets a number.
func (f *pythonFile) parameter(atom *expr.Expr) string {
	name, number := atom.Text, atom.Index
	if atom.Op == expr.Name {
		number = len(f.main.Vars) + slices.IndexFunc(f.constants, func(c *expr.Expr) bool { return c.Text == name })
	} else {
		name = f.main.Vars[number].Name
	}
	if pythonHolds(name) {
		return name
	}
	return "_" + strconv.Itoa(number)
}

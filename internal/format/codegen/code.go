// Package codegen writes the formulas of a model in the languages that a tree is deployed in.
package codegen

import (
	"math"
	"slices"
	"strings"

	"dtshrink/internal/model/expr"
)

// Language says how expressions are spelled.
type Language struct {
	operators map[expr.Op]string // where they differ from PRISM's
	functions map[expr.Op]string
	// realFunctions take the place of those where the result is real, and so may be rounded or no number.
	realFunctions map[expr.Op]string
	truth         [2]string
	infinity      string
	nan           string
	// wholeSuffix ends an integer where that would otherwise be divided as one.
	wholeSuffix string
	conditional func(test, yes, no string) string
	helpers     []helper // each after those that it calls
}

// helper is a function that the language lacks.
type helper struct{ name, definition string }

// IsHelper reports whether a name is one that a Writer may define.
func (l *Language) IsHelper(name string) bool {
	for _, h := range l.helpers {
		if h.name == name {
			return true
		}
	}
	return false
}

// Writer writes expressions, and notes what they need.
type Writer struct {
	*Language
	called map[string]bool
}

// NewWriter begins a file.
func NewWriter(l *Language) *Writer { return &Writer{l, map[string]bool{}} }

// NeedsMath reports whether what was written may need the language's mathematical library.
func (w *Writer) NeedsMath() bool { return len(w.called) > 0 }

// Helpers returns the definitions of the helpers that were called.
func (w *Writer) Helpers() (definitions []string) {
	for _, h := range slices.Backward(w.helpers) {
		callsIt := func(definition string) bool { return strings.Contains(definition, " "+h.name+"(") }
		if w.called[h.name] || slices.ContainsFunc(definitions, callsIt) {
			definitions = append(definitions, h.definition)
		}
	}
	slices.Reverse(definitions)
	return definitions
}

// Write returns a resolved expression, given how each variable and each open constant is written.
func (w *Writer) Write(e *expr.Expr, atom func(*expr.Expr) string) string {
	argument := func(i int) string {
		if e.MayPassNegativeZero(i) {
			return "(" + w.Write(e.Args[i], atom) + ") + 0.0"
		}
		return w.Write(e.Args[i], atom)
	}
	operand := func(i int) string {
		if !w.isBare(e, i) || e.MayPassNegativeZero(i) {
			return "(" + argument(i) + ")"
		}
		return argument(i)
	}
	switch function := w.function(e); {
	case e.Op == expr.Literal:
		return w.Literal(e)
	case e.Op == expr.Variable, e.Op == expr.Name:
		return atom(e)
	case e.Op == expr.Whole, e.Op == expr.InRange: // checks that the model has passed
		return operand(0)
	case function != "":
		w.called[function] = true
		var args []string
		for i := range e.Args {
			args = append(args, argument(i))
		}
		return function + "(" + strings.Join(args, ", ") + ")"
	case e.Op == expr.If:
		return w.conditional(operand(0), operand(1), operand(2))
	case e.Op == expr.Implies:
		return w.operator(expr.Not) + operand(0) + " " + w.operator(expr.Or) + " " + operand(1)
	case len(e.Args) == 1:
		return w.operator(e.Op) + operand(0)
	}
	return operand(0) + " " + w.operator(e.Op) + " " + operand(1)
}

// function returns the function that computes an expression, or nothing if an operator does.
func (w *Writer) function(e *expr.Expr) string {
	if name := w.realFunctions[e.Op]; name != "" && e.Type == expr.Real {
		return name
	}
	return w.functions[e.Op]
}

func (w *Writer) operator(op expr.Op) string {
	if own, ok := w.operators[op]; ok {
		return own
	}
	return op.String()
}

// isBare reports whether an operand needs no parentheses. A long chain must not nest, since Python allows few levels.
func (w *Writer) isBare(parent *expr.Expr, i int) bool {
	switch e := parent.Args[i]; {
	case e.Op == expr.Literal:
		return !math.Signbit(e.Value)
	case e.Op == expr.Variable, e.Op == expr.Name, w.function(e) != "":
		return true
	case parent.Op == expr.And, parent.Op == expr.Or:
		return e.Op == parent.Op || expr.Eq <= e.Op && e.Op <= expr.Ge
	case parent.Op == expr.Add, parent.Op == expr.Sub:
		return e.Op == expr.Mul || i == 0 && (e.Op == expr.Add || e.Op == expr.Sub)
	default:
		return parent.Op == expr.If && (i == 2 && e.Op == expr.If || i == 0 && expr.Eq <= e.Op && e.Op <= expr.Ge)
	}
}

// Literal writes the value of a literal or of an open constant.
func (w *Writer) Literal(e *expr.Expr) string {
	switch text := expr.Format(e.Type, e.Value); {
	case e.Type == expr.Bool:
		return w.truth[int(e.Value)]
	case math.IsNaN(e.Value) || math.IsInf(e.Value, 0):
		w.called[w.infinity] = true
		return strings.NewReplacer("+", "", "Inf", w.infinity, "NaN", w.nan).Replace(text)
	case strings.ContainsAny(text, ".e"):
		return text
	case e.Type == expr.Real:
		return text + ".0"
	default:
		return text + w.wholeSuffix
	}
}

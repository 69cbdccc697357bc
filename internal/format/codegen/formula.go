package codegen

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/model/expr"
)

// dialect says how a language spells the formulas of a model.
type dialect struct {
	expr.Language
	functions map[expr.Op]string
	// realFunctions replace functions where the result is real, and so may be rounded or NaN.
	realFunctions map[expr.Op]string
	truth         [2]string // false and true
	infinity, nan string
	// wholeSuffix ends an integer that the language would otherwise divide without a remainder.
	wholeSuffix string
	// wholeCast stands before an integer in a formula, which would otherwise have the width of an int.
	wholeCast string
	helpers   []helper // each stands after the helpers that it calls
}

// helper is a function that the language lacks.
type helper struct{ name, definition string }

// formulaWriter writes formulas, and notes which functions they call.
type formulaWriter struct {
	*dialect
	called map[string]bool
}

func newFormulaWriter(d *dialect) *formulaWriter { return &formulaWriter{d, map[string]bool{}} }

// needsMath reports whether the formulas may need the language's mathematical library.
func (w *formulaWriter) needsMath() bool {
	for name := range w.called {
		if name != roundedProduct && name != roundedSum {
			return true
		}
	}
	return false
}

// calledHelpers returns the definitions of the helpers that the formulas need.
func (w *formulaWriter) calledHelpers() (definitions []string) {
	for _, h := range slices.Backward(w.helpers) {
		callsIt := func(definition string) bool { return strings.Contains(definition, " "+h.name+"(") }
		if w.called[h.name] || slices.ContainsFunc(definitions, callsIt) {
			definitions = slices.Insert(definitions, 0, h.definition)
		}
	}
	return definitions
}

// write returns the text of a formula, given how each variable and each open constant is written.
func (w *formulaWriter) write(e *expr.Expr, name func(*expr.Expr) string) string {
	language := w.Language
	language.Function = w.function
	language.Atom = func(atom *expr.Expr) string {
		if atom.Op == expr.Literal {
			if atom.Type == expr.Int {
				return w.wholeCast + w.literal(atom)
			}
			return w.literal(atom)
		}
		return name(atom)
	}
	return language.Write(portable(e))
}

// portable rewrites what C and Python lack. It also drops the checks of indices, which the model has passed.
func portable(e *expr.Expr) *expr.Expr {
	if e.Op == expr.Whole || e.Op == expr.InRange {
		return portable(e.Args[0])
	}
	out := *e
	out.Args = nil
	for i, arg := range e.Args {
		if arg = portable(arg); e.MayPassNegativeZero(i) {
			arg = &expr.Expr{Op: expr.Add, Args: []*expr.Expr{arg, expr.Constant(expr.Real, 0)}}
		}
		out.Args = append(out.Args, arg)
	}
	if e.Op == expr.Implies {
		out.Op, out.Args[0] = expr.Or, &expr.Expr{Op: expr.Not, Args: []*expr.Expr{out.Args[0]}}
	}
	return &out
}

func (w *formulaWriter) function(e *expr.Expr) string {
	name := w.functions[e.Op]
	if e.Type == expr.Real {
		name = cmp.Or(w.realFunctions[e.Op], name)
	}
	if name != "" {
		w.called[name] = true
	}
	return name
}

// literal writes the value of a literal or of an open constant.
func (w *formulaWriter) literal(e *expr.Expr) string {
	text := expr.Format(e.Type, e.Value)
	switch {
	case e.Type == expr.Bool:
		return w.truth[int(e.Value)]
	case math.IsNaN(e.Value) || math.IsInf(e.Value, 0):
		w.called[w.infinity] = true
		text = strings.NewReplacer("+", "", "Inf", w.infinity, "NaN", w.nan).Replace(text)
	case e.Type == expr.Int:
		text += w.wholeSuffix
	case !strings.ContainsAny(text, ".e"):
		text += ".0"
	}
	if text[0] == '-' {
		return "(" + text + ")"
	}
	return text
}

// Package code writes the formulas of a model in the languages that a tree is deployed in.
package code

import (
	"math"
	"strings"

	"dtshrink/internal/expr"
)

// Language says how expressions are spelled.
type Language struct {
	operators map[expr.Op]string // where they differ from PRISM's
	functions map[expr.Op]string
	truth     [2]string
	infinity  string
	nan       string
	// wholeSuffix ends an integer where that would otherwise be divided as one.
	wholeSuffix string
	conditional func(test, yes, no string) string
	helpers     []helper // each after those that it calls
}

// helper is a function that the language lacks.
type helper struct{ name, definition string }

// C computes in doubles, as the model checkers do.
var C = &Language{
	operators: map[expr.Op]string{expr.And: "&&", expr.Or: "||", expr.Eq: "==", expr.Iff: "=="},
	functions: map[expr.Op]string{
		expr.Min: "fmin", expr.Max: "fmax", expr.Floor: "floor", expr.Ceil: "ceil", expr.Round: "round_up",
		expr.Pow: "pow", expr.RealPow: "pow", expr.Mod: "modulo", expr.Remainder: "fmod",
		expr.Log: "logarithm", expr.StormLog: "storm_logarithm",
	},
	truth:       [2]string{"0", "1"},
	infinity:    "INFINITY",
	nan:         "NAN",
	wholeSuffix: ".0",
	conditional: func(test, yes, no string) string { return test + " ? " + yes + " : " + no },
	helpers: []helper{
		{"round_up", "static double round_up(double x)\n{\n\treturn floor(x) + (x - floor(x) >= 0.5);\n}\n"},
		{"modulo", "static double modulo(double x, double n)\n{\n\treturn fmod(fmod(x, n) + n, n);\n}\n"},
		{"logarithm", "static double logarithm(double x, double base)\n{\n\treturn log(x) / log(base);\n}\n"},
		{"storm_logarithm", "static double storm_logarithm(double x, double base)\n{\n" +
			"\treturn base == 2 ? log2(x) : base == 10 ? log10(x) : log(x) / log(base);\n}\n"},
	},
}

// Python raises an error where a double would be infinite, so it has helpers for that.
var Python = &Language{
	operators: map[expr.Op]string{expr.And: "and", expr.Or: "or", expr.Not: "not ", expr.Eq: "==", expr.Iff: "==", expr.Mod: "%", expr.Pow: "**"},
	functions: map[expr.Op]string{
		expr.Min: "min", expr.Max: "max", expr.Floor: "math.floor", expr.Ceil: "math.ceil", expr.Round: "_round_up",
		expr.RealPow: "math.pow", expr.Remainder: "math.fmod", expr.Div: "_divide",
		expr.Log: "_logarithm", expr.StormLog: "_storm_logarithm",
	},
	truth:       [2]string{"False", "True"},
	infinity:    "math.inf",
	nan:         "math.nan",
	conditional: func(test, yes, no string) string { return yes + " if " + test + " else " + no },
	helpers: []helper{
		{"_round_up", "def _round_up(x: float) -> int:\n    return math.floor(x) + (x - math.floor(x) >= 0.5)\n"},
		{"_divide", "def _divide(x: float, y: float) -> float:\n    return x / y if y else x * math.copysign(math.inf, y)\n"},
		{"_logarithm", "def _logarithm(x: float, base: float) -> float:\n" +
			"    return (math.log(x) if x > 0 else math.nan if x else -math.inf) / math.log(base)\n"},
		{"_storm_logarithm", "def _storm_logarithm(x: float, base: float) -> float:\n" +
			"    return math.log2(x) if base == 2 else math.log10(x) if base == 10 else math.log(x) / math.log(base)\n"},
	},
}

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
	for _, h := range w.helpers {
		if w.called[h.name] {
			definitions = append(definitions, h.definition)
		}
	}
	return definitions
}

// Write returns a resolved expression, given how each variable is written.
func (w *Writer) Write(e *expr.Expr, variable func(index int) string) string {
	operand := func(i int) string {
		if arg := e.Args[i]; !w.isBare(e, i) {
			return "(" + w.Write(arg, variable) + ")"
		}
		return w.Write(e.Args[i], variable)
	}
	switch function := w.functions[e.Op]; {
	case e.Op == expr.Literal:
		return w.literal(e)
	case e.Op == expr.Variable:
		return variable(e.Index)
	case e.Op == expr.Whole, e.Op == expr.InRange: // checks that the model has passed
		return operand(0)
	case function != "":
		w.called[function] = true
		var args []string
		for _, arg := range e.Args {
			args = append(args, w.Write(arg, variable))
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
	case e.Op == expr.Variable, w.functions[e.Op] != "":
		return true
	case parent.Op == expr.And, parent.Op == expr.Or:
		return e.Op == parent.Op || expr.Eq <= e.Op && e.Op <= expr.Ge
	case parent.Op == expr.Add, parent.Op == expr.Sub:
		return e.Op == expr.Mul || i == 0 && (e.Op == expr.Add || e.Op == expr.Sub)
	default:
		return parent.Op == expr.If && (i == 2 && e.Op == expr.If || i == 0 && expr.Eq <= e.Op && e.Op <= expr.Ge)
	}
}

func (w *Writer) literal(e *expr.Expr) string {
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

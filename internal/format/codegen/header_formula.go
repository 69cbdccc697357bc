package codegen

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
)

// wholeDialect computes in the type $whole. It neither divides nor multiplies 64 bits with an operator, since a small
// processor would call a library for that.
var wholeDialect = &dialect{
	Language: cDialect.Language,
	functions: map[expr.Op]string{
		expr.Min: "$least", expr.Max: "$most", expr.Floor: "$floor_of", expr.Ceil: "$ceil_of", expr.Round: "$round_of",
		expr.Pow: "$power", expr.Mod: "$mod", expr.Remainder: "$truncated_mod",
	},
	truth: cDialect.truth, infinity: cDialect.infinity, nan: cDialect.nan,
	helpers: []helper{
		{"$least", "static inline $whole $least($whole a, $whole b)\n{\n\treturn a < b ? a : b;\n}\n"},
		{"$most", "static inline $whole $most($whole a, $whole b)\n{\n\treturn a > b ? a : b;\n}\n"},
		{"$times", `static inline $whole $times($whole a, $whole b)
{
	$bits product = 0, term = ($bits)a, rest;

	for (rest = ($bits)b; rest != 0; rest >>= 1, term <<= 1)
		product += rest & 1 ? term : 0;
	return ($whole)product;
}
`},
		{"$power", `static inline $whole $power($whole base, $whole exponent)
{
	$whole result = 1;

	for (; exponent > 0; exponent >>= 1, base = $times(base, base))
		result = exponent & 1 ? $times(result, base) : result;
	return result;
}
`},
		{"$floor_of", `/* floor(a / b), by long division. */
static inline $whole $floor_of($whole a, $whole b)
{
	$bits digits = a < 0 ? 0 - ($bits)a : ($bits)a, divisor = b < 0 ? 0 - ($bits)b : ($bits)b, rest = 0;
	unsigned bit;

	for (bit = 0; bit < 8 * sizeof digits; bit++) {
		rest = rest << 1 | digits >> (8 * sizeof digits - 1);
		digits = digits << 1 | (rest >= divisor);
		rest -= rest >= divisor ? divisor : 0;
	}
	return (a < 0) == (b < 0) ? ($whole)digits : -($whole)digits - (rest != 0);
}
`},
		{"$ceil_of", "static inline $whole $ceil_of($whole a, $whole b)\n{\n\treturn 0 - $floor_of(-a, b);\n}\n"},
		{"$round_of", "static inline $whole $round_of($whole a, $whole b)\n{\n\treturn $floor_of(a + a + b, b + b);\n}\n"},
		{"$mod", "static inline $whole $mod($whole a, $whole b)\n{\n\treturn a - $times(b, $floor_of(a, b));\n}\n"},
		{"$truncated_mod", `static inline $whole $truncated_mod($whole a, $whole b)
{
	return (a < 0) == (b < 0) ? $mod(a, b) : $mod(a, -b);
}
`},
	},
}

// overWholes returns a formula in which floor(a/b), ceil(a/b) and round(a/b) have the two whole operands a and b. It
// returns nil if the formula has any other real number.
func overWholes(e *expr.Expr) *expr.Expr {
	own := *e
	switch isRounding := e.Op == expr.Floor || e.Op == expr.Ceil || e.Op == expr.Round; {
	case e.Type == expr.Real:
		return nil
	case isRounding && e.Args[0].Op == expr.Div:
		own.Args = e.Args[0].Args
	case isRounding:
		return overWholes(e.Args[0])
	}
	if own.Args = mapped(own.Args, overWholes); slices.Contains(own.Args, nil) {
		return nil
	}
	return &own
}

// largestStep bounds the size of the value of a formula and, if that is over whole numbers, of every step towards it.
func (d *decider) largestStep(formula *expr.Expr) (largest float64) {
	var size func(e *expr.Expr) float64
	size = func(e *expr.Expr) float64 {
		args, own := mapped(e.Args, size), 1.0
		switch {
		case e.Op == expr.Variable:
			f := d.fields[d.places[d.main.Vars[e.Index].Name]]
			own = max(-f.low, f.high)
		case e.Type == expr.Bool:
		case len(args) == 0:
			own = math.Abs(e.Value)
		case e.Op == expr.Add, e.Op == expr.Sub:
			own = args[0] + args[1]
		case e.Op == expr.Round:
			own = 2 * (args[0] + args[1])
		case e.Op == expr.Mul:
			own = args[0] * args[1]
		case e.Op == expr.Pow:
			own = math.Pow(max(args[0], 1), args[1])
		default:
			own = slices.Max(args)
		}
		own = min(own, mostWhole) // the model refuses a larger one
		largest = max(largest, own)
		return own
	}
	if whole := overWholes(formula); whole != nil {
		size(whole)
	} else if formula.Type == expr.Int {
		return mostWhole
	}
	return largest
}

// definitions is the C for the formulas that a tree tests.
type definitions struct {
	text      string
	needsMath bool
}

// realHelper matches a call of one of the helpers of cDialect.
var realHelper = regexp.MustCompile(`\b(round_up|modulo|minimum|maximum|product|logarithm|storm_logarithm)\(`)

func (h *header) formulaDefinitions(d *decider) definitions {
	own := *wholeDialect
	if d.work == cInt64 {
		own.functions = maps.Clone(own.functions)
		own.functions[expr.Mul] = "$times"
	}
	wholes, reals := newFormulaWriter(&own), newFormulaWriter(cDialect)
	var functions []string
	for _, name := range feature.Tested(d.root) {
		if e := h.formulas[name]; e != nil && overWholes(e) != nil {
			functions = append(functions, h.formulaFunction(d, name, overWholes(e), wholes, d.work))
		} else if e != nil {
			functions = append(functions, realHelper.ReplaceAllString(h.formulaFunction(d, name, e, reals, cDouble), "$$$0"))
		}
	}
	helpers := wholes.calledHelpers()
	if helpers != nil {
		helpers = slices.Insert(helpers, 0, fmt.Sprintf("typedef %s $whole;\ntypedef u%[1]s $bits;\n", d.work))
	}
	for _, text := range reals.calledHelpers() {
		helpers = append(helpers, strings.Replace(realHelper.ReplaceAllString(text, "$$$0"), "static", "static inline", 1))
	}
	var text strings.Builder
	for _, definition := range append(helpers, functions...) {
		text.WriteString("\n" + definition)
	}
	return definitions{text.String(), reals.needsMath()}
}

// formulaFunction returns the function for a formula, which is worked out in the type t.
func (h *header) formulaFunction(d *decider, name string, e *expr.Expr, w *formulaWriter, t cType) string {
	locals := newEnum("v_", nil)
	var body strings.Builder
	for _, variable := range h.reads(name) {
		fmt.Fprintf(&body, "\tconst %s %s = %s;\n", t, locals.name(variable), d.read(variable))
	}
	if body.Len() == 0 {
		body.WriteString("\t(void)s;\n")
	}
	value := w.write(e, func(atom *expr.Expr) string {
		if atom.Op == expr.Name {
			return "(" + string(t) + ")(" + h.macros.name(atom.Text) + ")"
		}
		return locals.name(h.main.Vars[atom.Index].Name)
	})
	return fmt.Sprintf("static inline %s %s(const $state *s)\n{\n%s\n\treturn %s;\n}\n",
		t, h.functions.name(name), &body, value)
}

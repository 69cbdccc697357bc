package codegen

import (
	"math"
	"slices"

	"dtshrink/internal/model/expr"
)

// wholeDialect computes in the type $whole. It neither divides nor multiplies 64 bits with an operator, since a small
// processor would call a library for that.
var wholeDialect = &dialect{
	Language: cDialect.Language,
	functions: map[expr.Op]string{
		expr.Min: "$least", expr.Max: "$most", expr.Floor: "$floor_of", expr.Ceil: "$ceil_of", expr.Round: "$round_of",
		expr.Pow: "$power", expr.Mod: "$mod", expr.Remainder: "$truncated_mod",
	},
	truth: cDialect.truth, infinity: cDialect.infinity, nan: cDialect.nan, wholeCast: "($whole)",
	helpers: []helper{
		{"$least", "static inline $whole $least($whole a, $whole b)\n{\n\treturn a < b ? a : b;\n}\n"},
		{"$most", "static inline $whole $most($whole a, $whole b)\n{\n\treturn a > b ? a : b;\n}\n"},
		{"$times", `static inline $whole $times($whole a, $whole b)
{
	volatile $bits product = 0; /* or a compiler may turn the loop back into a product */
	$bits term = ($bits)a, rest;

	for (rest = ($bits)b; rest != 0; rest >>= 1, term <<= 1)
		product = product + (rest & 1 ? term : 0);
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

// largestStep bounds the size of every step towards the value of a formula from overWholes, given that of each variable
// and each open constant.
func largestStep(formula *expr.Expr, sizeOf func(atom *expr.Expr) float64) (largest float64) {
	var size func(e *expr.Expr) float64
	size = func(e *expr.Expr) float64 {
		args, own := mapped(e.Args, size), 1.0
		switch {
		case e.Op == expr.Variable, e.Op == expr.Name:
			own = sizeOf(e)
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
		own = min(own, mostWhole) // the formula is undefined beyond that
		largest = max(largest, own)
		return own
	}
	size(formula)
	return largest
}

package codegen

import "dtshrink/internal/model/expr"

// These helpers round as the tree does, and need no library.
const (
	roundedProduct = "$rounded_product"
	roundedSum     = "$rounded_sum"
)

// cDialect computes in doubles, as the model checkers do. Each helper lacks its storage class.
var cDialect = &dialect{
	Language: expr.Language{
		Operators:  map[expr.Op]string{expr.And: "&&", expr.Or: "||", expr.Eq: "==", expr.Iff: "=="},
		FlatChains: true,
	},
	functions: map[expr.Op]string{
		expr.Min: "fmin", expr.Max: "fmax", expr.Floor: "floor", expr.Ceil: "ceil", expr.Round: "$round_up",
		expr.Pow: "pow", expr.RealPow: "pow", expr.Mod: "$modulo", expr.Remainder: "fmod",
		expr.Log: "$logarithm", expr.StormLog: "$storm_logarithm",
	},
	realFunctions: map[expr.Op]string{expr.Min: "$minimum", expr.Max: "$maximum", expr.Mul: roundedProduct},
	truth:         [2]string{"0", "1"},
	infinity:      "INFINITY",
	nan:           "NAN",
	wholeSuffix:   ".0",
	helpers: []helper{
		{"$round_up", `double $round_up(double x)
{
	return floor(x) + (x - floor(x) >= 0.5);
}
`},
		{"$modulo", `double $modulo(double x, double n)
{
	return fmod(fmod(x, n) + n, n);
}
`},
		{"$minimum", `double $minimum(double x, double y)
{
	return x < y || isnan(x) ? x : y;
}
`},
		{"$maximum", `double $maximum(double x, double y)
{
	return x > y || isnan(x) ? x : y;
}
`},
		{roundedProduct, `double $rounded_product(double x, double y)
{
	volatile double rounded = x * y; /* a compiler may otherwise fuse it with a sum */
	return rounded;
}
`},
		{roundedSum, `double $rounded_sum(double x, double y)
{
	volatile double rounded = x + y; /* a compiler may otherwise add in another order */
	return rounded;
}
`},
		{"$logarithm", `double $logarithm(double x, double base)
{
	return base > 0 && base != 1 && !isinf(base) ? log(x) / log(base) : NAN;
}
`},
		{"$storm_logarithm", `double $storm_logarithm(double x, double base)
{
	return base == 2 ? log2(x) : base == 10 ? log10(x) : $logarithm(x, base);
}
`},
	},
}

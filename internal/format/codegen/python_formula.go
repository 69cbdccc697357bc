package codegen

import "dtshrink/internal/model/expr"

// pythonDialect raises an exception where a double would be infinite or no number, so it has helpers that never do.
var pythonDialect = &dialect{
	Language: expr.Language{
		Operators:    map[expr.Op]string{expr.And: "and", expr.Or: "or", expr.Not: "not ", expr.Eq: "==", expr.Iff: "=="},
		TestInMiddle: true,
		FlatChains:   true,
	},
	functions: map[expr.Op]string{
		expr.Min: "min", expr.Max: "max", expr.Floor: "_floor", expr.Ceil: "_ceil", expr.Round: "_round_up",
		expr.Pow: "_power", expr.RealPow: "_power", expr.Mod: "_modulo", expr.Remainder: "_remainder", expr.Div: "_divide",
		expr.Log: "_logarithm", expr.StormLog: "_storm_logarithm",
	},
	realFunctions: map[expr.Op]string{expr.Min: "_minimum", expr.Max: "_maximum"},
	truth:         [2]string{"False", "True"},
	infinity:      "math.inf",
	nan:           "math.nan",
	helpers: []helper{
		{"_floor", `def _floor(x: float) -> float:
    return float(math.floor(x)) if math.isfinite(x) else x
`},
		{"_ceil", `def _ceil(x: float) -> float:
    return float(math.ceil(x)) if math.isfinite(x) else x
`},
		{"_round_up", `def _round_up(x: float) -> float:
    return _floor(x) + (x - _floor(x) >= 0.5)
`},
		{"_modulo", `def _modulo(x: float, n: float) -> float:
    return x % n if n else math.nan
`},
		{"_remainder", `def _remainder(x: float, n: float) -> float:
    return math.fmod(x, n) if n and not math.isinf(x) else math.nan
`},
		{"_minimum", `def _minimum(x: float, y: float) -> float:
    return x if x < y or math.isnan(x) else y
`},
		{"_maximum", `def _maximum(x: float, y: float) -> float:
    return x if x > y or math.isnan(x) else y
`},
		{"_divide", `def _divide(x: float, y: float) -> float:
    return x / y if y else x * math.copysign(math.inf, y)
`},
		{"_power", `def _power(x: float, y: float) -> float:
    try:
        return math.pow(x, y)
    except (OverflowError, ValueError):
        if x < 0 and y % 1:
            return math.nan
        return math.copysign(math.inf, x) if y % 2 == 1 else math.inf
`},
		{"_logarithm", `def _logarithm(x: float, base: float) -> float:
    if not 0 < base < math.inf or base == 1:
        return math.nan
    return (math.log(x) if x > 0 else math.nan if x else -math.inf) / math.log(base)
`},
		{"_storm_logarithm", `def _storm_logarithm(x: float, base: float) -> float:
    if x > 0 and base in (2, 10):
        return math.log2(x) if base == 2 else math.log10(x)
    return _logarithm(x, base)
`},
	},
}

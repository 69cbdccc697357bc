package expr

import "math"

// Env is the state in which a compiled expression runs.
type Env struct {
	Values     []int32
	Transients []float64
	Err        error // the first undefined operation; results after it mean nothing
}

func (env *Env) fail(e *Expr, format string, args ...any) float64 {
	if env.Err == nil {
		env.Err = e.Pos.Errorf(format, args...)
	}
	return 0
}

// Condition compiles a resolved boolean expression.
func (e *Expr) Condition() func(*Env) bool {
	switch e.Op {
	case Literal:
		value := e.Value != 0
		return func(*Env) bool { return value }
	case Variable:
		i := e.Index
		return func(env *Env) bool { return env.Values[i] != 0 }
	case Not:
		a := e.Args[0].Condition()
		return func(env *Env) bool { return !a(env) }
	case Or:
		return e.disjunction()
	case And, Implies, Iff:
		return connective(e.Op, e.Args[0].Condition(), e.Args[1].Condition())
	case If, Transient:
		a := e.Number()
		return func(env *Env) bool { return a(env) != 0 }
	}
	return e.comparison()
}

func connective(op Op, a, b func(*Env) bool) func(*Env) bool {
	switch op {
	case And:
		return func(env *Env) bool { return a(env) && b(env) }
	case Implies:
		return func(env *Env) bool { return !a(env) || b(env) }
	}
	return func(env *Env) bool { return a(env) == b(env) }
}

func (e *Expr) comparison() func(*Env) bool {
	if x, k := e.Args[0], e.Args[1]; e.Op == Eq && x.Op == Variable && k.Op == Literal {
		i, value := x.Index, k.Value
		return func(env *Env) bool { return float64(env.Values[i]) == value }
	}
	a, b := e.Args[0].Number(), e.Args[1].Number()
	switch e.Op {
	case Eq:
		return func(env *Env) bool { return a(env) == b(env) }
	case Ne:
		return func(env *Env) bool { return a(env) != b(env) }
	case Lt:
		return func(env *Env) bool { return a(env) < b(env) }
	case Le:
		return func(env *Env) bool { return a(env) <= b(env) }
	case Gt:
		return func(env *Env) bool { return a(env) > b(env) }
	}
	return func(env *Env) bool { return a(env) >= b(env) }
}

// Number compiles a resolved expression of any type.
func (e *Expr) Number() func(*Env) float64 {
	switch {
	case e.Op == Literal:
		value := e.Value
		return func(*Env) float64 { return value }
	case e.Op == Variable:
		i := e.Index
		return func(env *Env) float64 { return float64(env.Values[i]) }
	case e.Op == Transient:
		i := e.Index
		return func(env *Env) float64 { return env.Transients[i] }
	case e.Op == If:
		test, a, b := e.Args[0].Condition(), e.operand(1), e.operand(2)
		return func(env *Env) float64 {
			if test(env) {
				return a(env)
			}
			return b(env)
		}
	case e.Type == Bool:
		test := e.Condition()
		return func(env *Env) float64 { return bit(test(env)) }
	case len(e.Args) == 1:
		return e.unary(e.Args[0].Number())
	}
	return e.binary(e.operand(0), e.operand(1))
}

// MayPassNegativeZero reports whether operand i is an integer that is converted to a real, and that may have been
// computed as -0. Integers have no -0, and 1/-0 is negative, so the caller must add 0 to such an operand.
func (e *Expr) MayPassNegativeZero(i int) bool {
	arg := e.Args[i]
	switch {
	case e.Type != Real || arg.Type != Int:
		return false
	case arg.Op == Add || arg.Op == Sub:
		return len(arg.Args[0].Args) > 0 // the result is -0 only if the first operand is
	}
	return len(arg.Args) > 0
}

func (e *Expr) operand(i int) func(*Env) float64 {
	a := e.Args[i].Number()
	if e.MayPassNegativeZero(i) {
		return func(env *Env) float64 { return a(env) + 0 }
	}
	return a
}

func (e *Expr) unary(a func(*Env) float64) func(*Env) float64 {
	toInteger := round
	switch e.Op {
	case Neg:
		return func(env *Env) float64 { return -a(env) }
	case Floor:
		toInteger = math.Floor
	case Ceil:
		toInteger = math.Ceil
	case Whole:
		return func(env *Env) float64 {
			x := a(env)
			if x != math.Floor(x) {
				return env.fail(e, "%v is no integer", x)
			}
			return e.exact(env, x)
		}
	}
	return func(env *Env) float64 {
		x := a(env)
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return env.fail(e, "%s(%v) is no integer", e.Op, x)
		}
		return toInteger(x)
	}
}

// exact fails on an integer beyond 2^53, which may have been rounded.
func (e *Expr) exact(env *Env, x float64) float64 {
	if math.Abs(x) >= 1<<53 {
		return env.fail(e, "the integer %.4g is too large", x)
	}
	return x
}

func (e *Expr) binary(a, b func(*Env) float64) func(*Env) float64 {
	if e.Type == Int && (e.Op == Mul || e.Op == Pow || e.Op == Mod) {
		return e.integer(a, b)
	}
	switch e.Op {
	case Add:
		return func(env *Env) float64 { return a(env) + b(env) }
	case Sub:
		return func(env *Env) float64 { return a(env) - b(env) }
	case Mul:
		return func(env *Env) float64 { return a(env) * b(env) }
	case Div:
		return func(env *Env) float64 { return a(env) / b(env) }
	case Min:
		return func(env *Env) float64 { return min(a(env), b(env)) }
	case Max:
		return func(env *Env) float64 { return max(a(env), b(env)) }
	case Log:
		return func(env *Env) float64 { return logarithm(a(env), b(env)) }
	case StormLog:
		return func(env *Env) float64 { return stormLogarithm(a(env), b(env)) }
	case InRange:
		return func(env *Env) float64 {
			i, length := a(env), b(env)
			if i < 0 || i >= length {
				return env.fail(e, "the index %v is outside an array of length %v", i, length)
			}
			return i
		}
	case Remainder:
		return func(env *Env) float64 { return math.Mod(a(env), b(env)) }
	}
	return func(env *Env) float64 { return power(a(env), b(env)) }
}

// integer compiles the operators that can fail on integers.
func (e *Expr) integer(a, b func(*Env) float64) func(*Env) float64 {
	switch e.Op {
	case Mul:
		return func(env *Env) float64 { return e.exact(env, a(env)*b(env)) }
	case Pow:
		return func(env *Env) float64 {
			x, y := a(env), b(env)
			if y < 0 {
				return env.fail(e, "the integer power %v^%v has a negative exponent; write the base as %v.0", x, y, x)
			}
			return e.exact(env, math.Pow(x, y))
		}
	}
	return func(env *Env) float64 {
		x, n := int64(e.exact(env, a(env))), int64(b(env))
		if n <= 0 {
			return env.fail(e, "mod(%d, %d) needs a positive divisor", x, n)
		}
		return float64((x%n + n) % n)
	}
}

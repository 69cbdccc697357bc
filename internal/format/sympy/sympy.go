// Package sympy reads the arithmetic of dtControl's algebraic tests, which is SymPy's.
package sympy

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
)

// Func is a compiled expression. It gets the value of a variable by the number that its name was given.
type Func func(value func(variable int) float64) float64

// maxTokens bounds an expression, and so its nesting.
const maxTokens = 10_000

var token = regexp.MustCompile(`\*\*|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|x\[\d+\]|[A-Za-z_]\w*|\S`)

var functions = map[string]func(float64) float64{
	"sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log, "Abs": math.Abs, "abs": math.Abs, "floor": math.Floor,
	"ceiling": math.Ceil, "sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos,
	"atan": math.Atan, "sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh,
	"sign": func(x float64) float64 { return x / max(math.Abs(x), math.SmallestNonzeroFloat64) },
}

var operators = map[string]func(x, y float64) float64{
	"+": func(x, y float64) float64 { return x + y }, "-": func(x, y float64) float64 { return x - y },
	"*": func(x, y float64) float64 { return x * y }, "/": func(x, y float64) float64 { return x / y },
	"**": math.Pow, "Min": math.Min, "Max": math.Max,
	"Mod": func(x, y float64) float64 { return x - y*math.Floor(x/y) },
}

type parser struct {
	tokens   []string
	variable func(name string) (int, error)
	err      error
}

// Compile parses an expression. It asks for the number of each variable that it names.
func Compile(text string, variable func(name string) (int, error)) (Func, error) {
	p := &parser{tokens: token.FindAllString(text, maxTokens+1), variable: variable}
	if len(p.tokens) > maxTokens {
		return nil, fmt.Errorf("the expression has more than %d terms", maxTokens)
	}
	f := p.sum()
	if len(p.tokens) > 0 {
		p.fail(fmt.Errorf("unexpected %q", p.tokens[0]))
	}
	return f, p.err
}

func (p *parser) fail(err error) {
	if p.err == nil && err != nil {
		p.err, p.tokens = err, nil
	}
}

// accept takes the next token if it is one of the given tokens, and returns it.
func (p *parser) accept(options ...string) (taken string) {
	if len(p.tokens) > 0 && (options == nil || slices.Contains(options, p.tokens[0])) {
		taken, p.tokens = p.tokens[0], p.tokens[1:]
	}
	return taken
}

func apply(op string, a, b Func) Func {
	f := operators[op]
	return func(value func(int) float64) float64 { return f(a(value), b(value)) }
}

func constant(x float64) Func { return func(func(int) float64) float64 { return x } }

func (p *parser) chain(operand func() Func, ops ...string) Func {
	f := operand()
	for op := p.accept(ops...); op != ""; op = p.accept(ops...) {
		f = apply(op, f, operand())
	}
	return f
}

func (p *parser) sum() Func     { return p.chain(p.product, "+", "-") }
func (p *parser) product() Func { return p.chain(p.power, "*", "/") }

// power binds as in Python: -x**2 is -(x**2), and x**y**z is x**(y**z).
func (p *parser) power() Func {
	if sign := p.accept("+", "-"); sign != "" {
		return apply(sign, constant(0), p.power())
	}
	base := p.atom()
	if p.accept("**") != "" {
		return apply("**", base, p.power())
	}
	return base
}

func (p *parser) atom() Func {
	t := p.accept()
	switch {
	case t == "":
		p.fail(errors.New("the expression ends too soon"))
	case t == "(":
		defer p.closing()
		return p.sum()
	case t[0] == '.' || '0' <= t[0] && t[0] <= '9':
		x, err := strconv.ParseFloat(t, 64)
		if err != nil {
			p.fail(fmt.Errorf("%q is no number", t))
		}
		return constant(x)
	case t[0] != '_' && (t[0]|0x20 < 'a' || t[0]|0x20 > 'z'):
		p.fail(fmt.Errorf("unexpected %q", t))
	case p.accept("(") != "":
		defer p.closing()
		return p.call(t)
	case t == "pi":
		return constant(math.Pi)
	case t == "E":
		return constant(math.E)
	default:
		v, err := p.variable(t)
		p.fail(err)
		return func(value func(int) float64) float64 { return value(v) }
	}
	return constant(0)
}

func (p *parser) closing() {
	if p.accept(")") == "" {
		p.fail(errors.New("a ')' is missing"))
	}
}

func (p *parser) call(name string) Func {
	argument := p.sum()
	if f, ok := functions[name]; ok {
		return func(value func(int) float64) float64 { return f(argument(value)) }
	}
	if operators[name] == nil {
		p.fail(fmt.Errorf("unknown function %q", name))
	}
	for p.accept(",") != "" {
		argument = apply(name, argument, p.sum())
	}
	return argument
}

package prism

import (
	"slices"

	"dtshrink/internal/expr"
	"dtshrink/internal/source"
)

// parser is a recursive-descent parser. After its first error it sees only the
// end of the input, so the rules need not check for one.
type parser struct {
	scanner
	token token
	err   error
	depth int
	// inProperty admits labels, and makes temporal operators an error of their own.
	inProperty bool
}

func newParser(file, text string) *parser {
	p := &parser{scanner: newScanner(file, text)}
	p.token = p.next()
	return p
}

func (p *parser) here() source.Pos { return p.pos(p.token) }

func (p *parser) fail(err error) {
	if p.err == nil && err != nil {
		p.err, p.token = err, token{}
	}
}

func (p *parser) unexpected(want string) { p.fail(p.here().Errorf("got %s, want %s", p.token, want)) }

func (p *parser) take() token {
	t := p.token
	if p.err == nil {
		p.token = p.next()
	}
	return t
}

// peek returns the token n places after the current one.
func (p *parser) peek(n int) token {
	ahead, t := p.scanner, p.token
	for range n {
		t = ahead.next()
	}
	return t
}

func (p *parser) atEnd() bool { return p.token.kind == tokenEnd }

func (p *parser) accept(text string) bool {
	if !p.token.is(text) {
		return false
	}
	p.take()
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected("'" + text + "'")
	}
}

var keywords = []string{"bool", "const", "double", "endinit", "endmodule", "endrewards", "false", "formula",
	"global", "init", "int", "label", "module", "rewards", "true"}

func (p *parser) name() string {
	if p.token.kind != tokenWord || slices.Contains(keywords, p.token.text) {
		p.unexpected("a name")
	}
	return p.take().text
}

func (p *parser) quoted() string {
	if p.token.kind != tokenString {
		p.unexpected("a name in quotes")
	}
	return p.take().text
}

func (p *parser) apply(pos source.Pos, op expr.Op, args ...*expr.Expr) *expr.Expr {
	if theirs, differs := stormOperators[op]; differs && p.byStorm {
		op = theirs
	}
	e, err := expr.New(pos, op, args...)
	if p.fail(err); err != nil {
		return args[0]
	}
	return e
}

// How strongly operators bind.
const (
	bindsIf = iota
	bindsImplies
	bindsIff
	bindsOr
	bindsAnd
	bindsNot
	bindsEq
	bindsOrder
	bindsSum
	bindsProduct
	bindsPower
	bindsMinus
)

type operator struct {
	op    expr.Op
	binds int
}

var operators = map[string]operator{
	"?": {expr.If, bindsIf}, "=>": {expr.Implies, bindsImplies}, "<=>": {expr.Iff, bindsIff},
	"|": {expr.Or, bindsOr}, "&": {expr.And, bindsAnd}, "=": {expr.Eq, bindsEq}, "!=": {expr.Ne, bindsEq},
	"<": {expr.Lt, bindsOrder}, "<=": {expr.Le, bindsOrder}, ">": {expr.Gt, bindsOrder}, ">=": {expr.Ge, bindsOrder},
	"+": {expr.Add, bindsSum}, "-": {expr.Sub, bindsSum},
	"*": {expr.Mul, bindsProduct}, "/": {expr.Div, bindsProduct}, "%": {expr.Mod, bindsPower}, "^": {expr.Pow, bindsPower},
}

func (p *parser) expression() *expr.Expr {
	start := p.here()
	e := p.binding(bindsIf)
	if e.Op == expr.Literal {
		e.Pos = start
	}
	return e
}

// binding parses an expression whose operators bind at least as strongly as least.
func (p *parser) binding(least int) *expr.Expr {
	if p.depth++; p.depth > expr.MaxDepth {
		p.fail(expr.TooDeep(p.here()))
	}
	left := p.operand()
	for p.token.kind == tokenSymbol {
		o, ok := operators[p.token.text]
		if !ok || o.binds < least {
			break
		}
		pos := p.pos(p.take())
		if o.op == expr.If {
			then := p.binding(bindsIf)
			p.expect(":")
			left = p.apply(pos, expr.If, left, then, p.binding(bindsIf))
			continue
		}
		if o.op != expr.Implies && o.op != expr.Pow { // which, like ?, group to the right
			o.binds++
		}
		left = p.apply(pos, o.op, left, p.binding(o.binds))
	}
	p.depth--
	return left
}

func (p *parser) operand() *expr.Expr {
	pos, t := p.here(), p.token
	switch {
	case p.accept("!"):
		return p.apply(pos, expr.Not, p.binding(bindsNot))
	case p.accept("-"):
		return p.apply(pos, expr.Neg, p.binding(bindsMinus))
	case p.accept("("):
		e := p.binding(bindsIf)
		p.refuseTemporal()
		p.expect(")")
		return e
	case p.accept("true"), p.accept("false"):
		return expr.Truth(t.is("true"))
	case t.kind == tokenInt || t.kind == tokenReal:
		return p.literal()
	case t.kind == tokenString && p.inProperty:
		return &expr.Expr{Op: expr.Label, Pos: pos, Text: p.take().text}
	case t.kind == tokenWord && !slices.Contains(keywords, t.text):
		p.refuseNested()
		if p.take(); p.token.is("(") {
			return p.call(pos, t.text)
		}
		return &expr.Expr{Op: expr.Name, Pos: pos, Text: t.text}
	}
	p.unexpected("an expression")
	return expr.Truth(false)
}

func (p *parser) literal() *expr.Expr {
	pos, t := p.here(), p.take()
	x, ok := source.ParseNumber(t.text)
	if !ok || t.kind == tokenInt && x > 1<<53 && !p.byStorm {
		p.fail(pos.Errorf("the number %s is too large", t.text))
	}
	if t.kind == tokenInt {
		return expr.Constant(expr.Int, x)
	}
	return expr.Constant(expr.Real, x)
}

type function struct {
	op    expr.Op
	arity int // 0: two or more
}

var functions = map[string]function{
	"min": {expr.Min, 0}, "max": {expr.Max, 0}, "floor": {expr.Floor, 1}, "ceil": {expr.Ceil, 1},
	"round": {expr.Round, 1}, "pow": {expr.Pow, 2}, "mod": {expr.Mod, 2}, "log": {expr.Log, 2},
}

// call parses "(" arguments ")" after a function's name, or "(" name "," arguments ")" after "func".
func (p *parser) call(pos source.Pos, name string) *expr.Expr {
	p.expect("(")
	if name == "func" {
		name = p.name()
		p.expect(",")
	}
	f, ok := functions[name]
	_, counts := counters[name]
	if !ok && !counts {
		p.fail(pos.Errorf("unknown function %q; there are min, max, floor, ceil, round, pow, mod and log", name))
	}
	args := []*expr.Expr{p.expression()}
	for p.accept(",") {
		args = append(args, p.expression())
	}
	p.expect(")")
	if counts {
		return p.count(pos, counters[name], args)
	}
	switch {
	case f.arity == 0 && len(args) < 2:
		p.fail(pos.Errorf("%s takes two or more arguments", name))
	case f.arity != 0 && len(args) != f.arity:
		p.fail(pos.Errorf("%s takes %s, not %d", name, [...]string{1: "one argument", "two arguments"}[f.arity], len(args)))
	case f.arity == 1:
		return p.apply(pos, f.op, args[0])
	}
	e := args[0]
	for _, arg := range args[1:] {
		e = p.apply(pos, f.op, e, arg)
	}
	return e
}

// counters are Storm's functions that compare the number of their true arguments with 1.
var counters = map[string]expr.Op{"atLeastOneOf": expr.Ge, "atMostOneOf": expr.Le, "exactlyOneOf": expr.Eq}

func (p *parser) count(pos source.Pos, relation expr.Op, conditions []*expr.Expr) *expr.Expr {
	zero, one := expr.Constant(expr.Int, 0), expr.Constant(expr.Int, 1)
	sum := zero
	for _, condition := range conditions {
		sum = p.apply(pos, expr.Add, sum, p.apply(pos, expr.If, condition, one, zero))
	}
	return p.apply(pos, relation, sum, one)
}

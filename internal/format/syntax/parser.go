// Package syntax parses what goes with a model in any format: expressions,
// declarations and properties, as PRISM and Storm spell them.
package syntax

import (
	"slices"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// Parser is a recursive-descent parser. After its first error it sees only the end of the input, so the grammar rules
// need not check for errors.
type Parser struct {
	scanner
	Token Token // the next one
	Err   error
	// Ended, if set, returns the error of a context. The parser fails as soon as it is not nil.
	Ended func() error
	depth int
	taken int // where the last token that was taken ends
	// inProperty allows quoted labels, and gives a temporal operator its own error message.
	inProperty bool
	// inNumber says that a parenthesis after a name is not a call, as in F<=k (x=1).
	inNumber bool
}

// NewParser begins to parse a text.
func NewParser(file, text string) *Parser {
	p := &Parser{scanner: newScanner(file, text)}
	p.Token = p.next()
	return p
}

// NewStormParser reads the dialect in which Storm prints expressions: 1/2 with
// no spaces is one number, % is C's remainder, and a power may have any exponent.
func NewStormParser(file, text string) *Parser {
	p := &Parser{scanner: newScanner(file, text)}
	p.byStorm = true
	p.Token = p.next()
	return p
}

// stormOperators are what three operators mean where Storm prints them.
var stormOperators = map[expr.Op]expr.Op{expr.Mod: expr.Remainder, expr.Pow: expr.RealPow, expr.Log: expr.StormLog}

// Here returns the position of the next token.
func (p *Parser) Here() source.Pos { return p.pos(p.Token) }

// Fail records an error, unless it is nil or there is one already.
func (p *Parser) Fail(err error) {
	if p.Err == nil && err != nil {
		p.Err, p.Token = err, Token{}
	}
}

// Unexpected fails on the next token.
func (p *Parser) Unexpected(want string) { p.Fail(p.Here().Errorf("got %s, want %s", p.Token, want)) }

// Take returns the next token, and passes it.
func (p *Parser) Take() Token {
	t := p.Token
	if p.Ended != nil && p.Err == nil && p.Ended() != nil {
		p.Fail(p.Here().Errorf("stopped while parsing: %w", p.Ended()))
	}
	if p.Err == nil {
		p.taken = p.offset
		p.Token = p.next()
	}
	return t
}

// Peek returns the token n places after the current one.
func (p *Parser) Peek(n int) Token {
	ahead, t := p.scanner, p.Token
	for range n {
		t = ahead.next()
	}
	return t
}

// AtEnd reports whether no token is left.
func (p *Parser) AtEnd() bool { return p.Token.kind == tokenEnd }

// Accept takes a word or a symbol, if it comes next.
func (p *Parser) Accept(text string) bool {
	if !p.Token.Is(text) {
		return false
	}
	p.Take()
	return true
}

// Expect takes a word or a symbol, or fails.
func (p *Parser) Expect(text string) {
	if !p.Accept(text) {
		p.Unexpected("'" + text + "'")
	}
}

var keywords = []string{"bool", "const", "double", "endinit", "endmodule", "endrewards", "false", "formula",
	"global", "init", "int", "label", "module", "rewards", "true"}

// Name parses a word that is no keyword.
func (p *Parser) Name() string {
	if p.Token.kind != tokenWord || slices.Contains(keywords, p.Token.Text) {
		p.Unexpected("a name")
	}
	return p.Take().Text
}

// Quoted parses a name in quotes.
func (p *Parser) Quoted() string {
	if p.Token.kind != tokenString {
		p.Unexpected("a name in quotes")
	}
	return p.Take().Text
}

func (p *Parser) apply(pos source.Pos, op expr.Op, args ...*expr.Expr) *expr.Expr {
	if theirs, differs := stormOperators[op]; differs && p.byStorm {
		op = theirs
	}
	e, err := expr.New(pos, op, args...)
	if p.Fail(err); err != nil {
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

// Expression parses an expression, and leaves its names unresolved.
func (p *Parser) Expression() *expr.Expr {
	start := p.Here()
	e := p.binding(bindsIf)
	if e.Op == expr.Literal {
		e.Pos = start
	}
	return e
}

// Spanned is Expression that also says where the text stands.
func (p *Parser) Spanned() (*expr.Expr, Span) {
	start := p.Offset()
	e := p.Expression()
	return e, p.Since(start)
}

// binding parses an expression whose operators bind at least as strongly as least.
func (p *Parser) binding(least int) *expr.Expr {
	if p.depth++; p.depth > expr.MaxDepth {
		p.Fail(expr.TooDeep(p.Here()))
	}
	left := p.operand()
	for p.Token.kind == tokenSymbol {
		o, ok := operators[p.Token.Text]
		if !ok || o.binds < least {
			break
		}
		if p.inProperty && p.Token.Is("|") && p.Peek(1).Is("|") {
			p.Fail(p.Here().Errorf("%w", ErrConditional))
		}
		pos := p.pos(p.Take())
		if o.op == expr.If {
			then := p.binding(bindsIf)
			p.Expect(":")
			left = p.apply(pos, expr.If, left, then, p.binding(bindsIf))
			continue
		}
		if o.op != expr.Implies && o.op != expr.Pow { // => and ^, like ?, group to the right
			o.binds++
		}
		left = p.apply(pos, o.op, left, p.binding(o.binds))
	}
	p.depth--
	return left
}

func (p *Parser) operand() *expr.Expr {
	pos, t := p.Here(), p.Token
	switch {
	case p.Accept("!"):
		return p.apply(pos, expr.Not, p.binding(bindsNot))
	case p.Accept("-"):
		return p.apply(pos, expr.Neg, p.binding(bindsMinus))
	case p.Accept("("):
		e := p.binding(bindsIf)
		p.refuseTemporal()
		p.Expect(")")
		return e
	case p.Accept("true"), p.Accept("false"):
		return expr.Truth(t.Is("true"))
	case t.kind == tokenInt || t.kind == tokenReal:
		return p.literal()
	case t.kind == tokenString && p.inProperty:
		return &expr.Expr{Op: expr.Label, Pos: pos, Text: p.Take().Text}
	case t.kind == tokenWord && !slices.Contains(keywords, t.Text):
		p.refuseNested()
		_, isFunction := functions[t.Text]
		if p.Take(); p.Token.Is("(") && (isFunction || !p.inNumber) {
			return p.call(pos, t.Text)
		}
		return &expr.Expr{Op: expr.Name, Pos: pos, Text: t.Text}
	}
	p.Unexpected("an expression")
	return expr.Truth(false)
}

func (p *Parser) literal() *expr.Expr {
	pos, t := p.Here(), p.Take()
	x, ok := source.ParseNumber(t.Text)
	if !ok || t.kind == tokenInt && x > 1<<53 && !p.byStorm {
		p.Fail(pos.Errorf("the number %s is too large", t.Text))
	}
	if t.kind == tokenInt {
		return expr.Constant(expr.Int, x)
	}
	return expr.Constant(expr.Real, x)
}

// Package prism reads the PRISM language: MDPs, which it lowers to guarded commands.
package prism

import (
	"context"
	"slices"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// Model is a parsed model file.
type Model struct {
	IsChain  bool // a dtmc
	file     string
	text     string
	typeSpan syntax.Span // empty if it states no type
	syntax.Declarations
	observables []syntax.Declaration
	globals     []variable
	modules     []module
	rewards     []rewardStructure
	init        *expr.Expr // of init ... endinit
	initPos     source.Pos
	initSpan    syntax.Span
}

type variable struct {
	pos             source.Pos
	name            string
	typ             expr.Type
	low, high, init *expr.Expr  // each may be nil
	initSpan        syntax.Span // of the word init and the value
}

type module struct {
	pos            source.Pos
	name           string
	vars           []variable
	commands       []command
	base           string // of a renamed module
	renaming       map[string]string
	span, nameSpan syntax.Span
}

type command struct {
	pos     source.Pos
	label   string
	guard   *expr.Expr
	updates []update
	spans   itemSpans
}

type update struct {
	pos         source.Pos
	prob        *expr.Expr
	assignments []syntax.Declaration
}

type rewardStructure struct {
	name  string
	items []rewardItem
}

type rewardItem struct {
	pos          source.Pos
	onAction     bool
	label        string
	guard, value *expr.Expr
	spans        itemSpans
	valueSpan    syntax.Span
}

// itemSpans says where a command or a reward stands in the text. With no label, that span is empty.
type itemSpans struct{ whole, label, guard syntax.Span }

// parser adds the rules for modules and rewards.
type parser struct{ *syntax.Parser }

var modelTypes = []string{"mdp", "nondeterministic", "dtmc", "probabilistic"}

// ParseModel parses a model file.
func ParseModel(ctx context.Context, file string, text []byte) (*Model, error) {
	p, m := parser{syntax.NewParser(file, string(text))}, &Model{file: file, text: string(text)}
	p.Ended = ctx.Err
	var modelType *source.Pos
	var observed error // what an observable means in a model that states no type
	for !p.AtEnd() {
		pos, start := p.Here(), p.Offset()
		switch {
		case p.Declaration(&m.Declarations):
		case slices.ContainsFunc(modelTypes, p.Token.Is):
			if modelType != nil {
				p.Fail(pos.Errorf("a second model type; the first is at %s", modelType))
			}
			modelType = &pos
			word := p.Take()
			m.typeSpan = p.Since(start)
			m.IsChain = word.Is("dtmc") || word.Is("probabilistic")
		case p.observable(m):
			observed = pos.Errorf("%w", model.RefuseType("pomdp"))
		case p.Accept("global"):
			m.globals = append(m.globals, p.variable())
		case p.Accept("module"):
			m.modules = append(m.modules, p.module(start))
		case p.Accept("rewards"):
			m.rewards = append(m.rewards, p.rewardStructure())
		case p.Token.Is("init") && m.init != nil:
			p.Fail(pos.Errorf("a second init ... endinit; the first is at %s", m.initPos))
		case p.Accept("init"):
			m.initPos = pos
			m.init, m.initSpan = p.Spanned()
			p.Expect("endinit")
		case p.Token.Is("system"):
			p.Fail(pos.Errorf("system ... endsystem is not supported; " +
				"remove it if all modules run in parallel, or export the model as DRN or PRISM's explicit files"))
		default:
			if err := model.RefuseType(p.Token.Text); err != nil {
				p.Fail(pos.Errorf("%w", err))
			}
			p.Unexpected("mdp, const, formula, label, global, module, rewards or init")
		}
	}
	if modelType == nil {
		p.Fail(observed)
	}
	if p.Err == nil && len(m.modules) == 0 {
		p.Fail(source.Errorf(file, "the model has no module"))
	}
	return m, p.Err
}

// observable parses what a POMDP lets its controller see, if that comes next. Storm allows it in any model.
func (p parser) observable(m *Model) bool {
	switch {
	case p.Accept("observable"):
		m.observables = append(m.observables, p.Definition(p.Quoted))
		p.Expect(";")
	case p.Accept("observables"):
		for more := true; more; more = p.Accept(",") {
			p.Name()
		}
		p.Expect("endobservables")
	default:
		return false
	}
	return true
}

// variable = name ":" ( "bool" | "int" | "[" low ".." high "]" ) [ "init" value ] ";"
func (p parser) variable() variable {
	v := variable{pos: p.Here(), typ: expr.Int}
	v.name = p.Name()
	p.Expect(":")
	switch {
	case p.Accept("bool"):
		v.typ = expr.Bool
	case p.Accept("int"):
	case p.Token.Is("clock"):
		p.Fail(p.Here().Errorf("%w", model.RefuseType("pta")))
	case p.Accept("["):
		v.low = p.Expression()
		p.Expect("..")
		v.high = p.Expression()
		p.Expect("]")
	default:
		p.Unexpected("bool or a range such as [0..3]")
	}
	if start := p.Offset(); p.Accept("init") {
		v.init = p.Expression()
		v.initSpan = p.Since(start)
	}
	p.Expect(";")
	return v
}

// module = name ( "=" base "[" renaming "]" | { variable | command } ) "endmodule"
func (p parser) module(start int) module {
	m, nameStart := module{pos: p.Here()}, p.Offset()
	m.name = p.Name()
	m.nameSpan = p.Since(nameStart)
	if p.Accept("=") {
		m.base, m.renaming = p.Name(), p.renaming()
	}
	for m.base == "" && !p.AtEnd() && !p.Token.Is("endmodule") {
		switch {
		case p.Token.Is("["):
			m.commands = append(m.commands, p.command())
		case p.Peek(1).Is(":"):
			m.vars = append(m.vars, p.variable())
		case p.Token.Is("invariant"):
			p.Fail(p.Here().Errorf("%w", model.RefuseType("pta")))
		case p.Token.Is("<"):
			p.Fail(p.Here().Errorf("%w", model.RefuseType("ma")))
		default:
			p.Unexpected("a variable, a command or endmodule")
		}
	}
	p.Expect("endmodule")
	m.span = p.Since(start)
	return m
}

func (p parser) renaming() map[string]string {
	renaming := map[string]string{}
	p.Expect("[")
	for more := true; more; more = p.Accept(",") {
		pos, old := p.Here(), p.Name()
		if _, ok := renaming[old]; ok {
			p.Fail(pos.Errorf("%s is renamed twice", old))
		}
		p.Expect("=")
		renaming[old] = p.Name()
	}
	p.Expect("]")
	return renaming
}

// actionLabel = "[" [ name ] "]"
func (p parser) actionLabel() (label string, at syntax.Span) {
	p.Expect("[")
	start := p.Offset()
	if !p.Token.Is("]") {
		label = p.Name()
	}
	at = p.Since(start)
	p.Expect("]")
	return label, at
}

// command = actionLabel guard "->" update { "+" update } ";"
func (p parser) command() command {
	c, start := command{pos: p.Here()}, p.Offset()
	c.label, c.spans.label = p.actionLabel()
	c.guard, c.spans.guard = p.Spanned()
	p.Expect("->")
	for more := true; more; more = p.Accept("+") {
		c.updates = append(c.updates, p.update())
	}
	p.Expect(";")
	c.spans.whole = p.Since(start)
	return c
}

// update = [ probability ":" ] ( "true" | assignment { "&" assignment } )
func (p parser) update() update {
	u := update{pos: p.Here(), prob: expr.Constant(expr.Int, 1)}
	bare := p.Token.Is("(") && p.Peek(2).Is("'") || p.Token.Is("true") && (p.Peek(1).Is(";") || p.Peek(1).Is("+"))
	if !bare {
		if p.Token.Is("[") {
			p.Fail(p.Here().Errorf("interval probabilities are not supported; give each update one probability"))
		}
		u.prob = p.Expression()
		if p.Token.Is("'") {
			p.Fail(p.Here().Errorf("an assignment needs parentheses, as in (x'=x+1)"))
		}
		p.Expect(":")
	}
	if p.Accept("true") {
		return u
	}
	for more := true; more; more = p.Accept("&") {
		p.Expect("(")
		u.assignments = append(u.assignments, p.Definition(func() string {
			name := p.Name()
			p.Expect("'")
			return name
		}))
		p.Expect(")")
	}
	return u
}

// rewardStructure = [ quoted ] { [ actionLabel ] guard ":" value ";" } "endrewards"
func (p parser) rewardStructure() rewardStructure {
	var r rewardStructure
	if p.Token.IsString() {
		r.name = p.Quoted()
	}
	for !p.AtEnd() && !p.Token.Is("endrewards") {
		item := rewardItem{pos: p.Here(), onAction: p.Token.Is("[")}
		start := p.Offset()
		if item.onAction {
			item.label, item.spans.label = p.actionLabel()
		}
		item.guard, item.spans.guard = p.Spanned()
		p.Expect(":")
		item.value, item.valueSpan = p.Spanned()
		p.Expect(";")
		item.spans.whole = p.Since(start)
		r.items = append(r.items, item)
	}
	p.Expect("endrewards")
	return r
}

// Package prism reads the PRISM language: MDPs, which it lowers to guarded
// commands, and the properties that go with a model in any format.
package prism

import (
	"slices"

	"dtshrink/internal/expr"
	"dtshrink/internal/model"
	"dtshrink/internal/source"
)

// Model is a parsed model file.
type Model struct {
	IsChain bool // a dtmc
	file    string
	declarations
	observables []declaration
	globals     []variable
	modules     []module
	rewards     []rewardStructure
	init        *expr.Expr // of init ... endinit
	initPos     source.Pos
}

type variable struct {
	pos             source.Pos
	name            string
	typ             expr.Type
	low, high, init *expr.Expr // each may be nil
}

type module struct {
	pos      source.Pos
	name     string
	vars     []variable
	commands []command
	base     string // of a renamed module
	renaming map[string]string
}

type command struct {
	pos     source.Pos
	label   string
	guard   *expr.Expr
	updates []update
}

type update struct {
	pos         source.Pos
	prob        *expr.Expr
	assignments []declaration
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
}

var modelTypes = []string{"mdp", "nondeterministic", "dtmc", "probabilistic"}

// ParseModel parses a model file.
func ParseModel(file string, text []byte) (*Model, error) {
	p, m := newParser(file, string(text)), &Model{file: file}
	var modelType token
	var observed error // what an observable means in a model that states no type
	for !p.atEnd() {
		pos := p.here()
		switch {
		case p.declaration(&m.declarations):
		case slices.ContainsFunc(modelTypes, p.token.is):
			if modelType.kind != tokenEnd {
				p.fail(pos.Errorf("a second model type; the first is at %s", p.pos(modelType)))
			}
			modelType = p.take()
			m.IsChain = modelType.is("dtmc") || modelType.is("probabilistic")
		case p.observable(m):
			observed = pos.Errorf("%w", model.RefuseType("pomdp"))
		case p.accept("global"):
			m.globals = append(m.globals, p.variable())
		case p.accept("module"):
			m.modules = append(m.modules, p.module())
		case p.accept("rewards"):
			m.rewards = append(m.rewards, p.rewardStructure())
		case p.token.is("init") && m.init != nil:
			p.fail(pos.Errorf("a second init ... endinit; the first is at %s", m.initPos))
		case p.accept("init"):
			m.init, m.initPos = p.expression(), pos
			p.expect("endinit")
		case p.token.is("system"):
			p.fail(pos.Errorf("system ... endsystem is not supported; remove it if all modules run in parallel, or export the model as DRN or PRISM's explicit files"))
		default:
			if err := model.RefuseType(p.token.text); err != nil {
				p.fail(pos.Errorf("%w", err))
			}
			p.unexpected("mdp, const, formula, label, global, module, rewards or init")
		}
	}
	if modelType.kind == tokenEnd {
		p.fail(observed)
	}
	if p.err == nil && len(m.modules) == 0 {
		p.fail(source.Pos{File: file}.Errorf("the model has no module"))
	}
	return m, p.err
}

// observable parses what a POMDP lets its controller see, if that comes next. Storm allows it in any model.
func (p *parser) observable(m *Model) bool {
	switch {
	case p.accept("observable"):
		m.observables = append(m.observables, p.definition(p.quoted))
		p.expect(";")
	case p.accept("observables"):
		for more := true; more; more = p.accept(",") {
			p.name()
		}
		p.expect("endobservables")
	default:
		return false
	}
	return true
}

// variable = name ":" ( "bool" | "int" | "[" low ".." high "]" ) [ "init" value ] ";"
func (p *parser) variable() variable {
	v := variable{pos: p.here(), typ: expr.Int}
	v.name = p.name()
	p.expect(":")
	switch {
	case p.accept("bool"):
		v.typ = expr.Bool
	case p.accept("int"):
	case p.token.is("clock"):
		p.fail(p.here().Errorf("%w", model.RefuseType("pta")))
	case p.accept("["):
		v.low = p.expression()
		p.expect("..")
		v.high = p.expression()
		p.expect("]")
	default:
		p.unexpected("bool or a range such as [0..3]")
	}
	if p.accept("init") {
		v.init = p.expression()
	}
	p.expect(";")
	return v
}

// module = name ( "=" base "[" renaming "]" | { variable | command } ) "endmodule"
func (p *parser) module() module {
	m := module{pos: p.here()}
	if m.name = p.name(); p.accept("=") {
		m.base, m.renaming = p.name(), p.renaming()
	}
	for m.base == "" && !p.atEnd() && !p.token.is("endmodule") {
		switch {
		case p.token.is("["):
			m.commands = append(m.commands, p.command())
		case p.peek(1).is(":"):
			m.vars = append(m.vars, p.variable())
		case p.token.is("invariant"):
			p.fail(p.here().Errorf("%w", model.RefuseType("pta")))
		case p.token.is("<"):
			p.fail(p.here().Errorf("%w", model.RefuseType("ma")))
		default:
			p.unexpected("a variable, a command or endmodule")
		}
	}
	p.expect("endmodule")
	return m
}

func (p *parser) renaming() map[string]string {
	renaming := map[string]string{}
	p.expect("[")
	for more := true; more; more = p.accept(",") {
		pos, old := p.here(), p.name()
		if _, ok := renaming[old]; ok {
			p.fail(pos.Errorf("%s is renamed twice", old))
		}
		p.expect("=")
		renaming[old] = p.name()
	}
	p.expect("]")
	return renaming
}

// actionLabel = "[" [ name ] "]"
func (p *parser) actionLabel() (label string) {
	if p.expect("["); !p.token.is("]") {
		label = p.name()
	}
	p.expect("]")
	return label
}

// command = actionLabel guard "->" update { "+" update } ";"
func (p *parser) command() command {
	c := command{pos: p.here()}
	c.label, c.guard = p.actionLabel(), p.expression()
	p.expect("->")
	for more := true; more; more = p.accept("+") {
		c.updates = append(c.updates, p.update())
	}
	p.expect(";")
	return c
}

// update = [ probability ":" ] ( "true" | assignment { "&" assignment } )
func (p *parser) update() update {
	u := update{pos: p.here(), prob: expr.Constant(expr.Int, 1)}
	bare := p.token.is("(") && p.peek(2).is("'") || p.token.is("true") && (p.peek(1).is(";") || p.peek(1).is("+"))
	if !bare {
		if p.token.is("[") {
			p.fail(p.here().Errorf("interval probabilities are not supported; give each update one probability"))
		}
		u.prob = p.expression()
		if p.token.is("'") {
			p.fail(p.here().Errorf("an assignment needs parentheses, as in (x'=x+1)"))
		}
		p.expect(":")
	}
	if p.accept("true") {
		return u
	}
	for more := true; more; more = p.accept("&") {
		p.expect("(")
		u.assignments = append(u.assignments, p.definition(func() string {
			name := p.name()
			p.expect("'")
			return name
		}))
		p.expect(")")
	}
	return u
}

// rewardStructure = [ quoted ] { [ actionLabel ] guard ":" value ";" } "endrewards"
func (p *parser) rewardStructure() rewardStructure {
	var r rewardStructure
	if p.token.kind == tokenString {
		r.name = p.quoted()
	}
	for !p.atEnd() && !p.token.is("endrewards") {
		item := rewardItem{pos: p.here(), onAction: p.token.is("[")}
		if item.onAction {
			item.label = p.actionLabel()
		}
		item.guard = p.expression()
		p.expect(":")
		item.value = p.expression()
		p.expect(";")
		r.items = append(r.items, item)
	}
	p.expect("endrewards")
	return r
}

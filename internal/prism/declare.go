package prism

import (
	"dtshrink/internal/expr"
	"dtshrink/internal/source"
)

// declarations is what both a model and a property file may declare.
type declarations struct {
	constants, formulas, labels []declaration
}

type declaration struct {
	pos  source.Pos
	name string
	typ  expr.Type  // of a constant
	body *expr.Expr // nil for an undefined constant
}

// declaration parses a constant, a formula or a label, if one comes next.
func (p *parser) declaration(into *declarations) bool {
	switch {
	case p.accept("const"):
		into.constants = append(into.constants, p.constant(p.optionalType(expr.Int)))
	case (p.token.is("prob") || p.token.is("rate")) && p.peek(1).kind == tokenWord:
		p.take()
		into.constants = append(into.constants, p.constant(expr.Real))
	case p.accept("formula"):
		p.optionalType(expr.Real) // Storm allows one, and it changes no value
		into.formulas = append(into.formulas, p.definition(p.name))
	case p.accept("label"):
		name := p.quoted
		if p.token.kind == tokenWord { // Storm needs no quotes
			name = p.name
		}
		into.labels = append(into.labels, p.definition(name))
	default:
		return false
	}
	p.expect(";")
	return true
}

func (p *parser) optionalType(otherwise expr.Type) expr.Type {
	for _, typ := range []expr.Type{expr.Bool, expr.Int, expr.Real} {
		if p.accept(typ.String()) {
			return typ
		}
	}
	return otherwise
}

// constant = name [ "=" value ]
func (p *parser) constant(typ expr.Type) declaration {
	d := declaration{pos: p.here(), typ: typ}
	d.name = p.name()
	if p.accept("=") {
		d.body = p.expression()
	}
	return d
}

func (p *parser) definition(name func() string) declaration {
	d := declaration{pos: p.here()}
	d.name = name()
	p.expect("=")
	d.body = p.expression()
	return d
}

func (ds *declarations) define(t *expr.Table) error {
	for _, d := range ds.constants {
		var value func() (*expr.Expr, error)
		if d.body != nil {
			value = func() (*expr.Expr, error) { return d.body, nil }
		}
		if err := t.DefineConstant(d.pos, d.name, d.typ, value); err != nil {
			return err
		}
	}
	for _, d := range ds.formulas {
		resolve := func() (*expr.Expr, error) { return t.Scope().Resolve(d.body) }
		if err := t.Define(expr.Name, d.name, &expr.Definition{Pos: d.pos, Resolve: resolve}); err != nil {
			return err
		}
	}
	for _, d := range ds.labels {
		resolve := func() (*expr.Expr, error) { return t.Scope().Typed(d.body, expr.Bool, "label "+d.name) }
		if err := t.Define(expr.Label, d.name, &expr.Definition{Pos: d.pos, Resolve: resolve}); err != nil {
			return err
		}
	}
	return nil
}

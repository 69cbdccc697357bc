package syntax

import (
	"slices"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// Declarations is what both a model and a property file may declare.
type Declarations struct {
	Constants, Formulas, Labels []Declaration
}

// Declaration gives a name to an expression.
type Declaration struct {
	Pos  source.Pos
	Name string
	Type expr.Type  // of a constant
	Body *expr.Expr // nil for an undefined constant
	Span Span       // the place of Body or, if there is none, the place after the name
}

// Declaration parses a constant, a formula or a label, if one comes next.
func (p *Parser) Declaration(into *Declarations) bool {
	switch {
	case p.Accept("const"):
		into.Constants = append(into.Constants, p.constant(p.optionalType(expr.Int)))
	case (p.Token.Is("prob") || p.Token.Is("rate")) && p.Peek(1).kind == tokenWord:
		p.Take()
		into.Constants = append(into.Constants, p.constant(expr.Real))
	case p.Accept("formula"):
		p.optionalType(expr.Real) // Storm allows a type here, which changes no value
		into.Formulas = append(into.Formulas, p.Definition(p.Name))
	case p.Accept("label"):
		name := p.Quoted
		if p.Token.kind == tokenWord { // Storm needs no quotes
			name = p.Name
		}
		into.Labels = append(into.Labels, p.Definition(name))
	default:
		return false
	}
	p.Expect(";")
	return true
}

func (p *Parser) optionalType(otherwise expr.Type) expr.Type {
	for _, typ := range []expr.Type{expr.Bool, expr.Int, expr.Real} {
		if p.Accept(typ.String()) {
			return typ
		}
	}
	return otherwise
}

// constant = name [ "=" value ]
func (p *Parser) constant(typ expr.Type) Declaration {
	d := Declaration{Pos: p.Here(), Type: typ}
	d.Name = p.Name()
	d.Span = Span{p.taken, p.taken}
	if p.Accept("=") {
		d.Body, d.Span = p.Spanned()
	}
	return d
}

// Definition parses name "=" value.
func (p *Parser) Definition(name func() string) Declaration {
	d := Declaration{Pos: p.Here()}
	d.Name = name()
	p.Expect("=")
	d.Body, d.Span = p.Spanned()
	return d
}

// Include adds other declarations.
func (ds *Declarations) Include(more Declarations) {
	ds.Constants = slices.Concat(more.Constants, ds.Constants)
	ds.Formulas = slices.Concat(more.Formulas, ds.Formulas)
	ds.Labels = slices.Concat(more.Labels, ds.Labels)
}

// Define enters the declarations in a table.
func (ds *Declarations) Define(t *expr.Table) error {
	for _, d := range ds.Constants {
		var value func() (*expr.Expr, error)
		if d.Body != nil {
			value = func() (*expr.Expr, error) { return d.Body, nil }
		}
		if err := t.DefineConstant(d.Pos, d.Name, d.Type, value); err != nil {
			return err
		}
	}
	for _, d := range ds.Formulas {
		resolve := func() (*expr.Expr, error) { return t.Scope().Resolve(d.Body) }
		if err := t.Define(expr.Name, d.Name, &expr.Definition{Pos: d.Pos, Resolve: resolve}); err != nil {
			return err
		}
	}
	for _, d := range ds.Labels {
		resolve := func() (*expr.Expr, error) { return t.Scope().Typed(d.Body, expr.Bool, "label "+d.Name) }
		if err := t.Define(expr.Label, d.Name, &expr.Definition{Pos: d.Pos, Resolve: resolve}); err != nil {
			return err
		}
	}
	return nil
}

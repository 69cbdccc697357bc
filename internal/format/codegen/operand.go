package codegen

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/tree"
)

// operand is a value that C compares with a bound.
type operand struct {
	text string
	cType
	span // of its values, whatever the caller passes
	// needs prepares what the text refers to. It is called only for a test that is not left out.
	needs func()
	terms []cellTerm // of a whole sum over cells
}

// cComparison is a test as operand <= bound, or operand == bound.
type cComparison struct {
	operand
	isEqual bool
	bound   float64
}

// use returns the index of an operand.
func (d *decider) use(o operand) int {
	if _, known := d.indices[o.text]; !known {
		o.needs()
		d.indices[o.text], d.operands = len(d.operands), append(d.operands, o)
	}
	return d.indices[o.text]
}

// asLocal gives an operand a name. A .c file works each one out where it is needed.
func (d *decider) asLocal(name string, o operand) operand {
	if d.Takes == "" {
		return o
	}
	named := o
	named.text, named.needs = name, func() {
		if !d.locals[name] {
			o.needs()
			d.locals[name], d.Locals = true, append(d.Locals, fmt.Sprintf("const %s %s = %s;", o.cType, name, o.text))
		}
	}
	return named
}

// read returns a field as the caller passed it. A counter that stays at its highest value stops there.
func (d *decider) read(f *field) operand {
	o := operand{text: f.read, needs: func() {}}
	// A number beyond the last cell counts as that one, unless the tree gives no action there.
	if o.cType, o.span = f.takes(); d.takesCells && !d.isBoundedIn(f.name) {
		o.span = f.span
	}
	if d.stopsAtTop(f.name) {
		value, top := o.text, strconv.Itoa(int(d.counter.Top))
		if o.isWhole() {
			value, o.high = cInt32.cast(value), float64(d.counter.Top)
		}
		o.text = o.cast(fmt.Sprintf("(%s < %s ? %[1]s : %[2]s)", value, top))
	}
	return o
}

func (p *program) isBoundedIn(name string) bool {
	a, _ := grid.Find(p.root.Grid, name)
	return a.Bounded
}

// variable returns a variable or a formula of the tree.
func (d *decider) variable(name string) operand {
	if d.formulas[name] != nil {
		return d.asLocal("f_"+strings.TrimPrefix(d.functions.name(name), d.functions.prefix), d.formula(name))
	}
	f := d.fieldOf(name)
	return d.asLocal("v_"+f.id, d.read(f))
}

// axisOf returns the axis on which a test that is no bound reads the centres of a variable, or nil.
func (d *decider) axisOf(name string) *axis {
	if _, isRecorded := grid.Find(d.root.Grid, name); d.formulas[name] != nil || !isRecorded && !d.takesCells {
		return nil
	}
	return d.fieldOf(name).axis
}

// cell returns the number of the cell of a variable.
func (d *decider) cell(name string, a *axis) operand {
	point := d.variable(name)
	if d.takesCells {
		return point
	}
	call := "$cell_in_" + a.ID() + "(" + point.text + ")"
	return d.asLocal("c_"+a.ID(), operand{text: call, cType: cInt32, span: span{0, float64(a.Cells - 1)}, needs: func() {
		point.needs()
		a.IsLookedUp, d.UsesFlash = true, true
	}})
}

// factor returns a variable as a test reads it that is no bound.
func (d *decider) factor(name string) operand {
	a := d.axisOf(name)
	if a == nil {
		return d.variable(name)
	}
	cell := d.cell(name, a)
	call := "$centre_in_" + a.ID() + "(" + cell.text + ")"
	return d.asLocal("m_"+a.ID(), operand{text: call, cType: cDouble, span: spans[cDouble], needs: func() {
		cell.needs()
		a.Centres = mapped(a.centres, realLiteral)
	}})
}

func (d *decider) comparisonOf(t *tree.Test) (cComparison, error) {
	for _, name := range feature.Names(t) {
		if a := d.axisOf(name); a != nil && t.Kind != tree.AtMost {
			if err := a.checkListed(); err != nil {
				return cComparison{}, err
			}
		}
	}
	switch {
	case t.Kind == tree.Polynomial:
		if c, ok := d.cellSum(t); ok {
			return c, nil
		}
		return d.polynomial(t), nil
	case t.Kind == tree.AtMost && d.takesCells:
		a := d.fieldOf(t.Var).axis
		last := a.cell(t.Bound)
		if a.centre(last) > t.Bound {
			last--
		}
		return cComparison{operand: d.variable(t.Var), bound: float64(last)}, nil
	case t.Kind == tree.AtMost:
		return cComparison{operand: d.variable(t.Var), bound: t.Bound}, nil
	}
	a, value := d.axisOf(t.Var), t.Value.Number
	if a == nil {
		return cComparison{d.variable(t.Var), true, value}, nil
	}
	cell, own := d.cell(t.Var, a), a.cell(value)
	if own == a.Cells-1 {
		cell = d.cellWithin(t.Var)
	}
	if a.centre(own) != value {
		own = -1
	}
	return cComparison{cell, true, float64(own)}, nil
}

// polynomial returns a test of a sum. The tree means the sum in doubles, with each product and each partial sum
// rounded. Whole numbers give just that while every step is below 2⁵³.
func (d *decider) polynomial(t *tree.Test) cComparison {
	terms, bound := t.Terms, t.Bound
	// Rounding keeps the sign of a sum, so s + c <= 0 is s <= −c.
	if last := len(terms) - 1; last > 0 && terms[last].Vars == nil && bound == 0 {
		terms, bound = terms[:last], 0-terms[last].Coefficient
	}
	factors := make([][]operand, len(terms))
	size, isWhole := 0.0, true
	for i, term := range terms {
		factors[i] = mapped(term.Vars, d.factor)
		product := max(math.Abs(term.Coefficient), 1)
		isWhole = isWhole && term.Coefficient == math.Trunc(term.Coefficient)
		for _, o := range factors[i] {
			product, isWhole = product*max(o.size(), 1), isWhole && o.isWhole()
		}
		size += product
	}
	sum := operand{cType: cDouble, span: spans[cDouble]}
	if isWhole && size < mostWhole {
		sum.cType, sum.span = signedType(size), span{-size, size}
	}
	for i, term := range terms {
		sum.text = d.combine(sum.cType, sum.text, "+", d.term(sum.cType, term.Coefficient, factors[i]))
	}
	sum.text = cmp.Or(sum.text, sum.literal(0))
	sum.needs = func() {
		for _, o := range slices.Concat(factors...) {
			o.needs()
		}
		if !sum.isWhole() && !d.isExactInFloats(terms, bound) {
			d.NeedsDouble, d.NeedsRounding = true, true
		}
	}
	return cComparison{operand: sum, bound: bound}
}

// term writes coefficient · (factor · factor · …) in a type.
func (d *decider) term(t cType, coefficient float64, factors []operand) (product string) {
	for _, o := range factors {
		if o.cType != t {
			o.text = t.cast(o.text)
		}
		product = d.combine(t, product, "*", o.text)
	}
	switch {
	case product != "" && coefficient == 1:
		return product
	case product != "" && coefficient == -1:
		return "-" + product
	case t.isWhole():
		return d.combine(t, t.cast(t.literal(coefficient)), "*", product)
	}
	return d.combine(t, t.literal(coefficient), "*", product)
}

// combine writes a + b or a * b in a type. An operand that is empty is left out.
func (d *decider) combine(t cType, a, operator, b string) string {
	switch rest, isNegated := strings.CutPrefix(b, "-"); {
	case a == "" || b == "":
		return a + b
	case t.isWhole() && isNegated && operator == "+":
		return a + " - " + rest
	case t.isWhole():
		return a + " " + operator + " " + b
	}
	helper := map[string]string{"+": roundedSum, "*": roundedProduct}[operator]
	d.reals.called[helper] = true
	return helper + "(" + a + ", " + b + ")"
}

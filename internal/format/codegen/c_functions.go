package codegen

import (
	"fmt"
	"maps"
	"math"
	"strings"

	"dtshrink/internal/model/expr"
)

// largestStep bounds the steps of a formula over whole numbers, whatever the caller passes and defines.
func (d *decider) largestStep(whole *expr.Expr) float64 {
	return largestStep(whole, func(atom *expr.Expr) float64 {
		switch {
		case atom.Type == expr.Bool:
			return 1
		case atom.Op == expr.Name:
			return mostWhole
		}
		return d.read(d.fieldOf(d.main.Vars[atom.Index].Name)).size()
	})
}

// findFormulaType picks the type in which a header works out the formulas over whole numbers. The helpers that divide
// need twice the size of their operands.
func (h *header) findFormulaType() {
	dialect := *wholeDialect
	h.formulaType = cInt32
	for _, e := range h.formulas {
		if whole := overWholes(e); whole != nil && 2*h.State.largestStep(whole) >= math.MaxInt32 {
			h.formulaType = cInt64
		}
	}
	if h.formulaType == cInt64 {
		dialect.functions = maps.Clone(dialect.functions)
		dialect.functions[expr.Mul] = "$times"
	}
	h.wholes = newFormulaWriter(&dialect)
}

// formula returns a call of the function for a formula. A .c file takes floats, so it works in doubles throughout.
func (d *decider) formula(name string) operand {
	e, writer := d.formulas[name], d.reals
	o := operand{text: d.functions.name(name) + "(" + d.Argument + ")", cType: cDouble, span: spans[cDouble]}
	if whole := overWholes(e); whole != nil && d.wholes != nil {
		size := max(d.largestStep(whole), 1)
		e, writer, o.cType, o.span = whole, d.wholes, d.formulaType, span{-size, size}
	}
	o.needs = func() {
		if d.isDefined[name] {
			return
		}
		d.isDefined[name], d.definitions = true, append(d.definitions, d.define(name, e, writer, o.cType))
		if !o.isWhole() && !d.formulaIsExactInFloats(name) {
			d.NeedsDouble, d.NeedsRounding = true, true
		}
	}
	return o
}

// define returns the function for a formula, which is worked out in the type t.
func (d *decider) define(name string, e *expr.Expr, w *formulaWriter, t cType) string {
	var body strings.Builder
	for _, variable := range d.reads(name) {
		f := d.fieldOf(variable)
		fmt.Fprintf(&body, "\tconst %s v_%s = %s;\n", t, f.id, d.read(f).text)
	}
	if body.Len() == 0 {
		body.WriteString("\t(void)" + d.Argument + ";\n")
	}
	value := w.write(e, func(atom *expr.Expr) string {
		if atom.Op == expr.Name {
			return t.cast("(" + d.macros.name(atom.Text) + ")")
		}
		return "v_" + d.fieldOf(d.main.Vars[atom.Index].Name).id
	})
	return fmt.Sprintf("%s%s %s(%s)\n{\n%s\n\treturn %s;\n}\n",
		d.Private, t, d.functions.name(name), d.Parameter(), &body, value)
}

// defineHelpers fills Helpers, once all the tests have their operands.
func (c *cProgram) defineHelpers() {
	if c.wholes != nil && c.definitions != nil {
		types := fmt.Sprintf("typedef %s $whole;\ntypedef u%[1]s $bits;\n", c.formulaType)
		c.Helpers = append([]string{types}, c.wholes.calledHelpers()...)
	}
	for _, helper := range c.reals.calledHelpers() {
		c.Helpers = append(c.Helpers, c.Private+helper)
	}
	c.Helpers = append(c.Helpers, c.definitions...)
}

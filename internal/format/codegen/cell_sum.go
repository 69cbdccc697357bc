package codegen

import (
	"fmt"
	"slices"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/tree"
)

// cellTerm is a whole weight times the number of a cell, or times the product of two.
type cellTerm struct {
	weight float64
	factor string
}

// cellSum returns a polynomial as a sum of whole numbers over the numbers of the cells, if that is proved to give the
// same answer in every cell. No step of it leaves 32 bits.
func (d *decider) cellSum(t *tree.Test) (cComparison, bool) {
	if slices.ContainsFunc(feature.Names(t), func(name string) bool { return d.axisOf(name) == nil }) {
		return cComparison{}, false
	}
	whole, ok := grid.Whole(t, d.grid)
	if !ok {
		return cComparison{}, false
	}
	sum := operand{cType: cInt32}
	var cells []operand
	for _, term := range whole.Terms {
		factors := []operand{d.cellWithin(d.grid[term.Axis].Var)}
		if term.Times != grid.Nothing {
			factors = append(factors, d.cellWithin(d.grid[term.Times].Var))
		}
		sum.text = d.combine(cInt32, sum.text, "+", d.term(cInt32, term.Weight, factors))
		sum.terms, cells = append(sum.terms, cellTerm{term.Weight, d.term(cInt32, 1, factors)}), append(cells, factors...)
		extreme := term.Weight * term.Size(d.grid)
		sum.low, sum.high = sum.low+min(extreme, 0), sum.high+max(extreme, 0)
	}
	sum.needs = func() {
		for _, cell := range cells {
			cell.needs()
		}
	}
	return cComparison{operand: sum, bound: whole.Bound}, true
}

// cellWithin returns the number of the cell of a variable. A number beyond the last cell counts as that one.
func (d *decider) cellWithin(name string) operand {
	a := d.axisOf(name)
	cell := d.cell(name, a)
	if last := a.Cells - 1; d.takesCells && spans[cell.cType].high > float64(last) {
		cell.text = fmt.Sprintf("%s <= %d ? %[1]s : %[2]d", cInt32.cast(cell.text), last)
		cell.cType, cell.span = cInt32, span{0, float64(last)}
		return d.asLocal("c_"+a.ID(), cell)
	}
	return cell
}

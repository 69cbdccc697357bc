package codegen

import (
	"context"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// The caller rounds a real variable to the type of its field, and the code is exact from there on. This file finds out
// where that rounding would give a state of the model or of the table another action.

// floatLimit is the size from which a C float cannot hold every half.
const floatLimit = 1 << 23

func asFloat(x float64) float64 { return float64(float32(x)) }

// isTooLarge reports whether the model has a state in which a variable is beyond the precision of a float.
func (p *program) isTooLarge(name string) bool {
	if p.main == nil {
		return false
	}
	v := slices.Index(p.main.Names(), name)
	if v < 0 {
		return slices.ContainsFunc(p.listed().Reals[name], func(x float64) bool { return asFloat(x) != x })
	}
	if p.main.Vars[v].Low > -floatLimit && p.main.Vars[v].High < floatLimit {
		return false
	}
	for s := range int32(p.main.States()) {
		if x := p.main.Get(p.main.State(s), v); x <= -floatLimit || x >= floatLimit {
			return true
		}
	}
	return false
}

// isTooFine reports whether floats may answer a bound or an equality otherwise than the states themselves do.
func (p *program) isTooFine(c feature.Comparison) bool {
	holds := func(x float64) bool { return x == c.Bound || x < c.Bound && !c.Equal }
	var near []float64
	switch column := p.column(c.X); {
	case math.Abs(c.Bound) >= floatLimit:
		return true
	case p.main != nil:
		near = p.listed().Reals[c.X]
	case column != nil:
		i, _ := slices.BinarySearch(column.Values, c.Bound)
		near = column.Values[max(i-1, 0):min(i+2, len(column.Values))]
	case c.Equal:
		near = []float64{c.Bound}
	}
	return slices.ContainsFunc(near, func(x float64) bool { return holds(x) != holds(asFloat(x)) })
}

// isReal reports whether a name of the tree is a field of a real type.
func (d *decider) isReal(name string) bool {
	return d.formulas[name] == nil && !d.fieldOf(name).isWhole()
}

// tooFine says what floats are too coarse for, or returns "" if they serve.
func (d *decider) tooFine(ctx context.Context) (string, error) {
	hasOtherTests := false
	for _, n := range feature.Nodes(d.root) {
		t := n.Test
		if !slices.ContainsFunc(feature.Names(t), d.isReal) {
			continue
		}
		c, _ := feature.Normalize(t)
		isOnPoint := t.Kind == tree.AtMost || t.Kind == tree.Equal && d.axisOf(t.Var) == nil
		if isOnPoint && d.isTooFine(c) || !isOnPoint && slices.ContainsFunc(feature.Names(t), d.isTooLarge) {
			return "the test " + t.String(), nil
		}
		hasOtherTests = hasOtherTests || !isOnPoint
	}
	if d.table == nil || !hasOtherTests {
		return "", nil
	}
	root, exact, rounded := d.compile(d.root), make(point, len(d.fields)), make(point, len(d.fields))
	for s := 0; s < d.table.States() && ctx.Err() == nil; s++ {
		d.table.State(s, exact)
		for i, x := range exact {
			if rounded[i] = x; !d.fields[i].isWhole() {
				rounded[i] = asFloat(x)
			}
		}
		if want, got := root.follow(exact), root.follow(rounded); want != nil && (got == nil || got.answer != want.answer) {
			return "the state " + d.table.Describe(s), nil
		}
	}
	return "", ctx.Err()
}

// checkFloats returns an error if a .c file would not play the tree.
func (d *decider) checkFloats(ctx context.Context) error {
	what, err := d.tooFine(ctx)
	for _, name := range d.tested {
		if d.formulas[name] != nil && slices.ContainsFunc(d.reads(name), d.isTooLarge) {
			what = "a variable of the formula " + name
		}
	}
	if what != "" {
		return fmt.Errorf("%s is beyond the precision of a C float", what)
	}
	return err
}

// mostMisplaced is the share of a cell by which a float may miss a point of the grid.
const mostMisplaced = 0.01

// needsDoubles reports whether the real fields of a header must be doubles. A sum of them is a double in any case.
func (d *decider) needsDoubles(ctx context.Context) (bool, error) {
	for _, a := range d.Axes {
		const floatRounding = 0x1p-24
		farthest := max(-a.Border(-1), a.Border(a.Cells-1))
		if floatRounding*farthest+math.SmallestNonzeroFloat32 > mostMisplaced*a.Width || farthest > math.MaxFloat32 {
			return true, nil
		}
	}
	isRealPoint := func(name string) bool { return d.isReal(name) && d.axisOf(name) == nil }
	if slices.ContainsFunc(feature.Nodes(d.root), func(n *tree.Node) bool {
		return n.Test != nil && n.Test.Kind == tree.Polynomial && slices.ContainsFunc(feature.Names(n.Test), isRealPoint)
	}) {
		return true, nil
	}
	what, err := d.tooFine(ctx)
	return what != "", err
}

// wholeSize returns the largest size of a variable in a state, or +∞ unless a model or a table says that it is whole.
func (p *program) wholeSize(name string) float64 {
	column := p.column(name)
	switch {
	case column != nil && p.grid == nil && areWhole(column.Values):
		return spanOf(column.Values).size()
	case p.main != nil && slices.Contains(p.main.Names(), name):
		return p.rangeOf(name).size()
	}
	return math.Inf(1)
}

// isExactInFloats reports whether a sum is whole and small in every state, and so is its bound. A .c file then plays
// the tree even where a double has 32 bits.
func (d *decider) isExactInFloats(terms []tree.Term, bound float64) bool {
	size := 0.0
	for _, term := range terms {
		product := max(math.Abs(term.Coefficient), 1)
		for _, name := range term.Vars {
			product *= max(d.wholeSize(name), 1)
		}
		if size += product; term.Coefficient != math.Trunc(term.Coefficient) {
			return false
		}
	}
	return d.Takes == "" && size < floatLimit && asFloat(bound) == bound
}

// formulaIsExactInFloats is isExactInFloats for a formula and its bounds. A power is left to a library, and a quotient
// keeps its floor only below 2²².
func (d *decider) formulaIsExactInFloats(name string) bool {
	var hasPower func(e *expr.Expr) bool
	hasPower = func(e *expr.Expr) bool { return e.Op == expr.Pow || slices.ContainsFunc(e.Args, hasPower) }
	whole := overWholes(d.formulas[name])
	if whole == nil || hasPower(whole) || len(whole.Names()) > 0 {
		return false
	}
	hasFineBound := slices.ContainsFunc(feature.Nodes(d.root), func(n *tree.Node) bool {
		t := n.Test
		return t != nil && t.Var == name && (asFloat(t.Bound) != t.Bound || asFloat(t.Value.Number) != t.Value.Number)
	})
	sizeOf := func(atom *expr.Expr) float64 { return d.wholeSize(d.main.Vars[atom.Index].Name) }
	return !hasFineBound && largestStep(whole, sizeOf) < floatLimit/2
}

// alikeAsFloats returns two different actions whose numbers are the same as floats, or empty names.
func (p *program) alikeAsFloats() (a, b string) {
	seen := map[string]string{}
	for _, name := range p.played {
		outputs := tabular.ParseAction(name).Outputs
		key := tabular.NameOf(mapped(outputs, func(x float64) float64 { return asFloat(x) + 0 }))
		if other, isSeen := seen[key]; isSeen && tabular.Spelling(other) != tabular.Spelling(name) {
			return other, name
		}
		if outputs != nil {
			seen[key] = name
		}
	}
	return "", ""
}

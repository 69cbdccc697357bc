package codegen

import (
	"math"
	"slices"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// point has a value for each field of a decider.
type point []float64

// probe is a node of the tree that can be asked about a point. It reads the tree's own test, and nothing of the code
// that is written for it.
type probe struct {
	test    *tree.Test
	left    func(point) float64 // the left side of the test; NaN where a formula is undefined
	right   float64
	reads   []int // fields
	isBound bool  // on its one field
	sides   [2]*probe
	answer  int // of a leaf
	// beside holds, once isPlaced, the last value that passes a bound and the first that fails it.
	beside   [2]float64
	isPlaced bool
}

func (d *decider) compile(n *tree.Node) *probe {
	t := n.Test
	if t == nil {
		return &probe{answer: d.answer(n)}
	}
	p := &probe{test: t, right: t.Bound, sides: [2]*probe{d.compile(n.Children[0]), d.compile(n.Children[1])}}
	p.isBound = t.Kind == tree.AtMost && d.formulas[t.Var] == nil
	for _, name := range feature.Names(t) {
		if d.formulas[name] == nil {
			p.reads = append(p.reads, d.Vars.number(name))
		} else {
			p.reads = append(p.reads, mapped(d.reads(name), d.Vars.number)...)
		}
	}
	p.reads = slices.Compact(slices.Sorted(slices.Values(p.reads)))
	valueOf := func(name string) func(point) float64 { return d.valueOf(name, t.Kind != tree.AtMost) }
	if t.Kind == tree.Equal {
		p.right = t.Value.Number
	}
	if t.Kind != tree.Polynomial {
		p.left = valueOf(t.Var)
		return p
	}
	factors := mapped(t.Terms, func(term tree.Term) []func(point) float64 { return mapped(term.Vars, valueOf) })
	p.left = func(at point) (sum float64) {
		for i, term := range t.Terms {
			product := 1.0
			for _, factor := range factors[i] {
				product *= factor(at)
			}
			sum += float64(term.Coefficient * product) // the conversion forbids a fused multiply-add
		}
		return sum
	}
	return p
}

// valueOf returns what a test reads of a variable or a formula.
func (d *decider) valueOf(name string, mayReadCentre bool) func(point) float64 {
	if d.formulas[name] != nil {
		return d.formulaValue(name)
	}
	i := d.Vars.number(name)
	switch a := d.axisOf(name); {
	case d.takesCells:
		return func(at point) float64 { return a.centre(int(at[i])) }
	case a != nil && mayReadCentre:
		return func(at point) float64 { return a.centre(a.cell(at[i])) }
	}
	return func(at point) float64 { return at[i] }
}

func (d *decider) formulaValue(name string) func(point) float64 {
	if d.compiled[name] != nil {
		return d.compiled[name]
	}
	formula, places := d.main.Program.Derived[name].Number(), mapped(d.main.Names(), d.Vars.number)
	env := &expr.Env{Values: make([]int32, len(places)+1)}
	d.compiled[name] = func(at point) float64 {
		for v, place := range places {
			env.Values[v] = int32(at[place])
		}
		env.Err = nil
		if x := formula(env); env.Err == nil {
			return x
		}
		return math.NaN()
	}
	return d.compiled[name]
}

// side returns the side to which a test sends a point, or -1 if it is undefined there.
func (p *probe) side(at point) int {
	switch x := p.left(at); {
	case math.IsNaN(x):
		return -1
	case x == p.right || x < p.right && p.test.Kind != tree.Equal:
		return 0
	}
	return 1
}

// follow returns the leaf of a point, or nil if a test on its way is undefined.
func (p *probe) follow(at point) *probe {
	for p.test != nil {
		side := p.side(at)
		if side < 0 {
			return nil
		}
		p = p.sides[side]
	}
	return p
}

// ordinal numbers the values of a type in their order, so that neighbours differ by 1.
func (t cType) ordinal(x float64) int64 {
	switch {
	case t.isWhole():
		return int64(x)
	case x < 0:
		return -t.ordinal(-x)
	case t == cFloat:
		return int64(math.Float32bits(float32(math.Abs(x))))
	}
	return int64(math.Float64bits(math.Abs(x)))
}

func (t cType) fromOrdinal(n int64) float64 {
	switch {
	case t.isWhole():
		return float64(n)
	case n < 0:
		return -t.fromOrdinal(-n)
	case t == cFloat:
		return float64(math.Float32frombits(uint32(n)))
	}
	return math.Float64frombits(uint64(n))
}

// flip returns two neighbouring values of a type, within a span, between which a condition changes. It reports false if
// the condition is the same at both ends.
func (t cType) flip(within span, holds func(x float64) bool) (span, bool) {
	atLow := holds(within.low)
	if holds(within.high) == atLow {
		return span{}, false
	}
	low, high := t.ordinal(within.low), t.ordinal(within.high)
	for low+1 < high {
		if middle := low>>1 + high>>1 + low&high&1; holds(t.fromOrdinal(middle)) == atLow {
			low = middle
		} else {
			high = middle
		}
	}
	return span{t.fromOrdinal(low), t.fromOrdinal(high)}, true
}

package codegen

import (
	"math"
	"strings"
)

// nodeTables is a tree as arrays, which a loop walks.
type nodeTables struct {
	Type                    cType // of the Values
	Values                  []string
	Tested, Bounds, Yes, No cTable
	HasEqualities           bool
	FirstAnswer             int // the node that stands for the answer 0
}

// A header has tables if the tree has more than mostNested tests. It also does if it has more than mostEqualities of
// those, since a compiler may turn them into a jump table, for which a Cortex-M0 calls a library. The loop needs every
// operand in advance, and on the stack, so it takes at most mostComputed beside the fields.
const (
	mostNested     = 32
	mostEqualities = 3
	mostComputed   = 64
)

// asTables returns nil if the tree is better written as nested ifs.
func (d *decider) asTables() *nodeTables {
	var inner []*step // in preorder
	places, equalities := map[*step]int{}, 0
	for stack := []*step{d.first}; len(stack) > 0; {
		s := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; s.yes == nil {
			continue
		}
		if s.isEqual {
			equalities++
		}
		places[s], inner, stack = len(inner), append(inner, s), append(stack, s.no, s.yes)
	}
	t, hasType := d.commonType(inner)
	if d.Takes == "" || !hasType || len(d.operands) > len(d.fields)+mostComputed ||
		len(inner) <= mostNested && equalities <= mostEqualities {
		return nil
	}
	tables := &nodeTables{Type: t, HasEqualities: equalities > 0, FirstAnswer: len(inner) + 1} // the least answer is −1
	for _, o := range d.operands {
		if o.cType != t || strings.Contains(o.text, " ") {
			o.text = t.cast("(" + o.text + ")")
		}
		tables.Values = append(tables.Values, o.text)
	}
	node := func(s *step) float64 {
		if s.yes == nil {
			return float64(tables.FirstAnswer + d.answer(s.leaf))
		}
		return float64(places[s])
	}
	var tested, bounds, yes, no []float64
	for _, s := range inner {
		index := s.operand
		if s.isEqual {
			index += len(d.operands)
		}
		tested, bounds = append(tested, float64(index)), append(bounds, s.bound)
		yes, no = append(yes, node(s.yes)), append(no, node(s.no))
	}
	boundType, nodeType := t, wholeType(spanOf(yes).join(spanOf(no)))
	if t.isWhole() {
		boundType = wholeType(spanOf(bounds))
	}
	tables.Tested, tables.Bounds = wholeTable("$tested"+d.Suffix, tested), newTable("$bounds"+d.Suffix, boundType, bounds)
	tables.Yes, tables.No = newTable("$yes"+d.Suffix, nodeType, yes), newTable("$no"+d.Suffix, nodeType, no)
	d.UsesFlash = true
	return tables
}

// commonType returns a type in which all the steps keep their answers, if there is one. Rounding keeps the order, so a
// whole number may become a real one as long as that type holds its bounds and their neighbours.
func (d *decider) commonType(steps []*step) (cType, bool) {
	var wholes span
	var widest cType
	largestBound := 0.0
	for _, s := range steps {
		switch o := d.operands[s.operand]; {
		case o.isWhole():
			wholes, largestBound = wholes.join(spans[o.cType]), max(largestBound, math.Abs(s.bound))
		case widest != cDouble:
			widest = o.cType
		}
	}
	switch widest {
	case cFloat:
		return cFloat, largestBound < mostInFloat
	case cDouble:
		return cDouble, largestBound < mostWhole
	}
	return wholeType(wholes), true
}

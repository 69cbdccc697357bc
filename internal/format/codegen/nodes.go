package codegen

import (
	"math"
	"slices"
	"strings"
)

// nodeTables is a tree as arrays, which a loop walks. They list each different comparison of one value. A whole sum
// over cells seldom comes twice, so its weights stand in the code.
type nodeTables struct {
	Type           cType // of the Values
	Values         []string
	Tested, Bounds cTable
	HasEqualities  bool
	Factors        []string // of the sums
	MostTerms      int
	*byteCode
}

// A header has tables if the tree has more than mostNested tests. It also does if it has more than mostEqualities of
// those, since a compiler may turn them into a jump table, for which a Cortex-M0 calls a library. The loop needs every
// value in advance, and on the stack, so it takes at most mostComputed beside the fields.
const (
	mostNested     = 32
	mostEqualities = 3
	mostComputed   = 64
)

// question is what a step asks.
type question struct {
	operand int
	isEqual bool
	bound   float64
}

// questions returns the different comparisons and sums of the tree. The most frequent comparisons come first, since
// those get the shortest numbers.
func (d *decider) questions() (comparisons, sums []question, equalities int) {
	uses := map[question]int{}
	for stack := []*step{d.first}; len(stack) > 0; {
		s := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; s.yes == nil {
			continue
		}
		if s.isEqual {
			equalities++
		}
		if uses[s.question]++; uses[s.question] == 1 && d.operands[s.operand].terms == nil {
			comparisons = append(comparisons, s.question)
		} else if uses[s.question] == 1 {
			sums = append(sums, s.question)
		}
		stack = append(stack, s.no, s.yes)
	}
	slices.SortStableFunc(comparisons, func(a, b question) int { return uses[b] - uses[a] })
	return comparisons, sums, equalities
}

// asTables returns nil if the tree is better written as nested ifs.
func (d *decider) asTables() *nodeTables {
	comparisons, sums, equalities := d.questions()
	t, hasType := d.commonType(comparisons)
	if d.Takes == "" || !hasType || d.first.size <= mostNested && equalities <= mostEqualities {
		return nil
	}
	tables := &nodeTables{Type: t, HasEqualities: equalities > 0}
	d.addComparisons(tables, comparisons)
	if len(tables.Values) > len(d.fields)+mostComputed {
		return nil
	}
	spellings := d.addSums(tables, sums)
	for i, q := range comparisons {
		spellings[q] = []int{2 * (tables.MostTerms + i)}
	}
	tables.byteCode, d.UsesFlash = d.encode(spellings), true
	return tables
}

func (d *decider) addComparisons(tables *nodeTables, comparisons []question) {
	if comparisons == nil {
		return
	}
	t, places := tables.Type, map[int]int{}
	for _, q := range comparisons {
		if _, known := places[q.operand]; !known {
			o := d.operands[q.operand]
			if o.cType != t || strings.Contains(o.text, " ") {
				o.text = t.cast("(" + o.text + ")")
			}
			places[q.operand], tables.Values = len(tables.Values), append(tables.Values, o.text)
		}
	}
	tested := mapped(comparisons, func(q question) float64 {
		if q.isEqual {
			return float64(places[q.operand] + len(places))
		}
		return float64(places[q.operand])
	})
	bounds := mapped(comparisons, func(q question) float64 { return q.bound })
	if t.isWhole() {
		t = wholeType(spanOf(bounds))
	}
	tables.Tested, tables.Bounds = wholeTable("$tested"+d.Suffix, tested), newTable("$bounds"+d.Suffix, t, bounds)
}

// addSums lists the factors, and returns the numbers that stand for each sum in the code.
func (d *decider) addSums(tables *nodeTables, sums []question) map[question][]int {
	spellings, places := map[question][]int{}, map[string]int{}
	unsigned := func(x float64) int { return int(max(2*x, -2*x-1)) }
	for _, q := range sums {
		terms := d.operands[q.operand].terms
		numbers := []int{2 * (len(terms) - 1)}
		for _, term := range terms {
			if _, known := places[term.factor]; !known {
				places[term.factor], tables.Factors = len(places), append(tables.Factors, term.factor)
			}
			numbers = append(numbers, places[term.factor], unsigned(term.weight))
		}
		spellings[q], tables.MostTerms = append(numbers, unsigned(q.bound)), max(tables.MostTerms, len(terms))
	}
	return spellings
}

// commonType returns a type in which some comparisons keep their answers, if there is one. Rounding keeps the order, so
// a whole number may become a real one as long as that type holds its bounds and their neighbours.
func (d *decider) commonType(comparisons []question) (cType, bool) {
	var wholes span
	var widest cType
	largestBound := 0.0
	for _, q := range comparisons {
		switch o := d.operands[q.operand]; {
		case o.isWhole():
			wholes, largestBound = wholes.join(spans[o.cType]), max(largestBound, math.Abs(q.bound))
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

package expr

import (
	"maps"
	"math"
	"slices"
	"sort"
)

// Index tells which of many conditions may hold in a state, without evaluating each. A generated model has a
// condition for every state, and evaluating them all in all states would take quadratic time.
//
// Each disjunct of a condition is enclosed in a box of variable values, and the boxes are sorted into a tree of cuts,
// as in an interval tree.
type Index struct {
	variable             int
	cut                  float64
	below, above, across *Index  // nil in a leaf
	conditions           []int32 // of a leaf
}

// box encloses the states in which one disjunct of a condition is true.
type box struct {
	condition int32
	sides     []side
}

// side is the range of one variable.
type side struct {
	variable  int
	low, high float64
}

const (
	leafBoxes    = 8
	deepestIndex = 256
)

// NewIndex indexes resolved conditions.
func NewIndex(conditions []*Expr) *Index {
	var boxes []box
	for i, condition := range conditions {
		for _, alternative := range condition.operands(Or) {
			b := box{condition: int32(i)}
			for _, conjunct := range alternative.Conjuncts() {
				if s, ok := conjunct.side(); ok {
					b.narrow(s)
				}
			}
			boxes = append(boxes, b)
		}
	}
	return sortBoxes(boxes, 0)
}

func (b *box) narrow(by side) {
	for i := range b.sides {
		if s := &b.sides[i]; s.variable == by.variable {
			s.low = max(s.low, by.low)
			s.high = min(s.high, by.high)
			return
		}
	}
	b.sides = append(b.sides, by)
}

func (b *box) side(variable int) side {
	for _, s := range b.sides {
		if s.variable == variable {
			return s
		}
	}
	return side{variable, math.Inf(-1), math.Inf(1)}
}

var mirrored = map[Op]Op{Eq: Eq, Lt: Gt, Le: Ge, Gt: Lt, Ge: Le}

// side returns the range to which a condition confines one variable, if the condition compares it with a constant.
func (e *Expr) side() (side, bool) {
	switch {
	case e.Op == Variable:
		return side{e.Index, 1, 1}, true
	case e.Op == Not && e.Args[0].Op == Variable:
		return side{e.Args[0].Index, 0, 0}, true
	case e.Op == Or:
		a, okA := e.Args[0].side()
		b, okB := e.Args[1].side()
		return side{a.variable, min(a.low, b.low), max(a.high, b.high)}, okA && okB && a.variable == b.variable
	}
	reversed, compares := mirrored[e.Op]
	if !compares {
		return side{}, false
	}
	op, variable, bound := e.Op, e.Args[0], e.Args[1]
	if variable.Op == Literal {
		op, variable, bound = reversed, bound, variable
	}
	if variable.Op != Variable || bound.Op != Literal || math.IsNaN(bound.Value) {
		return side{}, false
	}
	s := side{variable.Index, math.Inf(-1), math.Inf(1)}
	switch op {
	case Eq:
		s.low, s.high = bound.Value, bound.Value
	case Lt:
		s.high = math.Ceil(bound.Value) - 1
	case Le:
		s.high = bound.Value
	case Gt:
		s.low = math.Floor(bound.Value) + 1
	default:
		s.low = bound.Value
	}
	return s, true
}

func sortBoxes(boxes []box, depth int) *Index {
	x := new(Index)
	if len(boxes) <= leafBoxes || depth == deepestIndex || !x.chooseCut(boxes) {
		for _, b := range boxes {
			x.conditions = append(x.conditions, b.condition)
		}
		return x
	}
	var below, above, across []box
	for _, b := range boxes {
		switch s := b.side(x.variable); {
		case s.high <= x.cut:
			below = append(below, b)
		case s.low > x.cut:
			above = append(above, b)
		default:
			across = append(across, b)
		}
	}
	x.below = sortBoxes(below, depth+1)
	x.above = sortBoxes(above, depth+1)
	x.across = sortBoxes(across, depth+1)
	return x
}

// chooseCut takes the cut that lets a state skip the most boxes, whichever side it is on. It reports whether any cut
// helps.
func (x *Index) chooseCut(boxes []box) bool {
	type ends struct{ lows, highs []float64 }
	byVariable := map[int]*ends{}
	for _, b := range boxes {
		for _, s := range b.sides {
			e := byVariable[s.variable]
			if e == nil {
				e = new(ends)
				byVariable[s.variable] = e
			}
			if s.low <= s.high { // an empty box would count on both sides
				e.lows = append(e.lows, s.low)
				e.highs = append(e.highs, s.high)
			}
		}
	}
	most := 0
	for _, variable := range slices.Sorted(maps.Keys(byVariable)) {
		e := byVariable[variable]
		slices.Sort(e.lows)
		slices.Sort(e.highs)
		for i, cut := range e.highs {
			above := len(e.lows) - sort.Search(len(e.lows), func(k int) bool { return e.lows[k] > cut })
			if spared := min(i+1, above); spared > most {
				most = spared
				x.variable, x.cut = variable, cut
			}
		}
	}
	return most > 0
}

// Candidates lists, in order, the conditions that may hold. It reuses the memory of a list.
func (x *Index) Candidates(list, values []int32) []int32 {
	list = x.collect(list[:0], values)
	slices.Sort(list)
	return slices.Compact(list)
}

func (x *Index) collect(list, values []int32) []int32 {
	for ; x.across != nil; x = x.across {
		if float64(values[x.variable]) <= x.cut {
			list = x.below.collect(list, values)
		} else {
			list = x.above.collect(list, values)
		}
	}
	return append(list, x.conditions...)
}

// manyAlternatives is the length from which a disjunction is indexed.
const manyAlternatives = 64

// disjunction compiles a chain of |. A long one, such as a label that lists its states, gets an index.
func (e *Expr) disjunction() func(*Env) bool {
	alternatives := e.operands(Or)
	compiled := make([]func(*Env) bool, len(alternatives))
	for i, alternative := range alternatives {
		compiled[i] = alternative.Condition()
	}
	if len(alternatives) < manyAlternatives {
		return func(env *Env) bool {
			return slices.ContainsFunc(compiled, func(holds func(*Env) bool) bool { return holds(env) })
		}
	}
	index := NewIndex(alternatives)
	return func(env *Env) bool {
		var room [2 * leafBoxes]int32
		return slices.ContainsFunc(index.Candidates(room[:], env.Values), func(i int32) bool { return compiled[i](env) })
	}
}

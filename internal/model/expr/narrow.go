package expr

import "math"

// Interval holds the values that an expression may have. An end that is NaN means unknown, since it fails every
// comparison.
type Interval struct{ Low, High float64 }

func point(x float64) Interval { return Interval{x, x} }

// verdict is the interval of a condition that surely holds, surely fails, or may do either.
func verdict(holds, fails bool) Interval { return Interval{bit(holds), bit(!fails)} }

func (a Interval) isPoint() bool { return a.Low == a.High }

// Narrow simplifies a resolved condition for the states in which each variable is in its interval.
// The result is a literal if interval arithmetic decides the condition.
func (e *Expr) Narrow(box []Interval) *Expr {
	if e.Op != And && e.Op != Or {
		if truth := e.Range(func(v *Expr) Interval { return box[v.Index] }); truth.isPoint() {
			return Truth(truth.Low != 0)
		}
		return e
	}
	deciding := bit(e.Op == Or)
	a := e.Args[0].Narrow(box)
	if a.Op == Literal && a.Value == deciding {
		return a
	}
	b := e.Args[1].Narrow(box)
	switch {
	case a.Op == Literal, b.Op == Literal && b.Value == deciding:
		return b
	case b.Op == Literal:
		return a
	case a == e.Args[0] && b == e.Args[1]:
		return e
	}
	return &Expr{Op: e.Op, Pos: e.Pos, Args: []*Expr{a, b}, below: a.Size() + b.Size(), depth: e.depth}
}

// Range evaluates a resolved expression on intervals, given that of each variable, transient or not. Rounding is
// monotone, so it needs no margins.
func (e *Expr) Range(of func(variable *Expr) Interval) Interval {
	switch e.Op {
	case Literal:
		return point(e.Value)
	case Variable, Transient:
		return of(e)
	}
	var operands [3]Interval
	for i, arg := range e.Args {
		operands[i] = arg.Range(of)
	}
	a, b, c := operands[0], operands[1], operands[2]
	same, apart := a.isPoint() && a == b, a.High < b.Low || b.High < a.Low
	switch e.Op {
	case Not:
		return verdict(a.High == 0, a.Low == 1)
	case Implies:
		return verdict(a.High == 0 || b.Low == 1, a.Low == 1 && b.High == 0)
	case Eq, Iff:
		return verdict(same, apart)
	case Ne:
		return verdict(apart, same)
	case Lt:
		return verdict(a.High < b.Low, a.Low >= b.High)
	case Le:
		return verdict(a.High <= b.Low, a.Low > b.High)
	case Gt:
		return verdict(a.Low > b.High, a.High <= b.Low)
	case Ge:
		return verdict(a.Low >= b.High, a.High < b.Low)
	case If:
		if a.Low == 1 {
			return b
		}
		if a.High == 0 {
			return c
		}
		return Interval{min(b.Low, c.Low), max(b.High, c.High)}
	case And, Min:
		return Interval{min(a.Low, b.Low), min(a.High, b.High)}
	case Or, Max:
		return Interval{max(a.Low, b.Low), max(a.High, b.High)}
	case Neg:
		return Interval{-a.High, -a.Low}
	case Add:
		return Interval{a.Low + b.Low, a.High + b.High}
	case Sub:
		return Interval{a.Low - b.High, a.High - b.Low}
	case Mul:
		p, q, r, s := a.Low*b.Low, a.Low*b.High, a.High*b.Low, a.High*b.High
		return Interval{min(p, q, r, s), max(p, q, r, s)}
	case Div:
		if p, q := a.Low/b.Low, a.High/b.Low; b.isPoint() && b.Low != 0 && !a.isPoint() {
			return Interval{min(p, q), max(p, q)}
		}
	}
	return e.exactly(operands[:len(e.Args)])
}

// exactly applies an operator that has no rule for intervals, once its operands are single values.
func (e *Expr) exactly(operands []Interval) Interval {
	unknown := point(math.NaN())
	args := make([]*Expr, len(operands))
	for i, operand := range operands {
		if !operand.isPoint() {
			return unknown
		}
		args[i] = Constant(e.Args[i].Type, operand.Low)
		if operand.Low == 0 && len(e.Args[i].Args) > 0 {
			return unknown // intervals do not keep the sign of a zero, on which a quotient depends
		}
	}
	folded, err := Apply(e.Pos, e.Op, args...)
	if err != nil || folded.Op != Literal || math.IsInf(folded.Value, 0) {
		return unknown // the condition is kept, so that it reports the fault in the states that meet it
	}
	return point(folded.Value)
}

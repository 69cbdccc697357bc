package explore

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// Declaration is a variable as a model declares it. A missing bound is that of
// a 32-bit integer, and a missing initial value the lower bound, or else 0.
type Declaration struct {
	Pos             source.Pos
	Name            string
	Type            expr.Type
	Low, High, Init *expr.Expr
}

// Declare adds a variable to the program.
func (p *Program) Declare(scope expr.Scope, d Declaration) error {
	if len(p.Vars) == model.MaxVars {
		return d.Pos.Errorf("the model has more than %d variables", model.MaxVars)
	}
	var low, high, initial float64 = math.MinInt32, math.MaxInt32, 0
	if d.Type == expr.Bool {
		low, high = 0, 1
	}
	var err error
	read := func(e *expr.Expr, into *float64, what string) {
		if e != nil && err == nil {
			*into, err = scope.Value(e, d.Type, what+" of "+d.Name)
		}
	}
	read(d.Low, &low, "the lower bound")
	read(d.High, &high, "the upper bound")
	if d.Low != nil {
		initial = low
	}
	read(d.Init, &initial, "the initial value")
	switch {
	case err != nil:
		return err
	case !(low >= math.MinInt32 && high <= math.MaxInt32):
		return d.Pos.Errorf("the range of %s does not fit 32 bits", d.Name)
	case low > high:
		return d.Pos.Errorf("the range [%.0f..%.0f] of %s is empty", low, high, d.Name)
	case !(low <= initial && initial <= high):
		return d.Pos.Errorf("the initial value %.0f of %s is outside its range [%.0f..%.0f]", initial, d.Name, low, high)
	}
	p.Vars = append(p.Vars, model.Var{Name: d.Name, Bool: d.Type == expr.Bool, Low: int32(low), High: int32(high)})
	p.Initial = append(p.Initial, int32(initial))
	return nil
}

// initialEffort bounds the terms that are evaluated between one initial state and the next.
const initialEffort = 25_000_000

// eachInitial calls visit with the values of each initial state, in lexicographic order, until that returns an error.
func (p *Program) eachInitial(ctx context.Context, visit func(values []int32) error) error {
	if p.InitialIf == nil {
		return visit(p.Initial)
	}
	s := initialSearch{pos: p.InitialPos, visit: visit, effort: initialEffort}
	s.env.Values = make([]int32, len(p.Vars))
	for _, v := range p.Vars {
		s.box = append(s.box, expr.Interval{Low: float64(v.Low), High: float64(v.High)})
	}
	// Most variables are set by a conjunct x=k, and need no search.
	for _, c := range p.InitialIf.Conjuncts() {
		if c.Op == expr.Eq && c.Args[0].Op == expr.Variable && c.Args[1].Op == expr.Literal {
			if v, k := c.Args[0].Index, c.Args[1].Value; inRange(&p.Vars[v], k) && k == math.Floor(k) {
				s.box[v] = expr.Interval{Low: k, High: k}
			}
		}
	}
	if err := s.bisect(ctx, p.InitialIf, 0); err != nil {
		return err
	}
	if !s.found {
		return p.InitialPos.Errorf("no state satisfies the initial condition")
	}
	return nil
}

// initialSearch halves the ranges of the variables, one after the other, and skips the boxes in which the condition
// fails.
type initialSearch struct {
	pos    source.Pos
	visit  func(values []int32) error
	box    []expr.Interval
	env    expr.Env
	effort int
	found  bool
}

// bisect visits the states of the box that satisfy a condition. The variables before v have one value each.
func (s *initialSearch) bisect(ctx context.Context, condition *expr.Expr, v int) error {
	if s.effort -= condition.Size(); s.effort < 0 {
		return s.pos.Errorf("the initial condition is too hard to solve; write it as x=1 & y=2 & ...")
	}
	if err := ctx.Err(); err != nil {
		return s.pos.Errorf("stopped while looking for initial states: %w", err)
	}
	if condition = condition.Narrow(s.box); condition.Op == expr.Literal && condition.Value == 0 {
		return nil
	}
	for ; v < len(s.box) && s.box[v].Low == s.box[v].High; v++ {
		s.env.Values[v] = int32(s.box[v].Low)
	}
	if v == len(s.box) {
		if holds := condition.Condition()(&s.env); !holds || s.env.Err != nil {
			return s.env.Err
		}
		s.effort, s.found = initialEffort, true
		return s.visit(s.env.Values)
	}
	whole := s.box[v]
	middle := math.Floor((whole.Low + whole.High) / 2)
	for _, half := range []expr.Interval{{Low: whole.Low, High: middle}, {Low: middle + 1, High: whole.High}} {
		s.box[v] = half
		if err := s.bisect(ctx, condition, v); err != nil {
			return err
		}
	}
	s.box[v] = whole
	return nil
}

// AreInitial reports whether all of some states are initial.
func (p *Program) AreInitial(states [][]int32) bool {
	isInitial := func(env *expr.Env) bool { return slices.Equal(env.Values, p.Initial) }
	if p.InitialIf != nil {
		isInitial = p.InitialIf.Condition()
	}
	return !slices.ContainsFunc(states, func(values []int32) bool { return !isInitial(&expr.Env{Values: values}) })
}

// DefineBuiltinLabels adds "init" and "deadlock", unless the model has its own.
func (p *Program) DefineBuiltinLabels(t *expr.Table) {
	pos := source.Pos{File: p.File}
	_ = t.Define(expr.Label, "deadlock", expr.Known(pos, expr.Var(expr.Bool, len(p.Vars))))
	_ = t.Define(expr.Label, "init", &expr.Definition{Pos: pos, Resolve: func() (*expr.Expr, error) {
		if p.ReadsInit = true; p.InitialIf != nil {
			return p.InitialIf, nil
		}
		all := expr.Truth(true)
		for v, value := range p.Initial {
			typ := p.Vars[v].Type()
			same, err := expr.Apply(pos, expr.Eq, expr.Var(typ, v), expr.Constant(typ, float64(value)))
			if err == nil {
				all, err = expr.Apply(pos, expr.And, all, same)
			}
			if err != nil {
				return nil, err
			}
		}
		return all, nil
	}})
}

package explore

import (
	"math"
	"slices"

	"dtshrink/internal/expr"
	"dtshrink/internal/model"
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

// initialEffort bounds the values that are tried between one initial state and the next.
const initialEffort = 50_000_000

// eachInitial calls visit with the values of each initial state, until that returns an error.
func (p *Program) eachInitial(visit func(values []int32) error) (err error) {
	if p.InitialIf == nil {
		return visit(p.Initial)
	}
	// Backtracking: each conjunct is checked as soon as its last variable is set.
	vars, due := slices.Clone(p.Vars), make([][]func(*expr.Env) bool, len(p.Vars)+1)
	for _, c := range p.InitialIf.Conjuncts() {
		after := 0
		if read := c.Variables(); len(read) > 0 {
			after = read[len(read)-1] + 1
		}
		due[after] = append(due[after], c.Condition())
		if c.Op == expr.Eq && c.Args[0].Op == expr.Variable && c.Args[1].Op == expr.Literal {
			if v, x := &vars[c.Args[0].Index], c.Args[1].Value; inRange(v, x) {
				v.Low, v.High = int32(x), int32(x)
			}
		}
	}
	env := expr.Env{Values: make([]int32, len(vars))}
	effort, found := initialEffort, false
	var search func(v int)
	search = func(v int) {
		effort -= 1 + len(due[v])
		if slices.ContainsFunc(due[v], func(holds func(*expr.Env) bool) bool { return !holds(&env) }) {
			return
		}
		if v == len(vars) {
			effort, found = initialEffort, true
			err = visit(env.Values)
			return
		}
		for x := int(vars[v].Low); x <= int(vars[v].High) && err == nil && effort > 0; x++ {
			env.Values[v] = int32(x)
			search(v + 1)
		}
	}
	search(0)
	switch {
	case env.Err != nil:
		return env.Err
	case err != nil:
		return err
	case effort <= 0:
		return p.InitialPos.Errorf("the initial condition is too hard to solve; write it as x=1 & y=2 & ...")
	case !found:
		return p.InitialPos.Errorf("no state satisfies the initial condition")
	}
	return nil
}

// DefineBuiltinLabels adds "init" and "deadlock", unless the model has its own.
func (p *Program) DefineBuiltinLabels(t *expr.Table) {
	pos := source.Pos{File: p.File}
	_ = t.Define(expr.Label, "deadlock", expr.Known(pos, expr.Var(expr.Bool, len(p.Vars))))
	_ = t.Define(expr.Label, "init", &expr.Definition{Pos: pos, Resolve: func() (*expr.Expr, error) {
		if p.InitialIf != nil {
			return p.InitialIf, nil
		}
		all := expr.Truth(true)
		for v, value := range p.Initial {
			same, err := expr.Apply(pos, expr.Eq, expr.Var(expr.Int, v), expr.Constant(expr.Int, float64(value)))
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

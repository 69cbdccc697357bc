package bind

import (
	"fmt"
	"maps"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
)

// Derived is what a tree tests beside the variables, such as a formula or a transient variable.
type Derived struct {
	model.Var
	Values  []float64 // by state; nil in a window
	formula func(*expr.Env) float64
}

// derives reports whether a name is a formula, a label, a constant or a real variable: something with a value in each
// state that is no integer variable.
func (m Model) derives(name string) bool {
	if m.Base != nil {
		return m.Base.derives(name)
	}
	_, isDerived := m.Program.Derived[name]
	return isDerived || m.Reals[name] != nil || m.StateLabels[name] != nil
}

// Formulas lists the model's formulas and labels, but for those whose name a variable has.
func (m Model) Formulas() []string {
	base := m
	if m.Base != nil {
		base = *m.Base
	}
	names := slices.Concat(base.Program.Formulas, slices.Collect(maps.Keys(base.StateLabels)))
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool {
		_, isVariable := base.Program.FindVariable(name)
		return isVariable || base.Reals[name] != nil || m.Counter != nil && name == m.Counter.Name
	})
}

// Derive works out a name that is no variable, in every state. It stops once ended returns the error of a context.
func (m Model) Derive(name string, ended func() error) (Derived, error) {
	d := Derived{Var: model.Var{Name: name}, Values: m.Reals[name]}
	switch {
	case m.Base != nil:
		base, err := m.Base.Derive(name, ended)
		if err != nil {
			return d, err
		}
		d.Var = base.Var
		for _, s := range m.Counter.BaseState {
			d.Values = append(d.Values, base.Values[s])
		}
	case d.Values != nil:
	case m.StateLabels[name] != nil:
		d.Bool, d.Values = true, make([]float64, m.States())
		for _, s := range m.StateLabels[name]() {
			d.Values[s] = 1
		}
	case m.Program.Derived[name] == nil:
		return d, fmt.Errorf("%s has no value in the model; it may need mdp.Options.Constants", name)
	default:
		return m.evaluate(name, m.Program.Derived[name], ended)
	}
	return d, nil
}

func (m Model) evaluate(name string, e *expr.Expr, ended func() error) (Derived, error) {
	d := Derived{Var: model.Var{Name: name, Bool: e.Type == expr.Bool}, formula: e.Number()}
	if m.env != nil {
		return d, nil
	}
	d.Values = make([]float64, m.States())
	env := expr.Env{Values: make([]int32, len(m.Vars)+1)}
	for s := range int32(m.States()) {
		if err := ended(); err != nil {
			return d, fmt.Errorf("stopped while working out %s: %w", name, err)
		}
		m.Unpack(m.State(s), env.Values)
		d.Values[s] = d.formula(&env)
		if env.Err != nil && m.Decides(s) {
			return d, inState(m.Model, s, env.Err)
		}
		env.Err = nil
	}
	return d, nil
}

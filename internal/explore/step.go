package explore

import (
	"slices"

	"dtshrink/internal/expr"
	"dtshrink/internal/model"
)

// stepper works out a StepReward, one outcome at a time.
type stepper struct {
	*StepReward
	value      func(*expr.Env) float64
	readsState bool
	env        expr.Env
	assigned   []bool // by transient variable
}

func newStepper(r *StepReward, vars int) *stepper {
	if r == nil {
		return nil
	}
	return &stepper{
		StepReward: r,
		value:      r.Value.Number(),
		readsState: r.Value.Has(expr.Variable),
		env:        expr.Env{Values: make([]int32, vars+1), Transients: slices.Clone(r.Initial)},
		assigned:   make([]bool, len(r.Initial)),
	}
}

// earn returns the reward of the step in which some branches lead to a state.
func (s *stepper) earn(branches []*branch, layout *model.Layout, next []uint64) (float64, error) {
	copy(s.env.Transients, s.Initial)
	clear(s.assigned)
	for _, b := range branches {
		for i := range b.transients {
			a := &b.transients[i]
			if s.assigned[a.variable] && s.env.Transients[a.variable] != a.result {
				return 0, a.pos.Errorf("two edges that synchronize give %s different values", s.Names[a.variable])
			}
			s.assigned[a.variable] = true
			s.env.Transients[a.variable] = a.result
		}
	}
	if s.readsState {
		layout.Unpack(next, s.env.Values)
	}
	s.env.Err = nil
	reward := s.value(&s.env)
	return reward, s.env.Err
}

package explore

import (
	"cmp"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
)

// stepper does the part of a step that depends on all its branches together:
// the assignments in sequence, and the reward. It takes one outcome at a time.
type stepper struct {
	layout     *model.Layout
	transients []Transient
	reward     func(*expr.Env) float64 // nil if steps earn nothing
	readsState bool                    // the reward reads the next state
	env        expr.Env
	assigned   []bool // by transient variable
	sequence   []*assignment
}

func newStepper(p *Program, layout *model.Layout) *stepper {
	if p.StepReward == nil && !p.Sequential {
		return nil
	}
	s := &stepper{
		layout:     layout,
		transients: p.Transients,
		env:        expr.Env{Values: make([]int32, len(p.Vars)+1), Transients: make([]float64, len(p.Transients))},
		assigned:   make([]bool, len(p.Transients)),
	}
	if p.StepReward != nil {
		s.reward, s.readsState = p.StepReward.Number(), p.StepReward.Has(expr.Variable)
	}
	return s
}

// finish completes the step in which the given branches lead to the state next. It sets the transient variables, and
// makes any assignments in sequence to next.
func (s *stepper) finish(branches []*branch, next []uint64) error {
	s.env.Err = nil
	for i, t := range s.transients {
		s.env.Transients[i] = t.Initial
	}
	clear(s.assigned)
	s.sequence = s.sequence[:0]
	for _, b := range branches {
		for i := range b.transients {
			if err := s.setTransient(&b.transients[i]); err != nil {
				return err
			}
		}
		for i := range b.sequence {
			s.sequence = append(s.sequence, &b.sequence[i])
		}
	}
	if s.readsState || len(s.sequence) > 0 {
		s.layout.Unpack(next, s.env.Values)
	}
	if len(s.sequence) == 0 {
		return nil
	}
	if err := s.runSequence(); err != nil {
		return err
	}
	clear(next)
	for v := range s.layout.Vars {
		s.layout.Put(next, v, s.env.Values[v])
	}
	return nil
}

func (s *stepper) runSequence() error {
	slices.SortStableFunc(s.sequence, func(a, b *assignment) int {
		return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.variable, b.variable))
	})
	for rest := s.sequence; len(rest) > 0; {
		n := 0
		for ; n < len(rest) && rest[n].level == rest[0].level; n++ {
			rest[n].result = rest[n].value(&s.env)
		}
		if err := cmp.Or(s.env.Err, s.setLevel(rest[:n])); err != nil {
			return err
		}
		rest = rest[n:]
	}
	return nil
}

// setLevel stores the results of simultaneous assignments, which are sorted by variable.
func (s *stepper) setLevel(level []*assignment) error {
	clear(s.assigned)
	written := -1
	for _, a := range level {
		if a.isTransient {
			if err := s.setTransient(a); err != nil {
				return err
			}
			continue
		}
		v := &s.layout.Vars[a.variable]
		if a.variable == written {
			return bothWrite(a.pos, v.Name)
		}
		if !inRange(v, a.result) {
			return outOfRange(a.pos, v, a.result)
		}
		written, s.env.Values[a.variable] = a.variable, int32(a.result)
	}
	return nil
}

func (s *stepper) setTransient(a *assignment) error {
	if s.assigned[a.variable] && s.env.Transients[a.variable] != a.result {
		return a.pos.Errorf("two edges that synchronize give %s different values", s.transients[a.variable].Name)
	}
	s.assigned[a.variable] = true
	s.env.Transients[a.variable] = a.result
	return nil
}

// earn returns the reward of the step that was finished last.
func (s *stepper) earn() (float64, error) {
	reward := s.reward(&s.env)
	return reward, s.env.Err
}

package model

import (
	"math"

	"dtshrink/internal/source"
)

// Kind is a kind of objective.
type Kind uint8

// The kinds of objective.
const (
	Until      Kind = iota // P [ a U b ] and P [ F b ]
	Always                 // P [ G a ]
	Reward                 // R [ F b ]
	Steps                  // T [ F b ]
	Discounted             // R [ Cdiscount=γ ]
)

// Objective says what a policy is valued by. Inside, values are always
// maximized: those of a minimizing objective are negated.
type Objective struct {
	Kind     Kind
	Maximize bool
	Discount float64 // in [0, 1), for Discounted
	Text     string  // as the user wrote it
	// TargetText is the target as a property would spell it, if there is one.
	TargetText string
	// Threshold is set if the property compares the value with a number. That gives it its direction.
	Threshold *Threshold
}

// Threshold is the worst value that a property allows or, if it is strict, the best that it does not.
type Threshold struct {
	Pos    source.Pos
	Value  float64 // in the user's terms
	Strict bool
}

// CheckThreshold returns an error if the threshold is no value that the objective can be compared with.
func (o Objective) CheckThreshold() error {
	switch t := o.Threshold; {
	case math.IsNaN(t.Value) || math.IsInf(t.Value, 0):
		return t.Pos.Errorf("the threshold is %v", t.Value)
	case o.IsProbability() && (t.Value < 0 || t.Value > 1):
		return t.Pos.Errorf("the threshold is %v, but a probability lies from 0 to 1", t.Value)
	}
	return nil
}

// Sign is the factor between the user's values and the maximized ones.
func (o Objective) Sign() float64 {
	if o.Maximize {
		return 1
	}
	return -1
}

// IsProbability reports whether the user's values lie between 0 and 1.
func (o Objective) IsProbability() bool { return o.Kind == Until || o.Kind == Always }

// HasRewards reports whether the objective reads a reward structure.
func (o Objective) HasRewards() bool { return o.Kind == Reward || o.Kind == Discounted }

// never returns the worth of a run that never stops, and whether that is the best outcome.
func (o Objective) never() (float64, bool) {
	switch o.Kind {
	case Until:
		return 0, !o.Maximize
	case Always:
		return o.Sign(), o.Maximize
	case Reward, Steps:
		return o.Sign() * math.Inf(1), o.Maximize
	}
	return 0, false
}

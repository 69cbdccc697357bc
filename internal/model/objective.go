package model

import (
	"math"

	"dtshrink/internal/model/sparse"
	"dtshrink/internal/source"
)

// Kind is a kind of objective.
type Kind uint8

// The kinds of objective.
const (
	Until      Kind = iota // P [ a U b ] and P [ F b ]
	Always                 // P [ !(a U b) ], which G, W and R come to
	Reward                 // R [ F b ]
	Steps                  // T [ F b ]
	Discounted             // R [ Cdiscount=γ ]
	Total                  // R [ C ] and R [ C<=k ]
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
	// Bound is set if the property limits the steps or the reward of a run.
	Bound *Bound
	// Filter says how the values of the initial states are combined.
	Filter Filter
}

// Filter is a way to combine the values of several initial states into the one that is reported.
type Filter uint8

// The filters.
const (
	WorstOptimum Filter = iota // that of the state whose optimum is worst
	Min
	Max
	Mean
	Sum
	First
	Only // there must be one state
	// Drawn takes the mean over a distribution of starts. Unlike with Mean, a budget or a threshold is for that one value.
	Drawn
)

// Combines reports whether the reported value is made of those of several states, and is not that of one fixed state.
func (f Filter) Combines() bool { return f == Min || f == Max || f == Mean || f == Sum }

// Bound compares the steps of a run, or its reward, with a limit.
type Bound struct {
	Pos source.Pos
	// Reward is empty for steps. Otherwise it tells the reward from others, as the property names it.
	Reward string
	Lower  bool // the limit is one to reach, and not one to stay within
	Strict bool
	Limit  float64
}

// CountsReward reports whether the objective has a bound on a reward.
func (o Objective) CountsReward() bool { return o.Bound != nil && o.Bound.Reward != "" }

// Threshold is the worst value that a property allows or, if it is strict, the best that it does not.
type Threshold struct {
	Pos    source.Pos
	Value  float64 // in the user's terms
	Strict bool
	// OfEveryPolicy is set for Pmin>=0.5 and Pmax<=0.5, which compare the worst policy with the threshold.
	// That matters only where no tree is given, since a tree leaves just one policy.
	OfEveryPolicy bool
	// IsVacuous says that the threshold is asked of no state, since none meets the premise or the filter. It then holds.
	IsVacuous bool
}

// IsOfEveryPolicy reports whether the objective has a threshold that is asked of every policy.
func (o Objective) IsOfEveryPolicy() bool { return o.Threshold != nil && o.Threshold.OfEveryPolicy }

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
func (o Objective) HasRewards() bool {
	return o.Kind == Reward || o.Kind == Discounted || o.Kind == Total || o.CountsReward()
}

// AllowsNegativeRewards reports whether rewards of both signs still give every run a well-defined worth.
func (o Objective) AllowsNegativeRewards() bool {
	return o.Kind == Discounted || o.Kind == Reward || o.Kind == Total && o.Bound != nil
}

// empty returns an MDP with no states, in which a run that never stops has its worth.
func (o Objective) empty() *sparse.MDP {
	infinity := o.Sign() * math.Inf(1)
	switch o.Kind {
	case Until:
		return sparse.New(0, !o.Maximize)
	case Always:
		return sparse.New(o.Sign(), o.Maximize)
	case Reward, Steps:
		return sparse.New(infinity, o.Maximize)
	case Total:
		m := sparse.New(0, !o.Maximize)
		m.Endless = infinity
		return m
	}
	return sparse.New(0, false)
}

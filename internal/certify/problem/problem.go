// Package problem loads a model for each property and set of constants that a run asks for, and caches its optimum
// and the value of random play.
//
// A Problem is one such model, and a List is all of them. The public type mdp.Model is a handle of a List.
package problem

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/solve"
)

// Problem is a model and what is known of it. It is safe for concurrent use.
type Problem struct {
	*model.Model
	// Program is what the model was explored from. For a listed model, it has only the variables.
	Program *explore.Program
	// Constants are the values that the user gave.
	Constants map[string]string
	// Kept says that the objective is not the main one.
	Kept bool
	// Varied says that the constants are not the main ones.
	Varied bool

	optimum    lazy[*model.Optimum]
	random     lazy[model.Outcome]
	randomTime time.Duration
}

// Bindable returns the model as package bind needs it.
func (p *Problem) Bindable() bind.Model {
	m := bind.Model{Model: p.Model, Program: p.Program, Optimum: p.Optimum}
	if c := p.Counter; c != nil && c.Base != nil {
		m.Program = &explore.Program{Vars: p.Vars}
		m.Base = &bind.Model{Model: c.Base, Program: p.Program, Optimum: c.Base.Optimize}
	} else if c != nil {
		m.Program = p.Program.Over(p.Vars)
	}
	return m
}

// CombinesStarts reports whether the value that is shown is made of those of several starts. A budget holds from each
// start on its own, so no one threshold on that value tells whether a tree meets it.
func (p *Problem) CombinesStarts() bool {
	return p.Objective.Filter.Combines() && p.Initials > 1
}

// ErrOtherModel says that a policy was used with a model that it is not bound to.
var ErrOtherModel = errors.New("the policy is bound to another model")

// lazy is a value that is computed at most once, unless that fails.
type lazy[T any] struct {
	mu    sync.Mutex
	value T
	done  bool
}

func (l *lazy[T]) get(compute func() (T, error)) (T, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var err error
	if !l.done {
		l.value, err = compute()
		l.done = err == nil
	}
	return l.value, err
}

// Optimum solves the model.
func (p *Problem) Optimum(ctx context.Context) (*model.Optimum, error) {
	return p.optimum.get(func() (*model.Optimum, error) { return p.Optimize(ctx) })
}

// Evaluate bounds the value of a policy from each of Valued.
func (p *Problem) Evaluate(ctx context.Context, policy model.Policy) (model.Outcome, error) {
	outcome, err := p.Model.Evaluate(ctx, policy)
	outcome.Starts = p.ByValued(outcome.Starts)
	return outcome, err
}

// ValuedInitials returns how many of Valued are initial. They come first.
func (p *Problem) ValuedInitials() int { return min(p.Initials, len(p.Valued())) }

// Random values the policy that always falls back.
func (p *Problem) Random(ctx context.Context) (model.Outcome, error) {
	return p.random.get(func() (model.Outcome, error) {
		defer func(start time.Time) { p.randomTime = time.Since(start) }(time.Now())
		outcome, err := p.EvaluateRandom(ctx)
		outcome.Starts = p.ByValued(outcome.Starts)
		return outcome, err
	})
}

// EvaluationTime estimates, once Ranges are known, the most that valuing a tree
// takes: the time for the random policy, which reaches every state.
func (p *Problem) EvaluationTime() time.Duration { return p.randomTime }

// CheckDecidable returns an error if no tree can be made for the model.
func (p *Problem) CheckDecidable() error {
	if p.IsChain {
		return errors.New("the model is a Markov chain (dtmc), which leaves a tree nothing to decide; " +
			"give the MDP that it came from")
	}
	return p.NoValuations
}

// Range is the optimum and the value of random play from one start, in the maximizing form.
type Range struct{ Optimum, Random solve.Bounds }

// Ranges holds the optimum and the value of random play, for each of the starts that are Valued.
type Ranges struct {
	Optimum, Random []solve.Bounds
	// Lead is the start whose values the summary shows: the initial state with the worst optimum, or the one that the
	// filter picks.
	Lead int
}

// At returns the range of a start.
func (r Ranges) At(start int) Range { return Range{r.Optimum[start], r.Random[start]} }

// Ranges solves the model and values random play, in parallel.
func (p *Problem) Ranges(ctx context.Context) (Ranges, error) {
	var random model.Outcome
	var randomErr error
	var group sync.WaitGroup
	group.Go(func() { random, randomErr = p.Random(ctx) })
	optimum, err := p.Optimum(ctx)
	group.Wait()
	if err = cmp.Or(err, randomErr); err != nil {
		return Ranges{}, err
	}
	best := p.ByValued(optimum.Starts)
	return Ranges{Optimum: best, Random: random.Starts, Lead: p.lead(best)}, nil
}

// Unsolved stands in for Ranges where only a policy has been valued. The optimum and the value of random play are
// undefined, and the lead is the initial state from which the policy does worst.
func (p *Problem) Unsolved(values []solve.Bounds) Ranges {
	undefined := slices.Repeat([]solve.Bounds{solve.Exactly(math.NaN())}, len(values))
	return Ranges{Optimum: undefined, Random: undefined, Lead: p.lead(values)}
}

// lead returns the initial state with the worst of some values, or the first if the filter asks for that.
func (p *Problem) lead(values []solve.Bounds) (lead int) {
	for i := range p.ValuedInitials() {
		if p.Objective.Filter == model.First && p.CompareStates(p.Starts[i], p.Starts[lead]) < 0 ||
			p.Objective.Filter != model.First && values[i].Value < values[lead].Value {
			lead = i
		}
	}
	return lead
}

// Scale returns a positive, finite unit of loss: the optimum minus the value of random play if that will do, else
// |optimum|, else 1.
func (r Range) Scale() float64 {
	size := math.Abs(r.Optimum.Value)
	if gap := r.Optimum.Value - r.Random.Value; gap > Tolerance*size && !math.IsInf(gap, 0) {
		return gap
	}
	if size > 0 && !math.IsInf(size, 0) {
		return size
	}
	return 1
}

// Tolerance is the relative difference within which two values count as equal.
const Tolerance = 1e-9

// Rough is the relative width from which bounds no longer settle a value.
const Rough = 1e-6

// Normalize returns (value − random)/(optimum − random), at most 1. It is 1 − loss/Scale where the two ends are equal,
// and NaN for a value between the ends if one of them is infinite.
func (r Range) Normalize(value float64) float64 {
	best, random := r.Optimum.Value, r.Random.Value
	isSame := func(a, b float64) bool { return a == b || math.Abs(a-b) <= Tolerance*min(math.Abs(a), math.Abs(b)) }
	switch {
	case value == best || isSame(best, random) && isSame(best, value):
		return 1
	case isSame(best, random):
		return min(1, 1-(best-value)/r.Scale())
	case value == random:
		return 0
	case math.IsInf(best, 0) || math.IsInf(random, 0):
		return math.NaN()
	}
	return min(1, (value-random)/(best-random))
}

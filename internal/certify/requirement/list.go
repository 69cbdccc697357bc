// Package requirement says what a tree must do, and proves that it does. This is the certificate.
//
// A tree must meet a list of requirements. Each requirement is a model, an objective, a set of start states, and a
// limit on the value from each start. The plainest list has one requirement, with one start. Only a Certificate,
// which comes from List.Accept or List.AcceptValued, makes a tree a result.
//
// All values here are in the maximizing form: those of a minimizing objective are negated.
package requirement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model"
	"dtshrink/internal/model/score"
	"dtshrink/internal/model/solve"
)

// Options says how to set the limits.
type Options struct {
	// Budget is for the main objective. If it is nil, that objective has no limit, and is to be as good as it can.
	Budget *Budget
	// FromInput measures the budget from the input's value, and not from the optimum.
	FromInput bool
	// Strict forbids the fallback in every state that the tree reaches, from the starts of any requirement.
	Strict bool
	// MaxNodes and MaxDepth, if set, limit the inner nodes of a tree, and those on one path.
	MaxNodes, MaxDepth *int
	// OnlyReports says that the list only judges a given policy. A budget then stands even if it is too small to be
	// proved.
	OnlyReports bool
	// Unsolved, if set, is what the policy achieves that the list is to judge. No optimum is then computed, so
	// NeedsOptimum must be false.
	Unsolved Outcomes
	// Thresholds, if set, stands in for an input that is no longer at hand. It has, by requirement, the worst value that
	// was allowed, in the user's terms. NaN says that this is not known, and leaves the requirement with no limit.
	Thresholds []float64
	Warn       func(message string)
}

// IsFromInput reports whether the limit of a problem is measured from the input's value, if there is an input.
func (o Options) IsFromInput(objective model.Objective, isKept bool) bool {
	return objective.Threshold == nil && (isKept || o.FromInput && o.Budget != nil)
}

// NeedsOptimum reports whether the limit of a problem depends on its optimum, or on the value of random play.
func (o Options) NeedsOptimum(objective model.Objective, isKept, hasInput bool) bool {
	switch {
	case objective.Threshold != nil, !isKept && o.Budget == nil:
		return false
	case !o.IsFromInput(objective, isKept):
		return true
	}
	return o.Thresholds == nil && (!hasInput || !isKept && o.Budget.Kind != Absolute && o.Budget.Kind != Relative)
}

// List is a list of requirements.
type List struct {
	Options
	Problems *problem.List
	All      []*Requirement
	// Input is what the input achieves, or nil.
	Input Outcomes

	// Scoring has a term for every start.
	Scoring score.Scoring
}

// Requirement is a problem with a limit for each start, in the maximizing form.
type Requirement struct {
	*problem.Problem
	Ends        problem.Ranges
	limits      []limit
	isUnlimited bool    // the value is only to be as good as it can
	worst       float64 // no policy has a lower value, from any state
}

// Outcomes is what a policy achieves, by requirement.
type Outcomes []model.Outcome

// FallBack reports whether the policy needs a random number on any run.
func (all Outcomes) FallBack() bool {
	return slices.ContainsFunc(all, func(o model.Outcome) bool { return o.AtRandom > 0 })
}

// Main returns the main objective with the main constants.
func (l *List) Main() *Requirement { return l.All[0] }

// Errors that package reduce exports.
var (
	ErrNoTree     = errors.New("found no tree that meets the budget")
	ErrTwoBudgets = errors.New("the threshold of the property is the budget, " +
		"so it goes with no other budget and no baseline")
)

// Measure solves each problem, values the input if there is one, and sets the limits.
func Measure(ctx context.Context, problems *problem.List, input *bind.Policy, o Options) (_ *List, err error) {
	l := &List{Options: o, Problems: problems}
	if l.Warn == nil {
		l.Warn = func(string) {}
	}
	if problems.Main().Objective.Threshold != nil && (o.FromInput || o.Budget != nil && *o.Budget != Budget{}) {
		return nil, ErrTwoBudgets
	}
	for k, p := range problems.Problems {
		r := &Requirement{Problem: p, worst: p.Worst()}
		if o.Unsolved != nil {
			r.Ends = p.Unsolved(o.Unsolved[k].Starts)
		} else if r.Ends, err = p.Ranges(ctx); err != nil {
			return nil, p.Blame(fmt.Errorf("solving the model: %w", err))
		}
		l.All = append(l.All, r)
	}
	if input != nil {
		if l.Input, err = l.Evaluate(ctx, input); err != nil {
			return nil, fmt.Errorf("valuing the input: %w", err)
		}
	}
	for k, r := range l.All {
		if err := l.setLimits(k); err != nil {
			return nil, r.Blame(err)
		}
	}
	if o.Unsolved == nil {
		l.Scoring = l.scoring()
	}
	return l, nil
}

// setLimits applies to each start of requirement k its threshold or its budget.
func (l *List) setLimits(k int) error {
	r := l.All[k]
	budget, fromInput := l.Budget, l.FromInput
	if r.Kept {
		budget, fromInput = &Budget{Relative, l.Problems.KeepError}, l.Input != nil
	}
	base, values := baseline{name: "the optimum", sign: r.Objective.Sign(), span: r.span(),
		asItIs: l.OnlyReports}, r.Ends.Optimum
	r.limits, r.isUnlimited = make([]limit, len(r.Valued())), budget == nil
	if l.Thresholds != nil && l.IsFromInput(r.Objective, r.Kept) {
		r.setThreshold(l.Thresholds[k])
		return nil
	}
	if fromInput {
		base.name, values = "the input's value", l.Input[k].Starts
	}
	warned := map[doubt]bool{} // each kind of warning is given once, however many starts there are
	for i := range r.limits {
		var err error
		switch ends := r.Ends.At(i); {
		case r.Objective.Threshold != nil && budget != nil:
			r.limits[i] = statedLimit(r.Objective, ends)
		case budget == nil:
			r.limits[i] = noLimit(ends)
		default:
			base.Bounds = values[i]
			r.limits[i], err = budget.apply(base, ends, func(kind doubt, message string) {
				// Among the starts of --from, dead ends are to be expected.
				if !warned[kind] && (kind != infiniteBaseline || i < r.Initials) {
					warned[kind] = true
					l.Warn(r.Blame(r.from(i, errors.New(message))).Error())
				}
			})
		}
		if err != nil {
			return r.from(i, err)
		}
	}
	return nil
}

// span returns the size of the terms that may cancel in a value. Where runs have no bound, it is that of one reward.
func (r *Requirement) span() float64 {
	if span := solve.Span(r.MDP); !math.IsInf(span, 1) {
		return span
	}
	return max(slices.Max(r.Reward), -slices.Min(r.Reward))
}

// setThreshold gives every start the same worst value, in the user's terms, or with NaN no limit.
func (r *Requirement) setThreshold(threshold float64) {
	t := r.Objective.Sign() * threshold
	r.isUnlimited = math.IsNaN(t)
	for i := range r.limits {
		if r.limits[i] = noLimit(r.Ends.At(i)); !r.isUnlimited {
			r.limits[i] = limit{stated: t, least: t, aim: t, ruledOut: t, scale: r.Ends.At(i).Scale()}
		}
	}
}

// describe words one of the starts that are Valued.
func (r *Requirement) describe(start int) string { return r.DescribeStart(r.Valued()[start]) }

// endsAt reports whether runs from such a start end before their first step.
func (r *Requirement) endsAt(start int) bool {
	return r.Chances == nil && r.Model.Ends(r.Starts[start])
}

// from says in an error which start it is about, if there are several.
func (r *Requirement) from(start int, err error) error {
	if len(r.Valued()) == 1 {
		return err
	}
	return fmt.Errorf("from the state %s, %w", r.describe(start), err)
}

// CheckAttainable returns an error if a threshold is beyond every policy.
func (l *List) CheckAttainable() error {
	for _, r := range l.All {
		for i, limit := range r.limits {
			best, verdict := r.Ends.Optimum[i], "meets"
			if r.Objective.Threshold == nil || limit.isMet(best) {
				continue
			}
			if best.High >= limit.stated {
				verdict = "can be proved to meet"
			}
			if r.Kept {
				return r.from(i, fmt.Errorf("no policy %s the kept %s: the best value is %.9g",
					verdict, r.Name(), r.shown(best.Value)))
			}
			return fmt.Errorf("%w: %w", ErrNoTree,
				r.from(i, fmt.Errorf("no policy %s %s: the best value is %.9g", verdict, r.Name(), r.shown(best.Value))))
		}
	}
	return nil
}

// shown turns a value into the user's terms.
func (r *Requirement) shown(value float64) float64 { return r.Objective.Sign()*value + 0 }

// Threshold returns the worst value that the summary may show for the main objective, in the user's terms.
func (l *List) Threshold() float64 {
	main := l.Main()
	if stated := main.Objective.Threshold; stated != nil && l.Budget != nil {
		return stated.Value
	}
	var thresholds []solve.Bounds
	for _, limit := range main.limits[:main.ValuedInitials()] {
		thresholds = append(thresholds, solve.Exactly(limit.stated))
	}
	return main.shown(main.Figure(main.Ends, thresholds).Value)
}

// Evaluate bounds the values of a policy.
func (l *List) Evaluate(ctx context.Context, policy *bind.Policy) (Outcomes, error) {
	return l.Problems.Evaluate(ctx, policy)
}

// Random returns what the tree of one fallback leaf achieves. It leaves AtRandom at 0, so it does not serve a strict
// list.
func (l *List) Random() (all Outcomes) {
	for _, r := range l.All {
		all = append(all, model.Outcome{Starts: r.Ends.Random})
	}
	return all
}

// Optima returns what the optimum of each requirement achieves there. No one policy need achieve them all.
func (l *List) Optima() (all Outcomes) {
	for _, r := range l.All {
		all = append(all, model.Outcome{Starts: r.Ends.Optimum})
	}
	return all
}

// WithoutPolicy returns the values by which each requirement is judged where no policy is given:
// those of its optimum or, for a threshold that is asked of every policy, those of the worst one.
func (l *List) WithoutPolicy(ctx context.Context) (all Outcomes, err error) {
	all = l.Optima()
	for k, r := range l.All {
		if !r.Objective.IsOfEveryPolicy() {
			continue
		}
		worst, err := r.Pessimum(ctx)
		if err != nil {
			return nil, r.Blame(fmt.Errorf("solving the model: %w", err))
		}
		all[k].Starts = r.ByValued(worst)
	}
	return all, nil
}

// ScoresSeveral reports whether the main objective has several starts, in one model or in several.
func (l *List) ScoresSeveral() bool {
	return len(l.Main().Valued()) > 1 || slices.ContainsFunc(l.All, func(r *Requirement) bool { return r.Varied })
}

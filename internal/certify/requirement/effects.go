package requirement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
)

// EffectKind is what got worse.
type EffectKind int

// The kinds of side effect.
const (
	OtherStarts EffectKind = iota
	Steps
	OtherProperty
)

// Effect is a value that no requirement guards, and that is clearly worse under the result than under the input. Its
// values are in the user's terms.
type Effect struct {
	Kind EffectKind
	// Objective is what the values are of. Keep is the text that would guard it: a kept property or, for OtherStarts, a
	// condition on starts.
	Objective model.Objective
	Keep      string
	// Of all the states, which Of counts, States miss the budget now and met it before. With no budget, States counts
	// those whose value is clearly worse.
	States, Of    int
	State         string // the start that the values are from
	Before, After float64
}

// A value v is clearly worse if it loses more than clearLoss·|v|, which is several times what a kept query may lose.
// A probability p must lose more than both clearLoss·min(p, 1 − p) and leastChance.
const (
	clearLoss   = 0.05
	leastChance = 1e-6
)

// Inspection compares a result with the input on everything that no requirement guards. Its values are not proved.
type Inspection struct {
	list   *List
	input  *bind.Policy // may be nil
	checks []check
}

// check is one comparison, with about the time that it takes.
type check struct {
	what string
	cost time.Duration
	run  func(ctx context.Context, result *bind.Policy) (*Effect, error)
}

// Inspect plans the comparisons, the cheapest first. With no input, it compares only the steps, with those of an
// optimal policy, and returns nil if there are none to compare.
func (l *List) Inspect(ctx context.Context, input *bind.Policy) *Inspection {
	in := &Inspection{list: l, input: input}
	main, evaluation := l.Main(), l.Main().EvaluationTime()
	countsSteps := slices.ContainsFunc(l.All, func(r *Requirement) bool { return r.Objective.Kind == model.Steps })
	if kind := main.Objective.Kind; !countsSteps && main.Objective.TargetText != "" &&
		main.Counter == nil && (kind == model.Until || kind == model.Reward) {
		in.checks = append(in.checks, check{"the number of steps", 2 * evaluation, in.steps})
	}
	if input == nil {
		if in.checks == nil || !slices.ContainsFunc(main.Ends.Optimum, main.surelyArrives) {
			return nil
		}
		return in
	}
	if main.hasOtherStarts() {
		in.checks = append(in.checks, check{"other starts", 3 * evaluation, in.otherStarts})
	}
	others, err := l.Problems.Unasked(ctx)
	if err != nil {
		unread := func(context.Context, *bind.Policy) (*Effect, error) { return nil, err }
		in.checks = append(in.checks, check{"the other properties", 0, unread})
	}
	for _, other := range others {
		run := func(ctx context.Context, result *bind.Policy) (*Effect, error) {
			return in.otherProperty(ctx, other, result)
		}
		in.checks = append(in.checks, check{"the property " + other.Name, l.Problems.BuildTime + evaluation, run})
	}
	return in
}

// surelyArrives reports whether a policy with a value is sure to reach the target.
func (r *Requirement) surelyArrives(value solve.Bounds) bool {
	return value.Low == 1 && r.Objective.Kind == model.Until || r.Objective.Kind == model.Reward &&
		!math.IsInf(value.Value, 0)
}

// hasOtherStarts reports whether the model has a state that is no start. A counter begins at 0, so its other values
// do not count.
func (r *Requirement) hasOtherStarts() bool {
	if r.Counter != nil {
		return len(r.Starts) < r.Counter.Base.States()
	}
	return len(r.Starts) < r.States()
}

// Time returns how much time is worth keeping back for the comparisons, up to a limit.
func (in *Inspection) Time(most time.Duration) (sum time.Duration) {
	const caution = 2 // the costs are rough
	for _, c := range in.checks {
		if sum+c.cost <= most {
			sum = min(sum+caution*c.cost, most)
		}
	}
	return sum
}

// Comparison is how one check came out. One that was not made in full says why, and may still have found an effect.
type Comparison struct {
	What, WhyUnchecked string
	Effect             *Effect
}

// Run compares until ctx ends.
func (in *Inspection) Run(ctx context.Context, result *bind.Policy) (all []Comparison) {
	for _, c := range in.checks {
		own, err := Comparison{What: c.what}, context.DeadlineExceeded
		if deadline, ok := ctx.Deadline(); ctx.Err() == nil && (!ok || time.Until(deadline) >= c.cost) {
			own.Effect, err = c.run(ctx, result)
		}
		switch {
		case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
			own.WhyUnchecked = "no time was left"
		case model.IsTooLarge(err):
			own.WhyUnchecked = "it needs far more states than the main property"
		case err != nil:
			own.WhyUnchecked = strings.Join(strings.Fields(err.Error()), " ")
		}
		all = append(all, own)
	}
	return all
}

// reference returns the policy whose steps those of the result are compared with.
func (in *Inspection) reference(ctx context.Context) (model.Policy, error) {
	if in.input != nil {
		return in.input.Choose, nil
	}
	optimum, err := in.list.Main().Optimum(ctx)
	if err != nil {
		return nil, err
	}
	return in.list.Main().Quickest(ctx, optimum)
}

// steps compares the expected steps of the runs that arrive, from the initial states where the reference surely does.
func (in *Inspection) steps(ctx context.Context, result *bind.Policy) (*Effect, error) {
	main := in.list.Main()
	reference, err := in.reference(ctx)
	if err != nil {
		return nil, err
	}
	before, errBefore := main.Arrivals(ctx, reference)
	after, errAfter := main.Arrivals(ctx, result.Choose)
	if err := cmp.Or(errBefore, errAfter); err != nil {
		return nil, err
	}
	var worst *Effect
	for i := range before {
		if !before[i].IsSure || !(after[i].Steps > before[i].Steps*(1+clearLoss)) {
			continue
		}
		if worst == nil || after[i].Steps/before[i].Steps > worst.After/worst.Before {
			target := main.Objective.TargetText
			steps := model.Objective{Kind: model.Steps, Text: "Tmin=? [F " + target + "]", TargetText: target}
			worst = &Effect{Kind: Steps, Objective: steps, Keep: steps.Text, State: main.describe(i),
				Before: before[i].Steps, After: after[i].Steps}
		}
	}
	return worst, nil
}

// otherStarts compares the values from every state of the model, as far as it was built.
func (in *Inspection) otherStarts(ctx context.Context, result *bind.Policy) (*Effect, error) {
	main := in.list.Main()
	if main.Objective.Threshold != nil || main.Counter != nil {
		return nil, errors.New("they are not compared under a bound or a threshold; mdp.Options.From true makes them starts")
	}
	if main.Objective.Filter == model.Drawn {
		return nil, errors.New("the filter mean gives no single start a budget")
	}
	optimum, err := main.Optimum(ctx)
	if err != nil {
		return nil, err
	}
	everywhere := main.FromEverywhere()
	var values [3][]float64
	for i, policy := range []model.Policy{model.RandomPolicy, in.input.Choose, result.Choose} {
		if values[i], err = everywhere.Values(ctx, policy); err != nil {
			return nil, err
		}
	}
	random, before, after := values[0], values[1], values[2]
	effect := &Effect{Kind: OtherStarts, Objective: main.Objective, Keep: "true", Of: len(everywhere.Starts)}
	most := 0.0
	var skipped error
	for i, s := range everywhere.Starts {
		isWorse, err := in.isWorseStart(optimum.Values[s], random[i], before[i], after[i])
		if err != nil && after[i] < before[i] && skipped == nil {
			skipped = fmt.Errorf("from the state %s, %w", main.Describe(main.State(s)), err)
		}
		if !isWorse {
			continue
		}
		effect.States++
		if lost := before[i] - after[i]; lost > most {
			most = lost
			effect.State = main.Describe(main.State(s))
			effect.Before, effect.After = main.shown(before[i]), main.shown(after[i])
		}
	}
	if effect.States == 0 {
		return nil, skipped
	}
	return effect, skipped
}

// isWorseStart reports whether a state misses the budget now and met it before or, with no budget, is clearly worse.
func (in *Inspection) isWorseStart(optimum, random, before, after float64) (bool, error) {
	if in.list.Budget == nil {
		return isClearlyWorse(in.list.Main().Objective, before, after), nil
	}
	ends := problem.Range{Optimum: solve.Exactly(optimum), Random: solve.Exactly(random)}
	base := baseline{Bounds: ends.Optimum}
	if in.list.FromInput {
		base.Bounds = solve.Exactly(before)
	}
	limit, err := in.list.Budget.apply(base, ends, func(doubt, string) {})
	least := limit.least - problem.Tolerance*limit.scale // these values are not proved, so rounding must not count
	return err == nil && before >= least && after < least, err
}

// otherProperty builds the model for a property that came with it, and values both trees.
func (in *Inspection) otherProperty(ctx context.Context, other problem.Unasked, result *bind.Policy) (*Effect, error) {
	p, err := other.Build(ctx)
	if err != nil {
		return nil, err
	}
	var values [2][]float64
	for i, policy := range []*bind.Policy{in.input, result} {
		if c := in.list.Main().Counter; c != nil && policy.Tree != nil && bind.Tests(policy.Tree, c.Name) &&
			!slices.Contains(p.Names(), c.Name) {
			return nil, fmt.Errorf("the tree tests %s, which this property does not count", c.Name)
		}
		bound, err := policy.Rebind(ctx, p.Bindable())
		if err != nil {
			return nil, err
		}
		if values[i], err = p.Values(ctx, bound.Choose); err != nil {
			return nil, err
		}
	}
	r := &Requirement{Problem: p}
	var worst *Effect
	for i, before := range values[0] {
		after := values[1][i]
		if isClearlyWorse(p.Objective, before, after) && (worst == nil || before-after > math.Abs(worst.Before-worst.After)) {
			worst = &Effect{Kind: OtherProperty, Objective: p.Objective, Keep: other.Name, State: p.DescribeStart(p.Starts[i]),
				Before: r.shown(before), After: r.shown(after)}
		}
	}
	return worst, nil
}

// isClearlyWorse compares two values in the maximizing form. With a threshold, only that counts.
func isClearlyWorse(o model.Objective, before, after float64) bool {
	size := math.Abs(before)
	switch {
	case o.Threshold != nil:
		limit := statedLimit(o, problem.Range{})
		return before >= limit.aim && after < limit.aim
	case math.IsInf(before, 0):
		return after < before
	case o.IsProbability():
		return before-after > max(clearLoss*min(size, 1-size), leastChance)
	}
	return before-after > clearLoss*size
}

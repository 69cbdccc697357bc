package reduce

import (
	"context"
	"time"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
)

// SideEffect is something that no requirement guards, and that is clearly worse under the result than under the input.
// With no input, the steps are compared with those of the quickest optimal policy, and InputValue has those.
type SideEffect struct {
	Kind SideEffectKind
	// Property is what the values are of.
	Property string
	// Keep would guard it: as mdp.Options.From for OtherStarts, and otherwise in mdp.Options.Keep.
	Keep string
	// For OtherStarts, States counts the states that miss the budget now and met it before, and Of all states.
	// With MaxNodes, States counts those from which the value is clearly worse.
	States, Of int
	// State is where the values are from: the start that lost most.
	State             string
	InputValue, Value float64
}

// SideEffectKind is what got worse.
type SideEffectKind int

// The kinds of side effect.
const (
	OtherStarts   = SideEffectKind(requirement.OtherStarts)   // the main objective, from states that are no starts
	Steps         = SideEffectKind(requirement.Steps)         // expected steps of the runs that reach the target
	OtherProperty = SideEffectKind(requirement.OtherProperty) // another property of the property file or the JANI model
)

// The search for side effects takes 1/effectShare of the run, but at least leastEffectTime.
const (
	effectShare     = 10
	leastEffectTime = 100 * time.Millisecond
)

// planEffects returns the time to keep back for side effects.
func (r *reduction) planEffects(ctx context.Context) time.Duration {
	if !r.SideEffects {
		return 0
	}
	if r.inspection = r.list.Inspect(ctx, r.input); r.inspection == nil {
		return 0
	}
	return r.inspection.Time(r.Timeout / effectShare)
}

func (r *reduction) addEffects(ctx context.Context, result *Result) error {
	if r.inspection == nil {
		return nil
	}
	spent := r.problems.BuildTime + time.Since(r.started)
	ctx, cancel := context.WithTimeout(ctx, max(spent/effectShare, leastEffectTime))
	defer cancel()
	var policy *bind.Policy // no comparison is begun once the time is up
	if ctx.Err() == nil {
		var err error
		policy, err = bind.Tree(ctx, r.problems.Main().Bindable(), result.Tree, bind.Names{})
		if err != nil && ctx.Err() == nil {
			return err
		}
	}
	comparisons := r.inspection.Run(ctx, policy)
	verdict.In(result).AddComparisons(comparisons)
	for _, c := range comparisons {
		if c.WhyUnchecked != "" {
			result.Unchecked, result.WhyUnchecked = append(result.Unchecked, c.What), append(result.WhyUnchecked, c.WhyUnchecked)
		}
		if e := c.Effect; e != nil {
			result.SideEffects = append(result.SideEffects,
				SideEffect{Kind: SideEffectKind(e.Kind), Property: e.Objective.Text, Keep: e.Keep,
					States: e.States, Of: e.Of, State: e.State, InputValue: e.Before, Value: e.After})
		}
	}
	return nil
}

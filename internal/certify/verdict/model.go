package verdict

import (
	"fmt"
	"math"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
	"dtshrink/tree"
)

// Model is how a policy fares on its model. All values are in the user's terms.
type Model struct {
	Problems *problem.List
	// Solved is nil if no optimum was needed.
	Solved *Solved
	// Reached counts the states that the policy reaches.
	Reached    int
	Evaluation problem.Evaluation
	// Threshold is the worst value allowed, and InputValue that of the input. Each is nil if there is no such figure.
	Threshold, InputValue *float64
	// Requirements has the main property first.
	Requirements []Requirement
	// Effects has what got worse than under the input.
	Effects []requirement.Effect
	// IsCompared says that the comparisons with the input are among the checks.
	IsCompared bool
	// LacksPolicy says that the figures are those of the optimum or, for what is asked of every policy, of the worst.
	LacksPolicy bool
}

// Solved is what any policy can achieve for the main property.
type Solved struct {
	Optimum, Random solve.Bounds
	// Lead is the initial state that the figures belong to. It is empty if the filter makes one figure of all.
	Lead string
}

// Requirement is the check of one property, with its figures.
type Requirement struct {
	Check
	Figures   requirement.Report[solve.Bounds]
	Objective model.Objective
}

// OfModel judges the outcomes of a policy. The root is its tree, if it has one.
func OfModel(l *requirement.List, root *tree.Node, outcomes requirement.Outcomes) *Verdict {
	main, m := l.Main(), &Model{Problems: l.Problems, Reached: outcomes[0].States, Evaluation: l.Evaluation(outcomes)}
	v := &Verdict{Asked: AskedOfModel(l.Problems, l.Options), Tree: root, Model: m}
	if l.Unsolved == nil {
		ends, sign := main.Figures(main.Ends), main.Objective.Sign()
		m.Solved = &Solved{ends.Optimum.Times(sign), ends.Random.Times(sign), main.Lead(main.Ends)}
		if b := v.Asked.Budget; b != nil {
			v.Asked.Budget = new(b.Under(ends.Random.Value))
		}
	}
	for k, figures := range l.Reports(outcomes) {
		q := Requirement{propertyCheck(l, k, figures), figures, l.All[k].Objective}
		m.Requirements, v.Checks = append(m.Requirements, q), append(v.Checks, q.Check)
	}
	if own := m.Requirements[0]; main.Objective.Threshold != nil {
		m.Threshold = &own.Figures.Threshold
	} else if own.State != NoLimit && own.State != Unchecked && !main.CombinesStarts() {
		m.Threshold = new(l.Threshold())
	}
	if l.Input != nil {
		m.InputValue = new(l.Evaluation(l.Input).Value)
	}
	if l.Strict {
		v.Checks = append(v.Checks, Check{Kind: Strict, State: provedIf(!outcomes.FallBack())})
	}
	if root != nil && (l.MaxNodes != nil || l.MaxDepth != nil) {
		v.Checks = append(v.Checks, Check{Kind: Size, State: provedIf(l.Fits(root))})
	}
	v.caveatIf(m.Evaluation.FallbackStates > 0, Fallback)
	v.caveatIf(root != nil && main.Counter != nil && bind.Tests(root, main.Counter.Name), Counter)
	return v
}

func propertyCheck(l *requirement.List, k int, figures requirement.Report[solve.Bounds]) Check {
	own, value := l.All[k], figures.Value
	c := Check{Kind: Property, State: Unproved, Name: own.Name()}
	if figures.Starts > 1 {
		c.Name += fmt.Sprintf(" from %d starts", figures.Starts)
	}
	switch hasNoLimit := math.IsNaN(figures.Threshold); {
	case hasNoLimit && l.IsFromInput(own.Objective, own.Kept):
		c.State, c.Why = Unchecked, "its limit was measured from an input tree; give that with check.Options.Input"
	case hasNoLimit:
		c.State = NoLimit
	case figures.Missed == 0:
		c.State = Proved
	case value.Low == value.High || figures.Threshold < value.Low || figures.Threshold > value.High:
		c.State = Missed
	}
	return c
}

// AddComparisons records how the tree compares with the input on what was not asked for.
func (v *Verdict) AddComparisons(all []requirement.Comparison) {
	v.Model.IsCompared = true
	for _, c := range all {
		if c.Effect != nil {
			v.Model.Effects = append(v.Model.Effects, *c.Effect)
			v.Checks = append(v.Checks, Check{Kind: Comparison, State: Worse, Name: c.What})
		}
		if c.WhyUnchecked != "" {
			v.Checks = append(v.Checks, Check{Comparison, Unchecked, c.What, c.WhyUnchecked})
		} else if c.Effect == nil {
			v.Checks = append(v.Checks, Check{Kind: Comparison, State: NotWorse, Name: c.What})
		}
	}
}

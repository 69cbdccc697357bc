package bind

import (
	"slices"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// Tests reports whether a tree mentions a variable.
func Tests(root *tree.Node, name string) bool {
	return slices.ContainsFunc(feature.Nodes(root), func(n *tree.Node) bool {
		return n.Test != nil && (slices.Contains(feature.Names(n.Test), name) || strings.Contains(n.Test.Expression, name))
	})
}

// NeedsUnfolding reports whether a tree or a scheduler, either of which may be nil, cannot be bound to a stepwise
// model. That is so if it reads the steps, unless it is a tree with plain tests and one action a leaf.
func NeedsUnfolding(root *tree.Node, table *Scheduler, names Names) bool {
	isCounter := func(name string) bool { return strings.Contains(name, model.StepName) }
	if table != nil {
		return table.CountsSteps || slices.ContainsFunc(table.Vars, isCounter)
	}
	readsSteps, isPlain := slices.ContainsFunc(names.Vars, isCounter), names.Scheduler == nil
	for _, n := range feature.Nodes(root) {
		if isPlain = isPlain && len(n.Actions) <= 1; n.Test != nil {
			_, isNormal := feature.Normalize(n.Test)
			readsSteps, isPlain = readsSteps || isCounter(n.Test.String()), isPlain && isNormal
		}
	}
	return readsSteps && (!isPlain || root != nil && root.Grid != nil)
}

// lift binds a controller that does not test the counter to the model before unfolding, which is the model that it
// was made for. The policy then plays the same at every count.
func lift(m Model, bind func(base Model) (*Policy, error)) (*Policy, error) {
	p, err := bind(*m.Base)
	if err != nil {
		return nil, err
	}
	baseState, choose, end := m.Counter.BaseState, p.Choose, p.End
	p.Model = m.Model
	p.Choose = func(choices []int32, s int32) []int32 {
		start := len(choices)
		choices = choose(choices, baseState[s])
		m.liftChoices(s, choices[start:])
		return choices
	}
	if end != nil {
		p.End = func(s int32) *tree.Node { return end(baseState[s]) }
	}
	return p, nil
}

// liftChoices turns choices of the base model into those of the unfolded state s.
func (m Model) liftChoices(s int32, choices []int32) {
	for i := range choices {
		choices[i] += m.ChoiceStart[s] - m.Base.ChoiceStart[m.Counter.BaseState[s]]
	}
}

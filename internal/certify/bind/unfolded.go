package bind

import (
	"slices"
	"strings"

	"dtshrink/tree"
)

// Tests reports whether a tree mentions a variable.
func Tests(n *tree.Node, name string) bool {
	if n.Test == nil {
		return false
	}
	inTerm := func(t tree.Term) bool { return slices.Contains(t.Vars, name) }
	if n.Test.Var == name || slices.ContainsFunc(n.Test.Terms, inTerm) || strings.Contains(n.Test.Expression, name) {
		return true
	}
	return slices.ContainsFunc(n.Children, func(child *tree.Node) bool { return Tests(child, name) })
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

package prism

import (
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/format/syntax"
)

// stepLabel returns the label that the unlabelled commands of a module get, since a counter must take part in every
// step.
func (c *closer) stepLabel(in *instance) string {
	name, _ := c.nameFor(purpose{role: "step", module: in.name})
	return name
}

// stepLabels lists all such labels.
func (c *closer) stepLabels() (labels []string) {
	for _, at := range c.placed {
		if at.label == "" && c.counter != nil {
			labels = append(labels, c.stepLabel(at.in))
		}
	}
	return slices.Compact(labels)
}

// counterEdits gives the rewards of unlabelled commands to their new labels.
func (c *closer) counterEdits() (edits []edit) {
	if c.counter == nil {
		return nil
	}
	labels := c.stepLabels()
	for _, structure := range c.rewards {
		for _, item := range structure.items {
			if !item.onAction || item.label != "" || labels == nil {
				continue
			}
			var copies []string
			for _, label := range labels {
				copies = append(copies, c.edited(item.spans.whole, []edit{{item.spans.label, label}}))
			}
			edits = append(edits, edit{item.spans.whole, strings.Join(copies, " ")})
		}
	}
	return edits
}

func (c *closer) counterVariable() string {
	if c.counter == nil {
		return ""
	}
	return fmt.Sprintf("  %s : [0..%d]; // counts %s\n\n", c.counter.Name, c.counter.Top, c.counter.Describe())
}

// count returns the controller's update for an action.
func (c *closer) count(action string) string {
	if c.counter == nil {
		return "true"
	}
	return fmt.Sprintf("(%s' = min(%[1]s + %s, %d))", c.counter.Name, c.cost(action), c.counter.Top)
}

// cost returns what the counter gains by a step.
func (c *closer) cost(action string) string {
	if c.counter.Reward == "" {
		return "1"
	}
	enclosed := func(at syntax.Span) string { return "(" + c.quote(at, asItIs) + ")" }
	var terms []string
	for _, item := range c.counted {
		if !item.onAction || item.label == action {
			terms = append(terms, fmt.Sprintf("(%s ? %s : 0)", enclosed(item.spans.guard), enclosed(item.valueSpan)))
		}
	}
	if terms == nil {
		return "0"
	}
	return fmt.Sprintf("floor(%d * (%s) + 0.5)", c.counter.PerUnit, strings.Join(terms, " + "))
}

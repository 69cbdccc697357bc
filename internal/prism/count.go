package prism

import (
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/explore"
)

// label returns the label of a command of a module. A counter must take part in every step, so it needs one on each.
func (c *closer) label(action string, in *instance) string {
	if action == "" && c.counter != nil {
		return c.prefix + in.name
	}
	return action
}

// labelsFor lists the labels that the commands of an action have now.
func (c *closer) labelsFor(action string) (labels []string) {
	if action != "" || c.counter == nil {
		return []string{action}
	}
	for _, at := range c.placed {
		if c.program.Syncs[at.sync].Action == "" {
			labels = append(labels, c.label("", at.in))
		}
	}
	return slices.Compact(labels)
}

// count writes a module for the counter, if there is one.
func (c *closer) count() {
	if c.counter == nil {
		return
	}
	name, initial := c.counter.Name, " init 0"
	if c.program.InitialIf != nil {
		initial = ""
	}
	c.printf("\n// %s counts %s.\nmodule %scounter_\n  %[1]s : [0..%[4]d]%s;\n", name, c.counter.Describe(), c.prefix, c.counter.Top, initial)
	written := map[string]bool{}
	for _, s := range c.program.Syncs {
		if written[s.Action] {
			continue
		}
		written[s.Action] = true
		for _, label := range c.labelsFor(s.Action) {
			c.printf("  [%s] true -> (%s' = min(%[2]s + %s, %d));\n", label, name, c.cost(s), c.counter.Top)
		}
	}
	c.printf("endmodule\n")
}

// cost returns what the counter gains by a step.
func (c *closer) cost(s explore.Sync) string {
	if c.counter.Reward == "" {
		return "1"
	}
	terms := []string{"0"}
	for _, r := range slices.Concat(c.program.Rewards, c.program.ActionRewards[s.Action]) {
		terms = append(terms, fmt.Sprintf("(%s ? %s : 0)", c.text(r.Guard), c.text(r.Value)))
	}
	return fmt.Sprintf("floor(%d * (%s) + 0.5)", c.counter.PerUnit, strings.Join(terms, " + "))
}

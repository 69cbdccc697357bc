package prism

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dtshrink/tree"
)

// fallbackFormula names the condition that the state does not offer the tree's action.
func (c *closer) fallbackFormula() string {
	var cases strings.Builder
	for _, p := range c.picks {
		fmt.Fprintf(&cases, "\n  %s = %s ? !%s :", c.action, p.constant, c.offers(p))
	}
	return fmt.Sprintf("\n// Where the state does not offer that action, "+
		"the chain picks uniformly among those that it does.\n"+
		"formula %s =%s\n  true;\n", c.fallback, &cases)
}

// offers returns a condition for the states in which an action is on offer.
func (c *closer) offers(p pick) string {
	parts := c.parts[p.sync]
	if p.rank > 1 {
		return fmt.Sprintf("(%s >= %d)", c.combinations(parts), p.rank)
	}
	return c.helper(purpose{role: "offers", subject: c.program.Syncs[p.sync].Label}, func() string {
		var each []string
		for _, commands := range parts {
			var guards []string
			for _, at := range commands {
				guards = append(guards, c.guardOf(at))
			}
			text := strings.Join(guards, "\n    | ")
			if len(guards) > 1 && len(parts) > 1 {
				text = "(" + text + ")"
			}
			if text != "true" {
				each = append(each, text)
			}
		}
		return cmp.Or(strings.Join(each, "\n  & "), "true")
	})
}

// enabled returns an expression that counts the enabled commands among the first n of a module's part in a sync.
func (c *closer) enabled(commands []placedCommand) string {
	last := commands[len(commands)-1]
	subject := c.program.Syncs[last.sync].Label + "#" + strconv.Itoa(len(commands))
	return c.helper(purpose{"enabled", last.in.name, subject}, func() string {
		own := "(" + c.guardOf(last) + " ? 1 : 0)"
		if len(commands) == 1 {
			return own
		}
		return c.enabled(commands[:len(commands)-1]) + " + " + own
	})
}

// combinations returns an expression that counts the ways to take one enabled command from each of the given parts.
func (c *closer) combinations(parts [][]placedCommand) string {
	if len(parts) == 0 {
		return "1"
	}
	var factors []string
	for _, commands := range parts {
		factors = append(factors, c.enabled(commands))
	}
	return strings.Join(factors, " * ")
}

// allows returns the condition under which the tree permits at least one choice of a sync.
func (c *closer) allows(sync int) string {
	var cases []string
	for _, p := range c.picks {
		if p.sync == sync {
			cases = append(cases, c.action+" = "+p.constant)
		}
	}
	if own, ok := c.syncOf[tree.Random]; ok && own != sync { // the model's own fallback comes first
		return strings.Join(append(cases, c.fallback+" & !"+c.offers(pick{sync: own})), " | ")
	}
	return strings.Join(append(cases, c.fallback), " | ")
}

// conjunct returns what the guard of a command needs beside the controller, if anything.
func (c *closer) conjunct(sync, part, index int) string {
	commands := c.parts[sync][part]
	if commands[index].label == "" {
		if allowed := c.allows(sync); allowed != c.fallback {
			return "(" + allowed + ")"
		}
		return c.fallback
	}
	if len(commands) == 1 || !slices.ContainsFunc(c.picks, func(p pick) bool { return p.sync == sync && p.rank > 0 }) {
		return ""
	}
	return fmt.Sprintf("(%s = 0 | %[1]s = %s)", c.picked(sync, part), c.enabled(commands[:index+1]))
}

// picked returns which of the enabled commands of a part the tree picks, from 1, or 0 for any.
// A rank is a number in mixed radix, with a digit for each part.
func (c *closer) picked(sync, part int) string {
	parts := c.parts[sync]
	return c.helper(purpose{"picks", parts[part][0].in.name, c.program.Syncs[sync].Label}, func() string {
		text := c.fallback + " ? 0 :"
		for _, p := range c.picks {
			if p.sync != sync || p.rank == 0 {
				continue
			}
			digit := strconv.Itoa(p.rank)
			if len(parts) > 1 && p.rank > 1 {
				digit = fmt.Sprintf("1 + mod(floor(%d / max(1, %s)), max(1, %s))",
					p.rank-1, c.combinations(parts[part+1:]), c.enabled(parts[part]))
			}
			text += fmt.Sprintf("\n  %s = %s ? %s :", c.action, p.constant, digit)
		}
		return text + "\n  0"
	})
}

// controller returns the module that synchronizes with every labelled command, and that holds the counter of a bound.
func (c *closer) controller() string {
	var commands strings.Builder
	for sync, s := range c.program.Syncs {
		if s.Action != "" {
			fmt.Fprintf(&commands, "  [%s] %s -> %s;\n", s.Action, c.allows(sync), c.count(s.Action))
		}
	}
	for _, label := range c.stepLabels() {
		fmt.Fprintf(&commands, "  [%s] true -> %s;\n", label, c.count(""))
	}
	if commands.Len() == 0 && c.counter == nil {
		return ""
	}
	return fmt.Sprintf("\nmodule %s\n%s%sendmodule\n", c.newName("controller"), c.counterVariable(), &commands)
}

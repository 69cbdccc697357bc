package explore

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"dtshrink/internal/model/expr"
)

// longestPart is the most bytes of a guard, and of the updates, in a description.
const longestPart = 400

// describer returns what an unlabelled command does, by its generated name. The text
// is the same for a PRISM model and its JANI form, and does not depend on layout or comments.
func (p *Program) describer(names []string) func(label string) string {
	commands := map[string]*Command{}
	for _, s := range p.Syncs {
		if c := s.unlabelled(); c != nil {
			commands[s.Label] = c
		}
	}
	return func(label string) string {
		c := commands[label]
		if c == nil {
			return ""
		}
		return c.describe(names)
	}
}

func (s Sync) unlabelled() *Command {
	if s.Action == "" && len(s.Parts) == 1 && len(s.Parts[0]) == 1 {
		return &s.Parts[0][0]
	}
	return nil
}

// Unlabelled returns the command that has a generated name, or nil.
func (p *Program) Unlabelled(label string) *Command {
	for _, s := range p.Syncs {
		if s.Label == label {
			return s.unlabelled()
		}
	}
	return nil
}

// Labelled returns the commands of the choices with a label, which may be a generated one.
func (p *Program) Labelled(label string) (commands []*Command) {
	for _, s := range p.Syncs {
		for i := 0; s.Label == label && i < len(s.Parts); i++ {
			for k := range s.Parts[i] {
				commands = append(commands, &s.Parts[i][k])
			}
		}
	}
	return commands
}

// Text returns the command for people to read: in the author's words, if the source has any.
func (c *Command) Text(names []string) string {
	if c.Quote != nil {
		return c.Quote()
	}
	return c.describe(names)
}

func (c *Command) describe(names []string) string {
	var guard, updates []string
	for _, conjunct := range c.Guard.Conjuncts() {
		if conjunct.Op == expr.Or {
			guard = append(guard, "("+conjunct.Print(names)+")")
		} else if conjunct.Op != expr.Literal || conjunct.Value == 0 {
			guard = append(guard, conjunct.Print(names))
		}
	}
	for _, b := range c.Branches {
		update := b.describe(names)
		if len(c.Branches) > 1 {
			update = b.Prob.Print(names) + " : " + update
		}
		updates = append(updates, update)
	}
	return clip(conjunction(guard)) + " -> " + clip(strings.Join(updates, " + "))
}

// describe joins the assignments of one level by &, and the levels by "then".
func (b *Branch) describe(names []string) string {
	byLevel := map[int][]string{}
	for _, a := range b.Assignments {
		byLevel[a.Level] = append(byLevel[a.Level], "("+names[a.Var]+"' = "+a.Value.Print(names)+")")
	}
	var levels []string
	for _, level := range slices.Sorted(maps.Keys(byLevel)) {
		slices.Sort(byLevel[level])
		levels = append(levels, conjunction(byLevel[level]))
	}
	return cmp.Or(strings.Join(levels, " then "), "true")
}

func conjunction(parts []string) string {
	return cmp.Or(strings.Join(parts, " & "), "true")
}

func clip(text string) string {
	if len(text) > longestPart {
		return strings.ToValidUTF8(text[:longestPart], "") + "..."
	}
	return text
}

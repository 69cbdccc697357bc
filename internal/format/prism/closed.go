package prism

import (
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
)

// closer writes a closed model: the author's text, with as few edits as make it the Markov chain of a tree.
//
// A DTMC chooses uniformly among its enabled commands, just as the fallback does. So it is enough to block a command
// wherever the tree picks something else. One more module does that for each label. Only a command with no label, or
// one of several that a rank tells apart, has its own guard narrowed.
type closer struct {
	*lowering
	counter *model.Counter      // nil unless the tree tests it
	starts  [][]int32           // nil unless they replace the initial states
	parts   [][][]placedCommand // by sync and part
	picks   []pick              // the tree's actions, numbered from 1

	taken            map[string]bool    // the words of the text, and the names that were added
	added            map[purpose]string // the names that were added, by their purpose
	action, fallback string             // the names of the tree's formula, and of the condition for the fallback
	helpers          strings.Builder    // the definitions of the formulas that the controller needs
}

// purpose identifies a name that the closer adds.
type purpose struct{ role, module, subject string }

// Close returns the model under a tree over its names, as a DTMC in the PRISM language.
func (l *lowering) Close(closing explore.Closing) explore.Closed {
	c := &closer{lowering: l, counter: closing.Counter, taken: map[string]bool{}, added: map[purpose]string{}}
	if c.counter != nil || !l.program.AreInitial(closing.Starts) {
		c.starts = closing.Starts
	}
	whole := syntax.Span{End: len(l.text)}
	for _, token := range syntax.Tokens(l.text, whole) {
		c.taken[token.Text] = true
	}
	c.group()
	c.action, c.fallback = c.newName("action"), c.newName("fallback")
	decision := c.decision(closing.Tree)
	edits := slices.Concat(c.typeEdits(), c.constantEdits(), c.moduleEdits(), c.counterEdits(), c.startEdits())
	controller := c.fallbackFormula() + c.controller()

	text := l.edited(whole, edits)
	if !strings.HasSuffix(text, "\n") {
		text += c.lines("\n")
	}
	property, advice := c.fittingProperty(), "Check a property here with its max or min left out."
	if property != "" {
		text = c.lines("// The original property means something else here. The tree's value is that of\n"+
			"// "+property+"\n\n") + text
		advice = "Check the property at the top."
	}
	text += c.lines("\n// The decision tree, written by dtshrink. " + advice + "\n\n" + decision + controller)
	if c.helpers.Len() > 0 {
		text += c.lines("\n// What the above need of the model's guards, formulas and labels.\n" + c.helpers.String())
	}
	return explore.Closed{Text: text, Property: property}
}

// lines gives added text the line ends of the author's text.
func (c *closer) lines(text string) string {
	if strings.Contains(c.text, "\r\n") {
		return strings.ReplaceAll(text, "\n", "\r\n")
	}
	return text
}

func (c *closer) group() {
	c.parts = make([][][]placedCommand, len(c.program.Syncs))
	for _, at := range c.placed {
		if at.part == len(c.parts[at.sync]) {
			c.parts[at.sync] = append(c.parts[at.sync], nil)
		}
		c.parts[at.sync][at.part] = append(c.parts[at.sync][at.part], at)
	}
}

// newName returns a name that neither the model nor its properties have.
func (c *closer) newName(wanted string) string {
	name := "tree_" + strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, wanted)
	for c.taken[name] || c.table.Has(name) {
		name += "_"
	}
	c.taken[name] = true
	return name
}

// nameFor returns the one name for a purpose, and whether it is new.
func (c *closer) nameFor(p purpose) (name string, isNew bool) {
	if name, ok := c.added[p]; ok {
		return name, false
	}
	words := slices.DeleteFunc([]string{p.role, p.subject, p.module}, func(word string) bool { return word == "" })
	c.added[p] = c.newName(strings.Join(words, "_"))
	return c.added[p], true
}

// helper returns the name of a formula, and defines it if it is new.
func (c *closer) helper(p purpose, body func() string) string {
	name, isNew := c.nameFor(p)
	if isNew {
		text := body() // it may define others first
		fmt.Fprintf(&c.helpers, "formula %s = %s;\n", name, text)
	}
	return name
}

func (c *closer) typeEdits() []edit {
	if c.typeSpan.End == 0 {
		return []edit{insertion(0, c.lines("dtmc\n"))}
	}
	return []edit{{c.typeSpan, "dtmc"}}
}

// constantEdits writes the user's values in as they were given, so that 0.3 stays exact.
func (c *closer) constantEdits() (edits []edit) {
	for _, d := range c.Constants {
		if text, ok := c.given.Const[d.Name]; ok {
			edits = append(edits, insertion(d.Span.End, " = "+literal(text, d.Type)))
		}
	}
	return edits
}

// moduleEdits narrows the guards that need it. A renaming would also apply to the
// variables of the tree, so the copies of a module with such a guard are written out.
func (c *closer) moduleEdits() (edits []edit) {
	own, isEdited := map[*instance][]edit{}, map[*module]bool{}
	for sync, parts := range c.parts {
		for _, commands := range parts {
			for i, at := range commands {
				if conjunct := c.conjunct(sync, at.part, i); conjunct != "" {
					own[at.in] = append(own[at.in], narrowed(at.guard, at.spans.guard, conjunct)...)
					isEdited[at.in.module] = true
				}
				if at.label == "" && c.counter != nil {
					own[at.in] = append(own[at.in], edit{at.spans.label, c.stepLabel(at.in)})
				}
			}
		}
	}
	for _, in := range c.instances {
		switch own[in] = append(own[in], c.withoutInitialValues(in.vars)...); {
		case in.declared == in.module:
			edits = append(edits, own[in]...)
		case isEdited[in.module]:
			note := c.lines("// " + c.quote(in.declared.span, asItIs) + ", written out:\n")
			edits = append(edits, edit{in.declared.span, note + c.edited(in.span, append(own[in], c.renamingEdits(in)...))})
		}
	}
	return edits
}

// renamingEdits turns the text of a module into that of a copy.
func (c *closer) renamingEdits(in *instance) []edit {
	edits, isLabel := []edit{{in.nameSpan, in.name}}, map[syntax.Span]bool{}
	removed := c.withoutInitialValues(in.vars)
	for _, command := range in.commands {
		isLabel[command.spans.label] = true
	}
	for at, token := range syntax.Tokens(c.text, syntax.Span{Start: in.nameSpan.End, End: in.span.End}) {
		isRemoved := func(e edit) bool { return e.Start <= at.Start && at.End <= e.End }
		switch {
		case slices.ContainsFunc(removed, isRemoved):
		case isLabel[at]:
			edits = append(edits, edit{at, in.rename(token.Text)})
		case token.IsWord():
			edits = append(edits, edit{at, c.meaningIn(in, in.rename(token.Text))})
		}
	}
	return edits
}

// meaningIn returns a name for what a name means in a module. A renaming reaches into formulas, as in renamedScope.
func (c *closer) meaningIn(in *instance, name string) string {
	if in.declared == in.module || c.formulas[name] == nil {
		return name
	}
	p := purpose{module: in.name, subject: name}
	if known, ok := c.added[p]; ok {
		return known
	}
	c.added[p] = name // unless the renaming changes it
	body := c.Formulas[slices.IndexFunc(c.Formulas, func(d syntax.Declaration) bool { return d.Name == name })].Span
	renamed := c.quote(body, func(word string) string {
		if c.formulas[word] == nil {
			word = in.rename(word)
		}
		return c.meaningIn(in, word)
	})
	if renamed == c.quote(body, asItIs) {
		return name
	}
	delete(c.added, p)
	return c.helper(p, func() string { return renamed })
}

// guardOf returns the guard of a command as its module means it.
func (c *closer) guardOf(at placedCommand) string {
	text := c.quote(at.spans.guard, func(word string) string { return c.meaningIn(at.in, at.in.rename(word)) })
	if isLoose(at.guard) {
		return "(" + text + ")"
	}
	return text
}

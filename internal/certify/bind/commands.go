package bind

import (
	"fmt"
	"regexp"
	"slices"
)

// numeral matches a number in the text of a command, but no digit in a name.
var numeral = regexp.MustCompile(`\(-[\d.e+-]+\)|\b\d[\d.]*(e[+-]?\d+)?`)

// outline is the text of a command, with its numbers listed separately, since other constants change only those.
type outline struct {
	shape   string
	numbers []string
}

func outlineOf(text string) outline {
	return outline{numeral.ReplaceAllString(text, "0"), numeral.FindAllString(text, -1)}
}

// distance counts the numbers that differ between outlines of one shape.
func (o outline) distance(other outline) (n int) {
	for i := range min(len(o.numbers), len(other.numbers)) {
		if o.numbers[i] != other.numbers[i] {
			n++
		}
	}
	return n
}

// checkCommands warns if a name MODULE_cmd_N no longer refers to the command that the tree was written for. That is
// assumed if the command has another shape now, or if another command is closer to the stored text.
func (b *binder) checkCommands(p *Policy) {
	var byShape map[string][]outline
	moved := func(was, is outline) bool {
		if byShape == nil {
			byShape = map[string][]outline{}
			for _, label := range b.Labels {
				o := outlineOf(b.CommandText(label))
				byShape[o.shape] = append(byShape[o.shape], o)
			}
		}
		return slices.ContainsFunc(byShape[was.shape], func(o outline) bool { return was.distance(o) < was.distance(is) })
	}
	var first string
	changed, checked := 0, map[string]bool{}
	for _, leaf := range b.described {
		name := leaf.Actions[0]
		if checked[name] {
			continue
		}
		checked[name] = true
		text := b.CommandText(name)
		if text == "" || text == leaf.Command {
			continue
		}
		if was, is := outlineOf(leaf.Command), outlineOf(text); was.shape != is.shape || moved(was, is) {
			if changed++; changed == 1 {
				first = fmt.Sprintf("the tree was written for a model in which %s is `%s`, but here it is `%s`",
					name, leaf.Command, text)
			}
		}
	}
	if changed > 1 {
		first += fmt.Sprintf(", and %d more such names differ", changed-1)
	}
	if changed > 0 {
		p.Warnings = append(p.Warnings, first+"; unlabelled commands are numbered anew when a model is edited or converted")
	}
}

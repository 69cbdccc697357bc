package prism

import (
	"cmp"
	"slices"
	"strings"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model/expr"
)

// edit replaces a span of the model's text.
type edit struct {
	syntax.Span
	text string
}

func insertion(at int, text string) edit { return edit{syntax.Span{Start: at, End: at}, text} }

// edited returns a span of the text with the edits made. No two edits may overlap.
func (m *Model) edited(within syntax.Span, edits []edit) string {
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Or(a.Start-b.Start, a.End-b.End) })
	var out strings.Builder
	from := within.Start
	for _, e := range edits {
		out.WriteString(m.text[from:e.Start] + e.text)
		from = e.End
	}
	return out.String() + m.text[from:within.End]
}

// quote returns a span of the text on one line, with no comments, and with each word renamed.
func (m *Model) quote(within syntax.Span, rename func(word string) string) string {
	var out strings.Builder
	end := within.Start
	for at, token := range syntax.Tokens(m.text, within) {
		if at.Start > end {
			out.WriteByte(' ')
		}
		if end = at.End; token.IsWord() {
			out.WriteString(rename(token.Text))
		} else {
			out.WriteString(m.text[at.Start:at.End])
		}
	}
	return out.String()
}

// quoteCommand returns a command as a module has it. A copy is named, since the formulas in it mean something else
// there.
func (m *Model) quoteCommand(in *instance, c *command) string {
	if in.declared == in.module {
		return m.quote(c.spans.whole, asItIs)
	}
	return m.quote(c.spans.whole, in.rename) + " // in " + in.name
}

func asItIs(word string) string { return word }

// isLoose reports whether a condition needs parentheses beside an &.
func isLoose(e *expr.Expr) bool {
	return e.Op == expr.Or || e.Op == expr.Implies || e.Op == expr.Iff || e.Op == expr.If
}

// narrowed returns the edits that add a conjunct to a condition.
func narrowed(e *expr.Expr, at syntax.Span, conjunct string) []edit {
	if isLoose(e) {
		return []edit{insertion(at.Start, "("), insertion(at.End, ") & "+conjunct)}
	}
	return []edit{insertion(at.End, " & "+conjunct)}
}

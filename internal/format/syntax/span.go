package syntax

import "iter"

// Span is a range of bytes in the text that was parsed.
type Span struct{ Start, End int }

// Offset returns where the next token begins.
func (p *Parser) Offset() int { return p.Token.offset }

// Since returns the span from an offset to the end of the last token taken.
func (p *Parser) Since(start int) Span { return Span{start, max(start, p.taken)} }

// IsWord reports whether t is a name or a keyword.
func (t Token) IsWord() bool { return t.kind == tokenWord }

// Tokens yields the tokens in a span of a text, each with its own span.
func Tokens(text string, within Span) iter.Seq2[Span, Token] {
	return func(yield func(Span, Token) bool) {
		s := newScanner("", text[within.Start:within.End])
		for t := s.next(); t.kind != tokenEnd; t = s.next() {
			if !yield(Span{within.Start + t.offset, within.Start + s.offset}, t) {
				return
			}
		}
	}
}

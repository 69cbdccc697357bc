package syntax

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"dtshrink/internal/source"
)

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	tokenWord
	tokenInt
	tokenReal
	tokenString
	tokenSymbol // also any character that the language does not have
)

// Token is a word, a number, a string or a symbol.
type Token struct {
	kind                 tokenKind
	Text                 string // without the quotes of a string
	offset, line, column int
}

func (t Token) String() string {
	switch t.kind {
	case tokenEnd:
		return "the end of the input"
	case tokenString:
		return strconv.Quote(t.Text)
	}
	quoted := strconv.Quote(t.Text)
	return "'" + quoted[1:len(quoted)-1] + "'"
}

// Is reports whether t is the given word or symbol.
func (t Token) Is(text string) bool { return t.kind != tokenString && t.Text == text }

// IsString reports whether t stood in quotes.
func (t Token) IsString() bool { return t.kind == tokenString }

// scanner cuts text into tokens. It never fails: the parser reports what does
// not belong, so a property that is not chosen may hold anything.
type scanner struct {
	file                 string
	text                 string
	offset, line, column int
	byStorm              bool // the text is as Storm prints expressions
	lastCommentEnd       int  // the offset of the last */, or -1
}

func newScanner(file, text string) scanner {
	return scanner{file: file, text: text, line: 1, column: 1, lastCommentEnd: strings.LastIndex(text, "*/")}
}

func (s *scanner) pos(t Token) source.Pos {
	return source.Pos{File: s.file, Line: t.line, Column: t.column}
}

func (s *scanner) advance(n int) {
	for i, r := range s.text[s.offset : s.offset+n] {
		if s.column++; r == '\n' || r == '\r' && !strings.HasPrefix(s.text[s.offset+i+1:], "\n") {
			s.line, s.column = s.line+1, 1
		}
	}
	s.offset += n
}

func (s *scanner) skipSpace() {
	for s.offset < len(s.text) {
		rest := s.text[s.offset:]
		switch {
		case strings.IndexByte(" \t\r\n\f\x1a", rest[0]) >= 0:
			s.advance(1)
		case strings.HasPrefix(rest, "\u00a0"):
			s.advance(2)
		case strings.HasPrefix(rest, "//"):
			s.advance(span(rest, 0, func(c byte) bool { return c != '\n' && c != '\r' }))
		case strings.HasPrefix(rest, "/*") && s.offset+2 <= s.lastCommentEnd:
			s.advance(strings.Index(rest[2:], "*/") + 4)
		default:
			return
		}
	}
}

func (s *scanner) next() Token {
	s.skipSpace()
	t := Token{offset: s.offset, line: s.line, column: s.column}
	rest := s.text[s.offset:]
	if rest == "" {
		return t
	}
	var n int
	t.kind, n = classify(rest)
	if s.byStorm && t.kind == tokenInt && len(rest) > n+1 && rest[n] == '/' && isDigit(rest[n+1]) {
		t.kind, n = tokenReal, span(rest, n+1, isDigit)
	}
	if t.Text = rest[:n]; t.kind == tokenString {
		t.Text = rest[1 : n-1]
	}
	s.advance(n)
	return t
}

// classify returns the kind and the length of the token that text begins with.
func classify(text string) (tokenKind, int) {
	switch c := text[0]; {
	case isDigit(c) || c == '.' && len(text) > 1 && isDigit(text[1]):
		return number(text)
	case isWordByte(c):
		return tokenWord, span(text, 0, isWordByte)
	case c == '"':
		if n := span(text, 1, func(c byte) bool { return c != '"' && c != '\n' }); n < len(text) && text[n] == '"' {
			return tokenString, n + 1
		}
	}
	for _, symbol := range [...]string{"<=>", "<=", ">=", "!=", "=>", "->", "..", "<<", ">>", "[["} {
		if strings.HasPrefix(text, symbol) {
			return tokenSymbol, len(symbol)
		}
	}
	_, n := utf8.DecodeRuneInString(text)
	return tokenSymbol, n
}

func number(text string) (tokenKind, int) {
	kind, n := tokenInt, span(text, 0, isDigit)
	if strings.HasPrefix(text[n:], ".") && !strings.HasPrefix(text[n:], "..") {
		kind, n = tokenReal, span(text, n+1, isDigit)
	}
	if n < len(text) && text[n]|0x20 == 'e' {
		digits := n + 1
		if digits < len(text) && (text[digits] == '+' || text[digits] == '-') {
			digits++
		}
		if end := span(text, digits, isDigit); end > digits {
			return tokenReal, end
		}
	}
	return kind, n
}

func span(text string, from int, ok func(byte) bool) int {
	for from < len(text) && ok(text[from]) {
		from++
	}
	return from
}

func isDigit(c byte) bool    { return '0' <= c && c <= '9' }
func isWordByte(c byte) bool { return isDigit(c) || c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z' }

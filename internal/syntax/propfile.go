package syntax

import (
	"fmt"
	"strconv"
	"strings"

	"dtshrink/internal/source"
	"dtshrink/internal/suggest"
)

// entry is a property that has been skipped over, but not parsed.
type entry struct {
	name  string
	start Parser // at its first token, and seeing no further than its last
}

// rest returns the tokens that are left, with one space where the text has any or a comment.
func (p *Parser) rest() string {
	var words []string
	for p, end := *p, -1; !p.AtEnd(); {
		if p.Token.offset > end && end >= 0 {
			words = append(words, " ")
		}
		words, end = append(words, p.text[p.Token.offset:p.offset]), p.offset
		p.Take()
	}
	return strings.Join(words, "")
}

// File is a file of properties. Each is parsed only when it is chosen, so the others may hold anything.
type File struct {
	Declarations
	name    string
	entries []entry
}

// ParseFile parses the declarations of a property file, and finds its properties.
func ParseFile(name string, text []byte) (*File, error) {
	p, f := NewParser(name, string(text)), &File{name: name}
	p.inProperty = true
	for !p.AtEnd() {
		if !p.Accept(";") && !p.Declaration(&f.Declarations) {
			f.entries = append(f.entries, p.skipProperty())
		}
	}
	return f, p.Err
}

// Names lists the names of the properties. One that has none has the empty name.
func (f *File) Names() (names []string) {
	for _, e := range f.entries {
		names = append(names, e.name)
	}
	return names
}

// Query parses the property with a name, or a number from 1. With no name, the file must hold just one.
func (f *File) Query(name string) (*Query, error) {
	var texts []string
	for _, e := range f.entries {
		texts = append(texts, e.start.rest())
	}
	i, err := ChooseProperty(f.Names(), texts, name)
	if err != nil {
		return nil, source.Pos{File: f.name}.Errorf("%w", err)
	}
	q := &Query{Declarations: f.Declarations}
	q.objective.Text = texts[i]
	chosen := f.entries[i].start
	chosen.whole(q)
	return q, chosen.Err
}

// ChooseProperty returns the index of the property that the user means.
func ChooseProperty(names, texts []string, name string) (int, error) {
	if len(names) == 0 {
		return 0, fmt.Errorf("there is no property")
	}
	if name == "" && len(names) == 1 {
		return 0, nil
	}
	var list strings.Builder
	var named []string
	for i, candidate := range names {
		if candidate == "" {
			candidate = strconv.Itoa(i + 1)
		} else {
			named = append(named, candidate)
		}
		if candidate == name {
			return i, nil
		}
		fmt.Fprintf(&list, "\n  %-16s %s", candidate, texts[i])
	}
	if n, err := strconv.Atoi(name); err == nil && 1 <= n && n <= len(names) {
		return n - 1, nil
	}
	if name == "" {
		return 0, fmt.Errorf("there are %d properties; choose one with --name:%s", len(names), strings.TrimRight(list.String(), " "))
	}
	return 0, fmt.Errorf("no property is named %q%s; there are:%s", name, suggest.Nearest(name, named), list.String())
}

// skipProperty passes one property. It ends at a semicolon or, since that is
// optional, with a line that leaves no bracket open and no operator waiting.
func (p *Parser) skipProperty() entry {
	var e entry
	if p.Token.kind == tokenString && p.Peek(1).Is(":") {
		e.name = p.Take().Text
		p.Take()
	}
	e.start = *p
	isOperator := func(t Token) bool {
		_, ok := operators[t.Text]
		return ok && t.kind == tokenSymbol
	}
	end := p.Token.offset
	for depth := 0; !p.AtEnd() && !p.Token.Is(";"); {
		end = p.offset
		last := p.Take()
		switch {
		case last.Is("[") || last.Is("(") || last.Is("{"):
			depth++
		case last.Is("]") || last.Is(")") || last.Is("}"):
			depth--
		}
		if depth <= 0 && p.Token.line > last.line && !isOperator(last) && !isOperator(p.Token) && !p.Token.Is("[") {
			break
		}
	}
	e.start.text = p.text[:max(end, e.start.offset)]
	return e
}

package syntax

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// entry is a property that has been skipped over, but not parsed.
type entry struct {
	name  string
	start Parser // at its first token, and seeing no further than its last
	fault error  // an error found while skipping; it is reported only if the property is chosen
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
	numbers map[string]int // by name: the index of the first entry that has it
}

// ParseFile parses the declarations of a property file, and finds its properties.
func ParseFile(ctx context.Context, name string, text []byte) (*File, error) {
	p, f := NewParser(name, string(text)), &File{name: name, numbers: map[string]int{}}
	p.inProperty, p.Ended = true, ctx.Err
	for !p.AtEnd() {
		if !p.Accept(";") && !p.Declaration(&f.Declarations) {
			e := p.skipProperty()
			if _, taken := f.numbers[e.name]; !taken && e.name != "" {
				f.numbers[e.name] = len(f.entries)
			}
			f.entries = append(f.entries, e)
		}
	}
	return f, p.Err
}

// Names lists the names of the properties, with "" for an unnamed property.
func (f *File) Names() (names []string) {
	for _, e := range f.entries {
		names = append(names, e.name)
	}
	return names
}

// Query parses the property with a name, or a number from 1. With no name, the file must hold just one.
func (f *File) Query(name string) (*Query, error) {
	i, ok := f.numbers[name]
	if !ok {
		var err error
		if i, err = ChooseProperty(f.Names(), f.TextAt, name); err != nil {
			return nil, source.Errorf(f.name, "%w", err)
		}
	}
	return f.QueryAt(i)
}

// TextAt returns the text of the property with an index in Names.
func (f *File) TextAt(i int) string { return f.entries[i].start.rest() }

// QueryAt parses the property with an index in Names.
func (f *File) QueryAt(i int) (*Query, error) {
	chosen := f.entries[i].start
	if err := f.entries[i].fault; err != nil {
		return nil, err
	}
	q := &Query{Declarations: f.Declarations, pos: chosen.Here(), file: f}
	q.objective.Text = chosen.rest()
	chosen.whole(q)
	return q, chosen.Err
}

// ChooseProperty returns the index of the property that the user means. An error lists the properties with their texts.
func ChooseProperty(names []string, text func(i int) string, name string) (int, error) {
	if len(names) == 0 {
		return 0, errors.New("there is no property")
	}
	if name == "" && len(names) == 1 {
		return 0, nil
	}
	if i := slices.Index(names, name); i >= 0 && name != "" {
		return i, nil
	}
	if n, err := strconv.Atoi(name); err == nil && 1 <= n && n <= len(names) {
		return n - 1, nil
	}
	var list strings.Builder
	for i, candidate := range names {
		fmt.Fprintf(&list, "\n  %-16s %s", cmp.Or(candidate, strconv.Itoa(i+1)), text(i))
	}
	if name == "" {
		return 0, fmt.Errorf("there are %d properties; choose one with mdp.Options.PropertyName:%s",
			len(names), strings.TrimRight(list.String(), " "))
	}
	named := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
	return 0, fmt.Errorf("no property is named %q%s; there are:%s", name, source.Nearest(name, named), list.String())
}

// skipProperty skips one property. The semicolon at its end is optional. Without it, the property ends where no
// bracket is open, no operator lacks an operand, and either the line ends or another property begins.
func (p *Parser) skipProperty() entry {
	var e entry
	if p.Token.kind == tokenString && p.Peek(1).Is(":") {
		e.name = p.Take().Text
		p.Take()
	}
	e.start = *p
	e.start.Ended = nil // the property is parsed later, when this context may be over
	isOperator := func(t Token) bool {
		_, ok := operators[t.Text]
		return ok && t.kind == tokenSymbol
	}
	end := p.Token.offset
	inQuantifier := false
	for depth := 0; !p.AtEnd() && !p.Token.Is(";"); {
		end = p.offset
		last := p.Take()
		switch {
		case last.Is("[[") || last.Is("<<"):
			inQuantifier = true
		case inQuantifier:
			inQuantifier = !last.Is(">>") && (!last.Is("]") || p.Token.Is("]"))
			continue
		case last.Is("[") || last.Is("(") || last.Is("{"):
			if depth++; depth > expr.MaxDepth && e.fault == nil {
				e.fault = expr.TooDeep(p.pos(last))
			}
		case last.Is("]") || last.Is(")") || last.Is("}"):
			depth--
		}
		if depth > 0 || inQuantifier || isOperator(last) || isOperator(p.Token) || p.Token.Is("[") {
			continue
		}
		if p.Token.line > last.line || (last.Is("]") || last.Is(")") || last.IsString()) && p.atEntry() {
			break
		}
	}
	e.start.text = p.text[:max(end, e.start.offset)]
	return e
}

// entryWords begin a property or a declaration.
var entryWords = []string{
	"P", "Pmin", "Pmax", "R", "Rmin", "Rmax", "T", "Tmin", "Tmax", "filter", "multi",
	"<<", "[[", "const", "label", "formula",
}

func (p *Parser) atEntry() bool {
	return p.Token.IsString() && p.Peek(1).Is(":") || refused[p.Token.Text] != nil ||
		slices.ContainsFunc(entryWords, p.Token.Is)
}

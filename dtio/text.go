package dtio

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"dtshrink/internal/format/treetext"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// textLine is a line of a text tree that is not blank.
type textLine struct {
	pos    source.Pos
	indent int
	text   string
}

type textParser struct {
	lines    []textLine
	end      source.Pos
	quotes   *treetext.Quotes
	commands map[string]string // by leaf
	grid     []tree.Axis
}

var (
	caseLine    = regexp.MustCompile(`^case (.+?) in (\{.*\}):$`)
	commandLine = regexp.MustCompile(`^# (.+) is (\S+)$`)
	// A # inside a word, as in go#1, begins no comment.
	comment     = regexp.MustCompile(`(?:(?:^|\s|(?P<colon>:))#|#\s|//).*`)
	commentWord = regexp.MustCompile(`^(?:#|//)\S+$`)
)

func parseText(file string, text []byte) (*tree.Node, error) {
	p := newTextParser(file, text)
	root, err := p.node(-1, 0)
	if err == nil && len(p.lines) > 0 {
		err = p.lines[0].pos.Errorf("got %q, want the end of the tree", p.lines[0].text)
	}
	if err != nil {
		return nil, errors.New(p.quotes.Reveal(err.Error()))
	}
	p.quotes.Restore(root)
	root.Grid = p.grid
	return root, nil
}

// isSingleLeaf reports whether a text in no other format is a tree of one leaf.
func isSingleLeaf(text []byte) bool {
	lines := newTextParser("", text).lines
	return len(lines) == 1 && singleLeaf.MatchString(lines[0].text)
}

// newTextParser splits a text into lines, without their comments.
func newTextParser(file string, text []byte) *textParser {
	p := &textParser{end: source.Pos{File: file}, quotes: treetext.NewQuotes(text), commands: map[string]string{}}
	// The first release wrote the action #1 with no quotes. Such a word is a leaf if a branch has nothing else.
	var word *textLine
	for raw := range strings.Lines(string(text)) {
		p.end.Line++
		content := strings.TrimSpace(raw)
		indent, hidden := strings.Index(raw, content), p.quotes.Hide(content)
		line := textLine{source.Pos{File: file, Line: p.end.Line, Column: indent + 1}, indent, hidden}
		if match := commandLine.FindStringSubmatch(hidden); match != nil && p.quotes.Name(match[2]) != match[2] {
			p.commands[match[1]] = p.quotes.Name(match[2])
		}
		if axis, ok := treetext.ParseAxis(content); ok && content[0] == '#' {
			p.grid = append(p.grid, axis)
		}
		if commentWord.MatchString(hidden) && p.awaitsBranch(indent) {
			word = new(line)
		}
		if line.text = strings.TrimSpace(comment.ReplaceAllString(hidden, "$colon")); line.text == "" {
			continue
		}
		if word != nil && !p.awaitsBranch(indent) {
			p.lines = append(p.lines, *word)
		}
		p.lines, word = append(p.lines, line), nil
	}
	if word != nil {
		p.lines = append(p.lines, *word)
	}
	return p
}

// awaitsBranch reports whether a line with the given indentation would begin the tree, or a branch of the previous
// line.
func (p *textParser) awaitsBranch(indent int) bool {
	if len(p.lines) == 0 {
		return true
	}
	last := p.lines[len(p.lines)-1]
	return strings.HasSuffix(last.text, ":") && indent > last.indent
}

// node parses a subtree that is indented further than its parent.
func (p *textParser) node(outer, depth int) (*tree.Node, error) {
	if len(p.lines) == 0 {
		return nil, p.end.Errorf("the tree ends too soon")
	}
	first := p.lines[0]
	switch {
	case first.indent <= outer || first.text == "else:":
		return nil, first.pos.Errorf("got %q, want an indented action or test", first.text)
	case depth > tree.MaxDepth:
		return nil, first.pos.Errorf("the tree is deeper than %d levels", tree.MaxDepth)
	case !strings.HasSuffix(first.text, ":") && !strings.HasPrefix(first.text, "if "):
		p.lines = p.lines[1:]
		return &tree.Node{Actions: parseActions(first.text), Command: p.commands[first.text]}, nil
	}
	n := new(tree.Node)
	for len(p.lines) > 0 && p.lines[0].indent == first.indent {
		line := p.lines[0]
		if err := addBranch(n, line.text); err != nil {
			return nil, line.pos.Errorf("%w", err)
		}
		p.lines = p.lines[1:]
		child, err := p.node(first.indent, depth+1)
		if err != nil {
			return nil, err
		}
		n.Children = append(n.Children, child)
	}
	if n.Test.Kind != tree.MultiWay && len(n.Children) < 2 {
		return nil, first.pos.Errorf("this if has no else")
	}
	return n, nil
}

// addBranch reads the heading of the next child of n.
func addBranch(n *tree.Node, heading string) (err error) {
	match := caseLine.FindStringSubmatch(heading)
	switch {
	case n.Test == nil && strings.HasPrefix(heading, "if ") && strings.HasSuffix(heading, ":"):
		n.Test, err = parseTest(heading[3 : len(heading)-1])
	case n.Test == nil && match != nil:
		n.Test = &tree.Test{Kind: tree.MultiWay, Var: match[1], Cases: [][]tree.Value{parseCases(match[2])}}
	case n.Test != nil && n.Test.Kind == tree.MultiWay && match != nil && match[1] == n.Test.Var:
		n.Test.Cases = append(n.Test.Cases, parseCases(match[2]))
	case n.Test == nil || n.Test.Kind == tree.MultiWay || len(n.Children) != 1 || heading != "else:":
		err = fmt.Errorf("unexpected %q", heading)
	}
	return err
}

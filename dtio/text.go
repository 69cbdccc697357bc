package dtio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"dtshrink/internal/label"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// WriteText writes a tree as indented text, in the manner of PAYNT. Comments at
// the end list the commands of the leaves that have one.
func WriteText(w io.Writer, root *tree.Node) error { return WriteTextWithLegend(w, root, nil) }

// WriteTextWithLegend is WriteText with further comments, from mdp.Model.Legend.
func WriteTextWithLegend(w io.Writer, root *tree.Node, legend []mdp.Explanation) error {
	if err := root.Validate(); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	commands := map[string]string{}
	var write func(n *tree.Node, indent string)
	write = func(n *tree.Node, indent string) {
		if n.Test == nil {
			_, _ = out.WriteString(indent + label.Leaf(n.Actions) + "\n")
			if n.Command != "" {
				commands[n.Actions[0]] = n.Command
			}
			return
		}
		test := label.Quoted(n.Test)
		for i, child := range n.Children {
			heading := "else"
			if test.Kind == tree.MultiWay {
				heading = "case " + test.Var + " in {" + strings.Trim(test.Branch(i), "{}") + "}"
			} else if i == 0 {
				heading = "if " + test.String()
			}
			_, _ = out.WriteString(indent + heading + ":\n")
			write(child, indent+"  ")
		}
	}
	write(root, "")
	sources := map[string][]mdp.Command{}
	for _, e := range legend {
		sources[e.Action] = e.Commands
	}
	for _, action := range slices.Sorted(maps.Keys(commands)) {
		_, _ = fmt.Fprintf(out, "# %s is %q\n%s", label.Leaf([]string{action}), commands[action], sourceLines(sources[action]))
	}
	for _, e := range legend {
		if commands[e.Action] == "" {
			_, _ = fmt.Fprintf(out, "# %s is %s\n%s", label.Leaf([]string{e.Action}), oneLine(e.Meaning), sourceLines(e.Commands))
		}
	}
	return out.Flush()
}

func sourceLines(commands []mdp.Command) (lines string) {
	for _, c := range commands {
		lines += "#   " + oneLine(fmt.Sprintf("%s:%d: %s", c.File, c.Line, c.Text)) + "\n"
	}
	return lines
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ").Replace

// textLine is a line of a text tree that is not blank.
type textLine struct {
	pos    source.Pos
	indent int
	text   string
}

type textParser struct {
	lines    []textLine
	end      source.Pos
	quotes   *label.Quotes
	commands map[string]string // by leaf
}

var (
	caseLine    = regexp.MustCompile(`^case (.+?) in (\{.*\}):$`)
	commandLine = regexp.MustCompile(`^# (.+) is (\S+)$`)
)

func parseText(file string, text []byte) (*tree.Node, error) {
	p := &textParser{end: source.Pos{File: file}, quotes: label.NewQuotes(text), commands: map[string]string{}}
	for line := range strings.Lines(string(text)) {
		p.end.Line++
		content := strings.TrimSpace(line)
		indent, hidden := strings.Index(line, content), p.quotes.Hide(content)
		if match := commandLine.FindStringSubmatch(hidden); match != nil && indent == 0 {
			p.commands[match[1]] = p.quotes.Name(match[2])
		} else if isComment := indent == 0 && strings.HasPrefix(content, "# "); content != "" && !isComment {
			p.lines = append(p.lines, textLine{source.Pos{File: file, Line: p.end.Line, Column: indent + 1}, indent, hidden})
		}
	}
	root, err := p.node(-1, 0)
	if err == nil && len(p.lines) > 0 {
		err = p.lines[0].pos.Errorf("got %q, want the end of the tree", p.lines[0].text)
	}
	if err != nil {
		return nil, errors.New(p.quotes.Reveal(err.Error()))
	}
	p.quotes.Restore(root)
	return root, nil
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

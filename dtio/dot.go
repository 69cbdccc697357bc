package dtio

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"dtshrink/internal/format/treetext"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

type dotNode struct {
	id, label string
	note      string // written by dtshrink: a leaf's command, or the exact bound of a test
	labelled  bool
	folded    bool
	edges     []dotEdge
	parents   int
}

type dotEdge struct {
	to     *dotNode
	dashed bool
	label  string
}

type dotGraph struct {
	nodes    map[string]*dotNode
	order    []*dotNode
	reached  int
	quotes   *treetext.Quotes
	grid     []tree.Axis
	own      bool // dtshrink wrote it
	sklearn  bool // scikit-learn wrote it
	numbered bool // a leaf of scikit-learn has only the number of its class
	rounded  bool // some test has dtControl's rounded coefficients
}

var (
	dotString  = regexp.MustCompile(`(?s)//[^\n]*|/\*.*?\*/|"(?:[^"\\]|\\.)*"`)
	prismGraph = regexp.MustCompile(`\A\s*digraph \w+ \{\s*(size="[^"]*"\s*)?` +
		`node \[label="", ?shape="?box"?\];\s*\d+ \[label="\d+(\\n|")`)
	dotPosition = regexp.MustCompile(`^(\d+):(\d+): (?:error: )?`)
	// impurityNotes begins the candidate tests that a modified dtControl lists under a test.
	impurityNotes = regexp.MustCompile(`(?s)\n-{4,}\n.*`)
	dotEscapes    = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\n`, "\n", `\l`, "\n", `\r`, "\n", "\\\n", "")
)

func parseDOT(file string, text []byte) (*tree.Node, []string, error) {
	pos := source.Pos{File: file}
	if prismGraph.Match(text) {
		return nil, nil, pos.Errorf("this is PRISM's picture of a model, not a tree; if it is a strategy, %s", exportActions)
	}
	// The parser knows neither line breaks inside strings nor other encodings.
	text = source.UTF8(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")))
	text = dotString.ReplaceAllFunc(text, func(s []byte) []byte {
		if s[0] != '"' {
			return s
		}
		breaks := bytes.Repeat([]byte("\n"), bytes.Count(s, []byte("\n")))
		return slices.Concat(bytes.ReplaceAll(bytes.ReplaceAll(s, []byte("\\\n"), nil), []byte("\n"), []byte(`\n`)), breaks)
	})
	parsed, err := dot.ParseBytes(append(text, '\n'))
	if err != nil {
		message := strings.Join(strings.Fields(err.Error()), " ")
		if at := dotPosition.FindStringSubmatch(message); at != nil {
			pos.Line, _ = strconv.Atoi(at[1])
			pos.Column, _ = strconv.Atoi(at[2])
			message = message[len(at[0]):]
		}
		return nil, nil, pos.Errorf("bad Graphviz: %.200s", message)
	}
	g := &dotGraph{nodes: map[string]*dotNode{}, quotes: treetext.NewQuotes(text), sklearn: sklearnGraph.Match(text)}
	root, err := g.read(parsed)
	if err != nil {
		return nil, nil, pos.Errorf("%s", g.quotes.Reveal(err.Error()))
	}
	g.quotes.Restore(root)
	root.Grid = g.grid
	var warnings []string
	if g.rounded {
		warnings = append(warnings, file+": dtControl rounds the coefficients of tests in Graphviz, "+
			"so this may not be the tree that it learned; prefer its JSON")
	}
	if g.sklearn {
		warnings = append(warnings, sklearnWarnings(file, text, root)...)
	}
	if g.numbered {
		warnings = append(warnings, file+": the classes have no names, so each is its place, from 0, in the sorted list "+
			"of the classes that scikit-learn saw")
	}
	return root, warnings, nil
}

func (g *dotGraph) read(file *ast.File) (*tree.Node, error) {
	if len(file.Graphs) != 1 {
		return nil, fmt.Errorf("the file has %d graphs, want 1", len(file.Graphs))
	}
	for _, statement := range file.Graphs[0].Stmts {
		switch s := statement.(type) {
		case *ast.NodeStmt:
			n := g.node(s.Node.ID)
			shape, _ := attribute(s.Attrs, "shape")
			n.folded = shape == "folder"
			n.note, _ = attribute(s.Attrs, "comment")
			if text, ok := g.label(s.Attrs); ok {
				n.label, n.labelled = impurityNotes.ReplaceAllString(text, ""), true
			}
		case *ast.EdgeStmt:
			from, isNode := s.From.(*ast.Node)
			to, isNodeToo := s.To.Vertex.(*ast.Node)
			if !isNode || !isNodeToo || s.To.To != nil {
				return nil, errors.New("each edge must join two nodes")
			}
			answer, _ := g.label(s.Attrs)
			style, _ := attribute(s.Attrs, "style")
			parent, child := g.node(from.ID), g.node(to.ID)
			parent.edges = append(parent.edges, dotEdge{child, style == "dashed", strings.TrimSpace(answer)})
			child.parents++
		case *ast.Attr:
			g.own = g.own || s.Key == "comment" && unquote(s.Val) == "dtshrink"
			for line := range strings.SplitSeq(unquote(s.Val), "\n") {
				if axis, ok := treetext.ParseAxis(line); ok && s.Key == "cells" {
					g.grid = append(g.grid, axis)
				}
			}
		case *ast.Subgraph:
			if g.sklearn {
				continue // leaves_parallel aligns the leaves so
			}
			return nil, errors.New("a tree has no subgraphs")
		}
	}
	roots := slices.DeleteFunc(slices.Clone(g.order), func(n *dotNode) bool { return n.parents > 0 })
	if len(roots) != 1 {
		return nil, fmt.Errorf("the graph is no tree: %d nodes have no parent, want 1", len(roots))
	}
	root, err := g.convert(roots[0], 0)
	if err == nil && g.reached < len(g.order) {
		err = errors.New("the graph is no tree: it has a cycle")
	}
	return root, err
}

func unquote(id string) string {
	if len(id) < 2 || id[0] != '"' {
		return id
	}
	text := dotEscapes.Replace(id[1 : len(id)-1])
	if strings.Contains(text, ";") {
		return html.UnescapeString(text)
	}
	return text
}

func attribute(attributes []*ast.Attr, key string) (value string, ok bool) {
	for _, a := range attributes {
		if unquote(a.Key) == key {
			value, ok = unquote(a.Val), true
		}
	}
	return value, ok
}

// label returns the quoted form of a label that dtshrink adds, unless someone has edited the visible label since.
func (g *dotGraph) label(attributes []*ast.Attr) (string, bool) {
	shown, ok := attribute(attributes, "label")
	if brief, isGiven := attribute(attributes, "brief"); isGiven && brief == shown { // the label abbreviates a set
		full, _ := attribute(attributes, "quoted")
		return g.quotes.Hide(full), ok
	}
	if quoted, isGiven := attribute(attributes, "quoted"); isGiven {
		if hidden := g.quotes.Hide(quoted); strings.ReplaceAll(g.quotes.Reveal(hidden), "\x00", "") == shown {
			return hidden, ok
		}
	}
	return shown, ok
}

func (g *dotGraph) node(id string) *dotNode {
	if id = unquote(id); g.nodes[id] == nil {
		g.nodes[id] = &dotNode{id: id}
		g.order = append(g.order, g.nodes[id])
	}
	return g.nodes[id]
}

func (g *dotGraph) convert(d *dotNode, depth int) (*tree.Node, error) {
	switch g.reached++; {
	case d.parents > 1:
		return nil, fmt.Errorf("the graph is no tree: node %s has %d parents", d.id, d.parents)
	case d.folded:
		return nil, errors.New("the diagram is folded, and lacks part of the tree; give the tree that it was made from")
	case !d.labelled:
		return nil, fmt.Errorf("node %s has no label", d.id)
	case depth > tree.MaxDepth:
		return nil, fmt.Errorf("the tree is deeper than %d levels", tree.MaxDepth)
	case g.sklearn:
		n, err := g.sklearnNode(d)
		if err != nil {
			return nil, fmt.Errorf("node %s: %w", d.id, err)
		}
		return n, g.addChildren(n, d, depth)
	case len(d.edges) == 0 && (strings.Contains(d.label, "<=") || strings.Contains(d.label, "≤")) &&
		comparison.MatchString(d.label):
		return nil, fmt.Errorf("node %s has the test %q but no children", d.id, d.label)
	case len(d.edges) == 0:
		leaf := tree.Leaf(parseActions(d.label)...)
		if g.own {
			leaf.Command = d.note
		}
		return leaf, nil
	}
	test, err := g.test(d)
	if err != nil {
		return nil, fmt.Errorf("node %s: %w", d.id, err)
	}
	// If the two disagree, someone has edited the label.
	if bound, ok := source.ParseNumber(d.note); ok && g.own && test.Kind == tree.AtMost &&
		math.Floor(bound) == test.Bound {
		test.Bound = bound
	}
	n := &tree.Node{Test: test}
	return n, g.addChildren(n, d, depth)
}

func (g *dotGraph) addChildren(n *tree.Node, d *dotNode, depth int) error {
	for _, e := range d.edges {
		child, err := g.convert(e.to, depth+1)
		if err != nil {
			return err
		}
		n.Children = append(n.Children, child)
	}
	return nil
}

// test reads the test of an inner node, and puts its edges in the order of the children.
func (g *dotGraph) test(d *dotNode) (*tree.Test, error) {
	isComparison := comparison.MatchString(d.label)
	if g.own && !isComparison && len(d.edges) == 2 && d.edges[0].label == "true" &&
		d.edges[1].label == "false" && d.edges[1].dashed {
		slices.Reverse(d.edges) // a boolean by its name
		return &tree.Test{Var: d.label}, nil
	}
	if !isComparison {
		t := &tree.Test{Kind: tree.MultiWay, Var: d.label}
		for _, e := range d.edges {
			if e.label == "" {
				return nil, errors.New("an edge has no label")
			}
			t.Cases = append(t.Cases, parseCases(e.label))
		}
		return t, nil
	}
	answers := ""
	for _, e := range d.edges {
		answers += map[string]string{"true": "T", "t": "T", "false": "F", "f": "F"}[strings.ToLower(e.label)] + ","
	}
	if answers == "F,T," {
		slices.Reverse(d.edges)
	} else if answers != "T,F," {
		return nil, fmt.Errorf("the test %q needs one edge labelled True and one labelled False", d.label)
	}
	t, err := parseTest(d.label)
	g.rounded = g.rounded || err == nil && t.Kind == tree.Polynomial && strings.Contains(d.label, "\n") &&
		!strings.Contains(d.label, " \n")
	return t, err
}

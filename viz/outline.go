package viz

import (
	"fmt"

	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// outline is a node as the report lists it.
type outline struct {
	Line                         int
	Answer, Text, Colour, Visits string
	Levels                       [][2]int // as from colours.levels
	Open, Fallback, Differs      bool
	Hidden                       int // the tests from here down that are left out
	Children                     []outline
}

const (
	mostOpen  = 30 // tests in a tree that is shown unfolded
	openDepth = 3  // of a larger one
	// mostListed keeps a report small. Of a tree with more tests, only the upper levels are listed.
	mostListed = 2000
)

// lines numbers the lines of all outlines from 1. A node that is left out has the line that stands for it.
type lines struct {
	count   int
	actions []string // of the leaves that are listed
}

func (ls *lines) outline(l *look) *outline {
	open := tree.MaxDepth
	if l.root.Size() > mostOpen {
		open = openDepth
	}
	l.lines, l.edges = map[*tree.Node]int{}, map[*tree.Node]edge{}
	for _, n := range feature.Nodes(l.root) {
		for i, child := range n.Children {
			l.edges[child] = edge{n, i}
		}
	}
	return new(ls.list(l, l.root, open, depthWithin(l.root, mostListed)))
}

// depthWithin returns the levels of a tree that have at most so many tests.
func depthWithin(root *tree.Node, most int) (depth int) {
	for level, tests := []*tree.Node{root}, 0; len(level) > 0; depth++ {
		var next []*tree.Node
		for _, n := range level {
			tests += max(len(n.Children)-1, 0)
			next = append(next, n.Children...)
		}
		if tests > most {
			break
		}
		level = next
	}
	return depth
}

func (ls *lines) list(l *look, n *tree.Node, open, depth int) outline {
	ls.count++
	l.lines[n] = ls.count
	o := outline{Line: ls.count, Text: n.Label(), Open: open > 0, Fallback: l.use(n).Fallback}
	if l.usage != nil {
		o.Visits = wordVisits(l.use(n).Visits)
	}
	switch {
	case n.Test == nil:
		o.Colour, o.Text = l.colour(n), l.sets.label(n, false)
		o.Levels, o.Differs = l.colours.levels(l.meant(n)), l.differing[n]
		ls.actions = append(ls.actions, n.Actions...)
	case depth == 0:
		o.Text, o.Hidden = "…", n.Size()
		for _, hidden := range feature.Nodes(n) {
			l.lines[hidden], o.Differs = o.Line, o.Differs || l.differing[hidden]
		}
	default:
		question, answers := l.question(n.Test, n.Test)
		o.Text = question
		for i, child := range n.Children {
			below := ls.list(l, child, open-1, depth-1)
			below.Answer, o.Differs = answers[i], o.Differs || below.Differs
			o.Children = append(o.Children, below)
		}
		o.Open = o.Open || o.Differs && len(l.differing) <= mostOpen
	}
	return o
}

func wordVisits(visits float64) string { return fmt.Sprintf("%.3g", visits) }

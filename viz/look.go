package viz

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// look holds the wording and the colours that diagrams and reports share.
type look struct {
	root    *tree.Node
	usage   *mdp.Usage // may be nil
	colours *colours
	sets    setWriter
	// fractional holds the variables that may take other than whole values.
	fractional map[string]bool
	// standsFor has the model's action for each name of the tree that stands for just one.
	standsFor map[string]string
	// table, if set, is the map of a table, whose names for the actions give a leaf its colour.
	table *Map

	// In a report, each node has the line that stands for it, and the edge that leads to it.
	lines map[*tree.Node]int
	edges map[*tree.Node]edge
	// differing has the leaves in which the tree acts differently from the one that it is compared with.
	differing map[*tree.Node]bool
}

type edge struct {
	parent *tree.Node
	branch int
}

// newLook gives colours to those leaves of a tree that have none yet.
func newLook(root *tree.Node, usage *mdp.Usage, isReal bool, colours *colours, table *Map) *look {
	// A controller whose actions are real numbers has real variables too.
	isReal = isReal || usage == nil && slices.ContainsFunc(feature.Actions(root), func(name string) bool {
		return strings.Contains(name, ".") && tabular.ParseAction(name).Outputs != nil
	})
	l := &look{root: root, usage: usage, colours: colours, sets: newSetWriter(root), fractional: map[string]bool{}}
	l.standsFor, l.table = map[string]string{}, table
	for i := 0; usage != nil && i < len(usage.Legend); i++ {
		if e := usage.Legend[i]; len(e.StandsFor) == 1 {
			l.standsFor[e.Action] = e.StandsFor[0]
		}
	}
	uses := map[string]int{}
	for _, n := range feature.Nodes(root) {
		if t := n.Test; t == nil {
			uses[l.actionOf(n)]++
		} else if t.Kind == tree.AtMost {
			// dtControl puts a bound halfway between two whole numbers. Without a model, a variable such as x_0 may be real.
			_, isColumn := feature.Column(t.Var)
			l.fractional[t.Var] = isReal || l.fractional[t.Var] || math.Mod(t.Bound, 0.5) != 0 || usage == nil && isColumn
		}
	}
	colours.add(uses)
	return l
}

// actionOf returns the name by which a leaf gets its colour. dtControl's north1 has that of the model's north.
func (l *look) actionOf(leaf *tree.Node) string {
	if l.table != nil {
		return l.table.sets.label(l.meant(leaf), false)
	}
	label := l.sets.label(leaf, false)
	return cmp.Or(l.standsFor[label], label)
}

func (l *look) meant(leaf *tree.Node) *tree.Node {
	if l.table == nil {
		return leaf
	}
	return l.table.meant(leaf)
}

func (l *look) colour(leaf *tree.Node) string {
	return l.colours.ofLeaf(l.meant(leaf), l.actionOf(leaf))
}

// conditions words, for each child of a test, what holds on the way there.
func (l *look) conditions(t *tree.Test) []string {
	question, answers := l.question(t, t)
	turned := func(from, to string) []string {
		i := strings.LastIndex(question, from)
		return []string{question, question[:i] + to + question[i+len(from):]}
	}
	switch {
	case t.Kind == tree.MultiWay || t.Kind == tree.Algebraic || question == t.Var:
		for i, answer := range answers {
			answers[i] = question + " is " + answer
		}
		return answers
	case t.Kind == tree.Equal:
		return []string{t.Var + " = " + t.Value.String(), t.Var + " ≠ " + t.Value.String()}
	}
	return turned("≤", ">")
}

// question words a test, and the answer that leads to each child. The names are those in worded.
func (l *look) question(t, worded *tree.Test) (string, []string) {
	answers := []string{"true", "false"}
	switch c, _ := feature.Normalize(t); {
	case t.Kind == tree.MultiWay:
		answers = answers[:0]
		for i := range t.Cases {
			answers = append(answers, worded.Branch(i))
		}
	case t.Kind == tree.Polynomial:
		plain := worded.String()
		i := strings.LastIndex(plain, "<=")
		return plain[:i] + "≤" + plain[i+len("<="):], answers
	case t.Kind != tree.AtMost:
	case l.usage != nil && slices.Contains(l.usage.Booleans, t.Var) && c.IsNegation():
		return worded.Var, []string{"false", "true"}
	case l.fractional[t.Var]:
		return worded.Var + " ≤ " + tree.Value{Number: t.Bound}.String(), answers
	default:
		return worded.Var + " ≤ " + tree.Value{Number: math.Floor(t.Bound)}.String(), answers
	}
	return worded.String(), answers
}

// place says where a command stands in the model. It leaves out the folder, since pictures are passed around.
func place(c mdp.Command) string { return fmt.Sprintf("%s:%d", filepath.Base(c.File), c.Line) }

func (l *look) use(n *tree.Node) mdp.NodeUsage {
	if l.usage == nil {
		return mdp.NodeUsage{}
	}
	return l.usage.Nodes[n]
}

// share returns the part of all visits that pass a node.
func (l *look) share(n *tree.Node) float64 {
	if all := l.use(l.root).Visits; all > 0 {
		return l.use(n).Visits / all
	}
	return 0
}

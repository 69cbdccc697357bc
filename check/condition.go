package check

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/model"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// interval says that low < variable <= high.
type interval struct {
	variable  string
	low, high float64
}

// condition is a conjunction: an interval for some variables, in the vocabulary's order, and the text of other tests.
type condition struct {
	intervals []interval
	others    []string
}

// vocabulary is what is known of the variables in a condition.
type vocabulary struct {
	known    map[string]model.Var // the variables of a model, and its boolean formulas
	areWhole bool                 // all others are whole numbers too
	rank     map[string]int       // the order in which they are named
}

// newVocabulary orders the variables as some trees first test them.
func newVocabulary(roots ...*tree.Node) *vocabulary {
	v := &vocabulary{known: map[string]model.Var{}, rank: map[string]int{}}
	for _, root := range roots {
		for _, name := range feature.Tested(root) {
			if _, ok := v.rank[name]; !ok {
				v.rank[name] = len(v.rank)
			}
		}
	}
	return v
}

// learn adds the types that a policy knows from its model.
func (v *vocabulary) learn(p *bind.Policy) {
	for _, variable := range p.Model.Vars {
		if other, ok := v.known[variable.Name]; ok { // with other constants, it has another range
			variable.Low, variable.High = min(variable.Low, other.Low), max(variable.High, other.High)
		}
		v.known[variable.Name] = variable
	}
	for _, formula := range p.Derived {
		if formula.Bool {
			v.known[formula.Name] = model.Var{Bool: true, High: 1}
		}
	}
}

func (v *vocabulary) isWhole(name string) bool {
	_, isKnown := v.known[name]
	return isKnown || v.areWhole
}

// everything returns the interval that says nothing about a variable.
func (v *vocabulary) everything(name string) interval {
	if known, ok := v.known[name]; ok {
		return interval{name, float64(known.Low) - 1, float64(known.High)}
	}
	return interval{name, math.Inf(-1), math.Inf(1)}
}

// conditionOf joins the answers on a path, and leaves out those that others imply.
func (v *vocabulary) conditionOf(path []allowed.Answer) (c condition) {
	within, isPinned := map[string]interval{}, map[string]bool{}
	of := func(name string) interval { return cmp.Or(within[name], v.everything(name)) }
	var rest []allowed.Answer
	for _, a := range path {
		t, own, bound := a.Test, of(a.Test.Var), a.Test.Bound
		if v.isWhole(t.Var) {
			bound = math.Floor(bound)
		}
		switch x := t.Value.Number; {
		case t.Kind == tree.AtMost && a.Branch == 0:
			own.high = min(own.high, bound)
		case t.Kind == tree.AtMost:
			own.low = max(own.low, bound)
		case t.Kind == tree.Equal && a.Branch == 0 && t.Value.Category == "" && v.isWhole(t.Var):
			own.low, own.high = max(own.low, math.Ceil(x)-1), min(own.high, math.Floor(x))
		default:
			isPinned[t.Var] = isPinned[t.Var] || t.Kind == tree.Equal && a.Branch == 0
			rest = append(rest, a)
			continue
		}
		within[t.Var] = own
	}
	for name, own := range within {
		if own != v.everything(name) && !isPinned[name] {
			c.intervals = append(c.intervals, own)
		}
	}
	slices.SortFunc(c.intervals, func(a, b interval) int { return v.rank[a.variable] - v.rank[b.variable] })
	for _, a := range rest {
		t, own := a.Test, of(a.Test.Var)
		isOutside := t.Value.Category == "" && (t.Value.Number <= own.low || t.Value.Number > own.high)
		isImplied := t.Kind == tree.Equal && a.Branch == 1 && (isPinned[t.Var] || isOutside)
		if text := wordAnswer(a); !isImplied && !slices.Contains(c.others, text) {
			c.others = append(c.others, text)
		}
	}
	return c
}

// wordAnswer words an answer to a test that is no bound.
func wordAnswer(a allowed.Answer) string {
	switch t := a.Test; {
	case t.Kind == tree.MultiWay && len(t.Cases[a.Branch]) > 1:
		return t.Var + " in " + t.Branch(a.Branch)
	case t.Kind == tree.MultiWay:
		return t.Var + " = " + t.Branch(a.Branch)
	case t.Kind == tree.Equal:
		return t.Var + [...]string{" = ", " != "}[a.Branch] + t.Value.String()
	case a.Branch == 0:
		return t.String()
	case t.Kind == tree.Polynomial:
		text := t.String()
		i := strings.LastIndex(text, "<=")
		return text[:i] + ">" + text[i+len("<="):]
	}
	return "not (" + a.Test.String() + ")"
}

// isEmpty reports whether some interval of a condition holds no value.
func (c condition) isEmpty() bool {
	return slices.ContainsFunc(c.intervals, func(i interval) bool { return i.low >= i.high })
}

// words writes a condition, as in "3 < x <= 5 and parcel".
func (v *vocabulary) words(c condition) string {
	var parts []string
	for _, own := range c.intervals {
		name, all := own.variable, v.everything(own.variable)
		low, high := tree.Value{Number: own.low}.String(), tree.Value{Number: own.high}.String()
		switch {
		case v.known[name].Bool && own.high == 1:
			parts = append(parts, name)
		case v.known[name].Bool:
			parts = append(parts, "not "+name)
		case v.isWhole(name) && own.high-own.low == 1:
			parts = append(parts, name+" = "+high)
		case own.low == all.low:
			parts = append(parts, name+" <= "+high)
		case own.high == all.high:
			parts = append(parts, name+" > "+low)
		default:
			parts = append(parts, low+" < "+name+" <= "+high)
		}
	}
	return cmp.Or(strings.Join(append(parts, c.others...), " and "), "always")
}

// leafNames words the nodes at which a policy's tree ends up, in the model's names where it can.
type leafNames struct {
	*vocabulary
	named   map[*tree.Node]*tree.Node
	parents map[*tree.Node]*tree.Node
	texts   map[*tree.Node]string
}

func newLeafNames(p *bind.Policy) *leafNames {
	named := cmp.Or(p.Named, p.Tree) // it has the same shape
	l := &leafNames{newVocabulary(named), map[*tree.Node]*tree.Node{}, map[*tree.Node]*tree.Node{},
		map[*tree.Node]string{}}
	l.learn(p)
	namedNodes := feature.Nodes(named)
	for i, n := range feature.Nodes(p.Tree) {
		l.named[n] = namedNodes[i]
		for _, child := range n.Children {
			l.parents[child] = n
		}
	}
	return l
}

// path returns the answers that lead to a node.
func (l *leafNames) path(n *tree.Node) (path []allowed.Answer) {
	for ; l.parents[n] != nil; n = l.parents[n] {
		parent := l.parents[n]
		path = append(path, allowed.Answer{Test: l.named[parent].Test, Branch: slices.Index(parent.Children, n)})
	}
	slices.Reverse(path)
	return path
}

func (l *leafNames) condition(n *tree.Node) string {
	if l.texts[n] == "" {
		l.texts[n] = l.words(l.conditionOf(l.path(n)))
	}
	return l.texts[n]
}

// label returns the actions of a leaf. Where a multi-way test has no branch, the tree falls back.
func (l *leafNames) label(n *tree.Node) string {
	if n.Test != nil {
		return tree.Random
	}
	return l.named[n].Label()
}

package allowed

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// Path holds what the tests on the way to a node say about a point. The zero Path says nothing.
//
// It reasons about bounds and equalities on one variable. Of any other test it knows only that the same test gives
// the same answer. So it may take a branch to be possible that no point follows, but never the reverse.
type Path struct {
	variables map[string]*knowledge
	answers   map[string]int // by the text of a test of another kind
}

// knowledge says that a variable is above low and at most high, equals a value if that is set, and is none of others.
type knowledge struct {
	low, high float64
	equals    *tree.Value
	others    []tree.Value
}

// Branches calls visit for each child of a test that a point on the path may come to. During the call, the path
// includes that answer.
func (p *Path) Branches(t *tree.Test, visit func(child int)) {
	if p.variables == nil {
		p.variables, p.answers = map[string]*knowledge{}, map[string]int{}
	}
	if t.Kind != tree.AtMost && t.Kind != tree.Equal {
		p.otherBranches(t, visit)
		return
	}
	known := p.variables[t.Var]
	if known == nil {
		known = &knowledge{low: math.Inf(-1), high: math.Inf(1)}
		p.variables[t.Var] = known
	}
	before, yes, no := *known, *known, *known
	if t.Kind == tree.AtMost {
		yes.high, no.low = min(yes.high, t.Bound), max(no.low, t.Bound)
	} else {
		yes.equals, no.others = &t.Value, append(slices.Clip(no.others), t.Value)
	}
	for child, after := range [...]knowledge{yes, no} {
		if *known = after; after.isPossible() && !differ(before.equals, after.equals) {
			visit(child)
		}
	}
	*known = before
}

// differ reports whether two values are surely not the same. A category may stand for any number.
func differ(a, b *tree.Value) bool {
	return a != nil && b != nil && *a != *b && (a.Category == "") == (b.Category == "")
}

func (k knowledge) isPossible() bool {
	if v := k.equals; v != nil {
		isInRange := v.Category != "" || k.low < v.Number && v.Number <= k.high
		return k.low < k.high && isInRange && !slices.Contains(k.others, *v)
	}
	return k.low < k.high
}

func (p *Path) otherBranches(t *tree.Test, visit func(child int)) {
	text := feature.Key(t)
	if child, known := p.answers[text]; known {
		visit(child)
		return
	}
	children := 2
	if t.Kind == tree.MultiWay {
		children = len(t.Cases)
	}
	for child := range children {
		p.answers[text] = child
		visit(child)
	}
	delete(p.answers, text)
}

// Agrees reports whether a tree obeys a rule at every point, where the leaves of a controller give the allowed actions.
func Agrees(ctx context.Context, controller, root *tree.Node, rule Rule) (bool, error) {
	var path Path
	agrees := true
	asSet := func(actions []string) []string { return slices.Compact(slices.Sorted(slices.Values(actions))) }
	var walk func(theirs, ours *tree.Node)
	walk = func(theirs, ours *tree.Node) {
		switch {
		case !agrees || ctx.Err() != nil:
		case theirs.Test != nil:
			path.Branches(theirs.Test, func(child int) { walk(theirs.Children[child], ours) })
		case ours.Test != nil:
			path.Branches(ours.Test, func(child int) { walk(theirs, ours.Children[child]) })
		default:
			agrees = obeys(rule, asSet(ours.Actions), asSet(theirs.Actions))
		}
	}
	walk(controller, root)
	return agrees && ctx.Err() == nil, ctx.Err()
}

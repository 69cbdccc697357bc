package allowed

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/tree"
)

// Path holds what the tests on the way to a node say about a point. The zero Path says nothing.
//
// It reasons about bounds and equalities on one variable. Of any other test it knows only that the same test gives
// the same answer. So it may take a branch to be possible that no point follows, but never the reverse.
type Path struct {
	// Grid is that of the tree. An equality on one of its variables holds in a whole cell, and counts as another test.
	Grid []tree.Axis
	// MayHold, if set, lets Overlay pass over some answers that it reports no point to give.
	MayHold func([]Answer) bool

	variables map[string]*knowledge
	answers   map[string]int        // by the key of a test of another kind
	keys      map[*tree.Test]string // feature.Key is slow
}

// knowledge says that a variable is above low and at most high, equals a value if that is set, and is none of others.
type knowledge struct {
	low, high float64
	equals    *tree.Value
	others    map[tree.Value]bool
}

// Branches calls visit for each branch of a test that a point on the path may take. During the call, the path includes
// that answer. A multi-way test has one more branch than children, for the values that none of its cases has.
func (p *Path) Branches(t *tree.Test, visit func(branch int)) {
	if p.variables == nil {
		p.variables, p.answers, p.keys = map[string]*knowledge{}, map[string]int{}, map[*tree.Test]string{}
	}
	if t.Kind != tree.AtMost && t.Kind != tree.Equal || grid.ReadsCentres(t, p.Grid) {
		p.otherBranches(t, visit)
		return
	}
	known := p.variables[t.Var]
	if known == nil {
		known = &knowledge{low: math.Inf(-1), high: math.Inf(1), others: map[tree.Value]bool{}}
		p.variables[t.Var] = known
	}
	before := *known
	if t.Kind == tree.AtMost {
		if known.high = min(before.high, t.Bound); known.isPossible() {
			visit(0)
		}
		if known.low, known.high = max(before.low, t.Bound), before.high; known.isPossible() {
			visit(1)
		}
		*known = before
		return
	}
	if known.equals = &t.Value; !differ(before.equals, known.equals) && known.isPossible() {
		// A category and a number may both be the value. The number says more.
		if before.equals != nil && before.equals.Category == "" {
			known.equals = before.equals
		}
		visit(0)
	}
	*known = before
	switch {
	case before.equals != nil && *before.equals == t.Value:
	case before.equals != nil && differ(before.equals, &t.Value), known.others[t.Value]:
		visit(1)
	default:
		known.others[t.Value] = true
		visit(1)
		delete(known.others, t.Value)
	}
}

// differ reports whether two values are surely not the same. A category may stand for any number.
func differ(a, b *tree.Value) bool {
	return a != nil && b != nil && *a != *b && (a.Category == "") == (b.Category == "")
}

func (k *knowledge) isPossible() bool {
	if v := k.equals; v != nil {
		isInRange := v.Category != "" || k.low < v.Number && v.Number <= k.high
		return k.low < k.high && isInRange && !k.others[*v]
	}
	return k.low < k.high
}

func (p *Path) otherBranches(t *tree.Test, visit func(branch int)) {
	if p.keys[t] == "" {
		p.keys[t] = feature.Key(t)
	}
	key := p.keys[t]
	if branch, known := p.answers[key]; known {
		visit(branch)
		return
	}
	branches := 2
	if t.Kind == tree.MultiWay {
		branches = len(t.Cases) + 1
	}
	for branch := range branches {
		p.answers[key] = branch
		visit(branch)
	}
	delete(p.answers, key)
}

// Child returns the node to which a branch leads. Where a multi-way test has no case, that is the fallback.
func Child(n *tree.Node, branch int) *tree.Node {
	if branch == len(n.Children) {
		return tree.Leaf(tree.Random)
	}
	return n.Children[branch]
}

// settled follows a tree for as long as the path leaves its tests only one answer.
func (p *Path) settled(n *tree.Node) *tree.Node {
	for n.Test != nil {
		last, count := 0, 0
		p.Branches(n.Test, func(branch int) { last, count = branch, count+1 })
		if count != 1 {
			break
		}
		n = Child(n, last)
	}
	return n
}

// Overlay calls visit for each pair of leaves of two trees that one point may come to, until it returns false. The
// list has the branches that were taken, and is overwritten later.
func (p *Path) Overlay(ctx context.Context, a, b *tree.Node, visit func(a, b *tree.Node, taken []Answer) bool) error {
	var taken []Answer
	goesOn := true
	var walk func(a, b *tree.Node)
	walk = func(a, b *tree.Node) {
		if !goesOn || ctx.Err() != nil {
			return
		}
		// Without this step, every leaf of a would begin at the root of b.
		b = p.settled(b)
		test := cmp.Or(a.Test, b.Test)
		if test == nil {
			goesOn = visit(a, b, taken)
			return
		}
		if a.Test == nil && p.MayHold != nil && !p.MayHold(taken) {
			return
		}
		p.Branches(test, func(branch int) {
			if taken = append(taken, Answer{test, branch}); a.Test != nil {
				walk(Child(a, branch), b)
			} else {
				walk(a, Child(b, branch))
			}
			taken = taken[:len(taken)-1]
		})
	}
	walk(a, b)
	return ctx.Err()
}

// Answer is a branch of a test.
type Answer struct {
	Test   *tree.Test
	Branch int
}

// Agrees reports whether a tree obeys a rule at every point, where the leaves of a controller give the allowed actions.
// Both must have the same grid, and spell each action in one way.
func Agrees(ctx context.Context, controller, root *tree.Node, rule Rule) (bool, error) {
	path := Path{Grid: controller.Grid}
	agrees := slices.Equal(controller.Grid, root.Grid)
	asSet := func(actions []string) []string { return slices.Compact(slices.Sorted(slices.Values(actions))) }
	err := path.Overlay(ctx, controller, root, func(theirs, ours *tree.Node, _ []Answer) bool {
		agrees = agrees && obeys(rule, asSet(ours.Actions), asSet(theirs.Actions))
		return agrees
	})
	return agrees && err == nil, err
}

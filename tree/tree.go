// Package tree defines the decision tree that the other packages share. A tree names its variables and actions, so it
// needs no model.
//
// In a plain tree, every test is "variable <= bound" and every leaf has one action. For a model, dtshrink makes
// plain trees by default, and on request also tests equalities and differences. For a table, a leaf has all the allowed
// actions by default, and a test may also be a polynomial. The other kinds of tests exist so that any tree from
// dtControl can be read.
package tree

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Random is the action that picks one of a state's choices uniformly at random. A leaf does the same in a state that
// offers none of its actions, which is called the fallback.
const Random = "__random__"

// The leaves with which a tree for a table says that the controller has no action.
const (
	None   = "__none__"   // the controller does not cover the state
	Target = "__target__" // the state is in the target of a game
)

// Limits on a valid tree.
const (
	MaxDepth = 4_000
	MaxNodes = 2_000_000
)

// Node is a tree: an inner node with a test, or a leaf with actions.
type Node struct {
	Test *Test // nil in a leaf
	// Children holds the subtree for which the test holds, then the other one.
	// A multi-way test has a child for each of its Cases.
	Children []*Node
	// Actions holds what a leaf allows. It plays those that a state offers uniformly.
	Actions []string
	// Command, if set, is the text of the command that the leaf's action stood for when the tree was made. It is set for
	// names such as robot_cmd_7, whose number shifts when the model is edited, so that a shift can be noticed.
	Command string
	// Grid is set in the root of a tree that was made for a grid, and means nothing below the root. A test of the kind
	// AtMost reads a variable itself. Any other test reads, of a variable with an axis, the centre of its cell.
	Grid []Axis
}

// Leaf returns a leaf.
func Leaf(actions ...string) *Node { return &Node{Actions: actions} }

// Split returns a node that tests variable <= bound. Booleans are 0 and 1.
func Split(variable string, bound float64, yes, no *Node) *Node {
	return &Node{Test: &Test{Var: variable, Bound: bound}, Children: []*Node{yes, no}}
}

// Size returns the number of inner nodes.
func (n *Node) Size() int {
	if n.Test == nil {
		return 0
	}
	size := 1
	for _, child := range n.Children {
		size += child.Size()
	}
	return size
}

// Depth returns the most tests on a path from n to a leaf.
func (n *Node) Depth() int {
	depth := 0
	for _, child := range n.Children {
		depth = max(depth, child.Depth()+1)
	}
	return depth
}

// Label returns the test of an inner node, or the action of a leaf. Several actions read "[a, b]".
func (n *Node) Label() string {
	switch {
	case n.Test != nil:
		return n.Test.String()
	case len(n.Actions) == 1:
		return n.Actions[0]
	}
	return "[" + strings.Join(n.Actions, ", ") + "]"
}

// IsPlain reports whether every test is of kind AtMost, and every leaf has one action.
func (n *Node) IsPlain() bool {
	if n.Test == nil {
		return len(n.Actions) == 1
	}
	return n.Test.Kind == AtMost && !slices.ContainsFunc(n.Children, func(child *Node) bool { return !child.IsPlain() })
}

// Validate returns an error if the tree is malformed or beyond the limits. The
// error names the node by the branches that lead to it, as in root.true.false.
func (n *Node) Validate() error {
	inner := 0
	var check func(n *Node, depth int) (where string, err error)
	check = func(n *Node, depth int) (string, error) {
		if err := n.check(); err != nil || n.Test == nil {
			return "", err
		}
		if inner++; depth == MaxDepth || inner > MaxNodes {
			return "", errTooLarge
		}
		for i, child := range n.Children {
			if where, err := check(child, depth+1); errors.Is(err, errTooLarge) {
				return "", err
			} else if err != nil {
				return "." + n.Test.Branch(i) + where, err
			}
		}
		return "", nil
	}
	where, err := check(n, 0)
	switch {
	case err == nil:
		return checkGrid(n.Grid)
	case errors.Is(err, errTooLarge):
		return err
	}
	return fmt.Errorf("node root%s: %w", where, err)
}

var errTooLarge = fmt.Errorf("the tree is deeper than %d levels, or has more than %d nodes", MaxDepth, MaxNodes)

func (n *Node) check() error {
	switch {
	case n == nil:
		return errors.New("the node is missing")
	case n.Test == nil && len(n.Children) > 0:
		return errors.New("the node has children but no test")
	case n.Test == nil && len(n.Actions) == 0:
		return errors.New("the leaf has no action")
	case n.Test == nil:
		return nil
	}
	t, want := n.Test, 2
	if t.Kind == MultiWay {
		want = max(len(t.Cases), 1)
	}
	switch {
	case t.Kind < AtMost || t.Kind > Algebraic:
		return fmt.Errorf("the test is of the unknown kind %d", t.Kind)
	case len(n.Children) != want || t.Kind == MultiWay && len(t.Cases) == 0:
		return fmt.Errorf("the test has %d children, want %d", len(n.Children), want)
	case t.Kind <= MultiWay && t.Var == "":
		return errors.New("the test names no variable")
	case math.IsNaN(t.Bound) || math.IsInf(t.Bound, 0):
		return fmt.Errorf("the bound is %v", t.Bound)
	}
	return nil
}

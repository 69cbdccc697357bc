package requirement

import (
	"context"
	"fmt"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/tree"
)

// Certificate is a tree that is proved to meet every requirement of a list.
type Certificate struct {
	Tree     *tree.Node
	Outcomes Outcomes
}

// Accept is the gate through which every tree leaves the search. It values the tree on the whole
// models, and returns nil unless the tree is valid, small enough, and proved to meet the list.
func (l *List) Accept(ctx context.Context, root *tree.Node) (*Certificate, error) {
	root = l.WithoutFallback(root)
	if isValid := root.Validate() == nil; !isValid || !l.Fits(root) {
		return nil, nil
	}
	outcomes, err := l.Certify(ctx, root)
	if err != nil {
		return nil, fmt.Errorf("certifying the tree: %w", err)
	}
	return l.AcceptValued(root, outcomes), nil
}

// AcceptValued is Accept for a tree that Evaluate has valued already, which on a large model saves much time.
func (l *List) AcceptValued(root *tree.Node, outcomes Outcomes) *Certificate {
	if root = l.WithoutFallback(root); !l.Fits(root) || !l.Accepts(outcomes) {
		return nil
	}
	return &Certificate{root, outcomes}
}

// Fits reports whether a tree is within MaxNodes and MaxDepth.
func (l *List) Fits(root *tree.Node) bool {
	return (l.MaxNodes == nil || root.Size() <= *l.MaxNodes) && (l.MaxDepth == nil || root.Depth() <= *l.MaxDepth)
}

// Certify values a tree on the whole model of each requirement. It does not judge the values.
func (l *List) Certify(ctx context.Context, root *tree.Node) (all Outcomes, err error) {
	for _, r := range l.All {
		outcome, err := r.Certify(ctx, root)
		if err != nil {
			return nil, r.Blame(err)
		}
		all = append(all, outcome)
	}
	return all, nil
}

// Accepts reports whether outcomes are proved to meet every limit and, if the list is strict, need no random number.
func (l *List) Accepts(o Outcomes) bool {
	for k, r := range l.All {
		if l.Strict && o[k].AtRandom > 0 || r.missed(o[k]) > 0 {
			return false
		}
	}
	return true
}

// missed counts the starts from which an outcome is not proved to be within the limit.
func (r *Requirement) missed(o model.Outcome) (n int) {
	for i, limit := range r.limits {
		if !limit.isMet(o.Starts[i]) {
			n++
		}
	}
	return n
}

// WithoutFallback gives every leaf of a strict tree an action. In a strict tree that is accepted, no reachable state
// with several choices comes to a fallback leaf, so any action does the same there.
func (l *List) WithoutFallback(n *tree.Node) *tree.Node {
	switch {
	case !l.Strict:
		return n
	case n.Test == nil && n.Actions[0] == tree.Random:
		return l.Main().AnyLeaf()
	case n.Test == nil:
		return n
	}
	yes, no := l.WithoutFallback(n.Children[0]), l.WithoutFallback(n.Children[1])
	if yes.Test == nil && no.Test == nil && slices.Equal(yes.Actions, no.Actions) {
		return yes
	}
	return &tree.Node{Test: n.Test, Children: []*tree.Node{yes, no}}
}

package family

import (
	"math"
	"slices"

	"dtshrink/internal/bitset"
	"dtshrink/internal/shrink/compressed"
)

// Template is the shape of a tree, with its nodes in pre-order. The entry of an
// inner node is the number of its no-child; its yes-child comes right after it.
// The entry of a leaf is 0.
type Template []int

func (t Template) isLeaf(n int) bool { return t[n] == 0 }

func join(yes, no Template) Template {
	t := Template{1 + len(yes)}
	for _, part := range []Template{yes, no} {
		offset := len(t)
		for _, entry := range part {
			if entry != 0 {
				entry += offset
			}
			t = append(t, entry)
		}
	}
	return t
}

// Complete returns the template that holds every tree of at most a given depth.
func Complete(depth int) Template {
	if depth == 0 {
		return Template{0}
	}
	below := Complete(depth - 1)
	return join(below, below)
}

// assignment is one tree of a template: for each node, the index of a test or of an action in the space.
type assignment []int

// family is a set of trees of one template. Each node is a parameter, whose domain is a set of tests or of actions,
// and the family is the product of the domains.
type family struct {
	*space
	shape      Template
	domains    []uint64
	bound      float64 // no member has a higher value
	share      float64 // the family's size, as a share of all trees of the template
	missesKept bool    // whether every member is proved to miss a hard limit
}

func (sp *space) whole(shape Template) *family {
	f := &family{space: sp, shape: shape, domains: make([]uint64, len(shape)*sp.words), bound: math.Inf(1), share: 1}
	for n := range shape {
		if shape.isLeaf(n) {
			f.domain(n).Fill(len(sp.actions))
		} else {
			f.domain(n).Fill(len(sp.tests))
		}
	}
	return f
}

func (f *family) domain(n int) bitset.Set { return f.domains[n*f.words:][:f.words] }

func (f *family) clone() *family {
	c := *f
	c.domains = slices.Clone(f.domains)
	return &c
}

// mimic fixes the tests of the subtree at node n to those of a tree. The lowest level of tests stays free.
func (f *family) mimic(t *compressed.Tree, n int) {
	if t.IsLeaf() || f.shape.isLeaf(n) || f.shape.isLeaf(n+1) {
		return
	}
	if i := slices.Index(f.tests, t.Test); i >= 0 {
		clear(f.domain(n))
		f.domain(n).Add(i)
	}
	f.mimic(t.Yes, n+1)
	f.mimic(t.No, f.shape[n])
}

// reachable adds the actions that some member gives to a state that passes the given tests.
func (f *family) reachable(actions, passes bitset.Set, n int) {
	for !f.shape.isLeaf(n) {
		yes, no := f.domain(n).Sides(passes)
		if yes && no {
			f.reachable(actions, passes, n+1)
		}
		if no {
			n = f.shape[n]
		} else {
			n++
		}
	}
	actions.Join(f.domain(n))
}

// next returns the child of inner node n to which a test sends a state.
func (f *family) next(n, test int, s int32) int {
	if f.passes(s).Has(test) {
		return n + 1
	}
	return f.shape[n]
}

// meets reports whether the subtree of an assignment at node n meets a demand.
func (f *family) meets(a assignment, n int, d demand) bool {
	for !f.shape.isLeaf(n) {
		n = f.next(n, a[n], d.state)
	}
	return d.actions.Has(a[n])
}

func (f *family) anyMember() assignment {
	member := make(assignment, len(f.shape))
	for n := range member {
		member[n] = f.domain(n).First()
	}
	return member
}

// has reports whether an assignment is a member.
func (f *family) has(a assignment) bool {
	for n, value := range a {
		if value < 0 || value >= 64*f.words || !f.domain(n).Has(value) {
			return false
		}
	}
	return len(a) == len(f.shape)
}

func (f *family) tree(a assignment, n int) *compressed.Tree {
	if f.shape.isLeaf(n) {
		return compressed.Leaf(f.actions[a[n]])
	}
	return compressed.Split(f.tests[a[n]], f.tree(a, n+1), f.tree(a, f.shape[n]))
}

// split divides the domain of node n so that the values a and b are in different halves. Tests that are all on one
// feature are cut into two intervals. Otherwise the tests on a feature stay together.
func (f *family) split(n, a, b int) (withA, withB *family) {
	domain := f.domain(n)
	group := func(value int) int { return value }
	if !f.shape.isLeaf(n) {
		group = func(test int) int { return int(f.tests[test].Feature) }
	}
	var groups []int
	for value := range domain.All() {
		groups = append(groups, group(value))
	}
	groups = slices.Compact(groups)
	if len(groups) > 1 && group(a) == group(b) {
		b = -1 // the feature has to be settled before its bound
	}
	withA, withB = f.clone(), f.clone()
	var goesWithA func(value int) bool
	switch {
	case len(groups) == 1:
		middle := (a + b) / 2
		goesWithA = func(value int) bool { return (value > middle) == (a > middle) }
	case b < 0:
		goesWithA = func(value int) bool { return group(value) == group(a) }
	default:
		goesWithA = func(value int) bool {
			rank, _ := slices.BinarySearch(groups, group(value))
			return group(value) == group(a) || group(value) != group(b) && (2*rank < len(groups)) == (a < b)
		}
	}
	for value := range domain.All() {
		if goesWithA(value) {
			withB.domain(n).Remove(value)
		} else {
			withA.domain(n).Remove(value)
		}
	}
	withA.share = f.share * float64(withA.domain(n).Count()) / float64(domain.Count())
	withB.share = f.share - withA.share
	return withA, withB
}

// splitAny splits the first undecided parameter on the path of a conflicting state, or else the first undecided
// parameter. It returns nil if the family is a single tree.
func (f *family) splitAny(conflict []demand) (first, second *family) {
	var find func(n int, passes bitset.Set) int
	find = func(n int, passes bitset.Set) int {
		switch {
		case f.domain(n).Count() > 1:
			return n
		case f.shape.isLeaf(n):
			return -1
		case passes.Has(f.domain(n).First()):
			return find(n+1, passes)
		}
		return find(f.shape[n], passes)
	}
	node := -1
	for _, d := range conflict {
		if n := find(0, f.passes(d.state)); n >= 0 && (node < 0 || n < node) {
			node = n
		}
	}
	for n := 0; node < 0 && n < len(f.shape); n++ {
		if f.domain(n).Count() > 1 {
			node = n
		}
	}
	if node < 0 {
		return nil, nil
	}
	values := slices.Collect(f.domain(node).All())
	return f.split(node, values[0], values[len(values)-1])
}

package problem

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/certify/bind"
	"dtshrink/tree"
)

// WarnOfHiddenOffers warns if a tree that tests no ignored variable still needs one. It does if two reachable states
// differ in nothing else, and yet play different actions, because only one of them offers the action of their leaf.
func (l *List) WarnOfHiddenOffers(ctx context.Context, root *tree.Node, names bind.Names, ignored []string,
	warn func(message string)) error {
	if len(ignored) == 0 {
		return nil
	}
	for _, p := range l.Problems {
		first, second, err := p.findHiddenOffer(ctx, root, names, ignored)
		if err != nil {
			return p.Blame(err)
		}
		if first != "" {
			warn(p.Blame(fmt.Errorf("the value holds only if the device knows which actions a state offers, "+
				"and that depends on the ignored %s: the tree plays %s, but %s",
				strings.Join(ignored, ", "), first, second)).Error())
			return nil
		}
	}
	return nil
}

// findHiddenOffer describes two such states with what they play, or returns empty texts.
func (p *Problem) findHiddenOffer(ctx context.Context, root *tree.Node, names bind.Names, ignored []string) (
	first, second string, err error,
) {
	policy, err := bind.Tree(ctx, p.Bindable(), root, names)
	if err != nil {
		return "", "", err
	}
	chain, err := p.Induce(ctx, policy.Choose)
	if err != nil {
		return "", "", err
	}
	hidden := make([]uint64, p.Words)
	for v, variable := range p.Vars {
		if slices.Contains(ignored, variable.Name) {
			p.Cover(hidden, v)
		}
	}
	compareSensed := func(s, t int32) int {
		for word, mask := range hidden {
			if order := cmp.Compare(p.State(s)[word]&^mask, p.State(t)[word]&^mask); order != 0 {
				return order
			}
		}
		return 0
	}
	played := func(s int32) []string {
		return slices.Sorted(slices.Values(p.NamesOf(s, p.Played(nil, s, policy.Choose))))
	}
	describe := func(s int32) string { return tree.Leaf(played(s)...).Label() + " in " + p.Describe(p.State(s)) }
	states := slices.DeleteFunc(chain.Origin, p.Ends)
	slices.SortStableFunc(states, compareSensed)
	for len(states) > 0 {
		count := 1
		for count < len(states) && compareSensed(states[0], states[count]) == 0 {
			count++
		}
		alike := states[:count]
		states = states[count:]
		// Where none of the states has a choice, the device is not asked.
		deciding := slices.IndexFunc(alike, p.Decides)
		if deciding < 0 || count == 1 {
			continue
		}
		want := played(alike[deciding])
		if other := slices.IndexFunc(alike, func(s int32) bool { return !slices.Equal(played(s), want) }); other >= 0 {
			return describe(alike[deciding]), describe(alike[other]), nil
		}
	}
	return "", "", nil
}

package portfolio

import (
	"context"
	"testing"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/shrink/compressed"
)

func TestTheStrictSearchKeepsToItsShareOverSeveralSizes(t *testing.T) {
	problems := (*problem.Handle)(Courier(t)).List()
	o := requirement.Options{Budget: &requirement.Budget{Kind: requirement.Normalized, Loss: 0.01}, Warn: func(string) {}}
	s := &Shrinker{List: Must(requirement.Measure(t.Context(), problems, nil, o))(t)}
	s.Settings = Settings{Seed: 1, Jobs: 1}
	s.FallsBack = func(context.Context, *compressed.Tree) (bool, error) { return true, nil }
	// No strict tree of the courier is a single leaf, so the search uses all the work that it is given.
	s.Found = []Finding{{Candidate: compressed.Candidate{Tree: compressed.Leaf(compressed.Fallback)}}}

	total := 0
	for _, before := range []int{briefWork / 8, briefWork / 8, briefWork / 4} {
		total += Must(s.seekStrict(t.Context(), before))(t)
		if round := s.strict.shrinker.round; total < before || total > before+round {
			t.Errorf("after a work of %d, the strict search has done %d in rounds of %d", before, total, round)
		}
	}
}

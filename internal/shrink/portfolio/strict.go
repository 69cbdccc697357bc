package portfolio

import (
	"context"

	"dtshrink/internal/shrink/compressed"
	"dtshrink/tree"
)

// Of two trees of one size, a device is better off with the one that needs no random number. So once the search has
// settled on a size, a strict search gets some work to reach that size too.

// The strict search gets as much work as was done before it and strictRounds more, up to briefWork, and beyond that
// 1/strictShare of it.
const (
	strictRounds = 3
	strictShare  = 8
)

// compressWork is about the work that it takes to compress one transition, and to solve it again.
const compressWork = 400

// seekStrict offers TakeStrict a tree with no fallback that is no larger than the best, if it finds one. It is told the
// work so far, and returns its own.
func (s *Shrinker) seekStrict(ctx context.Context, before int) (work int, err error) {
	s.strictSize = s.size()
	most := max(min(before+strictRounds*s.round, briefWork), before/strictShare)
	if work = compressWork * s.List.Problems.Transitions(); work > most {
		return 0, nil
	}
	if fallsBack, err := s.FallsBack(ctx, s.Found[len(s.Found)-1].Tree); !fallsBack {
		return 0, err
	}
	list := *s.List
	list.Strict, list.Warn = true, func(string) {}
	strict := &Shrinker{Settings: s.Settings, List: &list, Method: OnlyAnnealing,
		Report: func(context.Context) error { return nil }}
	export := func(t *compressed.Tree) *tree.Node { return list.WithoutFallback(strict.MDP.Export(t)) }
	strict.Accepts = func(ctx context.Context, t *compressed.Tree) (bool, error) {
		c, err := list.Accept(ctx, export(t))
		return c != nil, err
	}
	if err := strict.Start(ctx); err != nil {
		return work, err
	}
	for ; strict.size() > s.size() && work < most && !strict.Search.Done(); work += strict.round {
		if err := strict.Search.Run(ctx, strict.round); err != nil {
			return work, err
		}
		if best := strict.Search.Best(); strict.meetsAim(best) {
			strict.Record(best, BySearch)
		}
	}
	if strict.size() > s.size() {
		return work, nil
	}
	return work, s.TakeStrict(ctx, export(strict.Found[len(strict.Found)-1].Tree))
}

// owesStrict reports whether no strict search was made for the size of the best tree yet.
func (s *Shrinker) owesStrict() bool {
	return !s.List.Strict && len(s.Found) > 0 && s.strictSize != s.size()
}

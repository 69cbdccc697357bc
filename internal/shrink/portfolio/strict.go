package portfolio

import (
	"context"

	"dtshrink/internal/shrink/compressed"
)

// Of two trees of one size, a device is better off with the one that needs no random number. So once the search has
// settled on a size, a strict search gets some work to reach that size too.

// In all, the strict search gets as much work as was done before it and strictRounds more, up to briefWork, and beyond
// that 1/strictShare of it.
const (
	strictRounds = 3
	strictShare  = 8
)

// compressWork is about the work that it takes to compress one transition, and to solve it again.
const compressWork = 400

// strictSearch is the search for a tree with no fallback. A run with a timeout may settle on several sizes in turn,
// and then that search goes on from where it was.
type strictSearch struct {
	shrinker *Shrinker // nil until it is needed
	size     int       // the nodes for which a tree was last sought
	work     int
}

// seekStrict offers TakeStrict a tree with no fallback that is no larger than the best, if it finds one. It is told the
// work so far, and returns its own.
func (s *Shrinker) seekStrict(ctx context.Context, before int) (work int, err error) {
	s.strict.size = s.size()
	most := max(min(before+strictRounds*s.round, briefWork), before/strictShare)
	compressing := compressWork * s.List.Problems.Transitions()
	if compressing > most {
		return 0, nil
	}
	if fallsBack, err := s.FallsBack(ctx, s.Found[len(s.Found)-1].Tree); !fallsBack {
		return 0, err
	}
	defer func() { s.strict.work += work }()
	if s.strict.shrinker == nil {
		work = compressing
		if s.strict.shrinker, err = s.startStrictly(ctx); err != nil {
			return work, err
		}
	}
	strict := s.strict.shrinker
	for ; strict.size() > s.size() && s.strict.work+work < most && !strict.Search.Done(); work += strict.round {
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
	return work, s.TakeStrict(ctx, strict.Export(strict.Found[len(strict.Found)-1].Tree))
}

// startStrictly starts a search for the same list, with the fallback forbidden.
func (s *Shrinker) startStrictly(ctx context.Context) (*Shrinker, error) {
	list := *s.List
	list.Strict, list.Warn = true, func(string) {}
	strict := &Shrinker{Settings: s.Settings, List: &list, Method: OnlyAnnealing,
		Report: func(context.Context) error { return nil }}
	strict.Accepts = func(ctx context.Context, t *compressed.Tree) (bool, error) {
		c, err := list.Accept(ctx, strict.Export(t))
		return c != nil, err
	}
	return strict, strict.Start(ctx)
}

// owesStrict reports whether no strict search was made for the size of the best tree yet.
func (s *Shrinker) owesStrict() bool {
	return !s.List.Strict && len(s.Found) > 0 && s.strict.size != s.size()
}

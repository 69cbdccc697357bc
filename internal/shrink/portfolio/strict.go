package portfolio

import (
	"context"

	"dtshrink/internal/shrink/compressed"
)

// Of two trees of one size, a device is better off with the one that needs no random number. So once the search has
// settled on a size, a strict search gets some work to reach that size too.

// The work of the strict search over a whole run is limited to
//
//	max(min(before + strictRounds·round, briefWork), before/strictShare)
//
// where before is all work of the run so far. So a short run may double its work, and a long one adds only a share.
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
	size     int       // the number of nodes for which a strict tree was last sought
	work     int       // over all sizes so far
}

// seekStrict offers TakeStrict a tree with no fallback that is no larger than the best, if it finds one. It is told the
// work so far, and returns its own.
func (s *Shrinker) seekStrict(ctx context.Context, before int) (work int, err error) {
	s.strict.size = s.size()
	most := max(min(before+strictRounds*s.round, briefWork), before/strictShare)
	if s.compressingWork() > most {
		return 0, nil
	}
	if fallsBack, err := s.FallsBack(ctx, s.Found[len(s.Found)-1].Tree); !fallsBack {
		return 0, err
	}
	earlier := s.strict.work
	err = s.runStrict(ctx, most)
	return s.strict.work - earlier, err
}

func (s *Shrinker) compressingWork() int { return compressWork * s.List.Problems.Transitions() }

// runStrict starts or resumes the strict search. That search pauses once it reaches the size of the best tree, or its
// work over the whole run reaches most.
func (s *Shrinker) runStrict(ctx context.Context, most int) (err error) {
	if s.strict.shrinker == nil {
		s.strict.work = s.compressingWork()
		if s.strict.shrinker, err = s.startStrictly(ctx); err != nil {
			return err
		}
	}
	strict := s.strict.shrinker
	for ; strict.size() > s.size() && s.strict.work < most && !strict.Search.Done(); s.strict.work += strict.round {
		if err := strict.Search.Run(ctx, strict.round); err != nil {
			return err
		}
		if best := strict.Search.Best(); strict.meetsAim(best) {
			strict.Record(best, BySearch)
		}
	}
	if strict.size() > s.size() {
		return nil
	}
	return s.TakeStrict(ctx, strict.Export(strict.Found[len(strict.Found)-1].Tree))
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

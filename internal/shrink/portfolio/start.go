package portfolio

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/model/solve"
	"dtshrink/internal/shrink/anneal"
	"dtshrink/internal/shrink/compressed"
)

// Start compresses the models. It gives the annealer the given policies, which may be nil, and if none meets the list,
// trees that play optimally.
func (s *Shrinker) Start(ctx context.Context, policies ...*bind.Policy) error {
	goal := anneal.Options{Threshold: s.List.Level(), MaxDepth: anneal.Unlimited, Scale: s.List.Scale()}
	goal.Spread, goal.Eager = s.Front, s.Timer.Timed()
	if s.List.MaxNodes != nil {
		goal.Aim = anneal.HighestScore
		goal.MaxNodes = new(int32(min(*s.List.MaxNodes, math.MaxInt32/8)))
	}
	views, err := compressed.FromList(ctx, s.List)
	if err != nil {
		return err
	}
	s.MDP, s.proofs.proving, s.proofs.seeking = views.MDP, views.Proving, views.Seeking
	s.round = Round(s.MDP.Edges())
	s.Search = anneal.New(s.MDP, goal, s.Seed, s.Jobs)
	for _, given := range policies {
		if err := s.startFrom(ctx, given); err != nil {
			return err
		}
	}
	if len(s.Found) == 0 || s.List.MaxNodes != nil {
		if err := s.startOptimally(ctx); err != nil {
			return err
		}
	}
	if s.List.MaxNodes != nil {
		_, err = s.Search.Offer(ctx, compressed.Leaf(compressed.Fallback))
		s.keepBest()
	} else if len(s.Found) > 0 && s.size() > smallTree && s.Method != OnlySubtrees {
		err = s.offerPredictable(ctx)
	}
	return cmp.Or(err, s.Report(ctx))
}

// offerPredictable offers a tree for an optimal policy that reaches few states, if those are fewer than the best tree
// reaches. Annealing seldom finds its way from one optimal policy to a very different one.
func (s *Shrinker) offerPredictable(ctx context.Context) error {
	ctx, cancel := s.leavingTime(ctx)
	defer cancel()
	chosen, err := s.MDP.PredictableChoices(ctx)
	if err != nil {
		return err
	}
	var predictable, known []partPolicy
	for _, p := range s.MDP.Parts {
		own := compressed.Own(p, chosen)
		predictable = append(predictable, partPolicy{p, func(state int32) int32 { return own[state] - p.FirstChoice }})
		known = append(known, partPolicy{p, s.MDP.Policy(p, s.Found[len(s.Found)-1].Tree)})
	}
	runs := s.follow(predictable)
	if len(runs.states) >= len(s.follow(known).states) {
		return nil
	}
	t, err := s.fit(ctx, runs)
	if err != nil {
		return err
	}
	return s.offer(ctx, t, BySearch)
}

// leavingTime returns a context for finding a better start. With a tree in hand, that must leave time for the
// certificate.
func (s *Shrinker) leavingTime(ctx context.Context) (context.Context, context.CancelFunc) {
	return s.Timer.Less(s.Afterwards + s.List.Problems.EvaluationTime()).Whole(ctx)
}

// startFrom offers a given tree, which may be nil, or one that plays as it does.
func (s *Shrinker) startFrom(ctx context.Context, given *bind.Policy) error {
	if given == nil {
		return nil
	}
	var t *compressed.Tree // nil if the tree tests what the result may not
	if given.Named != nil {
		t = s.MDP.Import(given.Named)
	}
	if t != nil {
		err := s.offer(ctx, t, ByPruning)
		if err != nil || len(s.Found) > 0 || given.Meanings == nil || given.Others == nil {
			return err
		}
	}
	var policies []partPolicy
	for k, own := range given.All() {
		policies = append(policies, partPolicy{s.MDP.Parts[k], s.MDP.Follow(s.MDP.Parts[k], own.Choose)})
	}
	return s.offerFitted(ctx, policies)
}

func (s *Shrinker) offerFitted(ctx context.Context, policies []partPolicy) error {
	t, err := s.fit(ctx, s.follow(policies))
	if err != nil {
		return err
	}
	return s.offer(ctx, t, ByPruning)
}

// startOptimally offers a tree that is optimal for every requirement where they agree and, if that will not do, one
// for each alone.
func (s *Shrinker) startOptimally(ctx context.Context) error {
	policies, err := s.fitOptimal(ctx)
	if err != nil {
		return err
	}
	if err := s.offer(ctx, s.Optimal, ByPruning); err != nil {
		return err
	}
	if len(s.Found) > 0 && s.List.MaxNodes == nil {
		var cancel context.CancelFunc
		ctx, cancel = s.leavingTime(ctx)
		defer cancel()
	}
	if err := s.offerTied(ctx); err != nil || len(policies) == 1 {
		return err
	}
	for k := 0; k < len(policies) && (len(s.Found) == 0 || s.List.MaxNodes != nil); k++ {
		if err := s.offerFitted(ctx, policies[k:k+1]); err != nil {
			return err
		}
	}
	return nil
}

// offerTied offers a tree that makes any of the optimal choices of each state. It is often far smaller than one
// for a single optimal policy. It may also idle for ever among choices that tie, and then it is of no use.
func (s *Shrinker) offerTied(ctx context.Context) error {
	states, optimal := s.MDP.OptimalChoices()
	isOptimal := func(_, choice int32) bool { return optimal[choice] }
	t, err := anneal.Fit(ctx, s.MDP, states, isOptimal, anneal.Permissive)
	if err != nil {
		return err
	}
	return s.offer(ctx, t, ByPruning)
}

// fitOptimal sets the tree that plays optimally, and returns the policies that it was fitted to.
func (s *Shrinker) fitOptimal(ctx context.Context) (policies []partPolicy, err error) {
	for _, p := range s.MDP.Parts {
		optimizer := solve.NewOptimizer(p.MDP)
		if s.List.Strict {
			optimizer.Allowed = slices.Repeat([]bool{true}, p.Choices())
			for state := range int32(p.States()) {
				optimizer.Allowed[p.ChoiceStart[state]] = !p.Decides(state)
			}
		}
		if _, err := optimizer.SolveThoroughly(ctx); err != nil {
			return nil, err
		}
		choices := optimizer.Policy
		policies = append(policies, partPolicy{p, func(state int32) int32 { return choices[state] }})
	}
	t, err := s.fit(ctx, s.follow(policies))
	if err == nil {
		s.Optimal = t
	}
	return policies, err
}

// partPolicy is a policy of one part, in the part's numbers.
type partPolicy struct {
	*compressed.Part
	choice func(state int32) int32
}

// followed is where some policies go, and what they play there.
type followed struct {
	states []int32
	played []int32 // by state
}

func (s *Shrinker) follow(policies []partPolicy) followed {
	f := followed{played: make([]int32, s.MDP.States())}
	for _, p := range policies {
		chain := solve.NewChain(p.MDP, solve.Precise)
		chain.AddStarts(p.choice)
		for _, state := range chain.Order {
			f.states = append(f.states, p.First+state)
			f.played[p.First+state] = p.FirstChoice + chain.Choice[state]
		}
	}
	slices.Sort(f.states)
	return f
}

// fit returns a tree that plays some policies wherever they go, as far as they agree.
func (s *Shrinker) fit(ctx context.Context, f followed) (*compressed.Tree, error) {
	isPlayed := func(state, choice int32) bool { return f.played[state] == choice }
	return anneal.Fit(ctx, s.MDP, f.states, isPlayed, anneal.OnVariables)
}

// LastResort returns a tree that may do whatever the search made of it, if one can be had.
func (s *Shrinker) LastResort(ctx context.Context) (_ *compressed.Tree, err error) {
	if s.List.MaxNodes != nil {
		return compressed.Leaf(compressed.Fallback), nil
	}
	if s.MDP != nil && s.Optimal == nil && ctx.Err() == nil {
		_, err = s.fitOptimal(ctx)
	}
	return s.Optimal, err
}

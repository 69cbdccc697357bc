package reduce

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/model/solve"
	"dtshrink/internal/shrink/anneal"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/portfolio"
)

// measure values the models and the input, and applies the budget.
func (r *reduction) measure(ctx context.Context) (err error) {
	o := requirement.Options{FromInput: r.Baseline == Input, Strict: r.Strict, Warn: r.Warn}
	if r.MaxNodes == nil {
		o.Budget = &r.Budget.own
	}
	if r.list, err = requirement.Measure(ctx, r.problems, r.input, o); err != nil {
		return err
	}
	if err := r.list.CheckAttainable(); err != nil {
		return err
	}
	r.aim, r.scale = r.list.Level(), r.list.Scale()
	if r.MaxNodes != nil {
		r.aim = math.NaN()
	} else {
		r.list.WarnOfLooseBudget()
	}
	if r.input != nil {
		r.list.WarnOfInput()
	}
	return nil
}

// checkGiven holds on to the given trees. It warns if the one to go on from is none that this run would have kept.
func (r *reduction) checkGiven(ctx context.Context) error {
	if r.input != nil {
		if err := r.holdGiven(ctx, r.input, r.list.Input); err != nil {
			return fmt.Errorf("valuing the input: %w", err)
		}
	}
	if r.resumed == nil {
		return nil
	}
	outcomes, err := r.list.Evaluate(ctx, r.resumed)
	if err == nil {
		err = r.holdGiven(ctx, r.resumed, outcomes)
	}
	if err != nil {
		return fmt.Errorf("valuing the tree to go on from: %w", err)
	}
	unfit := r.resumed.Tree != nil && !r.fits(r.resumed.Tree) || r.resumed.Named != nil && !r.problems.Features.Permits(r.resumed.Named)
	if unfit || !r.list.Accepts(outcomes) {
		r.Warn(fmt.Sprintf("the checkpoint has the value %.9g and does not meet what this run asks, so it will be replaced",
			r.list.Evaluation(outcomes).Value))
	}
	return nil
}

func (r *reduction) holdGiven(ctx context.Context, given *bind.Policy, outcomes requirement.Outcomes) (err error) {
	if given.Named == nil || !r.problems.Features.Permits(given.Named) || !r.list.Accepts(outcomes) {
		return nil
	}
	// Names were replaced by what they mean in the main model, which need not be all that they mean in another.
	if given.Meanings != nil && given.Others != nil {
		if outcomes, err = r.list.Certify(ctx, given.Named); err != nil {
			return err
		}
	}
	r.hold(r.withoutFallback(given.Named), outcomes)
	return nil
}

// start gives the search the input and, if that will not do, trees that play optimally.
func (r *reduction) start(ctx context.Context) (err error) {
	if random := r.list.Random(); r.list.Accepts(random) && !r.Strict && r.MaxNodes == nil {
		if r.given == nil || r.given.root.Size() > 0 { // a given leaf is as small, and changes nothing
			r.record(compressed.Candidate{Tree: compressed.Leaf(compressed.Fallback), Value: r.list.Score(random).Value}, byPruning)
		}
		return nil
	}
	goal := anneal.Goal{Threshold: r.aim, MaxDepth: anneal.Unlimited, Scale: r.scale, Spread: r.Front, Eager: r.timer.Timed()}
	if r.MaxNodes != nil {
		goal.MaxNodes = new(int32(min(*r.MaxNodes, math.MaxInt32/8)))
	}
	views, err := compressed.FromList(ctx, r.list)
	if err != nil {
		return err
	}
	r.m, r.proofs.proving, r.proofs.seeking = views.MDP, views.Proving, views.Seeking
	r.round = portfolio.Round(r.m.Edges())
	r.search = anneal.New(r.m, goal, r.Seed, r.Jobs)
	for _, given := range []*bind.Policy{r.input, r.resumed} {
		if err := r.startFrom(ctx, given); err != nil {
			return err
		}
	}
	if len(r.found) == 0 || r.MaxNodes != nil {
		if err := r.startOptimally(ctx); err != nil {
			return err
		}
	}
	if r.MaxNodes != nil {
		_, err = r.search.Offer(ctx, compressed.Leaf(compressed.Fallback))
		r.keepBest()
	}
	return cmp.Or(err, r.report(ctx))
}

// startFrom offers a given tree, which may be nil, or one that plays as it does.
func (r *reduction) startFrom(ctx context.Context, given *bind.Policy) error {
	if given == nil {
		return nil
	}
	if t := r.imported(given); t != nil {
		err := r.offer(ctx, t, byPruning)
		if err != nil || len(r.found) > 0 || given.Meanings == nil || given.Others == nil {
			return err
		}
	}
	var policies []partPolicy
	for k, own := range given.All() {
		policies = append(policies, partPolicy{r.m.Parts[k], r.m.Follow(r.m.Parts[k], own.Choose)})
	}
	t, err := r.fit(ctx, policies)
	if err != nil {
		return err
	}
	return r.offer(ctx, t, byPruning)
}

// imported returns a given tree as the search has it, or nil if it tests what the result may not.
func (r *reduction) imported(given *bind.Policy) *compressed.Tree {
	if given.Named == nil {
		return nil
	}
	return r.m.Import(given.Named)
}

// startOptimally offers a tree that is optimal for every requirement where they agree and, if that will not do, one for each alone.
func (r *reduction) startOptimally(ctx context.Context) error {
	policies, err := r.fitOptimal(ctx)
	if err != nil {
		return err
	}
	if err := r.offer(ctx, r.optimal, byPruning); err != nil {
		return err
	}
	if len(r.found) > 0 && r.MaxNodes == nil {
		// With a tree in hand, a better start must leave time for the certificate.
		var cancel context.CancelFunc
		ctx, cancel = r.timer.Less(r.afterwards + r.problems.EvaluationTime()).Whole(ctx)
		defer cancel()
	}
	if err := r.offerTied(ctx); err != nil || len(policies) == 1 {
		return err
	}
	for k := 0; k < len(policies) && (len(r.found) == 0 || r.MaxNodes != nil); k++ {
		t, err := r.fit(ctx, policies[k:k+1])
		if err == nil {
			err = r.offer(ctx, t, byPruning)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// offerTied offers a tree that makes any of the optimal choices of each state. It is often far smaller than one
// for a single optimal policy. It may also idle for ever among choices that tie, and then it is of no use.
func (r *reduction) offerTied(ctx context.Context) error {
	states, optimal := r.m.OptimalChoices()
	t, err := anneal.FitAny(ctx, r.m, states, func(_, choice int32) bool { return optimal[choice] })
	if err != nil {
		return err
	}
	return r.offer(ctx, t, byPruning)
}

// fitOptimal sets the tree that plays optimally, and returns the policies that it was fitted to.
func (r *reduction) fitOptimal(ctx context.Context) (policies []partPolicy, err error) {
	for _, p := range r.m.Parts {
		optimizer := solve.NewOptimizer(p.MDP)
		if r.Strict {
			optimizer.Allowed = slices.Repeat([]bool{true}, p.Choices())
			for s := range int32(p.States()) {
				optimizer.Allowed[p.ChoiceStart[s]] = !p.Decides(s)
			}
		}
		if _, err := optimizer.SolveThoroughly(ctx); err != nil {
			return nil, err
		}
		choices := optimizer.Policy
		policies = append(policies, partPolicy{p, func(s int32) int32 { return choices[s] }})
	}
	t, err := r.fit(ctx, policies)
	if err != nil {
		return nil, err
	}
	r.optimal = t
	return policies, nil
}

// offer has the search value and prune a tree, and records it if it meets the list.
func (r *reduction) offer(ctx context.Context, t *compressed.Tree, by step) error {
	c, err := r.search.Offer(ctx, t)
	if err != nil || c.Strays {
		return err
	}
	// The aim lies a little above the limits, and between them only the certificate can tell.
	if !r.meetsAim(c) {
		root := r.export(c.Tree)
		if withinLimits := root.Validate() == nil; !withinLimits {
			return nil
		}
		outcomes, err := r.list.Certify(ctx, root)
		if err != nil || !r.list.Accepts(outcomes) {
			return err
		}
		if r.MaxNodes != nil {
			r.hold(root, outcomes)
		}
	}
	if r.first == nil {
		r.first = c.Tree
	}
	if r.MaxNodes == nil {
		r.record(c, by)
	} else {
		r.keepBest()
	}
	return nil
}

// partPolicy is a policy of one part, in the part's numbers.
type partPolicy struct {
	*compressed.Part
	choice func(s int32) int32
}

// fit returns a tree that plays some policies wherever they go, as far as they agree.
func (r *reduction) fit(ctx context.Context, policies []partPolicy) (*compressed.Tree, error) {
	var states []int32
	played := make([]int32, r.m.States())
	for _, p := range policies {
		chain := solve.NewChain(p.MDP, solve.Precise)
		chain.AddStarts(p.choice)
		for _, s := range chain.Order {
			states = append(states, p.First+s)
			played[p.First+s] = p.FirstChoice + chain.Choice[s]
		}
	}
	slices.Sort(states)
	return anneal.Fit(ctx, r.m, states, func(s, choice int32) bool { return played[s] == choice })
}

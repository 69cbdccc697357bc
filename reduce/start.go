package reduce

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/bind"
	"dtshrink/internal/decision"
	"dtshrink/internal/model"
	"dtshrink/internal/pace"
	"dtshrink/internal/search"
	"dtshrink/internal/solve"
)

// measure values the model and the input, and applies the budget.
func (r *reduction) measure(ctx context.Context) (err error) {
	if r.ends, err = r.problem.Range(ctx); err != nil {
		return fmt.Errorf("solving the model: %w", err)
	}
	if r.input != nil {
		if r.inputOutcome, err = r.problem.Evaluate(ctx, r.input.Choose); err != nil {
			return fmt.Errorf("valuing the input: %w", err)
		}
	}
	if r.MaxNodes != nil {
		r.limit = limit{threshold: math.Inf(-1), aim: math.NaN(), scale: r.ends.Scale()}
		return nil
	}
	sign := r.problem.Objective.Sign()
	base := baseline{r.ends.Optimum, "the optimum", sign, solve.Span(r.problem.MDP)}
	if r.Baseline == Input {
		base.Bounds, base.name = r.inputOutcome.Bounds, "the input's value"
	}
	if r.limit, err = r.Budget.apply(base, r.ends, r.Warn); err != nil {
		return err
	}
	if r.input != nil && r.inputOutcome.Low < r.threshold {
		verdict := "misses"
		if r.inputOutcome.High >= r.ruledOut {
			verdict = "cannot be proved to meet"
		}
		r.Warn(fmt.Sprintf("the input has the value %.9g and %s the threshold %.9g; trying to repair it",
			sign*r.inputOutcome.Value+0, verdict, sign*r.threshold+0))
	}
	return nil
}

// checkGiven holds on to the given trees. It warns if the one to go on from is none that this run would have kept.
func (r *reduction) checkGiven(ctx context.Context) error {
	if r.input != nil {
		r.hold(r.input, r.inputOutcome)
	}
	if r.resumed == nil {
		return nil
	}
	outcome, err := r.problem.Evaluate(ctx, r.resumed.Choose)
	if err != nil {
		return fmt.Errorf("valuing the tree to go on from: %w", err)
	}
	if !r.hold(r.resumed, outcome) {
		r.Warn(fmt.Sprintf("the checkpoint has the value %.9g and does not meet what this run asks, so it will be replaced",
			r.problem.Objective.Sign()*outcome.Value+0))
	}
	return nil
}

// start gives the search the input and, if that will not do, a tree that plays optimally.
func (r *reduction) start(ctx context.Context) (err error) {
	if r.ends.Random.Low >= r.threshold && !r.Strict && r.MaxNodes == nil {
		r.record(search.Candidate{Tree: decision.Leaf(model.Random), Value: r.ends.Random.Value}, byPruning)
		return nil
	}
	compress, goal := r.problem.Compressed, search.Goal{Threshold: r.aim, MaxDepth: search.Unlimited, Scale: r.scale, Spread: r.Front, Eager: r.timer.Timed()}
	if r.Strict {
		compress = r.problem.Strict
	}
	if r.MaxNodes != nil {
		goal.MaxNodes = new(int32(min(*r.MaxNodes, math.MaxInt32/8)))
	}
	if r.m, err = compress(ctx); err != nil {
		return err
	}
	r.round, r.search = pace.Round(len(r.m.To)), search.New(r.m, goal, r.Seed, r.Jobs)
	for _, given := range []*bind.Policy{r.input, r.resumed} {
		if given == nil {
			continue
		}
		var t *decision.Tree
		if given.Plain != nil {
			t = r.m.Import(given.Plain)
		} else if t, err = r.fit(ctx, r.m.Follow(given.Choose)); err != nil {
			return err
		}
		if err := r.offer(ctx, t, byPruning); err != nil {
			return err
		}
	}
	if len(r.found) == 0 || r.MaxNodes != nil {
		if err := r.startOptimally(ctx); err != nil {
			return err
		}
	}
	if r.MaxNodes != nil {
		_, err = r.search.Offer(ctx, decision.Leaf(model.Random))
		r.keepBest()
	}
	return cmp.Or(err, r.report(ctx))
}

func (r *reduction) startOptimally(ctx context.Context) error {
	if err := r.fitOptimal(ctx); err != nil {
		return err
	}
	return r.offer(ctx, r.optimal, byPruning)
}

// fitOptimal finds a tree that plays optimally, unless there is one already.
func (r *reduction) fitOptimal(ctx context.Context) error {
	if r.optimal != nil {
		return nil
	}
	optimizer := solve.NewOptimizer(r.m.MDP)
	if r.Strict {
		optimizer.Allowed = slices.Repeat([]bool{true}, r.m.Choices())
		for _, s := range r.m.Deciding {
			optimizer.Allowed[r.m.ChoiceStart[s]] = false
		}
	}
	if _, err := optimizer.SolveThoroughly(ctx); err != nil {
		return err
	}
	t, err := r.fit(ctx, func(s int32) int32 { return optimizer.Policy[s] })
	if err == nil {
		r.optimal = t
	}
	return err
}

// offer has the search value and prune a tree, and records it if it meets the budget.
func (r *reduction) offer(ctx context.Context, t *decision.Tree, by step) error {
	c, err := r.search.Offer(ctx, t)
	if err != nil || c.Value < r.threshold || c.Strays {
		return err
	}
	// So near the threshold the certificate may fail, and the search must not settle for such a tree.
	if c.Value < r.aim {
		outcome, err := r.problem.Certify(ctx, r.export(c.Tree))
		if err != nil || !r.accepts(outcome) {
			return err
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

// fit returns a tree that plays a policy wherever the policy goes.
func (r *reduction) fit(ctx context.Context, policy func(s int32) int32) (*decision.Tree, error) {
	chain := solve.NewChain(r.m.MDP, solve.Precise)
	chain.Add(r.m.Starts[0], policy)
	return search.Fit(ctx, r.m, slices.Sorted(slices.Values(chain.Order)), func(s, choice int32) bool { return chain.Choice[s] == choice })
}

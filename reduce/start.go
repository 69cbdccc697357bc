package reduce

import (
	"context"
	"fmt"
	"time"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/family"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/tree"
)

// reduction is one run of Reduce.
type reduction struct {
	Options
	problems *problem.List
	input    *bind.Policy // may be nil
	resumed  *bind.Policy // may be nil
	timer    portfolio.Timer
	started  time.Time
	reserve  *portfolio.Reserve
	expected time.Duration // for the certificates, until one was timed; then 0

	list       *requirement.List
	shrinker   *portfolio.Shrinker
	given      *requirement.Certificate // the best tree from outside the search that meets the list as it is
	inspection *requirement.Inspection  // nil if side effects are not looked for

	resultScore float64
	latest      provedTree       // the tree that was last accepted
	saved       *compressed.Tree // at the last checkpoint
	saves       portfolio.Pacer
}

// measure values the models and the input, and applies the budget.
func (r *reduction) measure(ctx context.Context) (err error) {
	o := requirement.Options{FromInput: r.Baseline == Input, Strict: r.Strict, MaxNodes: r.MaxNodes, Warn: r.Warn}
	if r.MaxNodes == nil {
		o.Budget = r.Budget.own()
	}
	if r.list, err = requirement.Measure(ctx, r.problems, r.input, o); err != nil {
		return err
	}
	if err := r.list.CheckAttainable(); err != nil {
		return err
	}
	r.shrinker = &portfolio.Shrinker{List: r.list, Method: portfolio.Method(r.Method), Front: r.Front}
	r.shrinker.Accepts, r.shrinker.Report = r.accepts, r.report
	r.shrinker.FallsBack, r.shrinker.TakeStrict = r.fallsBack, r.takeStrict
	r.shrinker.Settings = portfolio.Settings{
		Solver: family.Solver(r.Solver), Seed: r.Seed, Jobs: r.Jobs, Timer: r.timer, Warn: r.Warn,
	}
	if r.MaxNodes == nil {
		r.list.WarnOfLooseBudget()
	}
	if r.input != nil {
		r.list.WarnOfInput()
	}
	return nil
}

// checkGiven keeps the input and the checkpoint as results to fall back on, if they meet the list. It warns if the
// checkpoint does not.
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
	tooLarge := r.resumed.Tree != nil && !r.list.Fits(r.resumed.Tree)
	forbidden := r.resumed.Named != nil && !r.problems.Features.Permits(r.resumed.Named)
	if tooLarge || forbidden || !r.list.Accepts(outcomes) {
		r.Warn(fmt.Sprintf("the checkpoint has the value %.9g and does not meet what this run asks, so it will be replaced",
			r.list.Evaluation(outcomes).Value))
	}
	return nil
}

func (r *reduction) holdGiven(ctx context.Context, given *bind.Policy, outcomes requirement.Outcomes) error {
	if given.Named == nil || !r.problems.Features.Permits(given.Named) || !r.list.Accepts(outcomes) {
		return nil
	}
	// The names of the tree were replaced by what they mean in the main model. They may mean something else in another
	// model, so the renamed tree needs its own certificate.
	if given.Meanings != nil && given.Others != nil {
		c, err := r.list.Accept(ctx, given.Named)
		r.hold(c)
		return err
	}
	r.hold(r.list.AcceptValued(given.Named, outcomes))
	return nil
}

// start gives the search its first trees, unless random play meets the list. Then only one action may do as well.
func (r *reduction) start(ctx context.Context) error {
	random := r.list.Random()
	if !r.list.Accepts(random) || r.Strict || r.MaxNodes != nil {
		return r.shrinker.Start(ctx, r.input, r.resumed)
	}
	if r.given == nil || r.given.Tree.Size() > 0 { // a given leaf is as small, and changes nothing
		leaf := compressed.Candidate{Tree: compressed.Leaf(compressed.Fallback), Value: r.list.Score(random).Value}
		r.shrinker.Record(leaf, portfolio.ByPruning)
	}
	for _, action := range r.problems.Main().Actions[1:min(len(r.problems.Main().Actions), 1+mostLeavesTried)] {
		if r.given != nil && r.given.Tree.Size() == 0 && !r.given.Outcomes.FallBack() {
			break
		}
		if err := r.takeStrict(ctx, tree.Leaf(action.Name)); err != nil {
			return err
		}
	}
	return nil
}

// mostLeavesTried limits those actions, since each takes a certificate.
const mostLeavesTried = 8

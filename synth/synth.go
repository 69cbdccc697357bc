// Package synth finds the best decision tree of a given depth, and the
// shallowest tree that plays a given policy.
//
// It implements Andriushchenko, Češka, Junges and Macák, "Small Decision Trees
// for MDPs with Deductive Synthesis" (CAV 2025). Every tree that it returns has
// been valued again on the whole model.
package synth

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/family"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Options says how to synthesize.
type Options struct {
	// Depth is the most tests on a way through the tree. It is at least 0.
	Depth  int
	Solver Solver
	// Strict forbids the random fallback, as in reduce.Options. The Solver is then not used.
	Strict bool
	// Timeout bounds the call, and is used up unless the result is proved
	// optimal. With 0, the search ends when it stalls, or after a minute.
	Timeout time.Duration
	Seed    uint64
	// Jobs is the number of workers; 0 means one for each core.
	Jobs int
	// Warn, if set, is told of what does not stop the run.
	Warn func(message string)
	// Improved, if set, is called whenever the search finds a clearly better tree.
	Improved func()
}

// Result is a synthesized tree.
type Result struct {
	Tree       *tree.Node
	Evaluation mdp.Evaluation
	// Bound is a value that no tree of the depth beats.
	Bound  float64
	Status Status
	// Worst is set where the main objective has several starts or models. It is then what was maximized.
	Worst *Worst

	judged
}

type judged = verdict.Carried[*verdict.Verdict]

// Requirements says how the tree fares on each requirement, the main objective first.
func (r *Result) Requirements() (all []mdp.Requirement) {
	if v := verdict.In(r); v != nil {
		for _, q := range v.Model.Requirements {
			all = append(all, mdp.Requirement(requirement.As[mdp.Bounds](q.Figures)))
		}
	}
	return all
}

// Worst is the least normalized value of any start. Where random play is infinitely bad, or as good as the optimum,
// the normalized value of a start is taken as 1 − loss/|optimum|.
type Worst struct {
	Normalized float64
	// Bound is a least normalized value that no tree of the depth beats.
	Bound float64
}

// Synthesize returns the best tree of at most a given depth that it finds, of those that meet the
// kept properties. If ctx is cancelled during the search, that is the best so far. With none, it returns ErrNotFound.
func Synthesize(ctx context.Context, m *mdp.Model, o Options) (*Result, error) {
	if o.Depth < 0 {
		return nil, fmt.Errorf("the depth is %d, want 0 or more", o.Depth)
	}
	problems, timer := (*problem.Handle)(m).List(), portfolio.Start(o.Timeout)
	jobs, err := portfolio.Jobs(o.Jobs)
	if err := cmp.Or(err, family.Solver(o.Solver).Check(), problems.Main().CheckDecidable()); err != nil {
		return nil, err
	}
	whole, cancel := timer.Whole(ctx)
	defer cancel()
	list, err := requirement.Measure(whole, problems, nil,
		requirement.Options{MaxDepth: &o.Depth, Strict: o.Strict, Warn: o.Warn})
	if err != nil {
		return nil, err
	}
	if err := list.CheckAttainable(); err != nil {
		return nil, err
	}
	goal := family.Criterion{Aim: family.BestTree}
	if list.Main().HasBothSigns() || list.ScoresSeveral() {
		// A score near 0 is then known only to the precision of larger scores.
		goal.Slack = cancelled * list.Scale()
	}
	result, outcome := &Result{Tree: tree.Leaf(tree.Random)}, portfolio.Outcome{Bound: list.Ceiling().High}
	if random := list.Random(); !goal.Settles(outcome.Bound, list.Score(random).Value) || !list.Accepts(random) ||
		o.Strict {
		views, err := compressed.FromList(whole, list)
		if err != nil {
			return nil, fmt.Errorf("compressing the model: %w", err)
		}
		searching, reserve := timer.Search(ctx, problems.EvaluationTime())
		defer reserve.Release()
		task := portfolio.DepthTask{List: list, Depth: o.Depth, Goal: goal, Improved: o.Improved}
		task.Settings = portfolio.Settings{Solver: family.Solver(o.Solver), Seed: o.Seed, Jobs: jobs, Warn: list.Warn}
		if timer.Timed() {
			task.Time = max(reserve.Left(), time.Nanosecond)
		}
		outcome, err = task.Run(searching, views.MDP)
		if err != nil && !portfolio.Ended(err) {
			return nil, err
		}
		if result.Status = Status(portfolio.StatusOf(ctx, err)); outcome.Best.Tree != nil {
			result.Tree = views.Export(outcome.Best.Tree)
		}
	}
	// A tree in hand is certified even if that takes longer than was kept back for it.
	if err := result.certify(context.WithoutCancel(ctx), list, goal, outcome); err != nil {
		return nil, err
	}
	return result, nil
}

// cancelled is the share of the scale that rounding leaves where values cancel.
const cancelled = 1e-12

// certify values the tree on the whole models, and fills in the rest.
func (r *Result) certify(ctx context.Context, list *requirement.List, goal family.Criterion,
	found portfolio.Outcome) error {
	certificate, err := list.Accept(ctx, r.Tree)
	if err != nil {
		return err
	}
	if certificate == nil {
		why := " that meets the kept properties"
		if list.Strict {
			why += " with no fallback"
		}
		if found.Hopeless {
			why += ", and there is none"
		}
		return list.Nearest(ctx, fmt.Errorf("%w%s", ErrNotFound, why), r.Tree)
	}
	ignored := list.Problems.Features.Ignored
	if err := list.Problems.WarnOfHiddenOffers(ctx, r.Tree, bind.Names{}, ignored, list.Warn); err != nil {
		return err
	}
	outcomes := certificate.Outcomes
	r.Tree = certificate.Tree
	score := list.Score(outcomes)
	bound := max(found.Bound, score.Value)
	if goal.Settles(bound, score.High) && goal.Settles(score.High, score.Low) {
		r.Status = Optimal
	}
	r.Evaluation = mdp.Evaluation(list.Evaluation(outcomes))
	verdict.Put(r, verdict.OfModel(list, r.Tree, outcomes))
	main := list.Main()
	if list.ScoresSeveral() {
		r.Worst = &Worst{list.Normalize(score.Value), list.Normalize(bound)}
		bound = main.Figures(main.Ends).Optimum.High // a tree that is worse elsewhere may be better here
	}
	r.Bound = main.Objective.Sign()*bound + 0
	return nil
}

// Package synth finds the best decision tree of a given depth, and the
// shallowest tree that plays a given policy.
//
// It implements Andriushchenko, Češka, Junges and Macák, "Small Decision Trees
// for MDPs with Deductive Synthesis" (CAV 2025). Every tree that it returns has
// been valued again on the whole model.
package synth

import (
	"context"
	"fmt"
	"math"
	"time"

	"dtshrink/internal/pace"
	"dtshrink/internal/problem"
	"dtshrink/internal/refine"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Options says how to synthesize.
type Options struct {
	// Depth is the most tests on a way through the tree. It is at least 0.
	Depth  int
	Solver Solver
	// Timeout bounds the call, and is used up unless the result is proved
	// optimal. With 0, the search ends when it stalls, or after a minute.
	Timeout time.Duration
	Seed    uint64
	// Jobs is the number of workers; 0 means one for each core.
	Jobs int
	// Warn, if set, is told of what does not stop the run.
	Warn func(message string)
}

// Result is a synthesized tree.
type Result struct {
	Tree       *tree.Node
	Evaluation mdp.Evaluation
	// Bound is a value that no tree of the depth beats.
	Bound  float64
	Status Status
}

// Synthesize returns the best tree of at most a given depth that it finds. If
// ctx is cancelled during the search, that is the best so far.
func Synthesize(ctx context.Context, m *mdp.Model, o Options) (*Result, error) {
	jobs, err := pace.Jobs(o.Jobs)
	if err != nil {
		return nil, err
	}
	if o.Depth < 0 {
		return nil, fmt.Errorf("the depth is %d, want 0 or more", o.Depth)
	}
	if err := refine.Solver(o.Solver).Check(); err != nil {
		return nil, err
	}
	p, timer := (*problem.Handle)(m).Problem(), pace.Start(o.Timeout)
	if err := p.CheckDecidable(); err != nil {
		return nil, err
	}
	whole, cancel := timer.Whole(ctx)
	defer cancel()
	r, err := p.Range(whole)
	if err != nil {
		return nil, fmt.Errorf("solving the model: %w", err)
	}
	goal := refine.Goal{Threshold: math.NaN()}
	if p.HasBothSigns() { // a value near 0 is then known only to the precision of larger ones
		goal.Slack = 1e-12 * r.Scale()
	}
	result, outcome := &Result{Tree: tree.Leaf(tree.Random)}, refine.Outcome{Bound: r.Optimum.High}
	if !goal.Settles(r.Optimum.High, r.Random.Value) {
		compressed, err := p.Compressed(whole)
		if err != nil {
			return nil, fmt.Errorf("compressing the model: %w", err)
		}
		searching, cancel := timer.Search(ctx, p.EvaluationTime())
		defer cancel()
		outcome, err = refine.BestOfDepth(searching, compressed, o.Depth, r.Optimum.High, goal, !timer.Timed(),
			refine.Settings{Solver: refine.Solver(o.Solver), Seed: o.Seed, Jobs: jobs, Scale: r.Scale()})
		if err != nil && !pace.Ended(err) {
			return nil, err
		}
		if result.Status = Status(pace.StatusOf(ctx, err)); outcome.Best.Tree != nil {
			result.Tree = compressed.Export(outcome.Best.Tree)
		}
	}
	if outcome.Fault != nil && o.Warn != nil {
		o.Warn(fmt.Sprintf("%v; only the local search went on", outcome.Fault))
	}

	// A tree in hand is certified even if that takes longer than was kept back for it.
	certified, err := p.Certify(context.WithoutCancel(ctx), result.Tree)
	if err != nil {
		return nil, fmt.Errorf("certifying the tree: %w", err)
	}
	bound := max(outcome.Bound, certified.Value)
	if goal.Settles(bound, certified.High) && goal.Settles(certified.High, certified.Low) {
		result.Status = Optimal
	}
	result.Evaluation, result.Bound = mdp.Evaluation(p.Report(r, certified)), p.Objective.Sign()*bound+0
	return result, nil
}

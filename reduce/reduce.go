// Package reduce shrinks a decision tree within an error budget, and certifies the result.
//
// The model is compressed to the states in which a choice matters. Restarts of simulated annealing then race, while a
// prover tries to show that no smaller tree will do. Once the annealing stalls, a synthesizer works on subtrees. None
// of that is trusted: a tree is returned only after it has been valued again, by a sound method on the whole model,
// and its pessimistic bound meets the budget.
//
// The model may have been loaded with further starts, kept properties and other constants. The tree must then meet
// each of those requirements too.
package reduce

import (
	"context"
	"errors"
	"fmt"
	"time"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/shrink/family"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/mdp"
	"dtshrink/synth"
	"dtshrink/tree"
)

// Method says how to look for smaller trees.
type Method int

// The methods.
const (
	Auto    Method = iota // both of the others, and proofs of minimality
	Subtree               // replace one subtree at a time with the synthesizer
	Search                // local search on the whole tree
)

// Baseline is the value that a budget is measured from.
type Baseline int

// The baselines.
const (
	Optimum Baseline = iota
	Input
)

// Options says how to reduce. The zero value is ready to use.
type Options struct {
	Budget   Budget
	Baseline Baseline
	Method   Method
	Solver   synth.Solver
	// Strict forbids the random fallback: in every reachable state with several
	// choices, the tree picks exactly one. No leaf is tree.Random.
	Strict bool
	// MaxNodes, if set, asks the reverse question, with no budget:
	// the best value within that many nodes that meets the kept
	// properties. With several starts or models, that is the best worst normalized value.
	MaxNodes *int
	// Front spends half of the search on trees that are smaller than the budget allows, and certifies every tree of
	// Result.Front.
	Front bool
	// Resume, if set, is a tree from an earlier run to go on from, beside the input.
	Resume *mdp.Policy
	// Timeout bounds the call, and is used up unless the result is proved minimal. Only the certificate of the result
	// may overrun it. With 0, the search ends when it stalls, or after a minute. A run that stalls gives the same tree
	// for the same Seed and Jobs.
	Timeout time.Duration
	// Reserve is the part of the Timeout that is left to the caller, provided that a tree was found by then.
	Reserve time.Duration
	Seed    uint64
	// Jobs is the number of workers; 0 means one for each core.
	Jobs int
	// SideEffects has the result compared with the input on what no requirement
	// guards. That takes up to a tenth of the run, within the Timeout.
	SideEffects bool
	// Warn, if set, is told of what does not stop the run.
	Warn func(message string)
	// Progress, if set, is called many times a second during the search.
	Progress func(Progress)
	// Checkpoint, if set, is given ever better certified trees. An error ends the run.
	Checkpoint func(*tree.Node) error
}

// Result is a certified tree.
type Result struct {
	Tree       *tree.Node
	Evaluation mdp.Evaluation
	// Threshold is the worst value that the budget allows. With MaxNodes it is infinite. Under a filter that
	// combines several starts, it is only what their own thresholds imply; see Requirements for those.
	Threshold float64
	// InputNodes and InputDepth describe the input tree or, where there is
	// none, the tree that was fitted as a start.
	InputNodes, InputDepth int
	// InputValue is nil if there is no input.
	InputValue *float64
	Removed    Removed
	// LowerBound is proved: every tree within the budget has at least that many nodes.
	LowerBound int
	// Status is synth.Optimal if the tree has LowerBound nodes or, with MaxNodes, the optimal value.
	Status synth.Status
	// Front lists, smallest first, the trees met that no other beats in both size and value.
	Front []Point
	// Requirements has the main objective first.
	Requirements []mdp.Requirement
	// SideEffects and Unchecked, what could not be compared, are filled if Options.SideEffects is set.
	SideEffects []SideEffect
	Unchecked   []string
	// WhyUnchecked has the reason for each of Unchecked.
	WhyUnchecked []string

	judged
}

type judged = verdict.Carried[*verdict.Verdict]

// Removed says how many nodes each step removed. They add up to what was removed in all,
// which is nothing if the input had to grow to meet the budget.
type Removed struct {
	Pruning int // nodes that made no difference
	Search  int // by the local search, or by the prover's search through all small trees
	Subtree int
}

// ErrNoTree says that no tree was found that meets the budget.
var ErrNoTree = requirement.ErrNoTree

// frontCertificates is the number of trees that time is kept back for, with Front.
const frontCertificates = 20

// Reduce returns the smallest tree within the budget that it finds. With a nil
// input, it starts from an optimal policy. If ctx is cancelled during the search,
// it returns the best tree so far. The result is never larger than an input
// that has only allowed tests and one action a leaf, and meets every requirement.
func Reduce(ctx context.Context, m *mdp.Model, input *mdp.Policy, o Options) (*Result, error) {
	r := &reduction{Options: o, problems: (*problem.Handle)(m).List(), started: time.Now(),
		timer: portfolio.Start(o.Timeout)}
	if input != nil {
		r.input = (*bind.Handle)(input).Policy()
	}
	if o.Resume != nil {
		r.resumed = (*bind.Handle)(o.Resume).Policy()
	}
	if err := r.checkOptions(); err != nil {
		return nil, err
	}
	whole, cancel := r.timer.Whole(ctx)
	defer cancel()
	if err := r.measure(whole); err != nil {
		return nil, err
	}
	if err := r.checkGiven(whole); err != nil {
		return nil, err
	}
	r.shrinker.Afterwards = r.planEffects(whole) + o.Reserve
	stopped := r.start(whole)
	if stopped == nil && r.shrinker.Search != nil {
		certificates := r.problems.EvaluationTime()
		if o.Front {
			certificates *= frontCertificates
		}
		searching, reserve := r.timer.Less(min(r.shrinker.Afterwards, r.timer.Left()/2)).Search(ctx, certificates)
		defer reserve.Release()
		r.reserve, r.expected = reserve, certificates
		stopped = r.shrinker.Run(searching)
	}
	if stopped != nil && !portfolio.Ended(stopped) {
		return nil, stopped
	}
	result, err := r.certify(whole, synth.Status(portfolio.StatusOf(ctx, stopped)))
	if err != nil {
		return nil, err
	}
	if o.Checkpoint != nil {
		err = o.Checkpoint(result.Tree)
	}
	if err == nil {
		ignored := r.problems.Features.Ignored
		err = r.problems.WarnOfHiddenOffers(context.WithoutCancel(ctx), result.Tree, bind.Names{}, ignored, r.Warn)
	}
	if err == nil {
		finishing, cancel := r.timer.Finish(ctx)
		defer cancel()
		result.Front, err = r.front(finishing, result)
	}
	if err == nil {
		r.shrinker.Search, r.shrinker.MDP = nil, nil // their memory is needed no more
		err = r.addEffects(whole, result)
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}

func (r *reduction) checkOptions() (err error) {
	if r.Warn == nil {
		r.Warn = func(string) {}
	}
	main := r.problems.Main()
	switch err := main.CheckDecidable(); {
	case err != nil:
		return err
	case r.MaxNodes != nil && (*r.MaxNodes < 0 || r.Budget != Budget{} || r.Baseline == Input || r.Method == Subtree):
		return errors.New("a limit on nodes must be 0 or more, and goes with no budget, baseline or subtree method")
	case r.input != nil && r.input.Model != main.Model, r.resumed != nil && r.resumed.Model != main.Model:
		return problem.ErrOtherModel
	case r.Method < Auto || r.Method > Search:
		return fmt.Errorf("unknown method %d", r.Method)
	case r.Baseline != Optimum && r.Baseline != Input:
		return fmt.Errorf("unknown baseline %d", r.Baseline)
	case r.Baseline == Input && r.input == nil:
		return errors.New("the baseline is the input, but there is none")
	}
	r.Jobs, err = portfolio.Jobs(r.Jobs)
	return errors.Join(err, r.Budget.own().Check(), family.Solver(r.Solver).Check())
}

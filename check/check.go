// Package check reviews a given tree. It proves that the tree meets some requirements or explains why it does not,
// estimates its value on a model that is too large to build, and lists where two trees differ.
package check

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dtshrink/dtio"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/tree"
)

// Options says what a tree must meet. A threshold in the property is always a requirement, and so is all that
// Model.Keep lists. With the zero value there is no other.
type Options struct {
	Model mdp.Options
	Names mdp.Names

	// Budget, if set, is the loss that the main property may have against the Baseline.
	Budget   *reduce.Budget
	Baseline reduce.Baseline
	// Input is the controller that the baseline reduce.Input stands for. Kept queries are measured from it too.
	Input *dtio.Controller
	// Strict forbids the random fallback in every state that the tree reaches.
	Strict             bool
	MaxNodes, MaxDepth *int

	// TreeOnly makes Tree return mdp.ErrNeedsWhole where it would have built the whole model.
	TreeOnly bool
	// OnlyVerdict leaves Result.Solved nil. Tree can then take larger models, and need not unfold a long deadline.
	OnlyVerdict bool
	// Explain asks for the Run or the Losses of each requirement that is missed.
	Explain bool
	// Warn, if set, is told what the user should know.
	Warn func(message string)

	record  *dtio.Job // set if the requirements are those of a record
	ignored []string  // the variables that the record says the device cannot sense
}

// Result says how a tree fares.
type Result struct {
	// Holds says that every requirement is proved.
	Holds bool
	// Evaluation is the value of the main property. If no optimum was needed, Normalized is NaN, and the value is that
	// of the initial state from which the tree does worst.
	Evaluation mdp.Evaluation
	// States counts those that the tree reaches.
	States int
	// Requirements has the main property first, even if that has no limit.
	Requirements []Requirement
	// IsTooLarge says that the tree is beyond MaxNodes or MaxDepth.
	IsTooLarge bool
	// Counter is set if the tree tests one.
	Counter *mdp.Counter
	// Meanings is as in mdp.Policy.
	Meanings []mdp.Meaning
	// Solved is the whole model, if its optimum was needed.
	Solved *mdp.Model

	judged
}

type judged = verdict.Carried[*verdict.Verdict]

// Requirement says how a tree fares on one property of one model, and why.
type Requirement struct {
	mdp.Requirement
	// IsUnchecked says that the limit was measured from an input, which is needed again.
	IsUnchecked bool
	// FallbackStates counts the reachable states in which the tree plays at random.
	FallbackStates int

	// Fallback describes one of those states, if Strict forbids them.
	Fallback string
	// Run is the likeliest run from State that fails. There is one for a missed probability, and for a reward that is
	// infinite because the target may be missed.
	Run *Run
	// Losses lists, for any other missed reward, the leaves that lose most on the runs from State.
	Losses []Loss
	// NoOptimum, if set, says why the optimum is not known. Losses then has the leaves that collect most of the reward.
	NoOptimum error
}

// Tree checks a tree on the model in a file. It builds only the states that the tree reaches, unless a requirement
// needs an optimum or something else needs the whole model.
func Tree(ctx context.Context, path string, root *tree.Node, o Options) (*Result, error) {
	c := &checker{Options: o}
	if err := errors.Join(root.Validate(), c.validate()); err != nil {
		return nil, err
	}
	var err error
	if c.source, err = problem.Open(ctx, path, problem.Options(o.Model)); err != nil {
		return nil, err
	}
	defer c.source.Close()
	ignored := slices.Concat(o.ignored, o.Model.Ignore)
	c.source.Purpose = problem.Purpose{OnlyValues: o.OnlyVerdict,
		MayStep: o.OnlyVerdict && !o.TreeOnly && len(ignored) == 0 && !c.needsUnfolding(root)}
	if c.list, err = c.load(ctx, root); err != nil {
		return nil, err
	}
	policy, err := c.model().Bind(ctx, root, o.Names)
	if err != nil {
		return nil, fmt.Errorf("reading the tree against the model: %w", err)
	}
	for _, warning := range slices.Concat(c.model().Warnings(), policy.Warnings()) {
		c.Warn(warning)
	}
	if err := c.list.WarnOfHiddenOffers(ctx, root, namesOf(o.Names), ignored, c.Warn); err != nil {
		return nil, err
	}
	return c.judge(ctx, policy, c.needsOptimum(c.list.Problems))
}

// Policy checks a policy of a model that is loaded already, and solves that model. Options.Model is not used. With a
// nil policy, each requirement has the values of its own optimum or, if it is OfEveryPolicy, of the worst policy.
func Policy(ctx context.Context, m *mdp.Model, policy *mdp.Policy, o Options) (*Result, error) {
	c := &checker{Options: o, list: (*problem.Handle)(m).List()}
	if err := c.validate(); err != nil {
		return nil, err
	}
	if policy != nil && inside(policy).Model != c.list.Main().Model {
		return nil, problem.ErrOtherModel
	}
	return c.judge(ctx, policy, true)
}

// checker is one call of Tree or Policy.
type checker struct {
	Options
	source *problem.Source // nil for Policy
	list   *problem.List
}

func inside(p *mdp.Policy) *bind.Policy { return (*bind.Handle)(p).Policy() }

func modelOf(list *problem.List) *mdp.Model { return (*mdp.Model)(problem.NewHandle(list)) }

func (c *checker) model() *mdp.Model { return modelOf(c.list) }

func namesOf(n mdp.Names) bind.Names {
	return bind.Names{Vars: n.Vars, Actions: n.Actions, Categories: n.Categories,
		Scheduler: (*bind.SchedulerHandle)(n.Scheduler).Scheduler()}
}

func (c *checker) validate() error {
	if c.Warn == nil {
		c.Warn = func(string) {}
	}
	switch {
	case c.Baseline == reduce.Input && c.Input == nil && c.record == nil:
		return errors.New("the baseline is the input, but there is none")
	case c.Input != nil && c.Input.Scheduler == nil:
		if err := c.Input.Tree.Validate(); err != nil {
			return fmt.Errorf("the input: %w", err)
		}
	}
	if c.Budget != nil {
		return requirement.BudgetHandle(*c.Budget).Budget().Check()
	}
	return nil
}

// limits returns what the options ask of a list of requirements.
func (o Options) limits() requirement.Options {
	own := requirement.Options{FromInput: o.Baseline == reduce.Input && o.Budget != nil, Strict: o.Strict,
		MaxNodes: o.MaxNodes, MaxDepth: o.MaxDepth, Warn: o.Warn}
	if o.Budget != nil {
		own.Budget = new(requirement.BudgetHandle(*o.Budget).Budget())
	}
	return own
}

// limits returns the options for a list of requirements, given its length.
func (c *checker) limits(problems int) requirement.Options {
	o := c.Options.limits()
	// A budget that is too small to be proved is widened as reduce does it, or a result of reduce might fail here.
	if o.OnlyReports = c.source == nil && c.record == nil; o.OnlyReports {
		o.Warn = nil
	}
	if c.record != nil && (c.record.FromInput || o.FromInput) && c.Input == nil {
		o.Thresholds = c.recordedThresholds(problems)
	}
	return o
}

// needsOptimum reports whether any limit depends on an optimum. A problem need not have its model yet.
func (c *checker) needsOptimum(problems []*problem.Problem) bool {
	o := c.limits(len(problems))
	return slices.ContainsFunc(problems, func(p *problem.Problem) bool {
		if p.Model != nil {
			return o.NeedsOptimum(p.Objective, p.Kept, c.Input != nil)
		}
		return o.NeedsOptimum(p.Program.Goal.Objective, p.Kept, c.Input != nil)
	})
}

func (c *checker) needsUnfolding(root *tree.Node) bool {
	names := namesOf(c.Names)
	return bind.NeedsUnfolding(root, nil, names) ||
		c.Input != nil && bind.NeedsUnfolding(c.Input.Tree, (*bind.SchedulerHandle)(c.Input.Scheduler).Scheduler(), names)
}

// load builds as little as the requirements allow.
func (c *checker) load(ctx context.Context, root *tree.Node) (*problem.List, error) {
	if c.source.IsListing() {
		return c.source.Build(ctx)
	}
	problems, err := c.source.Lower(ctx)
	roots := []*tree.Node{root}
	switch {
	case err != nil:
		return nil, err
	case c.needsOptimum(problems):
		err = fmt.Errorf("a loss is measured from the optimum, which %w; state a threshold in the property instead",
			mdp.ErrNeedsWhole)
	case c.Input != nil && c.Input.Scheduler != nil:
		err = fmt.Errorf("a scheduler as the input %w", mdp.ErrNeedsWhole)
	case c.Input != nil:
		roots = append(roots, c.Input.Tree)
	}
	var list *problem.List
	if err == nil {
		list, err = c.source.FollowOrStep(ctx, problems, namesOf(c.Names), roots...)
	}
	if errors.Is(err, mdp.ErrNeedsWhole) && !c.TreeOnly {
		return c.source.Build(ctx)
	}
	return list, err
}

// bindInput returns the policy of the input, or nil.
func (c *checker) bindInput(ctx context.Context) (_ *bind.Policy, err error) {
	var input *mdp.Policy
	switch {
	case c.Input == nil:
		return nil, nil
	case c.Input.Scheduler != nil:
		input, err = c.model().BindScheduler(ctx, c.Input.Scheduler, c.Names)
	default:
		input, err = c.model().Bind(ctx, c.Input.Tree, c.Names)
	}
	if err != nil {
		return nil, fmt.Errorf("reading the input against the model: %w", err)
	}
	for _, warning := range input.Warnings() {
		c.Warn("the input: " + warning)
	}
	return inside(input), nil
}

// judge values a policy, which may be nil, and compares that with the limits.
func (c *checker) judge(ctx context.Context, policy *mdp.Policy, solves bool) (*Result, error) {
	input, err := c.bindInput(ctx)
	var outcomes requirement.Outcomes
	if err == nil && policy != nil {
		outcomes, err = c.list.Evaluate(ctx, inside(policy))
	}
	if err != nil {
		return nil, err
	}
	result, limits := &Result{Solved: c.model()}, c.limits(len(c.list.Problems))
	if !solves {
		limits.Unsolved = outcomes
	}
	if !solves || c.OnlyVerdict {
		result.Solved = nil
	}
	if limits.Budget == nil && c.model().HasThreshold() {
		limits.Budget = new(requirement.Budget)
	}
	list, err := requirement.Measure(ctx, c.list, input, limits)
	if err == nil && policy == nil {
		outcomes, err = list.WithoutPolicy(ctx)
	}
	if err != nil {
		return nil, err
	}
	var root *tree.Node
	if policy != nil && inside(policy).Tree != nil {
		root = inside(policy).Tree
		result.Counter, result.Meanings = c.model().TestedCounter(root), policy.Meanings()
		result.IsTooLarge = !list.Fits(root)
	}
	v := verdict.OfModel(list, root, outcomes)
	v.Model.LacksPolicy = policy == nil
	verdict.Put(result, v)
	result.Holds = !v.Outcome().Fails()
	result.Evaluation, result.States = mdp.Evaluation(v.Model.Evaluation), v.Model.Reached
	for k, judged := range v.Model.Requirements {
		own := list.All[k]
		q := Requirement{Requirement: mdp.Requirement(requirement.As[mdp.Bounds](judged.Figures)),
			IsUnchecked: judged.State == verdict.Unchecked, FallbackStates: outcomes[k].AtRandom}
		if c.Explain && policy != nil {
			if err := c.explain(ctx, &q, k, own.Tightest(outcomes[k]), inside(policy).All()[k]); err != nil {
				return nil, own.Blame(err)
			}
		}
		result.Requirements = append(result.Requirements, q)
	}
	return result, nil
}

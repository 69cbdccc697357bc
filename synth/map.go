package synth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/shrink/anneal"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/family"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// MapOptions says how to map a policy to a tree.
type MapOptions struct {
	// MaxDepth, if set, is the most that the tree may be deep.
	MaxDepth *int
	// Greedy fits a tree at once, with no claim that it is the shallowest.
	Greedy bool
	Solver Solver
	// Timeout bounds the call. With 0, the search ends after a minute.
	Timeout time.Duration
}

// Mapping is a tree that plays a policy.
type Mapping struct {
	Tree       *tree.Node
	Evaluation mdp.Evaluation
	// LeastDepth is a depth that every tree playing the policy has.
	LeastDepth int
	// Status is Optimal if the tree has that depth.
	Status Status

	judged
}

// ConflictError says that no tree of a depth plays a policy.
type ConflictError struct {
	// Depth is negative if the states cannot be told apart at any depth.
	Depth int
	// States describes states, each with the policy's action, that no such tree gets all right.
	States []string

	ignored string // the ignored variables, in which the states may still differ
}

func (e *ConflictError) Error() string {
	claim := fmt.Sprintf("no tree of depth %d plays the policy; these states conflict:", e.Depth)
	if e.Depth < 0 {
		claim = "no tree plays the policy; these states have the same variables:"
	}
	if e.Depth < 0 && e.ignored != "" {
		claim = "no tree plays the policy without testing " + e.ignored + "; these states differ in nothing else:"
	}
	return claim + "\n  " + strings.Join(e.States, "\n  ")
}

// ErrNotFound says that no tree was found, though none was ruled out.
var ErrNotFound = errors.New("found no tree of that depth")

// deepestMapping is the greatest depth that Map searches. Deeper trees come from the greedy fit.
const deepestMapping = 16

// Map returns a tree of least depth that plays a policy in every state that the
// policy reaches. Where the policy allows several actions that no one action
// stands for, the tree plays one of them. If time runs out, the tree is a greedy fit.
func Map(ctx context.Context, m *mdp.Model, policy *mdp.Policy, o MapOptions) (*Mapping, error) {
	problems := (*problem.Handle)(m).List()
	p, given, timer := problems.Main(), (*bind.Handle)(policy).Policy(), portfolio.Start(o.Timeout)
	if err := cmp.Or(p.CheckDecidable(), family.Solver(o.Solver).Check()); err != nil {
		return nil, err
	}
	switch {
	case given.Model != p.Model:
		return nil, problem.ErrOtherModel
	case o.MaxDepth != nil && *o.MaxDepth < 0:
		return nil, fmt.Errorf("the depth is %d, want 0 or more", *o.MaxDepth)
	}

	whole, cancel := timer.Whole(ctx)
	defer cancel()
	list, err := requirement.Measure(whole, problems, nil, requirement.Options{MaxDepth: o.MaxDepth, OnlyReports: true})
	if err != nil {
		return nil, err
	}
	chain, err := p.Induce(whole, given.Choose)
	if err != nil {
		return nil, fmt.Errorf("following the policy: %w", err)
	}
	task := mapTask{policy: given, limit: tree.MaxDepth, ignored: problems.Features.Ignored}
	if task.table, err = compressed.Lookup(whole, p.Model, chain.Origin, given.Choose,
		&problems.Features, problems.Formulas(ctx)); err != nil {
		return nil, fmt.Errorf("following the policy: %w", err)
	}
	if o.MaxDepth != nil {
		task.limit = *o.MaxDepth
	}
	stopped := task.fit(whole)
	if stopped != nil && (task.best == nil || !portfolio.Ended(stopped)) {
		return nil, stopped
	}
	if !o.Greedy && stopped == nil {
		searching, reserve := timer.Search(ctx, p.EvaluationTime())
		defer reserve.Release()
		if stopped = task.deepen(searching, family.Solver(o.Solver)); stopped != nil && !portfolio.Ended(stopped) {
			return nil, stopped
		}
	}
	if int(task.best.Depth) > task.limit {
		return nil, fmt.Errorf("%w: the least depth is from %d to %d", ErrNotFound, task.leastDepth, task.best.Depth)
	}

	result := &Mapping{Tree: task.table.Export(task.best), LeastDepth: task.leastDepth,
		Status: Status(portfolio.StatusOf(ctx, stopped))}
	// A tree in hand is certified even if that takes longer than was kept back for it.
	certified, err := list.Certify(context.WithoutCancel(ctx), result.Tree)
	if err != nil {
		return nil, fmt.Errorf("certifying the tree: %w", err)
	}
	verdict.Put(result, verdict.OfModel(list, result.Tree, certified))
	result.Evaluation = mdp.Evaluation(list.Evaluation(certified))
	if result.Tree.Depth() == task.leastDepth {
		result.Status = Optimal
	}
	return result, nil
}

type mapTask struct {
	policy     *bind.Policy
	table      *compressed.MDP
	limit      int
	ignored    []string
	best       *compressed.Tree
	leastDepth int
}

func (t *mapTask) plays(choice int32) bool { return t.table.Parts[0].Reward[choice] > 0 }

// fit finds some tree for the policy: a greedy one, or the policy's own if that is shallower.
func (t *mapTask) fit(ctx context.Context) error {
	table := t.table
	if t.policy.Named != nil {
		if own := table.Import(t.policy.Named); own != nil {
			t.best = table.Simplify(own)
		}
	}
	plays := func(_, choice int32) bool { return t.plays(choice) }
	fitted, err := anneal.Fit(ctx, table, table.Deciding, plays, anneal.OnAllFeatures)
	if err != nil {
		return fmt.Errorf("fitting a tree: %w", err)
	}
	if slices.ContainsFunc(table.Deciding, func(s int32) bool { return !t.plays(table.Play(fitted, s)) }) {
		if t.best != nil {
			return nil
		}
		if twins := t.twins(); twins != nil {
			return t.conflict(-1, twins)
		}
		return fmt.Errorf("%w: a greedy fit is deeper than %d levels", ErrNotFound, tree.MaxDepth)
	}
	fitted = table.Simplify(fitted)
	if own := t.best; own == nil || cmp.Or(cmp.Compare(fitted.Depth, own.Depth), cmp.Compare(fitted.Size, own.Size)) <= 0 {
		t.best = fitted
	}
	return nil
}

// twins returns states that have the same features, but no one action that plays the policy in all of them. It
// returns nil if there are none.
func (t *mapTask) twins() []int32 {
	table, states := t.table, slices.Clone(t.table.Deciding)
	byBins := func(a, b int32) int { return slices.Compare(table.Bins(a), table.Bins(b)) }
	slices.SortStableFunc(states, byBins)
	var witnesses, actions []int32
	for i, s := range states {
		if i == 0 || byBins(states[i-1], s) != 0 {
			witnesses, actions = witnesses[:0], actions[:0]
			for action := range int32(table.Actions) {
				actions = append(actions, action)
			}
		}
		before := len(actions)
		actions = slices.DeleteFunc(actions, func(action int32) bool { return !t.plays(table.ChoiceFor(s, action)) })
		if len(actions) < before {
			witnesses = append(witnesses, s)
		}
		if len(actions) == 0 {
			return witnesses
		}
	}
	return nil
}

// deepen tries each depth below that of the best tree.
func (t *mapTask) deepen(ctx context.Context, solver family.Solver) error {
	mapper, err := family.NewMapper(t.table, t.plays, solver)
	if errors.Is(err, family.ErrTooLarge) {
		t.leastDepth = min(1, int(t.best.Depth)) // the fit begins by looking for one action that will do
		return nil
	}
	if err != nil {
		return err
	}
	defer mapper.Close()
	for ; t.leastDepth < int(t.best.Depth) && t.leastDepth <= deepestMapping; t.leastDepth++ {
		found, conflict, err := mapper.Map(ctx, t.leastDepth)
		switch {
		case errors.Is(err, family.ErrUndecided):
			return nil
		case err != nil:
			return err
		case found != nil:
			t.best = t.table.Simplify(found)
			return nil
		case t.leastDepth == t.limit:
			return t.conflict(t.limit, conflict)
		}
	}
	return nil
}

func (t *mapTask) conflict(depth int, states []int32) error {
	p, e := t.policy.Model, &ConflictError{Depth: depth, ignored: strings.Join(t.ignored, ", ")}
	for _, s := range slices.Sorted(slices.Values(states)) {
		s = t.table.Parts[0].Origin[s]
		names := p.NamesOf(s, t.policy.Choose(nil, s))
		if len(names) == 0 {
			names = []string{tree.Random}
		}
		e.States = append(e.States, p.Describe(p.State(s))+": "+strings.Join(names, " or "))
	}
	return e
}

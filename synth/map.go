package synth

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"dtshrink/internal/bind"
	"dtshrink/internal/decision"
	"dtshrink/internal/pace"
	"dtshrink/internal/problem"
	"dtshrink/internal/refine"
	"dtshrink/internal/search"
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
}

// ConflictError says that no tree of a depth plays a policy.
type ConflictError struct {
	// Depth is negative if the states cannot be told apart at any depth.
	Depth int
	// States describes states, each with the policy's action, that no such tree gets all right.
	States []string
}

func (e *ConflictError) Error() string {
	claim := fmt.Sprintf("no tree of depth %d plays the policy; these states conflict:", e.Depth)
	if e.Depth < 0 {
		claim = "no tree plays the policy; these states have the same variables:"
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
	p, given, timer := (*problem.Handle)(m).Problem(), (*bind.Handle)(policy).Policy(), pace.Start(o.Timeout)
	if err := p.CheckDecidable(); err != nil {
		return nil, err
	}
	switch {
	case given.Model != p.Model:
		return nil, problem.ErrOtherModel
	case o.MaxDepth != nil && *o.MaxDepth < 0:
		return nil, fmt.Errorf("the depth is %d, want 0 or more", *o.MaxDepth)
	}
	if err := refine.Solver(o.Solver).Check(); err != nil {
		return nil, err
	}
	whole, cancel := timer.Whole(ctx)
	defer cancel()
	r, err := p.Range(whole)
	if err != nil {
		return nil, fmt.Errorf("solving the model: %w", err)
	}
	chain, err := p.Induce(whole, given.Choose)
	if err != nil {
		return nil, fmt.Errorf("following the policy: %w", err)
	}
	task := mapTask{policy: given, table: decision.Lookup(p.Model, chain.Origin, given.Choose), limit: tree.MaxDepth}
	if o.MaxDepth != nil {
		task.limit = *o.MaxDepth
	}
	if err := task.fit(whole); err != nil {
		return nil, err
	}
	var stopped error
	if !o.Greedy {
		searching, cancel := timer.Search(ctx, p.EvaluationTime())
		defer cancel()
		if stopped = task.deepen(searching, refine.Solver(o.Solver)); stopped != nil && !pace.Ended(stopped) {
			return nil, stopped
		}
	}
	if int(task.best.Depth) > task.limit {
		return nil, fmt.Errorf("%w: the least depth is from %d to %d", ErrNotFound, task.leastDepth, task.best.Depth)
	}

	finishing, cancel := timer.Finish(ctx)
	defer cancel()
	result := &Mapping{Tree: task.table.Export(task.best), LeastDepth: task.leastDepth, Status: Status(pace.StatusOf(ctx, stopped))}
	certified, err := p.Certify(finishing, result.Tree)
	if err != nil {
		return nil, fmt.Errorf("certifying the tree: %w", err)
	}
	if result.Evaluation = mdp.Evaluation(p.Report(r, certified)); result.Tree.Depth() == task.leastDepth {
		result.Status = Optimal
	}
	return result, nil
}

type mapTask struct {
	policy     *bind.Policy
	table      *decision.MDP
	limit      int
	best       *decision.Tree
	leastDepth int
}

func (t *mapTask) plays(choice int32) bool { return t.table.Reward[choice] > 0 }

// fit finds some tree for the policy: a greedy one, or the policy's own if that is shallower.
func (t *mapTask) fit(ctx context.Context) error {
	table := t.table
	fitted, err := search.Fit(ctx, table, table.Deciding, func(_, choice int32) bool { return t.plays(choice) })
	if err != nil {
		return fmt.Errorf("fitting a tree: %w", err)
	}
	for _, s := range table.Deciding {
		if !t.plays(table.Play(fitted, s)) {
			alike := slices.DeleteFunc(slices.Clone(table.Deciding), func(other int32) bool {
				return !slices.Equal(table.Bins(s), table.Bins(other))
			})
			return t.conflict(-1, alike[:min(len(alike), 20)])
		}
	}
	t.best = table.Simplify(fitted)
	if t.policy.Plain != nil {
		own := table.Simplify(table.Import(t.policy.Plain))
		if own.Depth < t.best.Depth || own.Depth == t.best.Depth && own.Size < t.best.Size {
			t.best = own
		}
	}
	return nil
}

// deepen tries each depth below that of the best tree.
func (t *mapTask) deepen(ctx context.Context, solver refine.Solver) error {
	mapper, err := refine.NewMapper(t.table, t.plays, solver)
	if err != nil {
		return err
	}
	defer mapper.Close()
	for ; t.leastDepth < int(t.best.Depth) && t.leastDepth <= deepestMapping; t.leastDepth++ {
		found, conflict, err := mapper.Map(ctx, t.leastDepth)
		switch {
		case errors.Is(err, refine.ErrUndecided):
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
	p, e := t.policy.Model, &ConflictError{Depth: depth}
	for _, s := range slices.Sorted(slices.Values(states)) {
		s = t.table.Origin[s]
		names := p.NamesOf(s, t.policy.Choose(nil, s))
		if len(names) == 0 {
			names = []string{tree.Random}
		}
		e.States = append(e.States, p.Describe(p.State(s))+": "+strings.Join(names, " or "))
	}
	return e
}

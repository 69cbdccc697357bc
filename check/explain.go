package check

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model"
	"dtshrink/tree"
)

// Run is a run that fails.
type Run struct {
	Steps []Step
	// Last is the state in which it has failed.
	Last string
	// Trapped is 0 if runs end in Last. Otherwise it counts the states that the run never leaves from there, and Loop
	// is the likeliest way back to Last.
	Trapped int
	Loop    []Step
	// Probability is that of the Steps. It is 0 if it is too small for a float64, but its logarithm is not.
	Probability, Log10 float64
}

// Step is one step of a run.
type Step struct {
	State string
	// Action names the choices that lead to the next state, among those that are played.
	Action string
	// Leaf is the condition under which the tree comes to the leaf that chose. It is empty if there is only one choice.
	Leaf string
	// AtRandom says that several choices are played, each with the same chance.
	AtRandom bool
	// Probability is that of coming to the next state.
	Probability float64
}

// Loss is what one leaf loses in one run: the sum over its states of the expected visits times the regret.
type Loss struct {
	Leaf, Action string // its condition and its label
	Amount       float64
	// State is where most of that is lost, and Best is the optimal action there.
	State, Best string
	StateAmount float64
}

// explain adds to requirement k why it is missed from a start.
func (c *checker) explain(ctx context.Context, q *Requirement, k, start int, policy *bind.Policy) error {
	p := c.list.Problems[k]
	if p.IsStepwise && (q.Missed > 0 || c.Strict && q.FallbackStates > 0) {
		var err error
		if p, policy, err = c.whole(ctx, k, policy.Tree, mostUnfoldedToExplain); model.IsTooLarge(err) {
			c.Warn("the miss is not explained, since that takes a state for every step; mdp.Options.MaxStates allows more")
			return nil
		} else if err != nil {
			return err
		}
	}
	if c.Strict && q.FallbackStates > 0 {
		chain, err := p.Induce(ctx, policy.Choose)
		if err != nil {
			return err
		}
		q.Fallback = p.Describe(p.State(chain.Origin[slices.Index(chain.AtRandom, true)]))
	}
	if q.Missed == 0 || policy.Tree == nil {
		return nil
	}
	failure, err := p.LikeliestFailure(ctx, policy.Choose, p.Valued()[start])
	switch {
	case err != nil:
		return err
	case failure != nil:
		q.Run = newRun(failure, policy)
		return nil
	case p.Objective.IsProbability():
		return nil // no run fails, and the threshold is beyond reach all the same
	}
	if p.Unbuilt != nil {
		whole, own, err := c.whole(ctx, k, policy.Tree, max(explainingStates, explainingGrowth*p.States()))
		if model.IsTooLarge(err) {
			q.NoOptimum = err
			return q.addLosses(ctx, policy, p.Valued()[start], nil)
		} else if err != nil {
			return err
		}
		p, policy = whole, own
	}
	optimum, err := p.Optimum(ctx)
	if err != nil {
		return err
	}
	return q.addLosses(ctx, policy, p.Valued()[start], optimum)
}

// The whole model is built for an explanation if it has at most explainingStates, or explainingGrowth times the states
// of the tree. That keeps a check that fails about as quick as one that passes.
const (
	explainingStates = 1 << 17
	explainingGrowth = 2
	// mostUnfoldedToExplain takes their place for a stepwise model.
	mostUnfoldedToExplain = 1 << 21
)

// whole returns problem k with its whole model, unless that has more than most states, and the policy of a tree there.
func (c *checker) whole(ctx context.Context, k int, root *tree.Node, most int) (*problem.Problem, *bind.Policy, error) {
	p, err := c.source.BuildOne(ctx, k, cmp.Or(c.Model.MaxStates, most))
	if err != nil {
		return nil, nil, err
	}
	policy, err := bind.Tree(ctx, p.Bindable(), root, namesOf(c.Names))
	return p, policy, err
}

func newRun(f *model.Failure, policy *bind.Policy) *Run {
	m, leaves := policy.Model, newLeafNames(policy)
	steps := func(moves []model.Move) (all []Step) {
		for _, move := range moves {
			played := m.Played(nil, move.From, policy.Choose)
			step := Step{State: m.Describe(m.State(move.From)), Probability: move.Probability, AtRandom: len(played) > 1}
			played = slices.DeleteFunc(played, func(c int32) bool {
				to, _ := m.Row(c)
				return !slices.Contains(to, move.To)
			})
			if step.Action = strings.Join(m.NamesOf(move.From, played), " or "); m.Decides(move.From) {
				step.Leaf = leaves.condition(policy.End(move.From))
			}
			all = append(all, step)
		}
		return all
	}
	run := &Run{Steps: steps(f.Moves), Last: m.Describe(m.State(f.Last)), Trapped: f.Trapped, Loop: steps(f.Loop),
		Probability: 1}
	for _, move := range f.Moves {
		run.Probability *= move.Probability
		run.Log10 += math.Log10(move.Probability)
	}
	const leastNormal = 0x1p-1022 // below it, a product loses its digits and may stop shrinking
	if run.Probability < leastNormal {
		run.Probability = 0
	}
	return run
}

// addLosses sums the losses of the states by leaf. The optimum may be nil.
func (q *Requirement) addLosses(ctx context.Context, policy *bind.Policy, start int32, optimum *model.Optimum) error {
	m, leaves := policy.Model, newLeafNames(policy)
	losses, err := m.Losses(ctx, policy.Choose, start, optimum)
	slices.SortStableFunc(losses, func(a, b model.Loss) int { return cmp.Compare(b.Amount, a.Amount) })
	places := map[*tree.Node]int{}
	for _, loss := range losses {
		leaf := policy.End(loss.State)
		if _, known := places[leaf]; !known {
			own := Loss{Leaf: leaves.condition(leaf), Action: leaves.label(leaf),
				State: m.Describe(m.State(loss.State)), StateAmount: loss.Amount}
			if optimum != nil {
				own.Best = m.NamesOf(loss.State, optimum.Policy[loss.State:loss.State+1])[0]
			}
			places[leaf], q.Losses = len(q.Losses), append(q.Losses, own)
		}
		q.Losses[places[leaf]].Amount += loss.Amount
	}
	slices.SortStableFunc(q.Losses, func(a, b Loss) int { return cmp.Compare(b.Amount, a.Amount) })
	return err
}

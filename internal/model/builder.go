package model

import (
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// SumTolerance is how far from 1 the probabilities of a choice may sum. It
// admits numbers that were rounded to six digits, and the rounding of their sum.
const SumTolerance = 1e-5 + 1e-14

// Builder assembles a Model, state after state, in the maximizing form.
type Builder struct {
	m         *Model
	labels    map[string]int32
	judge     judge
	discount  discount
	deadlocks int
	deadlock  int32 // the first
}

// NewBuilder starts a model.
func NewBuilder(layout Layout, objective Objective) *Builder {
	m := &Model{MDP: objective.empty(), Layout: layout, Objective: objective}
	m.CommandText = func(string) string { return "" }
	return &Builder{m: m, labels: map[string]int32{}, discount: newDiscount(objective.Discount)}
}

// Listed says that the source lists its states, and so gives them their order.
func (b *Builder) Listed() { b.m.isListed = true }

// Label declares a label and returns its index.
func (b *Builder) Label(name string) int32 {
	id, ok := b.labels[name]
	if !ok {
		id = int32(len(b.m.Labels))
		b.labels[name], b.m.Labels = id, append(b.m.Labels, name)
	}
	return id
}

// Choice adds a choice to the current state. The row holds the reward and a
// distribution as the source gives them, and is overwritten.
func (b *Builder) Choice(label int32, row *sparse.Row) error {
	o, sum := &b.m.Objective, row.Sum()
	if len(b.m.To)+len(row.To) >= math.MaxInt32 {
		return errTooManyTransitions
	}
	if b.m.Choices()-int(b.m.ChoiceStart[b.m.States()]) == MaxChoices {
		return ErrTooManyChoices
	}
	var err error
	if row.Reward, err = o.Earned(row.Reward); err != nil {
		return err
	}
	if o.CountsReward() {
		b.addCost(row.Reward)
		row.Reward = 0
	}
	row.Reward *= o.Sign()
	// Rounded probabilities are rescaled to sum to 1, or a cycle would leak or gain probability. Under a discount that
	// does no harm, so there they stand as written, as in Storm.
	scale := 1 / sum
	row.Stop = 0
	if o.Kind == Discounted {
		scale, row.Stop = b.discount.apply(sum, len(row.Prob))
	}
	for i := range row.Prob {
		row.Prob[i] *= scale
	}
	b.m.Size.Transitions += len(row.To)
	if scale == 0 {
		row.To, row.Prob = row.To[:0], row.Prob[:0]
	}
	b.add(label, row)
	return nil
}

// Earned returns what the objective, or its bound, makes of the reward that the source gives a step.
func (o *Objective) Earned(reward float64) (float64, error) {
	switch {
	case o.Kind == Steps:
		return 1, nil
	case !o.HasRewards():
		return 0, nil
	case math.IsNaN(reward) || math.IsInf(reward, 0):
		return 0, RewardError(fmt.Sprintf("the reward is %v", reward))
	case reward < 0 && !o.AllowsNegativeRewards():
		return 0, negativeReward(reward)
	}
	return reward, nil
}

// RewardError says why a reward is refused. The caller knows which file holds that.
type RewardError string

func (e RewardError) Error() string { return string(e) }

func negativeReward(reward float64) error {
	return RewardError(fmt.Sprintf("the reward %v is negative, which only a target such as F \"done\", "+
		"a discount or a horizon such as C<=10 allows",
		reward))
}

func (b *Builder) add(label int32, row *sparse.Row) {
	b.m.AddChoice(row)
	b.m.Label = sparse.Push(b.m.Label, label)
}

// EndState completes a state with the choices added since the last one.
func (b *Builder) EndState() { b.m.EndState() }

// Branch is one outcome of a choice, with a reward of its own.
type Branch struct {
	To           int32
	Prob, Reward float64
}

// Differ reports whether the branches have different rewards.
func Differ(branches []Branch) bool {
	return slices.ContainsFunc(branches, func(b Branch) bool { return b.Reward != branches[0].Reward })
}

// Branches gives the outcomes of the next choice, each of which also earns the reward common. A bound on a reward
// needs them, since it must count what a run really earns, and not the mean.
func (b *Builder) Branches(branches []Branch, common float64) error {
	if !b.m.Objective.CountsReward() || !Differ(branches) {
		return nil
	}
	sum := 0.0
	for _, branch := range branches {
		sum += branch.Prob
	}
	var own []Branch
	for _, branch := range branches {
		reward := branch.Reward + common
		if !(reward >= 0) {
			return negativeReward(reward)
		}
		own = append(own, Branch{branch.To, branch.Prob / sum, reward})
	}
	b.m.setUneven(int32(b.m.Choices()), own)
	return nil
}

func (m *Model) setUneven(choice int32, branches []Branch) {
	if m.uneven == nil {
		m.uneven = map[int32][]Branch{}
	}
	m.uneven[choice] = branches
}

func (b *Builder) addCost(cost float64) {
	if b.m.Objective.CountsReward() {
		b.m.costs = sparse.Push(b.m.costs, cost)
	}
}

// Deadlock adds a state that has no choice, and gives it a self-loop.
func (b *Builder) Deadlock(reward float64) error { return b.DeadlockTo(int32(b.m.States()), reward) }

// DeadlockTo is Deadlock where the loop leads to another number: that of the state with the next count of a counter, or
// outside a Piece.
func (b *Builder) DeadlockTo(s int32, reward float64) error {
	if b.deadlocks++; b.deadlocks == 1 {
		b.deadlock = int32(b.m.States())
	}
	if err := b.Choice(b.deadlockLabel(), &sparse.Row{Reward: reward, To: []int32{s}, Prob: []float64{1}}); err != nil {
		return err
	}
	b.EndState()
	return nil
}

// deadlockLabel declares the label of the self-loop of a deadlock.
func (b *Builder) deadlockLabel() int32 {
	if label, ok := b.labels[stormNoLabel]; ok {
		return label
	}
	return b.Label(NoLabelName)
}

// Finish returns the model, given its initial states and the packed variables of all its states. The function
// reachable filters a list of states down to the reachable ones.
func (b *Builder) Finish(initial []int32, reachable func([]int32) []int32, packed []uint64) (*Model, error) {
	m := b.m
	m.Packed = packed
	if err := b.setStarts(initial, reachable); err != nil {
		return nil, err
	}
	// With costs among its rewards, a run that never arrives may as well lose without end, so it is the worst outcome.
	if m.Objective.Kind == Reward && m.hasNegativeReward() {
		m.Never, m.Endless, m.NeverIsBest = math.Inf(-1), math.Inf(-1), false
	}
	m.Size.States, m.Size.Choices = m.States(), m.Choices()
	m.listActions()
	if first := m.Describe(m.State(b.deadlock)); b.deadlocks == 1 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("state %s is a deadlock, and got a self-loop", first))
	} else if b.deadlocks > 1 {
		m.Warnings = append(m.Warnings,
			fmt.Sprintf("%d states are deadlocks, and got a self-loop; the first is %s", b.deadlocks, first))
	}
	return m, nil
}

// Transitions returns the number of transitions added so far.
func (b *Builder) Transitions() int { return b.m.Size.Transitions }

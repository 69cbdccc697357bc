package explore

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"dtshrink/internal/model"
)

// runner plays runs of one controller, and keeps no state but the current one.
type runner struct {
	*walker
	objective model.Objective
	mostSteps int
	source    rand.PCG
	rng       *rand.Rand
	state     []uint64
}

// run is what came of one run.
type run struct {
	value    float64 // 0 or 1 for a probability, and otherwise the reward so far
	steps    int
	isCutOff bool
	atRandom bool // the controller needed a random number
	// left is the number of steps that could still have earned a reward, each weighted by its discount.
	left float64
}

// negligible is the discount at which a run counts as finished. The rest still widens the interval.
const negligible = 1e-9

// After firstProbe steps, and whenever the steps have doubled, a run looks whether it is trapped. It may look at one
// outcome for every probeShare steps.
const (
	firstProbe = 8 // [4, 64]
	probeShare = 4 // [2, 16]
)

// playRun plays a run from a packed state.
func (r *runner) playRun(ctx context.Context, start []uint64) (played run, err error) {
	r.state = append(r.state[:0], start...)
	for weight, nextProbe := 1.0, firstProbe; ; played.steps++ {
		if played.steps == nextProbe {
			nextProbe *= 2
			if isTrapped, err := r.isTrapped(played.steps / probeShare); isTrapped || err != nil {
				played.value = r.ifEndless(played.value)
				return played, r.inState(err)
			}
		}
		r.enter(r.state)
		ends, reached, err := r.look()
		switch err = r.inState(err); {
		case err != nil:
			return played, err
		case ends && r.objective.IsProbability():
			played.value = indicator(reached == (r.objective.Kind == model.Until))
			return played, nil
		case ends:
			return played, nil
		case played.steps == r.mostSteps || weight < negligible:
			played.isCutOff, played.left = weight >= negligible, weight*r.horizon(played.steps)
			return played, nil
		case played.steps%checkEvery == 0 && ctx.Err() != nil:
			return played, ctx.Err()
		}
		choices := r.play(r.policies[0])
		chosen := choices[0]
		if len(choices) > 1 {
			chosen = choices[r.rng.IntN(len(choices))]
		}
		played.atRandom = played.atRandom || len(choices) > 1 || len(r.choices) > 1 && r.window.IsOwnRandom(chosen)
		reward, mass, err := r.takeStep(r.choices[chosen])
		if err != nil {
			return played, err
		}
		if !r.objective.IsProbability() {
			played.value += weight * reward
		}
		if r.objective.Kind == model.Discounted {
			weight *= r.objective.Discount * min(mass, 1) // as in model.Builder.Choice, they are not rescaled
		}
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// takeStep draws a branch of each command of a choice on its own, and moves r.state on. It returns the reward of the
// step, and the sum of the choice's probabilities as they are written.
func (r *runner) takeStep(c choice) (reward, mass float64, err error) {
	earned := r.earning(c)
	err, mass = r.take(c, earned.total), 1
	for part := 0; part < len(r.taken) && err == nil; part++ {
		mass *= r.taken[part].sum
		err = r.pick(part, r.taken[part].draw(r.rng))
	}
	var next []uint64
	if err == nil {
		next, reward, err = r.arrive()
	}
	if err == nil {
		if reward, err = r.objective.Earned(earned.total + reward); reward < 0 && r.objective.Kind == model.Reward {
			err = fmt.Errorf("the reward %v is negative, so no sample of runs until a target bounds the value; "+
				"simulate a discount or a horizon such as C<=10", reward)
		}
		if err != nil {
			err = earned.blame.Errorf("%w", err)
		}
	}
	if err = r.inState(err); err == nil {
		copy(r.state, next)
	}
	return reward, mass, err
}

// draw returns one branch of an evaluated command, with its probability.
func (c *command) draw(rng *rand.Rand) (drawn *branch) {
	if len(c.branches) == 1 {
		return &c.branches[0]
	}
	rest := rng.Float64() * c.sum
	for i := 0; i < len(c.branches) && rest >= 0; i++ {
		if b := &c.branches[i]; b.prob > 0 {
			drawn, rest = b, rest-b.prob
		}
	}
	return drawn
}

// isTrapped reports whether it is proved, within a number of outcomes, that the run can neither end nor add to a total
// or discounted reward. It then has its value, though it would go on for ever.
func (r *runner) isTrapped(outcomes int) (bool, error) {
	sums := r.objective.Kind == model.Total || r.objective.Kind == model.Discounted
	r.states.clear()
	r.states.number(r.state)
	for s := int32(0); int(s) < r.states.count; s++ {
		r.enter(r.states.state(s))
		if ends, _, err := r.look(); ends || err != nil {
			return false, err
		}
		for _, c := range r.play(r.policies[0]) {
			if err := r.take(r.choices[c], r.earning(r.choices[c]).total); err != nil {
				return false, err
			}
			if outcomes -= r.countOutcomes(outcomes + 1); outcomes < 0 {
				return false, r.env.Err
			}
			if err := r.fillRow(); err != nil || r.env.Err != nil || sums && r.row.Reward != 0 {
				return false, cmp.Or(r.env.Err, err)
			}
		}
	}
	return true, nil
}

// countOutcomes counts the joint outcomes of the taken commands, up to a number.
func (e *explorer) countOutcomes(most int) int {
	joint := 1
	for _, c := range e.taken {
		own := 0
		for i := range c.branches {
			if c.branches[i].prob > 0 {
				own++
			}
		}
		joint = min(joint*own, most)
	}
	return joint
}

// ifEndless returns the value of a run that never ends, and earns no more than it has.
func (r *runner) ifEndless(earned float64) float64 {
	switch r.objective.Kind {
	case model.Until, model.Always:
		return indicator(r.objective.Kind == model.Always)
	case model.Reward, model.Steps:
		return math.Inf(1)
	}
	return earned
}

// horizon returns the most steps, weighted by their discount, that a run can take after a number of steps.
func (r *runner) horizon(steps int) float64 {
	switch {
	case r.objective.Kind == model.Discounted:
		return 1 / (1 - r.objective.Discount)
	case r.counter.Horizon() > 0:
		return float64(int(r.counter.Top) - steps)
	}
	return math.Inf(1)
}

package explore

import (
	"dtshrink/internal/model"
)

// expandOne sets e.row to a choice of the current state, given what it earns before its step.
func (e *explorer) expandOne(c choice, reward float64) error {
	if err := e.take(c, reward); err != nil {
		return err
	}
	return e.fillRow()
}

// take makes a choice of the current state the one being expanded, and works out the branches of its commands.
func (e *explorer) take(chosen choice, reward float64) error {
	e.taken, e.earned = chosen.commands, reward
	copy(e.next[:e.layout.Words], e.current)
	for _, c := range e.taken {
		if c.evaluated == e.entered {
			continue
		}
		if err := c.evaluate(&e.env, &e.layout); err != nil {
			return err
		}
		c.evaluated = e.entered
	}
	return nil
}

// fillRow sets e.row to the choice that the taken commands make. Its reward includes the mean reward of the step.
func (e *explorer) fillRow() error {
	e.row.Reset()
	e.branches = e.branches[:0]
	if err := e.outcomes(0, 1); err != nil {
		return err
	}
	if e.step != nil {
		e.row.Reward /= e.row.Sum()
	}
	e.row.Reward += e.earned
	return nil
}

// outcomes adds an edge for each way to pick a branch of the taken commands from part on.
func (e *explorer) outcomes(part int, prob float64) error {
	if part == len(e.taken) {
		return e.addOutcome(prob)
	}
	for i := range e.taken[part].branches {
		b := &e.taken[part].branches[i]
		if b.prob == 0 {
			continue
		}
		if err := e.pick(part, b); err != nil {
			return err
		}
		if err := e.outcomes(part+1, prob*b.prob); err != nil {
			return err
		}
	}
	return nil
}

// pick makes the simultaneous assignments of a branch, on top of those that were picked for the parts before.
func (e *explorer) pick(part int, b *branch) error {
	w := e.layout.Words
	before := e.next[2*w*part:]
	after := before[2*w:]
	for k, written := range b.written {
		if before[w+k]&written != 0 {
			return e.clash(b, before[w:2*w])
		}
		after[k], after[w+k] = before[k]&^written|b.bits[k], before[w+k]|written
	}
	e.picked[part] = b
	return nil
}

// arrive returns the state to which the picked branches lead, and the reward of that step.
func (e *explorer) arrive() (next []uint64, reward float64, err error) {
	next = e.next[2*e.layout.Words*len(e.taken):][:e.layout.Words]
	if e.step != nil && len(e.taken) > 0 {
		if err = e.step.finish(e.picked[:len(e.taken)], next); err == nil && e.step.reward != nil {
			reward, err = e.step.earn()
		}
	}
	if e.tally != nil && err == nil {
		var count int32
		count, err = e.tally.after(e.count, e.earned+reward)
		e.layout.Set(next, len(e.layout.Vars)-1, count)
	}
	return next, reward, err
}

// addOutcome adds the edge for the picked branches.
func (e *explorer) addOutcome(prob float64) error {
	if e.effort++; e.effort > model.MaxOutcomes {
		return e.taken[0].pos.Errorf("%w", model.ErrTooManyOutcomes)
	}
	next, reward, err := e.arrive()
	if err != nil {
		return err
	}
	to := e.states.number(next)
	e.row.Add(to, prob)
	e.row.Reward += prob * reward
	if e.counted {
		e.branches = append(e.branches, model.Branch{To: to, Prob: prob, Reward: reward})
	}
	return nil
}

func (e *explorer) clash(b *branch, written []uint64) error {
	name := ""
	for v, variable := range e.layout.Vars {
		if e.layout.Get(written, v) != variable.Low && e.layout.Get(b.written, v) != variable.Low {
			name = variable.Name
		}
	}
	return bothWrite(b.pos, name)
}

package explore

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
	"dtshrink/internal/model/sparse"
)

// Follow builds the partial model with the states that at least one of some controllers reaches. It has the counter
// of the goal's bound, if there is one, and needs no unfolding.
func Follow(ctx context.Context, p *Program, limit model.Limit, controllers ...Controller) (m *model.Model, err error) {
	err = p.withCounter(controllers, func(counter *model.Counter) (int64, error) {
		w, err := newWalker(p, limit, counter, controllers)
		if err != nil {
			return 0, err
		}
		m, err = (&follower{walker: w}).build(ctx, p)
		return w.seenUnit(), err
	})
	return m, err
}

// Outline returns a model with the names of a program and no states, and checks a controller against those names.
func Outline(p *Program, controller Controller) (m *model.Model, err error) {
	controllers := []Controller{controller}
	err = p.withCounter(controllers, func(counter *model.Counter) (int64, error) {
		w, err := newWalker(p, model.Limit{}, counter, controllers)
		if err == nil {
			m = w.window
			m.CommandText, m.Warnings = p.describer(m.Names()), p.Warnings
		}
		return 1, err
	})
	return m, err
}

// follower is one call of Follow.
type follower struct {
	*walker
	// reaches holds, by controller and state, whether the one reaches the other. With one controller it is nil, since
	// that reaches every state that is found.
	reaches [][]bool
	wanted  []bool // by choice of the current state
}

func (f *follower) build(ctx context.Context, p *Program) (*model.Model, error) {
	if err := f.addInitials(ctx, p); err != nil {
		return nil, err
	}
	// Several controllers are first followed each on its own, since together they would lead to far more states.
	for i := 0; i < len(f.policies) && len(f.policies) > 1; i++ {
		reached, err := f.reach(ctx, f.policies[i])
		if err != nil {
			return nil, err
		}
		f.reaches = append(f.reaches, reached)
	}
	if err := f.eachState(ctx, f.add); err != nil {
		return nil, err
	}
	m, err := f.finish(ctx, p)
	if err != nil || !m.NeverIsBest || !p.mayHideCosts() {
		return m, err
	}
	best := solve.NewOptimizer(m.MDP)
	if err := best.Solve(ctx); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(m.Starts, func(s int32) bool { return math.IsInf(best.Values[s], 1) }) {
		return nil, errMissedTarget
	}
	return m, nil
}

// reach numbers the states that a policy reaches, and marks them.
func (f *follower) reach(ctx context.Context, policy model.Policy) (reached []bool, err error) {
	var queue []int32
	mark := func(states []int32) {
		reached = append(reached, make([]bool, f.states.count-len(reached))...)
		for _, s := range states {
			if !reached[s] {
				reached[s], queue = true, sparse.Push(queue, s)
			}
		}
	}
	mark(f.initial)
	for i := 0; i < len(queue); i++ {
		f.enter(f.states.state(queue[i]))
		ends, _, err := f.look()
		if !ends && err == nil {
			for _, c := range f.play(policy) {
				if err = f.expandOne(f.choices[c], f.earning(f.choices[c]).total); err != nil {
					break
				}
				mark(f.row.To)
			}
		}
		if err = f.inState(err); err == nil && (i%checkEvery == 0 || f.effort > checkEvery) {
			err = f.check(ctx)
		}
		if err != nil {
			return nil, err
		}
	}
	return reached, nil
}

// add adds the current state to the model, with the outcomes of the choices that are played there.
func (f *follower) add(s int32) error {
	ends, reached, err := f.look()
	switch {
	case err != nil:
		return err
	case ends:
		f.origins = sparse.Push(f.origins, 0)
		f.builder.End(reached)
		return nil
	case f.choices[0].sync == loop.sync:
		return f.addDeadlock()
	}
	f.wanted = append(f.wanted[:0], make([]bool, len(f.choices))...)
	for i, policy := range f.policies {
		if f.reaches == nil || int(s) < len(f.reaches[i]) && f.reaches[i][s] {
			for _, c := range f.play(policy) {
				f.wanted[c] = true
			}
		}
	}
	for i, c := range f.choices {
		if !f.wanted[i] {
			f.origins = sparse.Push(f.origins, c.origin())
			f.builder.Skip(c.sync.label)
		} else if err := f.addChoice(c, f.earning(c)); err != nil {
			return err
		}
	}
	f.builder.EndState()
	return nil
}

func (f *follower) addDeadlock() error {
	f.origins = sparse.Push(f.origins, 0)
	if err := f.expandOne(loop, f.base.total); err != nil {
		return err
	}
	if err := f.builder.DeadlockTo(f.row.To[0], f.base.total); err != nil {
		return f.base.blame.Errorf("%w", err)
	}
	return nil
}

// eachState enters every state in the order of its number, also those that visit adds.
func (f *follower) eachState(ctx context.Context, visit func(s int32) error) error {
	for s := int32(0); int(s) < f.states.count; s++ {
		f.enter(f.states.state(s))
		if err := f.inState(visit(s)); err != nil {
			return err
		}
		if s%checkEvery == 0 || f.effort > checkEvery || int(s) == f.states.count-1 || ctx.Err() != nil {
			if err := f.check(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

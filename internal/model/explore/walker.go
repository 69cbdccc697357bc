package explore

import (
	"context"
	"fmt"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
)

// Controller is a tree that can be played on states that are not built.
type Controller interface {
	// Actions lists the names that it may play.
	Actions() []string
	// Tests reports whether it reads a variable.
	Tests(name string) bool
	// Bind returns its policy for a window (see model.Builder.Window). The env has the variables of the state that is
	// shown, and takes any fault in a formula.
	Bind(window *model.Model, env *expr.Env) (model.Policy, error)
}

// walker is an explorer that asks controllers which choices to expand.
type walker struct {
	*explorer
	counter  *model.Counter // may be nil
	judge    func(*expr.Env) model.Verdict
	window   *model.Model
	policies []model.Policy // by controller
	labels   []int32        // of the choices of the current state
	played   []int32
	base     earning // what the current state earns, whichever choice is taken
}

// loop is the one choice of a deadlock.
var loop = choice{sync: new(compiledSync)}

func newWalker(p *Program, limit model.Limit, counter *model.Counter, controllers []Controller) (*walker, error) {
	switch {
	case p.Goal.From != nil:
		return nil, fmt.Errorf("mdp.Options.From starts in states that only other policies reach, so it %w",
			model.ErrNeedsWhole)
	case p.Goal.Among != nil:
		return nil, fmt.Errorf(`a filter ranges over states that only other policies reach, so it %w; `+
			`filter on "init", or make those states initial`, model.ErrNeedsWhole)
	}
	w := &walker{explorer: newExplorer(p, limit, counter), counter: counter, judge: p.Goal.Judge()}
	var actions []string
	for _, c := range controllers {
		actions = append(actions, c.Actions()...)
	}
	w.window = w.builder.Window(actions)
	for _, c := range controllers {
		policy, err := c.Bind(w.window, &w.env)
		if err != nil {
			return nil, err
		}
		if p.IsChain {
			policy = model.RandomPolicy
		}
		w.policies = append(w.policies, policy)
	}
	return w, nil
}

func (w *walker) addInitials(ctx context.Context, p *Program) error {
	return p.eachInitial(ctx, func(values []int32) error { return w.addInitial(ctx, values) })
}

// seenUnit is as tally.seen.
func (w *walker) seenUnit() int64 {
	if w.tally == nil {
		return 1
	}
	return w.tally.seen
}

// look judges the current state. Unless runs end there, it lists its choices.
func (w *walker) look() (ends, reached bool, err error) {
	if ends, reached = w.counter.Ends(w.judge(&w.env), w.count); ends {
		return ends, reached, nil
	}
	if err := w.listChoices(); err != nil {
		return false, false, err
	}
	if len(w.choices) == 0 {
		w.choices = append(w.choices, loop)
	}
	w.base = earning{blame: &w.file}.plus(w.rewards, &w.env)
	return false, false, nil
}

// play returns the choices of the current state that a policy plays uniformly. The next call overwrites them.
func (w *walker) play(policy model.Policy) []int32 {
	if len(w.choices) == 1 {
		w.played = append(w.played[:0], 0)
		return w.played
	}
	w.labels = w.labels[:0]
	for _, c := range w.choices {
		w.labels = append(w.labels, c.sync.label)
	}
	w.window.Show(w.current, w.labels)
	w.played = w.window.Played(w.played[:0], 0, policy)
	return w.played
}

// earning returns what a choice of the current state earns before its step.
func (w *walker) earning(c choice) earning { return w.base.plus(c.sync.rewards, &w.env) }

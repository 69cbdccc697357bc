package verdict

import (
	"context"
	"errors"
	"fmt"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/reach"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/model/grid"
	"dtshrink/tree"
)

// Game is how a tree fares in a game.
type Game struct {
	*reach.Game
	*reach.Outcome // nil if there is no tree
}

// DefaultSlower is the share by which the worst case from a cell may take longer than the fewest steps.
const DefaultSlower = 0.1

// GameProperty stands for the property in the record of a tree for a game.
const GameProperty = "reaching the target"

// ErrNoGap says that a budget is of a kind that only a model has.
var ErrNoGap = errors.New("reduce.Normalized needs a model")

// ofGame adds the rule and the budget of a game.
func (a Asked) ofGame(b requirement.Budget) (Asked, error) {
	switch {
	case b.Kind == requirement.ByDefault:
		b = requirement.Budget{Kind: requirement.Relative, Loss: DefaultSlower}
	case b.Kind == requirement.Normalized:
		return Asked{}, fmt.Errorf("%w; a game takes reduce.Relative or reduce.Absolute", ErrNoGap)
	case !(b.Loss >= 0):
		return Asked{}, fmt.Errorf("the budget is %v, want a number from 0", b.Loss)
	}
	a.Rule, a.Budget = allowed.Reach, &b
	return a, nil
}

// Steps returns the budget of a game.
func (a Asked) Steps() reach.Budget {
	return reach.Budget{Extra: a.Budget.Loss, IsShare: a.Budget.Kind == requirement.Relative}
}

func ofGame(ctx context.Context, t *allowed.Handle, root *tree.Node, asked Asked) (*Verdict, error) {
	g := &Game{Game: t.Game()}
	bound, err := t.OnGrid().Bind(grid.Guarded(root))
	if err != nil {
		return nil, err
	}
	policy, err := bound.Policy(ctx, g.Game)
	if err != nil {
		return nil, err
	}
	if g.Outcome, err = g.Judge(ctx, policy, asked.Steps()); err != nil {
		return nil, err
	}
	own := &Table{Rows: t.Table(), Game: g, Verdict: allowed.Verdict{WrongStates: g.Missed, AtCentres: bound.AtCentres}}
	return ofAllowed(own, g.Missed == 0, root, asked), nil
}

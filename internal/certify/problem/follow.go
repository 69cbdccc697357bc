package problem

import (
	"context"
	"errors"
	"fmt"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
	"dtshrink/tree"
)

// IsListing reports whether the file lists its states, so that none can be left unbuilt.
func (s *Source) IsListing() bool { return s.listing != nil }

// Lower returns the problems with their programs, and with no models.
func (s *Source) Lower(ctx context.Context) (all []*Problem, err error) {
	if s.IsListing() {
		return nil, fmt.Errorf("%s lists its states, so it %w; value the tree with a plain eval", s.name, model.ErrNeedsWhole)
	}
	for _, o := range s.orders {
		p, err := s.lower(ctx, o)
		if err != nil {
			return nil, o.blame(err)
		}
		all = append(all, p)
	}
	return all, nil
}

// controller returns a tree for the program of an order, and names the counter as keepCountersApart does.
func (s *Source) controller(p *Problem, root *tree.Node, names bind.Names) bind.Controller {
	return bind.Controller{Program: p.Program, Root: root, Names: names, Prepare: func(window *model.Model) {
		if !p.Kept && !p.Varied {
			s.main = nil // the exploration may have started again, with another unit
		}
		s.keepCountersApart(window)
	}}
}

// Follow builds partial models, with the states that at least one of some valid trees reaches. A listing is read whole.
func (s *Source) Follow(ctx context.Context, names bind.Names, roots ...*tree.Node) (*List, error) {
	return s.buildEach(func(o order) (*Problem, error) {
		if s.IsListing() {
			return s.build(ctx, o)
		}
		p, err := s.lower(ctx, o)
		if err != nil {
			return nil, err
		}
		var controllers []explore.Controller
		for _, root := range roots {
			controllers = append(controllers, s.controller(p, root, names))
		}
		p.Model, err = explore.Follow(ctx, p.Program, s.limit, controllers...)
		if model.IsTooLarge(err) {
			err = fmt.Errorf("%w: %w", ErrReachesTooMuch, err)
		}
		return p, err
	})
}

// Outline returns a list whose models have their names, and no states. It also returns a valid tree in those names,
// as bind.Policy.Named has it, and the warnings about that.
func (s *Source) Outline(ctx context.Context, root *tree.Node, names bind.Names) (
	list *List, named *tree.Node, warnings []string, err error,
) {
	problems, err := s.Lower(ctx)
	if err != nil {
		return nil, nil, nil, err
	}
	for i, p := range problems {
		if p.Model, err = explore.Outline(p.Program, s.controller(p, root, names)); err != nil {
			return nil, nil, nil, s.orders[i].blame(err)
		}
	}
	main := problems[0]
	named, warnings, err = s.controller(main, root, names).Named(main.Model)
	return &List{Problems: problems}, named, append(warnings, main.Warnings...), err
}

// ErrReachesTooMuch says that even a partial model is beyond the limit.
var ErrReachesTooMuch = errors.New("even the states that the tree reaches are too many")

// ErrNoTree says that a model has choices, and that no tree was given to make them.
var ErrNoTree = errors.New("the model is no Markov chain, so a tree must be given")

// BuildOne builds the whole model of problem k of the last list, if it has at most the given states.
func (s *Source) BuildOne(ctx context.Context, k, mostStates int) (*Problem, error) {
	if s.limit.States = mostStates; k == 0 {
		s.main = nil
	}
	return s.build(ctx, s.orders[k])
}

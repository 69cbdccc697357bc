package problem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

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

// mostStepped is the number of states up to which FollowOrStep tries the whole model.
const mostStepped = 1 << 21

// FollowOrStep is Follow, unless the trees reach many states under a deadline, and the model without its counter is of
// modest size. It then builds that whole, which may be stepwise.
func (s *Source) FollowOrStep(ctx context.Context, lowered []*Problem, names bind.Names, roots ...*tree.Node) (*List,
	error) {
	if s.MayStep && slices.ContainsFunc(lowered, func(p *Problem) bool { return p.Program.Goal.Bound.IsDeadline() }) {
		given := s.MaxStates
		within := func(most int, build func() (*List, error)) (*List, error) {
			s.MaxStates = min(cmp.Or(given, most), most)
			list, err := build()
			if s.MaxStates = given; err == nil {
				list.Options.MaxStates = given
			}
			return list, err
		}
		list, err := within(model.MostUnfolded, func() (*List, error) { return s.Follow(ctx, names, roots...) })
		if model.IsTooLarge(err) {
			list, err = within(mostStepped, func() (*List, error) { return s.Build(ctx) })
		}
		if !model.IsTooLarge(err) {
			return list, err
		}
	}
	return s.Follow(ctx, names, roots...)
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

// BuildOne builds the whole model of problem k of the last list, if it has at most the given states. It
// is never stepwise.
func (s *Source) BuildOne(ctx context.Context, k, mostStates int) (*Problem, error) {
	if s.limit.States, s.MayStep = mostStates, false; k == 0 {
		s.main = nil
	}
	return s.build(ctx, s.orders[k])
}

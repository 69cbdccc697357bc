package bind

import (
	"errors"
	"fmt"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// Controller is a valid tree as an explore.Controller of a program.
type Controller struct {
	Program *explore.Program
	Root    *tree.Node
	Names   Names
	// Prepare is called with each window before the tree is bound to it.
	Prepare func(window *model.Model)
}

// Actions lists the names in the leaves, and those that numbers may stand for.
func (c Controller) Actions() []string { return append(feature.Actions(c.Root), c.Names.Actions...) }

// Tests reports whether the tree may read a variable.
func (c Controller) Tests(name string) bool {
	return Tests(c.Root, name) || slices.Contains(c.Names.Vars, name)
}

// Bind returns the policy of the tree for the state that a window shows.
func (c Controller) Bind(window *model.Model, env *expr.Env) (model.Policy, error) {
	b, err := c.binder(window, env)
	if err != nil {
		return nil, err
	}
	return func(choices []int32, s int32) []int32 {
		n := b.descend(s)
		if n.children != nil && n.branch(s) == undefined && env.Err == nil {
			env.Err = errors.New("the test " + n.source.Test.String() + " is undefined")
		}
		return n.choose(choices, s)
	}, nil
}

// Named returns what Policy.Named and Policy.Warnings would be, given the result of explore.Outline.
func (c Controller) Named(outline *model.Model) (named *tree.Node, warnings []string, err error) {
	b, err := c.binder(outline, new(expr.Env))
	if err != nil {
		return nil, nil, err
	}
	if slices.ContainsFunc(b.order, func(y *symbol) bool { return y.unlabelled }) {
		return nil, nil, fmt.Errorf("to tell which unlabelled command a leaf means %w", model.ErrNeedsWhole)
	}
	p := new(Policy)
	if b.checkCommands(p); b.root.canBeNamed() {
		named = b.named(false)
	}
	return named, p.Warnings, nil
}

const useOwnNames = "use a tree with the model's own names, as reduce writes it for small constants"

func (c Controller) binder(window *model.Model, env *expr.Env) (*binder, error) {
	if c.Names.Scheduler != nil {
		return nil, fmt.Errorf("mdp.Names.Scheduler %w; %s", model.ErrNeedsWhole, useOwnNames)
	}
	c.Prepare(window)
	m := Model{Model: window, Program: c.Program.Over(window.Vars), env: env}
	b, err := newBinder(m, c.Root, c.Names, nil)
	if err != nil {
		return nil, err
	}
	for _, y := range b.order {
		y.action, y.choose, err = b.directly(y)
		if err != nil && !labelsBehind(window, y.name).isEmpty() {
			return nil, fmt.Errorf("to tell what dtControl's name %q stands for %w; %s",
				y.name, model.ErrNeedsWhole, useOwnNames)
		} else if err != nil {
			return nil, err
		}
	}
	return b, nil
}

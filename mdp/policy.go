package mdp

import (
	"context"
	"errors"
	"slices"

	"dtshrink/internal/certify/bind"
	"dtshrink/tree"
)

// Scheduler is a policy that lists states, as Storm and PRISM export it. It comes from dtio.Read.
type Scheduler bind.SchedulerHandle

func (s *Scheduler) table() *bind.Scheduler { return (*bind.SchedulerHandle)(s).Scheduler() }

// Names says what a controller means where it does not use the model's names.
type Names struct {
	// Vars names the columns, for variables that are known only as x_0 or x[0].
	Vars []string
	// Actions names the actions that are known only by number, from 0.
	Actions []string
	// Outputs names, by the place of an output in a vector, its values from 0. Only a table has such actions.
	Outputs map[int][]string
	// Categories lists, by variable, the names of its values from 0.
	Categories map[string][]string
	// Scheduler is the Storm scheduler that dtControl learned the tree from. It
	// settles names such as act7. Without it they are inferred, if that is safe.
	Scheduler *Scheduler
}

func (n Names) internal() bind.Names {
	return bind.Names{Vars: n.Vars, Actions: n.Actions, Categories: n.Categories, Scheduler: n.Scheduler.table()}
}

// Policy is a controller that has been bound to a model.
type Policy bind.Handle

func (p *Policy) policy() *bind.Policy { return (*bind.Handle)(p).Policy() }

// Bind reads a tree as a policy of the model.
func (m *Model) Bind(ctx context.Context, root *tree.Node, names Names) (*Policy, error) {
	if err := root.Validate(); err != nil {
		return nil, err
	}
	return wrap(m.list().BindTree(ctx, root, names.internal()))
}

// BindScheduler reads a scheduler as a policy of the model. Of the names, it uses only Vars and,
// for a table, Actions.
func (m *Model) BindScheduler(ctx context.Context, s *Scheduler, names Names) (*Policy, error) {
	if s.table() == nil {
		return nil, errors.New("the scheduler is missing")
	}
	return wrap(m.list().BindTable(ctx, s.table(), bind.Names{Vars: names.Vars, Actions: names.Actions}))
}

func wrap(p *bind.Policy, err error) (*Policy, error) {
	if err != nil {
		return nil, err
	}
	return (*Policy)(bind.NewHandle(p)), nil
}

// Warnings says in which reachable states the controller leaves the choice open.
func (p *Policy) Warnings() []string { return slices.Clone(p.policy().Warnings) }

// Plain returns the policy's tree over the model's names, or nil if that is not a plain tree.
func (p *Policy) Plain() *tree.Node {
	if root := p.Named(); root != nil && root.IsPlain() && p.policy().Derived == nil {
		return root
	}
	return nil
}

// Named is like Plain, but also returns a tree that tests equalities, differences, formulas or labels.
func (p *Policy) Named() *tree.Node { return p.policy().Named }

// Meaning lists the actions of the model that a name in a tree stands for, in one state or another.
type Meaning struct {
	Name    string
	Actions []string
}

// Meanings says how the names in the leaves were read. It is empty if all are the model's own.
func (p *Policy) Meanings() []Meaning {
	var all []Meaning
	for _, m := range p.policy().Meanings {
		all = append(all, Meaning{m.Name, slices.Clone(m.Actions)})
	}
	return all
}

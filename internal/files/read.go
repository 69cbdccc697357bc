// Package files reads the inputs of one run of the command, takes them to the library, and writes the results.
// It knows no flag parser, and prints nothing.
package files

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"dtshrink/dtio"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/mdp"
	"dtshrink/table"
)

// Reader reads the files of a run, with the names that the user gave for them.
type Reader struct {
	// Model is the path of the model or the table, or else that of the tree.
	Model   string
	Targets Targets
	// Config and Scheduler are the files that dtControl was given. Vars and Actions go before what the config says.
	Config, Scheduler string
	Vars, Actions     []string
	// These are as in table.ReadOptions.
	Outputs, Ignore, Values, Costs []string
	Transitions, Target            string
	Warn                           func(messages ...string)
	// OnlyValues says that the model is loaded for nothing but values.
	OnlyValues bool

	// Built is told the states of a model or a table, once that is read.
	Built func(states int)

	// Names is set by ReadNames, and Table by ReadTable.
	Names mdp.Names
	Table *table.Table
	// Meanings is what the names in the tree were read as, once that is bound to a model.
	Meanings *[]mdp.Meaning
}

// ReadNames reads the config and the scheduler. It comes before any other reading.
func (r *Reader) ReadNames(ctx context.Context) (err error) {
	if r.Config != "" {
		if r.Names, err = dtio.ReadConfig(r.Config); err != nil {
			return err
		}
	}
	if r.Vars != nil {
		r.Names.Vars = r.Vars
	}
	if r.Actions != nil {
		r.Names.Actions = r.Actions
	}
	if r.Scheduler == "" {
		return nil
	}
	c, err := dtio.ReadContext(ctx, r.Scheduler)
	if err != nil {
		return err
	}
	if r.Names.Scheduler = c.Scheduler; c.Scheduler == nil {
		return fmt.Errorf("%s: this is a tree, but --scheduler needs a Storm scheduler", r.Scheduler)
	}
	return nil
}

// ReadTable reads the table that takes the place of a model, and the tree from a path if there is one.
func (r *Reader) ReadTable(ctx context.Context, treePath string) (_ *dtio.Controller, err error) {
	r.Table, err = table.Read(ctx, r.Model, table.ReadOptions{Outputs: r.Outputs, Ignore: r.Ignore, Names: r.Names,
		Values: r.Values, Costs: r.Costs, Transitions: r.Transitions, Target: r.Target})
	if err != nil {
		return nil, err
	}
	r.Warn(r.Table.Warnings()...)
	r.Built(r.Table.States())
	return r.Tree(ctx, treePath)
}

// Controller reads a tree or a scheduler. With no path, it returns one that has neither.
func (r *Reader) Controller(ctx context.Context, path string) (*dtio.Controller, error) {
	if path == "" {
		return new(dtio.Controller), nil
	}
	if r.Outputs != nil && r.Table == nil {
		t, err := table.Read(ctx, path, table.ReadOptions{Outputs: r.Outputs})
		if err != nil {
			return nil, err
		}
		r.Warn(t.Warnings()...)
		return &dtio.Controller{Scheduler: t.Scheduler()}, nil
	}
	c, err := dtio.ReadContext(ctx, path)
	if err != nil {
		return nil, err
	}
	r.Warn(c.Warnings...)
	vars := r.Vars
	if r.Table != nil {
		vars = r.Table.Vars()
	}
	c.Tree = c.TreeFor(vars)
	return c, nil
}

// Tree is Controller for a file that must hold a tree.
func (r *Reader) Tree(ctx context.Context, path string) (*dtio.Controller, error) {
	c, err := r.Controller(ctx, path)
	switch {
	case err != nil || c.Scheduler == nil:
		return c, err
	case r.Table != nil:
		return nil, fmt.Errorf("%s: this is no tree; give one table, and then a tree", path)
	}
	return nil, fmt.Errorf("%s: this is a scheduler, not a tree; fit a tree to it with dtshrink map", path)
}

// TreeOfModel is Tree for the one that goes with the model.
func (r *Reader) TreeOfModel(ctx context.Context, path string) (*dtio.Controller, error) {
	c, err := r.Tree(ctx, path)
	return c, r.noticeSwap(path, err)
}

// noticeSwap rewords the error from reading a controller, if that and the model were given the wrong way round.
func (r *Reader) noticeSwap(path string, err error) error {
	if !errors.Is(err, dtio.ErrIsModel) {
		return err
	}
	if _, errOther := dtio.Read(r.Model); errOther != nil {
		return err
	}
	return fmt.Errorf("%s is the model, and %s the controller; give the model first, then the tree", path, r.Model)
}

// Loaded is a model that is built and solved, with a controller that may be empty.
type Loaded struct {
	Model *mdp.Model
	*dtio.Controller
	Policy *mdp.Policy // nil if the controller is empty
}

// Load reads the controller from a path, if there is one, and then the model, which takes longer.
func (r *Reader) Load(ctx context.Context, o mdp.Options, path string) (*Loaded, error) {
	c, err := r.Controller(ctx, path)
	if err != nil {
		return nil, r.noticeSwap(path, err)
	}
	return r.loadModel(ctx, o, path, c)
}

// loadModel builds and solves the model, and reads the controller from a path as a policy of it.
func (r *Reader) loadModel(ctx context.Context, o mdp.Options, path string, c *dtio.Controller) (*Loaded, error) {
	names := bind.Names{Vars: r.Names.Vars, Scheduler: (*bind.SchedulerHandle)(r.Names.Scheduler).Scheduler()}
	mayStep := r.OnlyValues && !bind.NeedsUnfolding(c.Tree, (*bind.SchedulerHandle)(c.Scheduler).Scheduler(), names)
	list, err := problem.LoadFor(ctx, r.Model, problem.Options(o),
		problem.Purpose{OnlyValues: r.OnlyValues, MayStep: mayStep})
	if err != nil {
		return nil, err
	}
	m := (*mdp.Model)(problem.NewHandle(list))
	if out := r.Targets.First(".prism"); out != "" && !m.IsPRISM() {
		return nil, Usagef("-o %s needs a model in the PRISM language; write a .drn file", out)
	}
	r.Built(m.Size().States)
	in := &Loaded{Model: m, Controller: c}
	r.Warn(m.Warnings()...)
	if c.Tree != nil {
		in.Policy, err = m.Bind(ctx, c.Tree, r.Names)
	} else if c.Scheduler != nil {
		in.Policy, err = m.BindScheduler(ctx, c.Scheduler, r.Names)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if _, err := m.Range(ctx); err != nil {
		return nil, fmt.Errorf("solving the model: %w", err)
	}
	if in.Policy != nil {
		r.Warn(in.Policy.Warnings()...)
		r.Meanings = new(in.Policy.Meanings())
	}
	return in, nil
}

// Extension returns that of a path, in lower case.
func Extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

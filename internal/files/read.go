// Package files reads the inputs of one run of the command, takes them to the library, and writes the results.
// It knows no flag parser, and prints nothing.
package files

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"dtshrink/dtio"
	"dtshrink/mdp"
	"dtshrink/table"
)

// Reader reads the files of a run, with the names that the user gave for them.
type Reader struct {
	// Config and Scheduler are the files that dtControl was given. Vars and Actions go before what the config says.
	Config, Scheduler string
	Vars, Actions     []string
	// These are as in table.ReadOptions.
	Outputs, Ignore     []string
	Transitions, Target string
	Warn                func(messages ...string)

	// Names is set by ReadNames, and Table by ReadTable.
	Names mdp.Names
	Table *table.Table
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

// ReadTable reads the table that takes the place of a model.
func (r *Reader) ReadTable(ctx context.Context, path string) (err error) {
	r.Table, err = table.Read(ctx, path, table.ReadOptions{Outputs: r.Outputs, Ignore: r.Ignore, Names: r.Names,
		Transitions: r.Transitions, Target: r.Target})
	if err == nil {
		r.Warn(r.Table.Warnings()...)
	}
	return err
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

// Loaded is a model that is built and solved, with a controller that may be empty.
type Loaded struct {
	Model *mdp.Model
	*dtio.Controller
	Policy *mdp.Policy // nil if the controller is empty
}

// Bind reads the controller from a path as a policy of a model, and solves the model.
func (r *Reader) Bind(ctx context.Context, m *mdp.Model, path string, c *dtio.Controller) (_ *Loaded, err error) {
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
	}
	return in, nil
}

// Extension returns that of a path, in lower case.
func Extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

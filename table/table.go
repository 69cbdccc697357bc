// Package table reads controllers that have no MDP.
//
// A table lists states, each with the actions that it allows, as SCOTS or UPPAAL writes it or as CSV. reduce.Table
// finds a small tree that plays it.
package table

import (
	"context"
	"errors"
	"slices"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/reach"
	"dtshrink/internal/format/explicit"
	"dtshrink/internal/model/game"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Table is a list of states with their allowed actions. It comes from Read, and is safe for concurrent use.
type Table allowed.Handle

func (t *Table) handle() *allowed.Handle { return (*allowed.Handle)(t) }

func (t *Table) rows() *tabular.Table { return t.handle().Table() }

// ReadOptions says what a file leaves open.
type ReadOptions struct {
	// Outputs names the columns of a CSV that hold the action. By default that is the one that is named like an
	// action, or else the last one.
	Outputs []string
	// Ignore names columns of a CSV that no test will read. One that holds text is left out of the table.
	Ignore []string
	// Values names the columns of a CSV that say how good each action is, where higher is better. Each column is for the
	// action of its name. A single column is for the action in Outputs. Costs is the same where lower is better.
	Values, Costs []string
	// Names names the columns, the actions that are numbers from 0, and the categories that trees compare with.
	Names mdp.Names
	// Transitions and Target name the files in which SCOTS saved its transition function and the set to reach. With
	// them, the table only says from which cells a tree must reach that set, and a tree may play any input that does.
	Transitions, Target string
}

// Read reads a SCOTS controller, a CSV file or a strategy of UPPAAL, which may be compressed. The path "-" stands for
// standard input.
func Read(ctx context.Context, path string, o ReadOptions) (*Table, error) {
	t, g, err := read(ctx, path, o)
	if err != nil {
		return nil, err
	}
	if o.Names.Vars != nil && t.Regions != nil && !slices.Equal(o.Names.Vars, t.Names()) {
		return nil, source.Errorf(t.File, "the strategy names its variables itself; leave out mdp.Names.Vars")
	}
	if o.Names.Vars != nil {
		err = t.NameColumns(o.Names.Vars)
	}
	if t.OutputNames = o.Names.Outputs; o.Names.Actions != nil && err == nil {
		err = t.NameActions(o.Names.Actions)
	}
	if err != nil {
		return nil, err
	}
	handle := allowed.NewHandle(t, o.Names.Categories)
	if g == nil {
		return (*Table)(handle), nil
	}
	solved, err := reach.New(ctx, g, t)
	if err != nil {
		return nil, err
	}
	return (*Table)(handle.Playing(solved)), nil
}

func read(ctx context.Context, path string, o ReadOptions) (*tabular.Table, *game.Game, error) {
	switch {
	case (o.Transitions == "") != (o.Target == ""):
		return nil, nil, errors.New("a game needs both table.ReadOptions.Transitions and table.ReadOptions.Target")
	case o.Values != nil && o.Costs != nil:
		return nil, nil, errors.New("give table.ReadOptions.Values or table.ReadOptions.Costs, not both")
	case o.Transitions != "" && o.Outputs == nil && o.Values == nil && o.Costs == nil:
		return explicit.ReadGame(ctx, explicit.GamePaths{Controller: path, Transitions: o.Transitions, Target: o.Target})
	case o.Transitions != "":
		return nil, nil, errors.New("a game is three files of SCOTS, which have no columns to name")
	}
	f, err := source.Open(ctx, path)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	t, err := explicit.ReadTable(ctx, f, explicit.TableOptions{Outputs: o.Outputs, Ignore: o.Ignore,
		Values: slices.Concat(o.Values, o.Costs), AreCosts: o.Costs != nil})
	return t, nil, err
}

// States returns the number of states.
func (t *Table) States() int { return t.rows().States() }

// Vars returns the names of the columns of a state, in the order of the file.
func (t *Table) Vars() []string { return t.rows().Names() }

// Actions returns the names of the actions.
func (t *Table) Actions() (names []string) {
	for _, a := range t.rows().Actions {
		names = append(names, a.Name)
	}
	return names
}

// Warnings returns what was odd about the file, but did not stop it from being read.
func (t *Table) Warnings() []string { return slices.Clone(t.rows().Warnings) }

// Scheduler returns the table as a policy for a model, for mdp.Model.BindScheduler.
// Of a table of values, it has the best actions.
func (t *Table) Scheduler() *mdp.Scheduler {
	rows := t.rows()
	if rows.Values != nil {
		rows = rows.NearBest(tabular.NewTolerance(0))
	}
	return (*mdp.Scheduler)(bind.NewSchedulerHandle(bind.SchedulerOf(rows)))
}

// Verdict says whether a tree plays only what a table allows.
type Verdict struct {
	// WrongStates counts the states in which the tree may play an action that is not allowed.
	WrongStates int
	// Examples describes the first few of them.
	Examples []string
	// AtCentres says that the states are cells, and that the tree has tests other than "variable <= bound" but records
	// no grid. Those tests were judged only at the centre of each cell.
	AtCentres bool
}

// Check checks a tree in every state of the table.
func (t *Table) Check(ctx context.Context, root *tree.Node) (Verdict, error) {
	verdict, err := t.handle().Judge(ctx, root, allowed.Some)
	return Verdict(verdict), err
}

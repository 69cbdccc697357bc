package verdict

import (
	"cmp"
	"context"
	"errors"
	"math"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/reach"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// Table is how a tree fares on a controller that has no model.
type Table struct {
	// Rows is nil if the controller is another tree.
	Rows *tabular.Table
	allowed.Verdict
	// WrongUnlisted counts those of the wrong states in which the tree should have been silent.
	WrongUnlisted int
	// WorstError is set under a budget on the error.
	WorstError *float64
	Game       *Game // set if the table has its transitions
}

// OfTable checks a tree in every state of a table and, if that is asked, in every other cell of its grid.
func OfTable(ctx context.Context, t *allowed.Handle, root *tree.Node, asked Asked) (*Verdict, error) {
	judge := ofStates
	if asked.Rule == allowed.Reach {
		judge = ofGame
	} else if asked.MostError() != nil {
		judge = ofErrors
	}
	v, err := judge(ctx, t, root, asked)
	if err != nil || !asked.Domain {
		return v, err
	}
	found, err := t.JudgeDomain(ctx, root)
	if err != nil {
		return nil, err
	}
	v.Checks = append(v.Checks, Check{Kind: Domain, State: provedIf(found.WrongStates == 0)})
	own := v.Table
	own.WrongUnlisted, own.WrongStates = found.WrongStates, own.WrongStates+found.WrongStates
	own.Examples = append(own.Examples, found.Examples...)
	v.caveatIf(!t.GuardsEnds(root, asked.Ignore), Outside)
	return v, nil
}

func ofStates(ctx context.Context, t *allowed.Handle, root *tree.Node, asked Asked) (*Verdict, error) {
	found, err := t.Judge(ctx, root, asked.Rule)
	if err != nil {
		return nil, err
	}
	return ofAllowed(&Table{Rows: t.Table(), Verdict: found}, found.WrongStates == 0, root, asked), nil
}

func ofErrors(ctx context.Context, t *allowed.Handle, root *tree.Node, asked Asked) (*Verdict, error) {
	gauge, err := t.NewGauge(ctx, root, asked.Rule, *asked.MostError())
	if err != nil {
		return nil, err
	}
	found, worst, err := gauge.Judge(ctx)
	if err != nil {
		return nil, err
	}
	return ofAllowed(&Table{Rows: t.Table(), Verdict: found, WorstError: &worst}, found.WrongStates == 0, root, asked), nil
}

// OfTree checks a tree at every point, against the actions that the leaves of another tree allow.
func OfTree(ctx context.Context, controller, root *tree.Node, asked Asked) (*Verdict, error) {
	agrees, err := allowed.Agrees(ctx, controller, root, asked.Rule)
	if err != nil {
		return nil, err
	}
	return ofAllowed(new(Table), agrees, root, asked), nil
}

func ofAllowed(t *Table, holds bool, root *tree.Node, asked Asked) *Verdict {
	v := &Verdict{Asked: asked, Tree: root, Table: t, Checks: []Check{{Kind: Allowed, State: provedIf(holds)}}}
	hasBoxesEverywhere := t.Rows != nil && t.Rows.Regions != nil && t.Rows.States() > t.Rows.Regions.Root.Size()
	v.caveatIf(t.Rows != nil && !asked.Domain && !hasBoxesEverywhere, Unlisted)
	v.caveatIf(asked.Rule == allowed.NearBest && asked.Budget.Loss > 0, AddsUp)
	v.caveatIf(asked.Rule == allowed.NearNumber && asked.Budget.Loss > 0, NearIsUnsafe)
	v.caveatIf(asked.Rule == allowed.One || asked.Rule.IsByNorm(), OneAction)
	v.caveatIf(t.Game != nil, Abstraction)
	v.caveatIf(grid.Matters(root), ReadsCentres)
	v.caveatIf(t.AtCentres, AtCentres)
	return v
}

// WithoutTree returns the verdict that says only what a table is.
func WithoutTree(t *allowed.Handle) *Verdict {
	v := &Verdict{Table: &Table{Rows: t.Table()}}
	if t.Game() != nil {
		v.Table.Game = &Game{Game: t.Game()}
	}
	return v
}

// LeastAsked returns what a tree for a table must do if nothing else is said: play allowed actions, or the best ones
// where they have values, or in a game arrive.
func LeastAsked(t *allowed.Handle) Asked {
	if t.Table().Values != nil {
		return Asked{Rule: allowed.NearBest, Budget: &requirement.Budget{Kind: requirement.Absolute}}
	}
	if t.Game() == nil {
		return Asked{Rule: allowed.Some}
	}
	return Asked{Rule: allowed.Reach, Budget: &requirement.Budget{Kind: requirement.Relative, Loss: math.Inf(1)}}
}

// OnTable returns what a record asks of a tree on a table. That of a model, or of a plain table in a game, asks the
// least.
func (r Record) OnTable(t *allowed.Handle, property, flags string) (Asked, error) {
	switch isGame := t.Game() != nil; {
	case property == GameProperty && !isGame:
		return Asked{}, errors.New("the tree was made for a game, and need not play the inputs of the controller; " +
			"give table.ReadOptions.Transitions and table.ReadOptions.Target")
	case property == ValuesProperty && t.Table().Values == nil:
		return Asked{}, errors.New("the tree was made for the values of the actions; name their columns with " +
			"table.ReadOptions.Values or table.ReadOptions.Costs")
	case !LacksModel(property), property == TableProperty && (isGame || t.Table().Values != nil):
		return LeastAsked(t), nil
	}
	asked, err := r.Read(property, flags)
	switch budget := *cmp.Or(asked.Budget, new(requirement.Budget)); {
	case err != nil:
		return asked, err
	case asked.Rule == allowed.Reach:
		return asked.ofGame(budget)
	case asked.Budget == nil && (asked.Rule == allowed.NearBest || asked.Rule == allowed.NearNumber):
		return asked.withError(t, requirement.Budget{Kind: requirement.Absolute})
	default:
		return asked.withError(t, budget)
	}
}

// Marks returns what a map shows of the verdict on a table.
func (v *Verdict) Marks() allowed.Marks {
	marks := allowed.Marks{Rule: cmp.Or(v.Asked.Rule, allowed.Some), MostError: v.Asked.MostError()}
	if v.Table == nil || v.Table.Game == nil {
		return marks
	}
	g := v.Table.Game
	marks.IsWrong = func(s int32) bool { return g.Misses(g.Listed[s]) }
	marks.Figure, marks.Figures = "steps to the target", func(s int32) [2]float64 {
		cell := g.Listed[s]
		if g.Steps[cell] == reach.Lost {
			return [2]float64{float64(g.Fewest[cell]), math.Inf(1)}
		}
		return [2]float64{float64(g.Fewest[cell]), float64(g.Steps[cell])}
	}
	return marks
}

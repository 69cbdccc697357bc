package output

import (
	"context"
	"fmt"
	"strings"

	"dtshrink/check"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/source"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/viz"
)

// goals says what each reduce.Goal asks of a tree.
var goals = []string{
	"give exactly the actions that are allowed",
	"give one action that is allowed",
	"give one of the smallest actions that are allowed",
	"give one of the largest actions that are allowed",
}

// verdictWithoutModel words what is known of a tree for a table, for another tree, or for nothing.
func (t *Tree) verdictWithoutModel(ctx context.Context) (v viz.Verdict, err error) {
	this, least := "this tree of "+source.Count(t.Root.Size(), "test"), ""
	if r := t.TableReduction; r != nil {
		least = leastSize(r.Status, r.LowerBound)
	}
	sizeRow := viz.Row{Label: "The size", Text: size(t.Root, t.Before) + least}
	if t.Table == nil && t.TableReduction == nil {
		v.Headline = "Not checked: " + this + " is shown as it is, and was not valued."
		v.Facts = []viz.Row{sizeRow}
		return v, nil
	}
	goal, hasGoal := check.RecordedGoal(t.Job)
	asked, where := "give only actions that are allowed", "At every point, the original tree allows some actions."
	if hasGoal {
		asked = goals[goal]
	}
	var found table.Verdict
	if t.Table != nil {
		where = fmt.Sprintf("The controller is a table of %s, each with the actions that are allowed there.",
			source.Count(t.Table.States(), "state"))
	}
	switch {
	case t.TableReduction != nil: // it has been checked
	case hasGoal:
		found, err = check.Table(ctx, t.Table, t.Root, goal)
	default:
		found, err = t.Table.Check(ctx, t.Root)
	}
	v.Outcome, v.Headline = viz.Met, "Met: "+this+" is checked to do what was asked, in every state."
	v.Facts = []viz.Row{{Label: "What was asked", Text: where + " The tree must " + asked + "."}, sizeRow}
	if found.WrongStates > 0 {
		v.Outcome = viz.Missed
		v.Headline = fmt.Sprintf("Not met: %s is wrong in %s.", this, source.Count(found.WrongStates, "state"))
		v.Facts = append(v.Facts, viz.Row{Label: "For example", Text: sentence(found.Examples[0])})
	}
	var limits []string
	if hasGoal && goal != reduce.KeepSets {
		limits = append(limits, "Whatever holds for every allowed choice, such as safety, is kept. "+
			"Progress may be lost, since the tree may always take the most cautious action.")
	}
	if t.Table != nil {
		limits = append(limits, "A state that the table does not list may get any action.")
	}
	if found.AtCentres {
		limits = append(limits, "A test on several variables is checked only at the centre of each cell of the grid.")
	}
	if grid.Matters(t.Root) {
		v.Facts = append(v.Facts, viz.Row{Label: "The grid",
			Text: "A test that is not a bound on one variable reads the centre of the cell that the state lies in."})
	}
	if limits != nil {
		v.Facts = append(v.Facts, viz.Row{Label: "Not covered", Text: strings.Join(limits, " ")})
	}
	return v, err
}

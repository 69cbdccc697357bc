package check

import (
	"context"
	"slices"

	"dtshrink/dtio"
	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
)

// RecordOfTable returns the record for a tree that reduce.Table makes with some valid options.
func RecordOfTable(o reduce.TableOptions) dtio.Job {
	return newJob(verdict.TableProperty, verdict.Asked{Rule: allowed.Goals[o.Goal], Domain: o.Domain,
		Ignore: slices.Sorted(slices.Values(o.Ignore)), Tests: slices.Compact(slices.Sorted(slices.Values(o.Tests)))})
}

// RecordedGoal returns the goal in a record from RecordOfTable. It reports false for any other record, and for nil.
func RecordedGoal(job *dtio.Job) (reduce.Goal, bool) {
	if job == nil {
		return 0, false
	}
	asked, err := askedIn(job)
	i := slices.Index(allowed.Goals, asked.Rule)
	return reduce.Goal(max(i, 0)), i >= 0 && err == nil
}

// Table checks that a tree meets a goal in every state of a table. To check only that it plays allowed actions, use
// table.Table.Check.
func Table(ctx context.Context, t *table.Table, root *tree.Node, goal reduce.Goal) (table.Verdict, error) {
	return TableFor(ctx, t, root, reduce.TableOptions{Goal: goal})
}

// TableFor checks a tree for what some options would have asked of reduce.Table. So it takes a budget and the domain,
// and for a table that has its transitions it checks that every run arrives in time. WrongStates then counts the listed
// cells from which one may not.
func TableFor(ctx context.Context, t *table.Table, root *tree.Node, o reduce.TableOptions) (table.Verdict, error) {
	asked, err := askedOf(t, o)
	if err != nil {
		return table.Verdict{}, err
	}
	v, err := verdict.OfTable(ctx, (*allowed.Handle)(t), root, asked)
	if err != nil {
		return table.Verdict{}, err
	}
	return table.Verdict(v.Table.Verdict), nil
}

// RecordFor is RecordOfTable for options that may have a budget, which needs the table to be understood.
func RecordFor(t *table.Table, o reduce.TableOptions) (dtio.Job, error) {
	asked, err := askedOf(t, o)
	return newJob(asked.Property(), asked), err
}

func askedOf(t *table.Table, o reduce.TableOptions) (verdict.Asked, error) {
	return verdict.TableRequest{Goal: int(o.Goal), Budget: requirement.BudgetHandle(o.Budget).Budget(), Ignore: o.Ignore,
		Tests: o.Tests, Domain: o.Domain}.Asked((*allowed.Handle)(t))
}

package check

import (
	"context"
	"fmt"
	"slices"

	"dtshrink/dtio"
	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/verdict"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
)

// RecordOfTable returns the record for a tree that reduce.Table makes with some valid options.
func RecordOfTable(o reduce.TableOptions) dtio.Job {
	return newJob(verdict.TableProperty, verdict.AskedOfTable(allowed.Goals[o.Goal], o.Ignore))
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
	if goal < reduce.KeepSets || goal > reduce.MaxNorm {
		return table.Verdict{}, fmt.Errorf("unknown goal %d", goal)
	}
	found, err := (*allowed.Handle)(t).Judge(ctx, root, allowed.Goals[goal])
	return table.Verdict(found), err
}

package check

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"dtshrink/dtio"
	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/source"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
)

// tableProperty stands for the property in the record of a tree that was made with no model.
const tableProperty = "the allowed actions"

// goalFlags spells each reduce.Goal in a record.
var goalFlags = []string{"", "--determinize", "--prefer minnorm", "--prefer maxnorm"}

// RecordOfTable returns the record for a tree that reduce.Table makes with some valid options.
func RecordOfTable(o reduce.TableOptions) dtio.Job {
	flags := goalFlags[o.Goal]
	if o.Ignore != nil {
		flags += " --ignore " + source.ShellWord(strings.Join(slices.Sorted(slices.Values(o.Ignore)), ","))
	}
	return dtio.Job{Property: tableProperty, Budget: strings.TrimSpace(flags)}
}

// RecordedGoal returns the goal in a record from RecordOfTable. It reports false for any other record, and for nil.
func RecordedGoal(job *dtio.Job) (reduce.Goal, bool) {
	if job == nil || job.Property != tableProperty {
		return 0, false
	}
	flags, _, _ := strings.Cut(job.Budget, "--ignore")
	i := slices.Index(goalFlags, strings.TrimSpace(flags))
	return reduce.Goal(i), i >= 0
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

package present

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model"
	"dtshrink/viz"
)

// reportLabels has the word for each state of a check. Capitals catch the eye.
var reportLabels = map[verdict.State]string{
	verdict.Proved: "met", verdict.Missed: "NOT MET", verdict.Unproved: "NOT PROVED", verdict.Unchecked: "NOT CHECKED",
	verdict.NoLimit: "no limit set", verdict.Worse: "WORSE", verdict.NotWorse: "not worse",
}

// mostChecks keeps the table short, where a file holds thousands of properties.
const mostChecks = 50

// checks returns the table of all the checks of a tree on a model.
func (r reporter) checks() viz.Table {
	table := viz.Table{Title: "What was checked", Head: []string{"verdict", "what", "remarks", "limit", "this tree"},
		Note: "A limit is the worst value allowed. With several starting states, the figures are those of the one " +
			"that is nearest to its limit, or furthest beyond it. A comparison with the original is no proof."}
	reference := quickest
	if r.Model.InputValue != nil {
		table.Head, reference = append(table.Head, "original"), "the original"
	}
	shown := min(len(r.Checks), max(mostChecks, len(r.Model.Requirements)))
	for k, c := range r.Checks[:shown] {
		why := withoutFolders(InFlags(c.Why), r.Model.Problems.Options.PropertyFile, r.Model.Problems.Path)
		row := []string{reportLabels[c.State], what(r.Verdict, c), why, "", "", ""}
		switch c.Kind {
		case verdict.Property:
			q := r.Model.Requirements[k]
			f := q.Figures
			row[1], row[2] = withFormula(q.Objective), cmp.Or(row[2], startsOf(q))
			for i, x := range []float64{f.Threshold, f.Value.Value, f.InputValue} {
				row[3+i] = rounded(x, 1, f.Threshold, f.Value.Value, f.InputValue)
			}
		case verdict.Comparison:
			row[2] = cmp.Or(row[2], "compared with "+reference)
		}
		table.Rows = append(table.Rows, row[:len(table.Head)])
	}
	if left := len(r.Checks) - shown; left > 0 {
		table.Note += fmt.Sprintf(" It leaves out %d more, which --json lists.", left)
	}
	return table
}

// startsOf says in which model, and from which states, a requirement holds or is missed.
func startsOf(q verdict.Requirement) string {
	f, text := q.Figures, "from the initial state"
	if q.Objective.Filter == model.Drawn {
		text = "on average over the starting states"
	} else if f.Starts > 1 && f.Missed > 0 {
		text = fmt.Sprintf("missed from %d of %d starting states, most from %s", f.Missed, f.Starts, f.State)
	} else if f.Starts > 1 {
		text = fmt.Sprintf("from %d starting states; nearest is %s", f.Starts, f.State)
	}
	if f.Constants != "" {
		text = "with " + f.Constants + ", " + text
	}
	return text
}

// withoutFolders shortens some paths in a message, since a report is passed around.
func withoutFolders(message string, paths ...string) string {
	for _, path := range paths {
		if folder, _ := filepath.Split(path); len(folder) > 1 {
			message = strings.ReplaceAll(message, folder, "")
		}
	}
	return message
}

package output

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/internal/source"
	"dtshrink/reduce"
	"dtshrink/viz"
)

// mostListed is the most things that a report names as not compared.
const mostListed = 5

// addWorse says what got worse than under the input. It keeps "nothing" apart from "not checked".
func (j *judgement) addWorse(report *viz.Report) {
	const label = "What got worse"
	r := j.Reduction
	if r == nil || math.IsNaN(j.input) {
		j.say(label, "Not checked, since there was no original controller to compare with.")
		return
	}
	var worse []string
	if before, now := j.figure(j.input), j.figure(j.Evaluation.Value); before != now &&
		j.input > j.Evaluation.Value == j.objective.Maximize {
		worse = append(worse, fmt.Sprintf("The value went from %s to %s.", before, now))
	}
	switch {
	case len(r.SideEffects) > 0:
		worse = append(worse, "The table below lists what else got clearly worse.")
		report.Tables = append(report.Tables, effectTable(r.SideEffects))
	case len(r.Unchecked) == 0:
		worse = append(worse, "Nothing else got clearly worse. That was checked for other starting states, "+
			"for the steps to the target, and for the model's other properties.")
	default:
		worse = append(worse, "Nothing else that was compared got clearly worse, but not all was compared.")
	}
	j.say(label, "%s", strings.Join(worse, " "))
	for i, what := range r.Unchecked[:min(len(r.Unchecked), mostListed)] {
		j.say(map[bool]string{true: "Not checked"}[i == 0], "%s: %s.", what, r.WhyUnchecked[i])
	}
	if left := len(r.Unchecked) - mostListed; left > 0 {
		j.say("", "And %d more.", left)
	}
}

func effectTable(effects []reduce.SideEffect) viz.Table {
	table := viz.Table{Title: "What else got worse",
		Head: []string{"what", "when starting in", "original", "this tree", "to keep it"},
		Note: "These were not among the requirements, and their figures are not proved. " +
			"The last column has the option that makes dtshrink keep each."}
	for _, e := range effects {
		what, flag := e.Property, "--keep "
		switch e.Kind {
		case reduce.OtherStarts:
			what, flag = fmt.Sprintf("the value, if the system starts elsewhere: from %d of %s it now misses the budget",
				e.States, source.Count(e.Of, "state")), "--from "
		case reduce.Steps:
			what = "the number of steps to the target, on average"
		case reduce.OtherProperty:
		}
		table.Rows = append(table.Rows, []string{what, e.State,
			rounded(e.InputValue, e.Value), rounded(e.Value, e.InputValue), flag + source.ShellWord(e.Keep)})
	}
	return table
}

func (j *judgement) requirementTable() viz.Table {
	table := viz.Table{Title: "Requirements",
		Head: []string{"verdict", "property", "where", "limit", "this tree", "original"},
		Note: "A property is a figure of the model, such as a probability (P), a reward (R) or a number of steps (T). " +
			"Its limit is the worst value allowed. With several starting states, the figures are those of the one " +
			"that is nearest to its limit, or furthest beyond it."}
	for _, q := range j.Requirements {
		var where []string
		if q.Constants != "" {
			where = append(where, "with "+q.Constants)
		}
		switch {
		case q.Missed > 0 && q.Starts > 1:
			where = append(where, fmt.Sprintf("missed from %d of %d starting states, most from %s", q.Missed, q.Starts, q.State))
		case q.Starts > 1:
			where = append(where, fmt.Sprintf("from %d starting states; nearest is %s", q.Starts, q.State))
		default:
			where = append(where, "from the initial state")
		}
		figure := func(x float64) string { return rounded(x, q.Threshold, q.Value.Value, q.InputValue) }
		table.Rows = append(table.Rows, []string{j.stateOf(q), q.Property, strings.Join(where, ", "),
			figure(q.Threshold), figure(q.Value.Value), figure(q.InputValue)})
	}
	if !slices.ContainsFunc(table.Rows, func(row []string) bool { return row[len(row)-1] != "" }) {
		table.Head = table.Head[:len(table.Head)-1]
		for i, row := range table.Rows {
			table.Rows[i] = row[:len(table.Head)]
		}
	}
	return table
}

// addPlot gives a report the best tree of each size.
func (j *judgement) addPlot(report *viz.Report) {
	r := j.Reduction
	report.LowerIsBetter, report.ValueTitle = !j.objective.Maximize, "expected reward"
	if j.objective.IsProbability() {
		report.ValueTitle = "probability"
	} else if j.objective.Kind == model.Steps {
		report.ValueTitle = "expected steps"
	}
	report.Points = []viz.Point{{Nodes: j.Root.Size(), Value: j.Evaluation.Value, Label: "result"}}
	for _, p := range r.Front {
		if p.Tree != r.Tree {
			report.Points = append(report.Points, viz.Point{Nodes: p.Tree.Size(), Value: p.Value})
		}
	}
	if !math.IsNaN(j.input) && r.InputNodes != j.Root.Size() {
		report.Points = append(report.Points, viz.Point{Nodes: r.InputNodes, Value: j.input, Label: "original"})
	}
	report.Marks = []viz.Mark{{Value: j.threshold, Label: "the limit that was asked for"}}
}

package present

import (
	"cmp"
	"fmt"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/verdict"
	"dtshrink/viz"
)

// Recorded is how the old and the new tree fare on what the record of one of them asks.
type Recorded struct {
	Job      *dtio.Job
	Whose    int // 0 for the old tree, and 1 for the new
	Verdicts [2]*verdict.Verdict
	Faults   [2]error // of a tree that has no verdict
}

var ages = [...]string{"old", "new"}

// DifferenceReport returns the text of the report for a summary from Difference.
func (s *Summary) DifferenceReport(d *check.Difference, records []Recorded) viz.Report {
	names := s.fileNames()
	report := viz.Report{Title: names[0] + " against " + names[1], Verdict: viz.Verdict{Headline: Sentence(s.result)},
		Sections: []viz.Section{{Title: SourcesTitle, Rows: s.Sources()}}}
	say(&report, "The trees", "The old tree is %s, with %s. The new one is %s, with %d.",
		names[0], count(s.OldNodes, "test"), names[1], s.NewNodes)
	regions := viz.Table{Title: "Where they differ", Head: []string{"where", "old", "new"},
		Note: "Each row is a region: the states in which its condition holds."}
	switch o := verdict.In(d).Objective; {
	case o != nil && s.OldValue.String() == s.NewValue.String():
		say(&report, "Which is better", "Neither: for both, %s is %v.", withFormula(*o), *s.NewValue)
	case o != nil:
		say(&report, "Which is better", "%s From the old tree to the new one, %s.",
			Sentence(better(d)), went(*o, d.OldValue.Value, d.NewValue.Value))
	case len(d.Regions) > 0:
		say(&report, "Which is better", "Not known. With no model, neither the trees nor the regions can be ranked, "+
			"and no run may ever come to a region. For the values, the visits and the recorded requirements, "+
			"give dtshrink diff the model with --model.")
	}
	if s.OldValue != nil {
		regions.Head = append(regions.Head, "states", "visits in one run, old", "new")
		regions.Note += " The most visited come first."
	}
	for _, record := range records {
		addRecorded(&report, record, s.Inputs)
	}
	for _, own := range d.Regions[:min(len(d.Regions), reportedRegions)] {
		row := []string{own.Condition, own.Old, own.New, fmt.Sprint(own.States, under(own)),
			fmt.Sprintf("%.3g", own.OldVisits), fmt.Sprintf("%.3g", own.NewVisits)}
		regions.Rows = append(regions.Rows, row[:len(regions.Head)])
	}
	if len(d.Regions) > reportedRegions {
		regions.Title += fmt.Sprintf(": the first %d regions", reportedRegions)
	}
	if regions.Rows != nil {
		report.Tables = append(report.Tables, regions)
	}
	return report
}

// addRecorded gives a report a table of what happens to each requirement of a record.
func addRecorded(report *viz.Report, record Recorded, inputs []InputFile) {
	const label = "The record"
	for i, err := range record.Faults {
		if err == nil {
			continue
		}
		why := Explain(err)
		for _, file := range inputs {
			why = withoutFolders(why, file.Path)
		}
		say(report, label, "The %s tree was not checked for %s: %s.", ages[i], record.Job, why)
	}
	v := cmp.Or(record.Verdicts[0], record.Verdicts[1])
	if v == nil {
		return
	}
	table := viz.Table{Title: "What the " + ages[record.Whose] + " tree was made for",
		Head: []string{"what", "old tree", "new tree"}, Note: fmt.Sprintf("Its file records %s.", record.Job)}
	for k, c := range v.Checks {
		row := []string{what(v, c)}
		for _, own := range record.Verdicts {
			row = append(row, outcomeOf(own, k))
		}
		if c.Kind == verdict.Property {
			row[0] = quantity(v.Model.Requirements[k].Objective) + " (" + c.Name + ")"
		}
		table.Rows = append(table.Rows, row)
		if older, newer := record.Verdicts[0], record.Verdicts[1]; older != nil && newer != nil &&
			!older.Checks[k].State.Fails() && newer.Checks[k].State.Fails() {
			report.Verdict.Outcome = viz.Missed
			say(report, label, "The old tree meets %s, and the new one is not proved to.", what(v, c))
		}
	}
	report.Tables = append(report.Tables, table)
}

// outcomeOf words check k of a verdict, which may be missing.
func outcomeOf(v *verdict.Verdict, k int) string {
	if v == nil {
		return reportLabels[verdict.Unchecked]
	}
	c := v.Checks[k]
	if c.Kind != verdict.Property {
		return reportLabels[c.State]
	}
	f := v.Model.Requirements[k].Figures
	text := reportLabels[c.State] + ": " + rounded(f.Value.Value, 1, f.Threshold)
	if c.State != verdict.NoLimit && c.State != verdict.Unchecked {
		text += ", for a limit of " + rounded(f.Threshold, 1, f.Value.Value)
	}
	return text
}

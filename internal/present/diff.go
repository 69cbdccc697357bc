package present

import (
	"fmt"
	"slices"

	"dtshrink/check"
	"dtshrink/internal/certify/verdict"
	"dtshrink/tree"
	"dtshrink/viz"
)

// Comparison is the part of a summary that says how two trees differ.
type Comparison struct {
	Regions         []region   `json:"regions"`
	RegionsCut      bool       `json:"regions_cut,omitempty"`
	OldNodes        int        `json:"old_nodes"`
	NewNodes        int        `json:"new_nodes"`
	DifferingStates *int       `json:"differing_states,omitempty"`
	OldValue        *number    `json:"old_value,omitempty"`
	OldValueBounds  *[2]number `json:"old_value_bounds,omitempty"`
	NewValue        *number    `json:"new_value,omitempty"`
	NewValueBounds  *[2]number `json:"new_value_bounds,omitempty"`
}

type region struct {
	Condition string  `json:"condition"`
	Old       string  `json:"old"`
	New       string  `json:"new"`
	States    int     `json:"states,omitempty"`
	OldVisits *number `json:"old_visits,omitempty"`
	NewVisits *number `json:"new_visits,omitempty"`
	Under     string  `json:"under,omitempty"`
}

// The summary lists shownRegions, and the report reportedRegions. The JSON has all.
const (
	shownRegions    = 20
	reportedRegions = 500
)

// Difference is the summary of diff.
func Difference(d *check.Difference, older, newer *tree.Node) *Summary {
	s, hasModel := begin(new(verdict.Verdict)), d.Property != ""
	s.Comparison = &Comparison{Regions: []region{}, RegionsCut: d.IsCut, OldNodes: older.Size(), NewNodes: newer.Size()}
	where, regions := "at every point", count(len(d.Regions), "region")
	if d.IsCut {
		regions = "at least " + regions
	}
	if hasModel {
		s.States, s.Property, s.DifferingStates = &d.States, d.Property, &d.DifferingStates
		s.OldValue, s.OldValueBounds = new(number(d.OldValue.Value)), new(between(d.OldValue.Low, d.OldValue.High))
		s.NewValue, s.NewValueBounds = new(number(d.NewValue.Value)), new(between(d.NewValue.Low, d.NewValue.High))
		s.say("property", "%s", d.Property)
		s.say("value", "%s", change(s.OldValue.String(), s.NewValue.String()))
		where = "in every state that either reaches"
		regions += fmt.Sprintf(", in %d of the %d states that either reaches", d.DifferingStates, d.States)
		if slices.ContainsFunc(d.Regions, func(own check.Region) bool { return own.Under != "" }) {
			regions += " under the main property, and on the runs of other recorded requirements"
		}
	}
	s.say("nodes", "%s", change(s.OldNodes, s.NewNodes))
	for _, own := range d.Regions {
		listed := region{Condition: own.Condition, Old: own.Old, New: own.New, States: own.States, Under: own.Under}
		if hasModel {
			listed.OldVisits, listed.NewVisits = new(number(own.OldVisits)), new(number(own.NewVisits))
		}
		s.Regions = append(s.Regions, listed)
	}
	for _, own := range d.Regions[:min(len(d.Regions), shownRegions)] {
		s.say("differs", "%s: %s -> %s", own.Condition, own.Old, own.New)
		if hasModel {
			s.say("", "%s%s; visits in one run: %.3g -> %.3g",
				count(own.States, "state"), under(own), own.OldVisits, own.NewVisits)
		}
	}
	if left := len(d.Regions) - shownRegions; left > 0 {
		s.say("differs", "in %d more, which --json lists", left)
	}
	if len(d.Regions) == 0 {
		return s.conclude("the trees act alike %s", where)
	}
	return s.conclude("the trees act differently in %s", regions)
}

// under says whose runs show a region, unless they are those of the main property.
func under(own check.Region) string {
	if own.Under == "" {
		return ""
	}
	return ", under " + own.Under
}

// DifferenceReport returns the text of the report for a summary from Difference.
func (s *Summary) DifferenceReport(d *check.Difference) viz.Report {
	names := s.fileNames()
	report := viz.Report{Title: names[0] + " against " + names[1], Verdict: viz.Verdict{Headline: Sentence(s.result)},
		Sections: []viz.Section{{Title: SourcesTitle, Rows: s.Sources()}}}
	table := viz.Table{Title: "Where they differ", Head: []string{"where", "old", "new"},
		Note: "Each row is a region: the states in which its condition holds."}
	if s.OldValue != nil {
		say(&report, "The value", "For the objective %s, the old tree has the value %v, and the new one %v.",
			s.Property, *s.OldValue, *s.NewValue)
		table.Head = append(table.Head, "states", "visits in one run, old", "new")
	}
	say(&report, "The size", "The old tree has %s, and the new one %d.", count(s.OldNodes, "test"), s.NewNodes)
	for _, own := range d.Regions[:min(len(d.Regions), reportedRegions)] {
		row := []string{own.Condition, own.Old, own.New, fmt.Sprint(own.States, under(own)),
			fmt.Sprintf("%.3g", own.OldVisits), fmt.Sprintf("%.3g", own.NewVisits)}
		table.Rows = append(table.Rows, row[:len(table.Head)])
	}
	if len(d.Regions) > reportedRegions {
		table.Title += fmt.Sprintf(": the first %d regions", reportedRegions)
	}
	if table.Rows != nil {
		report.Tables = []viz.Table{table}
	}
	return report
}

package present

import (
	"fmt"
	"math"
	"slices"

	"dtshrink/check"
	"dtshrink/internal/certify/verdict"
	"dtshrink/tree"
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
		s.say("value", "%s (%s)", change(s.OldValue.String(), s.NewValue.String()), better(d))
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

// better says which tree has the better value, as far as the proved bounds tell.
func better(d *check.Difference) string {
	older, newer := d.OldValue, d.NewValue
	if older.Low <= newer.High && newer.Low <= older.High {
		return "neither tree is better"
	}
	which := "old"
	if newer.Value > older.Value == verdict.In(d).Objective.Maximize {
		which = "new"
	}
	return fmt.Sprintf("the %s tree is better by %s", which, rounded(math.Abs(newer.Value-older.Value)))
}

// under says whose runs show a region, unless they are those of the main property.
func under(own check.Region) string {
	if own.Under == "" {
		return ""
	}
	return ", under " + own.Under
}

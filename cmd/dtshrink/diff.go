package main

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/atomicfile"
	"dtshrink/internal/source"
	"dtshrink/viz"
)

func diffCommand() *cli.Command {
	return &cli.Command{
		Name:      "diff",
		Usage:     "list where two trees act differently; exit with 0 if they never do",
		ArgsUsage: "OLD NEW",
		UsageText: "dtshrink diff OLD NEW [flags]\n\ndtshrink diff small.json edited.txt --model robot.prism -o diff.html",
		Flags: slices.Concat(modelFlags(), nameFlags(), reportFlags(), []cli.Flag{
			modelGroup.text("model", "", "count only the states that either tree reaches in the model in `FILE`"),
			tableGroup.toggle("integers", "take every variable to be a whole number"),
			outputGroup.repeatable("output", "show the trees side by side in `FILE.html`", "o"),
			timeoutFlag(),
		}),
		Action: action(runDiff),
	}
}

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

func runDiff(r *run) error {
	for _, path := range r.StringSlice("output") {
		if extension(path) != ".html" {
			return usagef("-o %s: diff writes only .html", path)
		}
	}
	for _, flag := range append(modelFlags(), nameGroup.text("scheduler", "", "")) {
		if name := flag.Names()[0]; r.IsSet(name) && !r.IsSet("model") {
			return usagef("--%s needs --model", name)
		}
	}
	var older, newer *dtio.Controller
	var d *check.Difference
	if err := r.unlessStuck(func() error {
		o, err := r.checkOptions()
		if err != nil {
			return err
		}
		if older, err = r.readTreeAndNames(r.Args().First(), &o); err != nil {
			return err
		}
		if newer, err = r.readTree(r.Args().Get(1)); err != nil {
			return err
		}
		if r.IsSet("model") {
			if o.Model, err = r.recordedRuns(o, older.Job, newer.Job); err != nil {
				return err
			}
		}
		d, err = r.compare(older.Tree, newer.Tree, o)
		return err
	}); err != nil {
		return err
	}
	s := &summary{Comparison: &Comparison{OldNodes: older.Tree.Size(), NewNodes: newer.Tree.Size(), RegionsCut: d.IsCut}}
	s.addDifference(d, r.IsSet("model"))
	if err := r.writeDifference(s, d); err != nil {
		return err
	}
	return r.printVerdict(s, len(d.Regions) == 0)
}

// The summary lists shownRegions, and the report reportedRegions. The JSON has all.
const (
	shownRegions    = 20
	reportedRegions = 500
)

func (s *summary) addDifference(d *check.Difference, hasModel bool) {
	where, regions := "at every point", source.Count(len(d.Regions), "region")
	if d.IsCut {
		regions = "at least " + regions
	}
	if hasModel {
		s.States, s.Property, s.DifferingStates = &d.States, d.Property, &d.DifferingStates
		s.OldValue, s.OldValueBounds = new(number(d.OldValue.Value)),
			&[2]number{number(d.OldValue.Low), number(d.OldValue.High)}
		s.NewValue, s.NewValueBounds = new(number(d.NewValue.Value)),
			&[2]number{number(d.NewValue.Low), number(d.NewValue.High)}
		s.say("property", "%s", d.Property)
		s.say("value", "%v -> %v", *s.OldValue, *s.NewValue)
		where = "in every state that either reaches"
		regions += fmt.Sprintf(", in %d of the %d states that either reaches", d.DifferingStates, d.States)
		if slices.ContainsFunc(d.Regions, func(own check.Region) bool { return own.Under != "" }) {
			regions += " under the main property, and on the runs of other recorded requirements"
		}
	}
	s.say("nodes", "%d -> %d", s.OldNodes, s.NewNodes)
	s.Regions = []region{}
	for i, own := range d.Regions {
		listed := region{Condition: own.Condition, Old: own.Old, New: own.New, States: own.States, Under: own.Under}
		if hasModel {
			listed.OldVisits, listed.NewVisits = new(number(own.OldVisits)), new(number(own.NewVisits))
		}
		if s.Regions = append(s.Regions, listed); i >= shownRegions {
			continue
		}
		if s.say("differs", "%s: %s -> %s", own.Condition, own.Old, own.New); hasModel {
			s.say("", "%s%s; visits in one run: %.3g -> %.3g",
				source.Count(own.States, "state"), under(own), own.OldVisits, own.NewVisits)
		}
	}
	if left := len(d.Regions) - shownRegions; left > 0 {
		s.say("differs", "in %d more, which --json lists", left)
	}
	if len(d.Regions) == 0 {
		s.conclude("the trees act alike %s", where)
	} else {
		s.conclude("the trees act differently in %s", regions)
	}
}

// under says whose runs show a region, unless they are those of the main property.
func under(own check.Region) string {
	if own.Under == "" {
		return ""
	}
	return ", under " + own.Under
}

func (r *run) writeDifference(s *summary, d *check.Difference) error {
	if !r.IsSet("output") {
		return nil
	}
	r.stamp(s)
	report := viz.Report{Title: filepath.Base(r.Args().First()) + " against " + filepath.Base(r.Args().Get(1)),
		Sections: []viz.Section{{Title: "Where this report comes from", Rows: s.sources()}}}
	report.Verdict.Headline = "T" + strings.TrimPrefix(s.lines[0].Text, "t") + "."
	if r.IsSet("model") {
		report.Verdict.Facts = []viz.Row{{Label: "The value", Text: fmt.Sprintf(
			"For the objective %s, the old tree has the value %v, and the new one %v.", s.Property, *s.OldValue, *s.NewValue)}}
	}
	report.Verdict.Facts = append(report.Verdict.Facts, viz.Row{Label: "The size",
		Text: fmt.Sprintf("The old tree has %s, and the new one %d.", source.Count(s.OldNodes, "test"), s.NewNodes)})
	table := viz.Table{Title: "Where they differ", Head: []string{"where", "old", "new"},
		Note: "Each row is a region: the states in which its condition holds."}
	if r.IsSet("model") {
		table.Head = append(table.Head, "states", "visits in one run, old", "new")
	}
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
	var content bytes.Buffer
	if err := d.AddTo(r.bounded, &report); err != nil {
		return err
	}
	if err := viz.WriteReport(&content, report); err != nil {
		return err
	}
	var files []atomicfile.File
	for _, path := range r.StringSlice("output") {
		files = append(files, atomicfile.File{Path: path, Content: content.Bytes()})
	}
	return atomicfile.Write(files...)
}

package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"dtshrink/viz"
)

func writeReport(ctx context.Context, w io.Writer, p *product) error {
	if err := p.measure(ctx); err != nil {
		return err
	}
	s := p.summary
	report := viz.Report{Title: "dtshrink: " + filepath.Base(s.Inputs[0].Path), Points: p.points,
		Sections: []viz.Section{{Title: "Summary", Rows: s.linesApart()}, {Title: "Certificate", Rows: s.certificate()}}, Tables: s.tables()}
	if err := p.addPolicies(ctx, &report); err != nil {
		return err
	}
	if p.leftOut != nil {
		report.Sections[0].Rows = append(report.Sections[0].Rows, viz.Row{Label: "left out", Text: p.whatIsLeftOut()})
	}
	if s.Threshold != nil {
		report.Marks = []viz.Mark{{Value: float64(*s.Threshold), Label: "budget"}}
	}
	return viz.WriteReport(w, report)
}

// addPolicies gives a report the input beside the result, as trees and on the map.
func (p *product) addPolicies(ctx context.Context, report *viz.Report) (err error) {
	title := "The tree"
	var panels []viz.MapPanel
	if p.in != nil && p.in.policy != nil && p.in.policy != p.policy {
		title, panels = "After", []viz.MapPanel{{Title: "Before: a scheduler", Policy: p.in.policy}}
	}
	if panels != nil && p.in.tree != nil {
		usage, err := p.in.model.Usage(ctx, p.in.policy)
		if err := p.doWithout("the visits", err); err != nil {
			return err
		}
		report.Trees = []viz.ReportTree{{Title: "Before: " + count(p.in.tree.Size(), "node"), Root: p.in.tree, Usage: usage}}
	}
	report.Trees = append(report.Trees, viz.ReportTree{Title: title + ": " + count(p.root.Size(), "node"), Root: p.root, Usage: p.usage})
	if p.in == nil {
		return nil
	}
	if err = ctx.Err(); err == nil {
		report.Map, err = viz.NewMap(ctx, p.in.model, append(panels, viz.MapPanel{Title: title, Policy: p.policy})...)
	}
	return p.doWithout("the map", err)
}

// certificate lists what was proved, with every digit, and about which files.
func (s *summary) certificate() (rows []viz.Row) {
	add := func(label, format string, args ...any) {
		rows = append(rows, viz.Row{Label: label, Text: fmt.Sprintf(format, args...)})
	}
	if s.Value != nil {
		add("value", "from %v to %v, on the whole model", float64(s.ValueBounds[0]), float64(s.ValueBounds[1]))
		add("optimum", "from %v to %v", float64(s.OptimumBounds[0]), float64(s.OptimumBounds[1]))
	}
	if s.Threshold != nil {
		add("threshold", "%v, which both bounds of the value meet", float64(*s.Threshold))
	}
	for _, file := range s.Inputs {
		add("input", "%s (SHA-256 %s)", file.Path, file.SHA256)
	}
	add("dtshrink", "%s", s.Version)
	return rows
}

// linesApart returns the lines that no table of the report repeats.
func (s *summary) linesApart() []viz.Row {
	return slices.DeleteFunc(slices.Clone(s.lines), func(row viz.Row) bool { return slices.Contains(s.tabulated, row) })
}

// tables lists the requirements and the side effects.
func (s *summary) tables() (tables []viz.Table) {
	if len(s.Requirements) > 0 {
		table := viz.Table{Title: "Requirements",
			Head: []string{"property", "constants", "starts", "missed", "tightest start", "threshold", "input", "value"}}
		for _, q := range s.Requirements {
			table.Rows = append(table.Rows, []string{q.Property, q.Constants, fmt.Sprint(q.Starts), fmt.Sprint(q.Missed), q.State,
				q.Threshold.orNothing(), q.InputValue.orNothing(), q.Value.String()})
		}
		tables = append(tables, table)
	}
	if len(s.SideEffects) > 0 {
		table := viz.Table{Title: "Side effects", Head: []string{"what got worse", "from", "input", "value", "to keep it"}}
		for _, e := range s.SideEffects {
			table.Rows = append(table.Rows, []string{e.what(), e.State, e.InputValue.String(), e.Value.String(), e.Flag})
		}
		tables = append(tables, table)
	}
	return tables
}

func (n number) orNothing() string {
	if math.IsNaN(float64(n)) {
		return ""
	}
	return n.String()
}

package output

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"dtshrink/internal/source"
	"dtshrink/viz"
)

func (t *Tree) writeReport(ctx context.Context, w io.Writer) (err error) {
	report, warned := t.Report, len(t.warnings)
	report.Title = cmp.Or(report.Title, "A decision tree")
	report.Tables, report.Sections = slices.Clone(report.Tables), slices.Clone(report.Sections)
	var proof []viz.Row
	if t.Model != nil && t.Evaluation != nil {
		proof, err = t.addJudgement(ctx, &report)
	} else {
		report.Verdict, err = t.verdictWithoutModel(ctx)
	}
	if err = cmp.Or(err, t.measure(ctx), t.addPolicies(ctx, &report)); err != nil {
		return err
	}
	for _, warning := range slices.Compact(t.warnings[warned:]) {
		report.Verdict.Facts = append(report.Verdict.Facts, viz.Row{Label: "Left out", Text: sentence(warning)})
	}
	report.Sections = append(report.Sections, viz.Section{Title: "The proved bounds, with every digit", Rows: proof},
		viz.Section{Title: "Where this report comes from", Rows: t.Sources})
	return viz.WriteReport(w, report)
}

// sentence gives a message a capital and a full stop.
func sentence(message string) string { return strings.ToUpper(message[:1]) + message[1:] + "." }

// addPolicies gives a report the input beside the result, as trees and on the map.
func (t *Tree) addPolicies(ctx context.Context, report *viz.Report) error {
	after := viz.ReportTree{Title: "The tree", Root: t.Root, Usage: t.usage, Real: t.isReal()}
	if t.Before != nil && t.Table == nil {
		title := "Before: " + source.Count(t.Before.Size(), "test")
		after.Title, report.Trees = "After", []viz.ReportTree{{Title: title, Root: t.Before, Real: true}}
	}
	var panels []viz.MapPanel
	if t.Model != nil && t.Input != nil && t.Input != t.policy {
		after.Title, panels = "After", []viz.MapPanel{{Title: "Before: a list of states and actions", Policy: t.Input}}
	}
	if panels != nil && treeOf(t.Input) != nil {
		before := &Tree{Root: treeOf(t.Input), Model: t.Model, Deadline: t.Deadline, Warn: t.warn, policy: t.Input}
		if err := before.measure(ctx); err != nil {
			return err
		}
		title := "Before: " + source.Count(before.Root.Size(), "test")
		panels[0].Title = "Before"
		report.Trees = []viz.ReportTree{{Title: title, Root: before.Root, Usage: before.usage}}
	}
	panels = append(panels, viz.MapPanel{Title: after.Title, Policy: t.policy})
	after.Title += ": " + source.Count(t.Root.Size(), "test")
	if report.Trees = append(report.Trees, after); t.Model == nil && t.Table == nil {
		return nil
	}
	return t.ifTimeAllows(ctx, "the map", func(ctx context.Context) (err error) {
		if t.Table != nil {
			report.Map, err = viz.NewTableMap(ctx, t.Table, t.Root)
		} else {
			report.Map, err = viz.NewMap(ctx, t.Model, panels...)
		}
		return err
	})
}

package output

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/viz"
)

func (t *Tree) writeReport(ctx context.Context, w io.Writer) error {
	report, warned := t.Report, len(t.warnings)
	certificate, err := t.certificate(ctx)
	if err = cmp.Or(err, t.measure(ctx), t.addPolicies(ctx, &report)); err != nil {
		return err
	}
	for _, warning := range slices.Compact(t.warnings[warned:]) {
		certificate = append(certificate, viz.Row{Label: "left out", Text: warning})
	}
	report.Sections = append(slices.Clip(report.Sections), viz.Section{Title: "Certificate", Rows: certificate})
	if len(t.Requirements) > 0 {
		report.Tables = append([]viz.Table{t.requirementTable()}, report.Tables...)
	}
	if t.Threshold != nil {
		report.Marks = append(slices.Clip(report.Marks), viz.Mark{Value: *t.Threshold, Label: "budget"})
	}
	return viz.WriteReport(w, report)
}

// addPolicies gives a report the input beside the result, as trees and on the map.
func (t *Tree) addPolicies(ctx context.Context, report *viz.Report) error {
	after := viz.ReportTree{Title: "The tree", Root: t.Root, Usage: t.usage, Real: t.isReal()}
	if t.Before != nil && t.Table == nil {
		title := "Before: " + source.Count(t.Before.Size(), "node")
		after.Title, report.Trees = "After", []viz.ReportTree{{Title: title, Root: t.Before, Real: true}}
	}
	var panels []viz.MapPanel
	if t.Model != nil && t.Input != nil && t.Input != t.policy {
		after.Title, panels = "After", []viz.MapPanel{{Title: "Before: a scheduler", Policy: t.Input}}
	}
	if panels != nil && treeOf(t.Input) != nil {
		before := &Tree{Root: treeOf(t.Input), Model: t.Model, Deadline: t.Deadline, Warn: t.warn, policy: t.Input}
		if err := before.measure(ctx); err != nil {
			return err
		}
		title := "Before: " + source.Count(before.Root.Size(), "node")
		report.Trees = []viz.ReportTree{{Title: title, Root: before.Root, Usage: before.usage}}
	}
	panels = append(panels, viz.MapPanel{Title: after.Title, Policy: t.policy})
	after.Title += ": " + source.Count(t.Root.Size(), "node")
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

// certificate lists what was proved, with every digit.
func (t *Tree) certificate(ctx context.Context) (rows []viz.Row, err error) {
	if e := t.Evaluation; e != nil && t.Model != nil {
		var ends mdp.Range
		ends, err = t.Model.Range(ctx)
		rows = []viz.Row{
			{Label: "value", Text: fmt.Sprintf("from %v to %v, on the whole model", e.Low, e.High)},
			{Label: "optimum", Text: fmt.Sprintf("from %v to %v", ends.Optimum.Low, ends.Optimum.High)},
		}
	}
	if t.Threshold != nil {
		text := fmt.Sprintf("%v, which both bounds of the value meet", *t.Threshold)
		rows = append(rows, viz.Row{Label: "threshold", Text: text})
	}
	return append(rows, t.Sources...), err
}

func (t *Tree) requirementTable() viz.Table {
	figure := func(x float64) string { return strings.TrimSuffix(source.Figure(x).String(), "undefined") }
	table := viz.Table{Title: "Requirements",
		Head: []string{"property", "constants", "starts", "missed", "tightest start", "threshold", "input", "value"}}
	for _, q := range t.Requirements {
		table.Rows = append(table.Rows, []string{q.Property, q.Constants, strconv.Itoa(q.Starts), strconv.Itoa(q.Missed),
			q.State, figure(q.Threshold), figure(q.InputValue), figure(q.Value.Value)})
	}
	return table
}

package output

import (
	"cmp"
	"context"
	"io"
	"slices"

	"dtshrink/dtio"
	"dtshrink/table"

	"dtshrink/check"
	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/present"
	"dtshrink/internal/source"
	"dtshrink/reduce"
	"dtshrink/viz"
)

func (t *Tree) writeReport(ctx context.Context, w io.Writer) error {
	report, warned := t.Report, len(t.warnings)
	report.Title = cmp.Or(report.Title, "A decision tree")
	report.Tables, report.Sections = slices.Clone(report.Tables), slices.Clone(report.Sections)
	v, err := t.verdict(ctx)
	if err != nil {
		return err
	}
	present.AddVerdict(&report, v, t.Reduction)
	if err := cmp.Or(t.measure(ctx), t.addPolicies(ctx, &report, v.Marks())); err != nil {
		return err
	}
	for _, warning := range slices.Compact(t.warnings[warned:]) {
		report.Verdict.Facts = append(report.Verdict.Facts, viz.Row{Label: "Left out",
			Text: present.Sentence(present.InFlags(warning))})
	}
	report.Sections = append(report.Sections, viz.Section{Title: present.SourcesTitle, Rows: t.Sources})
	return viz.WriteReport(w, report)
}

// verdict returns the verdict that came with the tree or with its result. Failing that, it checks the tree.
func (t *Tree) verdict(ctx context.Context) (*verdict.Verdict, error) {
	known := cmp.Or(verdict.In(t), verdict.In(cmp.Or(t.Reduction, new(reduce.Result))),
		verdict.In(cmp.Or(t.TableReduction, new(reduce.TableResult))), verdict.In(cmp.Or(t.Check, new(check.Result))))
	switch {
	case known != nil && known.Tree == t.Root:
		return known, nil
	case t.Model != nil && t.Evaluation != nil:
		result, err := check.Policy(ctx, t.Model, t.policy, t.Asked)
		if err != nil {
			return nil, err
		}
		return verdict.In(result), nil
	case t.Table != nil:
		handle, job := (*allowed.Handle)(t.Table), cmp.Or(t.Job, new(dtio.Job))
		asked, err := verdict.In(job).OnTable(handle, job.Property, job.Budget)
		if err != nil {
			return nil, err
		}
		return verdict.OfTable(ctx, handle, t.Root, asked)
	}
	return &verdict.Verdict{Tree: t.Root, Input: t.Before}, nil
}

// addPolicies gives a report the input beside the result, as trees and on the map.
func (t *Tree) addPolicies(ctx context.Context, report *viz.Report, marks allowed.Marks) error {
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
			report.Map, err = viz.NewTableMap(ctx, (*table.Table)((*allowed.Handle)(t.Table).Marking(marks)), t.Root)
		} else {
			report.Map, err = viz.NewMap(ctx, t.Model, panels...)
		}
		return err
	})
}

package check

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/tree"
	"dtshrink/viz"
)

// DiffOptions says where two trees are compared. With the zero value, that is at every point of real numbers.
type DiffOptions struct {
	// Path, if set, is the file of a model. Only the states that either tree reaches then count, under the
	// main property or under anything that Model.From, Model.Keep or Model.Also adds.
	Path  string
	Model mdp.Options
	Names mdp.Names
	// Integers says, where there is no model, that every variable is a whole number.
	Integers bool
	// Warn, if set, is told what the user should know.
	Warn func(message string)
}

// Difference says where two trees act differently.
type Difference struct {
	// Regions do not overlap. With a model, the most visited comes first.
	Regions []Region
	// IsCut says that there are more regions than are listed, which takes over 100,000.
	IsCut bool

	// The other fields need a model. States counts those that either tree reaches under the main property, and
	// DifferingStates those of them in which the trees play different choices.
	Property                string
	States, DifferingStates int
	// OldValue and NewValue are as Result.Evaluation is with no optimum.
	OldValue, NewValue mdp.Bounds

	roots    [2]*tree.Node
	model    *mdp.Model // may be partial
	policies [2]*mdp.Policy
	isReal   bool

	compared
}

type compared = verdict.Carried[*verdict.Difference]

// Region is a set of states in which the old tree plays one thing, and the new tree another.
type Region struct {
	Condition string // such as "3 < x <= 5 and parcel"
	Old, New  string // the labels of the leaves
	// With a model, States counts the differing states, and the visits are those that each tree expects there in one run.
	States               int
	OldVisits, NewVisits float64
	// Under, if set, names the kept property or the other constants whose runs those figures are of. The runs of the main
	// property do not show the region.
	Under string
}

// Diff compares two trees. With no model and no grid, it takes tests other than bounds and equalities to be independent
// of all others, so it may list a region that holds no point. It never leaves one out.
func Diff(ctx context.Context, older, newer *tree.Node, o DiffOptions) (*Difference, error) {
	if err := errors.Join(older.Validate(), newer.Validate()); err != nil {
		return nil, err
	}
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	d := &Difference{roots: [2]*tree.Node{older, newer}, isReal: o.Path == "" && !o.Integers}
	verdict.Put(d, &verdict.Difference{Leaves: map[*tree.Node]bool{}})
	compare := d.everywhere
	if o.Path != "" {
		compare = d.onModel
	}
	regions, words, err := compare(ctx, o)
	if err != nil {
		return nil, err
	}
	for _, r := range words.merged(regions) {
		r.Condition = words.words(r.condition)
		d.Regions = append(d.Regions, r.Region)
	}
	slices.SortStableFunc(d.Regions, func(a, b Region) int {
		return cmp.Compare(b.OldVisits+b.NewVisits, a.OldVisits+a.NewVisits)
	})
	return d, nil
}

// AddTo gives a report the two trees side by side and, with a model, the map of what they play.
func (d *Difference) AddTo(ctx context.Context, report *viz.Report) (err error) {
	var panels []viz.MapPanel
	for i, title := range []string{"Old", "New"} {
		own := viz.ReportTree{Title: title + ": " + source.Count(d.roots[i].Size(), "test"), Root: d.roots[i], Real: d.isReal}
		verdict.Put(&own, verdict.In(d))
		if d.model != nil {
			if own.Usage, err = d.model.Usage(ctx, d.policies[i]); err != nil {
				return err
			}
		}
		report.Trees, panels = append(report.Trees, own), append(panels, viz.MapPanel{Title: title, Policy: d.policies[i]})
	}
	if d.model != nil {
		report.Map, err = viz.NewMap(ctx, d.model, panels...)
	}
	return err
}

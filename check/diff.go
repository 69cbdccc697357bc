package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/format/treetext"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/tree"
	"dtshrink/viz"
)

// DiffOptions says where two trees are compared. With the zero value, that is at every point of real numbers.
type DiffOptions struct {
	// Path, if set, is the file of a model. Only the states that either tree reaches then count.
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

	// The other fields need a model. States counts those that either tree reaches, and DifferingStates those of them in
	// which the trees play different choices.
	Property                string
	States, DifferingStates int
	// OldValue and NewValue are as Result.Evaluation is with no optimum.
	OldValue, NewValue mdp.Bounds

	roots    [2]*tree.Node
	model    *mdp.Model // may be partial
	policies [2]*mdp.Policy
	isReal   bool
}

// Region is a set of states in which the old tree plays one thing, and the new tree another.
type Region struct {
	Condition string // such as "3 < x <= 5 and parcel"
	Old, New  string // the labels of the leaves
	// With a model, States counts the differing states, and the visits are those that each tree expects there in one run.
	States               int
	OldVisits, NewVisits float64
}

// Diff compares two trees. With no model, it takes tests other than bounds and equalities to be independent of all
// others, so it may list a region that holds no point. It never leaves one out.
func Diff(ctx context.Context, older, newer *tree.Node, o DiffOptions) (*Difference, error) {
	if err := errors.Join(older.Validate(), newer.Validate()); err != nil {
		return nil, err
	}
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	d := &Difference{roots: [2]*tree.Node{older, newer}, isReal: o.Path == "" && !o.Integers}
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

const mostRegions = 100_000

// everywhere compares the trees at every point.
func (d *Difference) everywhere(ctx context.Context, o DiffOptions) (regions []region, words *vocabulary, err error) {
	for i, root := range d.roots {
		if d.roots[i], err = normalized(root, o.Names); err != nil {
			return nil, nil, err
		}
	}
	words = newVocabulary(d.roots[:]...)
	words.areWhole = o.Integers
	var known allowed.Path
	var path []answer
	var walk func(older, newer *tree.Node)
	walk = func(older, newer *tree.Node) {
		switch test := cmp.Or(older.Test, newer.Test); {
		case d.IsCut || ctx.Err() != nil:
		case test != nil:
			known.Branches(test, func(child int) {
				if path = append(path, answer{test, child}); older.Test != nil {
					walk(older.Children[child], newer)
				} else {
					walk(older, newer.Children[child])
				}
				path = path[:len(path)-1]
			})
		case !slices.Equal(older.Actions, newer.Actions):
			if c := words.conditionOf(path); !c.isEmpty() {
				regions = append(regions, region{Region{Old: older.Label(), New: newer.Label()}, c})
				d.IsCut = len(regions) > mostRegions
			}
		}
	}
	walk(d.roots[0], d.roots[1])

	return regions, words, ctx.Err()
}

// normalized returns a tree in which each column and each set of actions has one spelling. A multi-way test becomes a
// chain of equalities, which can be compared with the other tree's tests.
func normalized(root *tree.Node, names mdp.Names) (_ *tree.Node, err error) {
	named := treetext.ColumnNamer(names.Vars)
	variable := func(name string) string {
		if column, isColumn := feature.Column(named(name)); isColumn {
			return fmt.Sprint("x_", column)
		}
		return named(name)
	}
	root = treetext.Renamed(root, variable, func(own []string) (brief []string) {
		var actions []tabular.Action
		for _, name := range own {
			a, failed := tabular.ParseAction(name).Renamed(names.Actions)
			actions, err = append(actions, tabular.ParseAction(a.Name)), cmp.Or(err, failed)
		}
		slices.SortFunc(actions, tabular.CompareActions)
		for _, a := range actions {
			brief = append(brief, a.Brief())
		}
		return slices.Compact(brief)
	})
	return binary(root), err
}

// binary replaces each multi-way test. A value for which it has no branch gets the fallback.
func binary(n *tree.Node) *tree.Node {
	for i, child := range n.Children {
		n.Children[i] = binary(child)
	}
	if n.Test == nil || n.Test.Kind != tree.MultiWay {
		return n
	}
	chain := tree.Leaf(tree.Random)
	for i, values := range slices.Backward(n.Test.Cases) {
		for _, value := range slices.Backward(values) {
			test := &tree.Test{Kind: tree.Equal, Var: n.Test.Var, Value: value}
			chain = &tree.Node{Test: test, Children: []*tree.Node{n.Children[i], chain}}
		}
	}
	return chain
}

// AddTo gives a report the two trees side by side and, with a model, the map of what they play.
func (d *Difference) AddTo(ctx context.Context, report *viz.Report) (err error) {
	var panels []viz.MapPanel
	for i, title := range []string{"Old", "New"} {
		own := viz.ReportTree{Title: title + ": " + source.Count(d.roots[i].Size(), "test"), Root: d.roots[i], Real: d.isReal}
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

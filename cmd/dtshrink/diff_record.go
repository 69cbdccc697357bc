package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/problem"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// compare compares two trees. If the further runs of their records cannot be followed, those of the main property can
// still show that the trees differ, but never that they are alike.
func (r *run) compare(older, newer *tree.Node, o check.Options) (*check.Difference, error) {
	own := check.DiffOptions{Path: r.String("model"), Model: o.Model, Names: o.Names, Integers: r.Bool("integers"),
		Warn: r.warn}
	d, err := check.Diff(r.bounded, older, newer, own)
	if err == nil || !(check.Options{Model: o.Model}).HasRequirements() || !r.canReadModelAgain() {
		return d, err
	}
	own.Model.From, own.Model.Keep, own.Model.Also = "", nil, nil
	d, errMain := check.Diff(r.bounded, older, newer, own)
	switch {
	case errMain != nil:
		return nil, errMain
	case len(d.Regions) == 0:
		return nil, fmt.Errorf("the trees act alike under the main property, but their records ask for more: %w", err)
	}
	r.warn(fmt.Sprintf("the trees are compared only under the main property: %v", err))
	return d, nil
}

// recordedRuns returns the options for all the runs that either tree was made for. The property and the constants are
// the newer one's, if it has a record. The main property of the other is kept too, unless a flag names one.
func (r *run) recordedRuns(o check.Options, older, newer *dtio.Job) (mdp.Options, error) {
	path := r.String("model")
	main, _, errMain := o.WithRecord(r.bounded, path, cmp.Or(newer, older))
	other, isUsed, errOther := o.WithRecord(r.bounded, path, older)
	all, more := main.Model, other.Model
	if !isUsed || newer == nil || errMain != nil || errOther != nil {
		return all, cmp.Or(errMain, errOther)
	}
	switch {
	case problem.IsSpeltAlike(older.Property, newer.Property):
	case more.PropertyName != "" && more.PropertyText == "": // of a JANI model
		more.Keep = append(more.Keep, more.PropertyName)
	default:
		more.Keep = append(more.Keep, older.Property)
	}
	for _, property := range more.Keep {
		if !slices.Contains(all.Keep, property) {
			all.Keep = append(all.Keep, property)
		}
	}
	for _, constants := range append(more.Also, more.Constants) {
		isSame := func(own map[string]string) bool { return maps.Equal(own, constants) }
		if len(constants) > 0 && !isSame(all.Constants) && !slices.ContainsFunc(all.Also, isSame) {
			all.Also = append(all.Also, constants)
		}
	}
	if all.From == "" || more.From == "" {
		all.From += more.From
	} else {
		all.From = "(" + all.From + ") | (" + more.From + ")"
	}
	all.PropertyText = cmp.Or(all.PropertyText, more.PropertyText)
	return all, nil
}

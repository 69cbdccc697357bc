package files

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/present"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/tree"
	"dtshrink/viz"
)

// RecordedRuns returns the options for all the runs that either of two trees was made for, on the model in a file. The
// property and the constants are the newer one's, if it has a record. The main property of the other is kept too,
// unless the options name one.
func RecordedRuns(ctx context.Context, path string, o check.Options, older, newer *dtio.Job) (mdp.Options, error) {
	main, _, errMain := o.WithRecord(ctx, path, cmp.Or(newer, older))
	other, isUsed, errOther := o.WithRecord(ctx, path, older)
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
	all.From, all.PropertyText = verdict.Either(all.From, more.From), cmp.Or(all.PropertyText, more.PropertyText)
	return all, nil
}

// canReadAgain reports whether neither a model nor its properties come from a pipe.
func canReadAgain(path string, o mdp.Options) bool {
	return source.IsRegular(path) && (o.PropertyFile == "" || source.IsRegular(o.PropertyFile))
}

// Diff is check.Diff. If the further runs of the records cannot be followed, those of the main property can still show
// that the trees differ, but never that they are alike.
func Diff(ctx context.Context, older, newer *tree.Node, o check.DiffOptions) (*check.Difference, error) {
	d, err := check.Diff(ctx, older, newer, o)
	if err == nil || !(check.Options{Model: o.Model}).HasRequirements() || !canReadAgain(o.Path, o.Model) {
		return d, err
	}
	o.Model.From, o.Model.Keep, o.Model.Also = "", nil, nil
	d, errMain := check.Diff(ctx, older, newer, o)
	switch {
	case errMain != nil:
		return nil, errMain
	case len(d.Regions) == 0:
		return nil, fmt.Errorf("the trees act alike under the main property, but their records ask for more: %w", err)
	}
	o.Warn(fmt.Sprintf("the trees are compared only under the main property: %v", err))
	return d, nil
}

// CheckRecords checks two trees for what each of their records asks, on the model in a file.
func CheckRecords(ctx context.Context, path string, o check.Options,
	trees [2]*dtio.Controller) (all []present.Recorded) {
	o.Warn = nil // the comparison has warned of the same
	for whose, c := range trees {
		if path == "" || c.Job == nil || len(all) > 0 && *all[0].Job == *c.Job {
			continue
		}
		recorded, isUsed, err := o.WithRecord(ctx, path, c.Job)
		record := present.Recorded{Job: c.Job, Whose: whose, Faults: [2]error{err, err}}
		for i := 0; i < len(trees) && isUsed; i++ {
			result, err := check.Tree(ctx, path, trees[i].Tree, recorded)
			record.Verdicts[i], record.Faults[i] = verdict.In(cmp.Or(result, new(check.Result))), err
		}
		if isUsed || err != nil {
			all = append(all, record)
		}
	}
	return all
}

// WriteDifference writes the report of a diff, whose text is given, to every output.
func (t Targets) WriteDifference(ctx context.Context, d *check.Difference, report viz.Report) error {
	if err := d.AddTo(ctx, &report); err != nil {
		return err
	}
	var content bytes.Buffer
	if err := viz.WriteReport(&content, report); err != nil {
		return err
	}
	return t.writeAll(content.Bytes())
}

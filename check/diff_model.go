package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"dtshrink/internal/certify/problem"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// load builds the states of both trees, and values them.
func (d *Difference) load(ctx context.Context, o DiffOptions) (*problem.Problem, error) {
	src, err := problem.Open(ctx, o.Path, problem.Options(o.Model))
	if err != nil {
		return nil, err
	}
	defer src.Close()
	list, err := src.Follow(ctx, namesOf(o.Names), d.roots[:]...)
	if errors.Is(err, mdp.ErrNeedsWhole) {
		list, err = src.Build(ctx)
	}
	if err != nil {
		return nil, err
	}
	main := list.Main()
	d.model, d.Property = modelOf(list), main.Objective.Text
	warnings := d.model.Warnings()
	for i, value := range []*mdp.Bounds{&d.OldValue, &d.NewValue} {
		which := [...]string{"the old tree", "the new tree"}[i]
		if d.policies[i], err = d.model.Bind(ctx, d.roots[i], o.Names); err != nil {
			return nil, fmt.Errorf("%s: %w", which, err)
		}
		for _, warning := range d.policies[i].Warnings() {
			warnings = append(warnings, which+": "+warning)
		}
		outcome, err := main.Evaluate(ctx, inside(d.policies[i]).Choose)
		if err != nil {
			return nil, err
		}
		e := main.Report(main.Unsolved(outcome.Starts), outcome)
		*value = mdp.Bounds{Low: e.Low, Value: e.Value, High: e.High}
	}
	for _, warning := range warnings {
		o.Warn(warning)
	}
	return main, nil
}

// onModel compares the trees in the states that either reaches.
func (d *Difference) onModel(ctx context.Context, o DiffOptions) (regions []region, words *vocabulary, err error) {
	m, err := d.load(ctx, o)
	if err != nil {
		return nil, nil, err
	}
	older, newer := inside(d.policies[0]), inside(d.policies[1])
	oldRuns, errOld := older.Runs(ctx)
	newRuns, errNew := newer.Runs(ctx)
	if err := cmp.Or(errOld, errNew); err != nil {
		return nil, nil, err
	}
	oldLeaves, newLeaves := newLeafNames(older), newLeafNames(newer)
	words = newVocabulary(cmp.Or(older.Named, older.Tree), cmp.Or(newer.Named, newer.Tree))
	words.learn(older)
	words.learn(newer)
	places := map[[2]*tree.Node]int{}
	var oldChoices, newChoices []int32
	for s := range int32(m.States()) {
		if !oldRuns.Reached[s] && !newRuns.Reached[s] {
			continue
		}
		d.States++
		oldChoices, newChoices = m.Played(oldChoices[:0], s, older.Choose), m.Played(newChoices[:0], s, newer.Choose)
		if slices.Equal(oldChoices, newChoices) {
			continue
		}
		d.DifferingStates++
		leaves := [2]*tree.Node{older.End(s), newer.End(s)}
		if _, known := places[leaves]; !known {
			c := words.conditionOf(append(oldLeaves.path(leaves[0]), newLeaves.path(leaves[1])...))
			labels := Region{Old: oldLeaves.label(leaves[0]), New: newLeaves.label(leaves[1])}
			places[leaves], regions = len(regions), append(regions, region{labels, c})
		}
		regions[places[leaves]].add(Region{States: 1, OldVisits: oldRuns.Visits[s], NewVisits: newRuns.Visits[s]})
	}
	return regions, words, ctx.Err()
}

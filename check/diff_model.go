package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/verdict"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// load builds the states of both trees, and values them on the main problem.
func (d *Difference) load(ctx context.Context, o DiffOptions) (*problem.List, error) {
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
	return list, nil
}

// onModel compares the trees in the states that either reaches. Runs end at the goal of the main property, so a kept
// property or other constants may lead to further states, and show further regions.
func (d *Difference) onModel(ctx context.Context, o DiffOptions) (regions []region, words *vocabulary, err error) {
	list, err := d.load(ctx, o)
	if err != nil {
		return nil, nil, err
	}
	older, newer := inside(d.policies[0]), inside(d.policies[1])
	words = newVocabulary(cmp.Or(older.Named, older.Tree), cmp.Or(newer.Named, newer.Tree))
	for _, policy := range slices.Concat(older.All(), newer.All()) {
		words.learn(policy)
	}
	c := comparison{words: words, oldLeaves: newLeafNames(older), newLeaves: newLeafNames(newer),
		places: map[[2]*tree.Node]int{}}
	for k, p := range list.Problems {
		under := p.Name()
		if k == 0 {
			under = ""
		}
		reached, differing, err := c.add(ctx, older.All()[k], newer.All()[k], under)
		if err != nil {
			return nil, nil, p.Blame(err)
		}
		if k == 0 {
			d.States, d.DifferingStates = reached, differing
		}
	}
	known := verdict.In(d)
	known.Objective = &list.Main().Objective
	for leaves := range c.places {
		known.Leaves[leaves[0]], known.Leaves[leaves[1]] = true, true
	}
	return c.regions, words, ctx.Err()
}

// comparison collects a region for each pair of leaves that play different choices in some state.
type comparison struct {
	words                *vocabulary
	oldLeaves, newLeaves *leafNames
	places               map[[2]*tree.Node]int // in regions
	regions              []region
}

// add compares the policies on one problem, and counts its states. A region has the figures of the first problem that
// shows it.
func (c *comparison) add(ctx context.Context, older, newer *bind.Policy, under string) (
	reached, differing int, _ error,
) {
	oldRuns, errOld := older.Runs(ctx)
	newRuns, errNew := newer.Runs(ctx)
	if err := cmp.Or(errOld, errNew); err != nil {
		return 0, 0, err
	}
	m, earlier := older.Model, len(c.regions)
	var oldChoices, newChoices []int32
	for s := range int32(m.States()) {
		if !oldRuns.Reached[s] && !newRuns.Reached[s] {
			continue
		}
		reached++
		oldChoices, newChoices = m.Played(oldChoices[:0], s, older.Choose), m.Played(newChoices[:0], s, newer.Choose)
		if slices.Equal(oldChoices, newChoices) {
			continue
		}
		differing++
		leaves := [2]*tree.Node{older.End(s), newer.End(s)}
		if _, known := c.places[leaves]; !known {
			condition := c.words.conditionOf(append(c.oldLeaves.path(leaves[0]), c.newLeaves.path(leaves[1])...))
			labels := Region{Old: c.oldLeaves.label(leaves[0]), New: c.newLeaves.label(leaves[1]), Under: under}
			c.places[leaves], c.regions = len(c.regions), append(c.regions, region{labels, condition})
		}
		if place := c.places[leaves]; place >= earlier {
			c.regions[place].add(Region{States: 1, OldVisits: oldRuns.Visits[s], NewVisits: newRuns.Visits[s]})
		}
	}
	return reached, differing, nil
}

package bind

import (
	"fmt"
	"slices"
	"strconv"

	"dtshrink/internal/model"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

func (m Model) unknownVariable(name string) error {
	if len(m.Vars) == 0 {
		return fmt.Errorf("the model has no variable %q, nor any state valuations; %s", name, model.ExportValuations)
	}
	return fmt.Errorf("the model has no variable %q%s", name, source.Nearest(name, slices.Concat(m.Names(), m.Formulas())))
}

// feature numbers what a tree can test: the model's variables, and after them what is derived.
func (b *binder) feature(name string) (int, error) {
	if v, ok := b.Program.FindVariable(name); ok {
		return v, nil
	}
	if !b.derives(name) {
		return 0, b.unknownVariable(name)
	}
	if i := slices.IndexFunc(b.derived, func(d Derived) bool { return d.Name == name }); i >= 0 {
		return len(b.Vars) + i, nil
	}
	d, err := b.Derive(name, b.ended)
	b.derived = append(b.derived, d)
	return len(b.Vars) + len(b.derived) - 1, err
}

func (b *binder) describeFeature(f int) model.Var {
	if f < len(b.Vars) {
		return b.Vars[f]
	}
	return b.derived[f-len(b.Vars)].Var
}

func (b *binder) value(s int32, f int) float64 {
	if f < len(b.Vars) {
		return float64(b.Get(b.State(s), f))
	}
	d := &b.derived[f-len(b.Vars)]
	if b.env != nil {
		return d.formula(b.env)
	}
	return d.Values[s]
}

// variable finds a feature by name or by column. In an algebraic test, x_0 is always a column.
func (b *binder) variable(name string, alwaysColumn bool) (int, error) {
	column, isColumn := feature.Column(name)
	if !isColumn {
		return b.feature(name)
	}
	vars := b.names.Vars
	if vars == nil && b.names.Scheduler != nil {
		vars = b.names.Scheduler.Vars
	}
	_, isOwn := b.Program.FindVariable(name)
	if (isOwn || slices.Contains(b.Formulas(), name)) && !alwaysColumn && (vars == nil || slices.Contains(vars, name)) {
		return b.feature(name)
	}
	switch {
	case vars == nil:
		return 0, fmt.Errorf("the tree knows a variable only as the column %s; "+
			"name the columns in order with mdp.Names.Vars or dtio.ReadConfig", name)
	case column >= len(vars):
		return 0, fmt.Errorf("the tree tests the column %s, but only %d columns have names", name, len(vars))
	}
	return b.feature(vars[column])
}

// categories returns the names of the values of feature f, which the tree calls name.
func (b *binder) categories(name string, f int) []string {
	own := b.describeFeature(f).Name
	column := max(slices.Index(b.names.Vars, name), slices.Index(b.names.Vars, own))
	keys := []string{name, own, strconv.Itoa(column)}
	if column, ok := feature.Column(name); ok && name != own {
		keys = append(keys, strconv.Itoa(column))
	}
	for _, key := range keys {
		if list, ok := b.names.Categories[key]; ok {
			return list
		}
	}
	return nil
}

// number returns what a value in a test on feature f, which the tree calls name, stands for.
func (b *binder) number(name string, f int, value tree.Value) (float64, error) {
	return NumberOf(name, value, b.categories(name, f), b.describeFeature(f).Bool)
}

// NumberOf returns the number that a value stands for in a variable, given the list of its categories if it has any.
func NumberOf(name string, value tree.Value, list []string, isBool bool) (float64, error) {
	if value.Category == "" {
		return numberOrCategory(name, value, list)
	}
	if list != nil {
		if i := slices.Index(list, value.Category); i >= 0 {
			return float64(i), nil
		}
		return 0, fmt.Errorf("the config has no category %q for %s%s",
			value.Category, name, source.Nearest(value.Category, list))
	}
	if truth := slices.Index([]string{"false", "true"}, value.Category); truth >= 0 && isBool {
		return float64(truth), nil
	}
	return 0, fmt.Errorf("the tree compares %s with the category %q; "+
		"give the config that lists its categories with dtio.ReadConfig", name, value.Category)
}

// numberOrCategory reads a number where categories may look like numbers. Graphviz
// has no quotes to tell them apart, but dtControl always writes the category if there is one.
func numberOrCategory(name string, value tree.Value, categories []string) (float64, error) {
	var matches []int
	numeric := false
	for i, category := range categories {
		if x, ok := source.ParseNumber(category); ok {
			numeric = true
			if x == value.Number {
				matches = append(matches, i)
			}
		}
	}
	switch {
	case !numeric:
		return value.Number, nil
	case len(matches) == 1:
		return float64(matches[0]), nil
	}
	return 0, fmt.Errorf("the tree compares %s with %v, which fits %d of the categories %q in the config",
		name, value, len(matches), categories)
}

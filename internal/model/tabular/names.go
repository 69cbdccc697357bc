package tabular

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/source"
)

// number returns the one number that an action is.
func number(action string) (float64, bool) {
	if outputs := ParseAction(action).Outputs; len(outputs) == 1 {
		return outputs[0], true
	}
	return 0, false
}

// AreNamed reports whether each of some actions that is a number is also one of a list of names. Names may be numbers,
// as in -1,0,1. So whether 0 is a name or a place in the list is decided once, for all the actions of a controller.
func AreNamed(actions, names []string) bool {
	spellings := map[string]bool{}
	for _, name := range names {
		spellings[Spelling(name)] = true
	}
	return names == nil || !slices.ContainsFunc(actions, func(action string) bool {
		_, isNumber := number(action)
		return isNumber && !spellings[Spelling(action)]
	})
}

// NameAt returns the name whose place in a list an action is, or else the action if it is no number.
func NameAt(action string, names []string) (string, error) {
	i, isNumber := number(action)
	switch {
	case !isNumber:
		return action, nil
	case i != math.Trunc(i) || i < 0 || i >= float64(len(names)):
		return action, fmt.Errorf("there is the action number %s, but only the actions 0 to %d have names",
			action, len(names)-1)
	}
	return names[int(i)], nil
}

// Namer returns NameAt for the actions of a tree, or a function that keeps them if they AreNamed.
func Namer(actions, names []string) func(action string) (string, error) {
	if AreNamed(actions, names) {
		return func(action string) (string, error) { return action, nil }
	}
	return func(action string) (string, error) { return NameAt(action, names) }
}

// Named returns an action under another name. A name that is no number leaves the action its norm.
func (a Action) Named(name string) Action {
	if name == a.Name {
		return a
	}
	named := ParseAction(name)
	if named.Outputs == nil {
		named.Outputs = a.Outputs
	}
	named.Text = a.Text
	return named
}

// NameActions gives the actions that are numbers from 0 their names. If they are not all such numbers, they must be
// the names already.
func (t *Table) NameActions(names []string) error {
	var own, named []string
	var failed error
	for _, a := range t.Actions {
		name, err := NameAt(a.Name, names)
		own, named, failed = append(own, a.Name), append(named, name), cmp.Or(failed, err)
	}
	t.Numbered = names
	switch areNamed := AreNamed(own, names); {
	case failed != nil && areNamed:
		return nil
	case failed != nil:
		return source.Errorf(t.File, "%w", failed)
	case areNamed && !slices.EqualFunc(own, named, func(a, b string) bool { return Spelling(a) == Spelling(b) }):
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s: the actions %q are read as places in the list of names, "+
			"which makes them %q; if they are names already, give no list", t.File, own, named))
	}
	seen := map[string]bool{}
	for i, name := range named {
		if seen[Spelling(name)] {
			return source.Errorf(t.File, "two of its actions would have the name %q", name)
		}
		seen[Spelling(name)] = true
		t.Actions[i] = t.Actions[i].Named(name)
	}
	return nil
}

// NameColumns names the columns in order.
func (t *Table) NameColumns(names []string) error {
	distinct := slices.Compact(slices.Sorted(slices.Values(names)))
	if len(names) != len(t.Columns) || len(distinct) < len(names) {
		return source.Errorf(t.File, "the states have %s, so they need as many different names, not %q",
			source.Count(len(t.Columns), "column"), names)
	}
	for i, name := range names {
		if own := slices.Index(t.Names(), name); t.Named && own >= 0 && own != i {
			return source.Errorf(t.File, "the file calls its column %d %q, but the names %q give that to column %d, "+
				"which would swap two variables; list the names in the file's order %q, or give none",
				own+1, name, names, i+1, t.Names())
		}
	}
	for i, name := range names {
		t.Columns[i].Name = name
	}
	t.Named = true
	return nil
}

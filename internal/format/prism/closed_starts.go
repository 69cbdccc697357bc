package prism

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"dtshrink/internal/model"
)

// A filter ranges over the states that a model reaches, and a tree may not reach those that the MDP did.
// A closed model therefore starts in the states of the filter, unless they are initial already.

// startEdits replaces the initial states of the model by those of the filter, or else starts the counter at 0.
func (c *closer) startEdits() []edit {
	var counted string
	if c.counter != nil {
		counted = c.counter.Name + " = 0"
	}
	if c.starts == nil {
		if c.init == nil || c.counter == nil {
			return nil
		}
		return narrowed(c.init, c.initSpan, counted)
	}
	condition := listStates(c.program.Vars, c.starts)
	if c.counter != nil {
		condition = "(" + condition + ") & " + counted
	}
	if c.init != nil {
		return []edit{{c.initSpan, condition}}
	}
	block := c.lines("\n// The states of the property's filter.\ninit " + condition + " endinit\n")
	return append(c.withoutInitialValues(c.globals), insertion(len(c.text), block))
}

// withoutInitialValues removes the initial values of variables, if an init block takes their place.
func (c *closer) withoutInitialValues(vars []variable) (edits []edit) {
	for _, v := range vars {
		if c.starts != nil && v.init != nil {
			edits = append(edits, edit{v.initSpan, ""})
		}
	}
	return edits
}

// fittingProperty returns the property that gives the tree's value on the closed model, if the original does not.
// A filter would take in every value of the counter, "init" would mean other states, and PRISM has no filter mean.
func (c *closer) fittingProperty() string {
	goal := &c.program.Goal
	changesFilter := c.counter != nil && goal.Among != nil
	changesInit := (c.counter != nil || c.starts != nil) && c.program.ReadsInit
	if !changesFilter && !changesInit && goal.Filter != model.Drawn {
		return ""
	}
	var names []string
	for _, v := range c.program.Vars {
		names = append(names, v.Name)
	}
	if goal.Filter == model.Drawn {
		return goal.MeanOfChain(names, c.reward)
	}
	return goal.OnInitialStates(goal.OfChain(names, c.reward))
}

// listStates returns a condition that holds in exactly the given states. It sorts them.
func listStates(vars []model.Var, states [][]int32) string {
	slices.SortFunc(states, slices.Compare)
	return listFrom(0, vars, states)
}

// listFrom lists sorted states that agree before variable v. Consecutive values with the same rest become a range.
func listFrom(v int, vars []model.Var, states [][]int32) string {
	if v == len(vars) {
		return "true"
	}
	type group struct {
		low, high int32
		rest      string
	}
	var groups []group
	for len(states) > 0 {
		value := states[0][v]
		n := sort.Search(len(states), func(i int) bool { return states[i][v] > value })
		rest := listFrom(v+1, vars, states[:n])
		if last := len(groups) - 1; last >= 0 && groups[last].high == value-1 && groups[last].rest == rest {
			groups[last].high = value
		} else {
			groups = append(groups, group{value, value, rest})
		}
		states = states[n:]
	}
	var terms []string
	for _, g := range groups {
		terms = append(terms, strings.TrimSuffix(inRange(vars[v], g.low, g.high)+" & "+g.rest, " & true"))
	}
	return anyOf(terms)
}

func inRange(v model.Var, low, high int32) string {
	switch {
	case v.Bool && low < high:
		return "true"
	case v.Bool && low == 0:
		return "!" + v.Name
	case v.Bool:
		return v.Name
	case low == high:
		return fmt.Sprintf("%s=%d", v.Name, low)
	}
	return fmt.Sprintf("%[1]s>=%[2]d & %[1]s<=%[3]d", v.Name, low, high)
}

// anyOf joins conditions by halving, since parsers nest one level for each | in a row.
func anyOf(terms []string) string {
	if len(terms) == 1 {
		return terms[0]
	}
	middle := len(terms) / 2
	return "(" + anyOf(terms[:middle]) + " | " + anyOf(terms[middle:]) + ")"
}

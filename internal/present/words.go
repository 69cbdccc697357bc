package present

import (
	"fmt"
	"strings"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
)

// This file has the phrases that the summary and the report share.

var count = source.Count

// rules says what each rule asks a tree to have.
var rules = map[allowed.Rule]string{
	allowed.Some:         "only allowed actions",
	allowed.Exactly:      "exactly the allowed actions",
	allowed.One:          "one allowed action",
	allowed.LeastNorm:    "one allowed action of the least norm",
	allowed.GreatestNorm: "one allowed action of the greatest norm",
}

// rule says what a tree is asked to have.
func rule(a verdict.Asked) string {
	most := a.MostError()
	switch {
	case most == nil:
		return rules[a.Rule]
	case a.Rule == allowed.NearBest && *most == 0:
		return "one action of the best value"
	case a.Rule == allowed.NearBest:
		return fmt.Sprintf("one action whose value is within %v of the best", *most)
	case a.Rule == allowed.NearNumber:
		return fmt.Sprintf("one action that is within %v of an allowed one", *most)
	case a.Rule == allowed.LeastNorm:
		return fmt.Sprintf("one allowed action whose norm is within %v of the least", *most)
	}
	return fmt.Sprintf("one allowed action whose norm is within %v of the greatest", *most)
}

// everywhere says where a tree with no model is checked.
func everywhere(t *verdict.Table) string {
	if t.Rows == nil {
		return "at every point"
	}
	if t.Rows.Regions != nil {
		return "at every point of the strategy"
	}
	return "in every state of the table"
}

// what says what a check is about.
func what(v *verdict.Verdict, c verdict.Check) string {
	switch c.Kind {
	case verdict.Strict:
		return "no choice left to chance"
	case verdict.Allowed:
		if v.Asked.Rule == allowed.Reach {
			return arrival(v.Asked)
		}
		return rule(v.Asked) + " " + everywhere(v.Table)
	case verdict.Domain:
		if v.Table.Game != nil {
			return "no action in the target, or in a cell that the controller does not list"
		}
		return "no action in any other cell of the grid"
	case verdict.Size:
		var limits []string
		if n := v.Asked.MaxNodes; n != nil {
			limits = append(limits, "at most "+count(*n, "node"))
		}
		if n := v.Asked.MaxDepth; n != nil {
			limits = append(limits, fmt.Sprint("a depth of at most ", *n))
		}
		return strings.Join(limits, " and ")
	}
	return c.Name
}

// labels has the word for each state of a check.
var labels = map[verdict.State]string{
	verdict.Proved: "met", verdict.Missed: "missed", verdict.Unproved: "missed", verdict.Unchecked: "unchecked",
	verdict.NoLimit: "objective", verdict.Worse: "worse", verdict.NotWorse: "compared",
}

var caveatLabels = map[verdict.Caveat]string{
	verdict.Fallback: "fallback", verdict.Counter: "counter", verdict.Unlisted: "unlisted",
	verdict.OneAction: "one action", verdict.ReadsCentres: "cells", verdict.AtCentres: "cells",
	verdict.Abstraction: "plant", verdict.Outside: "unlisted", verdict.AddsUp: "beware", verdict.NearIsUnsafe: "beware",
}

func caveat(v *verdict.Verdict, c verdict.Caveat) string {
	const otherTest = "a test that is not a bound on one variable "
	switch c {
	case verdict.Fallback:
		return "in " + count(v.Model.Evaluation.FallbackStates, "reachable state") +
			" the choice is left to chance, so the device must draw one; the value allows for that"
	case verdict.Counter:
		counter := v.Model.Problems.Main().Counter
		return fmt.Sprintf("the tree tests %s, so the device must count %s", counter.Name, counter.Describe())
	case verdict.Unlisted:
		return unlisted(v.Table.Rows)
	case verdict.AddsUp:
		return fmt.Sprintf("the errors of the steps may add up: to %v/(1 - d) if the values are exact under a discount d",
			v.Asked.Budget.Loss)
	case verdict.NearIsUnsafe:
		return "a number near a safe action need not be safe"
	case verdict.Outside:
		return "the tree does not record where this grid ends, so a state outside it may get any action"
	case verdict.Abstraction:
		return "the proof holds for the plant if the transitions have all its moves, and an obstacle has none"
	case verdict.OneAction:
		return "one action keeps what holds for every allowed choice, such as safety, but may lose progress"
	case verdict.ReadsCentres:
		return otherTest + "reads the centre of the point's cell; generated code sees to that"
	}
	return otherTest + "is checked at the centre of each cell, not in all of it"
}

// unlisted says which states may get any action. It counts them if the states lie on a grid that is not too large.
func unlisted(rows *tabular.Table) string {
	const remedy = "; with --domain, the tree gives none there"
	switch cells, fits := rows.GridSize(); {
	case rows.Regions != nil:
		return "values of the statevars that have no regressor may get any action" + remedy
	case !fits && rows.Grid() == nil:
		return "a state that the table does not list may get any action"
	case cells == float64(rows.States()):
		return "a state outside the grid is not listed, and may get any action" + remedy
	case fits:
		return fmt.Sprintf("the table does not list %.0f of the %.0f cells of its grid, which may get any action%s",
			cells-float64(rows.States()), cells, remedy)
	default:
		return fmt.Sprintf("the table does not list %.0f of the %.0f cells of its grid, which may get any action",
			cells-float64(rows.States()), cells)
	}
}

// andDomain returns what follows the main check of a table in a sentence, if the domain is checked too.
func andDomain(v *verdict.Verdict, conjunction string) string {
	if !v.Asked.Domain {
		return ""
	}
	return ", " + conjunction + " " + what(v, verdict.Check{Kind: verdict.Domain})
}

// budget says where the limit on the main property comes from. The baseline is called by one of two names.
func budget(a verdict.Asked, optimum, input string) string {
	from := optimum
	if a.FromInput {
		from = input
	}
	if a.Budget == nil {
		return "the bound in the property"
	}
	switch percent := number(100 * a.Budget.Loss); a.Budget.Kind {
	case requirement.Absolute:
		return fmt.Sprintf("%v from %s", a.Budget.Loss, from)
	case requirement.Relative:
		return fmt.Sprintf("%v%% from %s", percent, from)
	case requirement.Normalized:
		return fmt.Sprintf("%v%% of the way from %s to random play", percent, from)
	}
	return "the default budget, measured from " + from
}

// fewest says what is proved of smaller trees. It is empty if nothing is.
func fewest(v *verdict.Verdict) string {
	switch {
	case v.Fewest == nil:
	case *v.Fewest == v.Tree.Size():
		return "no smaller tree does what was asked"
	case *v.Fewest > 0:
		return "what was asked needs at least " + count(*v.Fewest, "node")
	}
	return ""
}

// remedy returns the flag that would keep a side effect from happening.
func remedy(e requirement.Effect) string {
	if e.Kind == requirement.OtherStarts {
		return "--from " + source.ShellWord(e.Keep)
	}
	return "--keep " + source.ShellWord(e.Keep)
}

// worseStarts says from how many other starts the tree does worse.
func worseStarts(a verdict.Asked, e requirement.Effect) string {
	starts := fmt.Sprintf("from %d of %s", e.States, count(e.Of, "state"))
	if a.Budget == nil {
		return "the value is now clearly worse " + starts
	}
	return "the budget is now missed " + starts + ", where the input met it"
}

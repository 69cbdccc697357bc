package model

import (
	"fmt"
	"slices"
	"strconv"

	"dtshrink/internal/model/expr"
)

var filterNames = [...]string{WorstOptimum: "forall", Min: "min", Max: "max", Mean: "avg",
	Sum: "sum", First: "first", Only: "state"}

// OnInitialStates puts the objective's filter, if it has one, around a property. It ranges over the initial states.
func (o Objective) OnInitialStates(property string) string {
	if o.Filter == WorstOptimum && o.Threshold == nil {
		return property
	}
	return fmt.Sprintf(`filter(%s, %s, "init")`, filterNames[o.Filter], property)
}

// OfChain writes the goal as a property of a Markov chain, without its filter. It
// is given the names of the variables, and what stands for the reward structure in R{...}.
func (g *Goal) OfChain(names []string, reward string) string {
	names = append(slices.Clone(names), `"deadlock"`)
	target := "(" + g.Target.Print(names) + ")"
	operator, path := "R{"+reward+"}", ""
	switch g.Kind {
	case Until, Always:
		operator, path = "P", fmt.Sprintf("(%s) U%s %s", g.Stay.Print(names), g.Bound.print(reward), target)
		if g.Kind == Always {
			path = "!(" + path + ")"
		}
	case Reward:
		path = "F " + target
	case Steps:
		operator, path = "T", "F "+target
	case Discounted:
		path = "Cdiscount=" + expr.Format(expr.Real, g.Discount)
	case Total:
		path = "C" + g.Bound.print(reward)
	}
	question := "=?"
	if t := g.Threshold; t != nil {
		question = relation(g.Maximize, t.Strict) + expr.Format(expr.Real, t.Value)
	}
	return operator + question + " [" + path + "]"
}

// MeanOfChain is OfChain for the filter Drawn. It writes the weighted mean over the initial states, with no threshold.
func (g *Goal) MeanOfChain(names []string, reward string) string {
	query := *g
	query.Threshold = nil
	weight := "(" + g.Weight.Print(append(slices.Clone(names), `"deadlock"`)) + ")"
	return fmt.Sprintf(`filter(sum, %s * %s, "init" & %[1]s > 0) / filter(sum, %[1]s, "init")`,
		weight, query.OfChain(names, reward))
}

// print writes a bound, which may be nil.
func (b *Bound) print(reward string) string {
	if b == nil {
		return ""
	}
	limit := relation(b.Lower, b.Strict) + strconv.FormatFloat(b.Limit, 'f', -1, 64)
	if b.Reward == "" {
		return limit
	}
	return "^{rew{" + reward + "}" + limit + "}"
}

func relation(atLeast, strict bool) string {
	symbol := "<"
	if atLeast {
		symbol = ">"
	}
	if strict {
		return symbol
	}
	return symbol + "="
}

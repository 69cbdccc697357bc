package syntax

import (
	"cmp"
	"fmt"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// filters maps the names that PRISM and JANI have for filters. Only mean is not theirs.
var filters = map[string]model.Filter{
	"min": model.Min, "max": model.Max, "avg": model.Mean, "sum": model.Sum, "+": model.Sum,
	"mean": model.Drawn, "first": model.First, "state": model.Only,
	"forall": model.WorstOptimum, "&": model.WorstOptimum, "∀": model.WorstOptimum, "values": model.WorstOptimum,
}

// passiveFilters only print or store values in PRISM. The result is still that of the initial states.
var passiveFilters = []string{"print", "printall", "store"}

// FilterNamed returns a filter for an objective.
func FilterNamed(name string, o model.Objective) (model.Filter, error) {
	filter, ok := filters[name]
	switch {
	case !ok:
		return 0, fmt.Errorf("the filter %q is not supported; "+
			"use min, max, avg, mean, sum, first or state, or forall with a threshold", name)
	case filter.Combines() && o.Threshold != nil:
		return 0, fmt.Errorf("the filter %q needs a value; with a threshold, use forall", name)
	case filter == model.WorstOptimum && name != "values" && o.Threshold == nil:
		return 0, fmt.Errorf("the filter %q needs a threshold; with a value, use min or max", name)
	}
	return filter, nil
}

// filter is a filter as it was written.
type filter struct {
	pos    source.Pos
	name   string
	states *expr.Expr
	weight *expr.Expr // may be nil
}

// filter = "filter" "(" name "," property [ "," states [ "," weight ] ] ")"
func (p *Parser) filter(q *Query) {
	p.Expect("(")
	f := &filter{pos: p.Here(), name: p.Take().Text, states: expr.Truth(true)}
	if !slices.Contains(passiveFilters, f.name) {
		p.Fail(q.setFilter(f))
	}
	p.Expect(",")
	p.property(q)
	if p.Accept(",") {
		f.states = p.Expression()
	}
	if filters[f.name] == model.Drawn && p.Accept(",") {
		f.weight = p.Expression()
	}
	p.Expect(")")
}

// oldFilter = "{" states "}" { "{" ( "min" | "max" ) "}" }
func (p *Parser) oldFilter(q *Query) {
	pos := p.Here()
	p.Expect("{")
	states := p.Expression()
	p.Expect("}")
	f := q.oldFilter(pos, states)
	for p.Accept("{") {
		if !p.Token.Is("min") && !p.Token.Is("max") {
			p.Unexpected("min or max")
		}
		switch name := p.Take().Text; f.name {
		case "state":
			f.name = name
		case "forall", name:
		default:
			f.name = "range"
		}
		p.Expect("}")
	}
	p.Fail(q.setFilter(f))
}

// oldFilter returns what PRISM reads a condition in braces as.
func (q *Query) oldFilter(pos source.Pos, states *expr.Expr) *filter {
	if q.objective.Threshold != nil {
		return &filter{pos: pos, name: "forall", states: states}
	}
	return &filter{pos: pos, name: "state", states: states}
}

func (q *Query) setFilter(f *filter) error {
	if q.filter != nil {
		return f.pos.Errorf("a filter of a filter is not supported; use the inner one")
	}
	q.filter = f
	return nil
}

func isInitialLabel(e *expr.Expr) bool { return e.Op == expr.Label && e.Text == "init" }

// resolveFilter sets the states that take the place of the initial ones, and how their values are combined.
func (q *Query) resolveFilter(t *expr.Table, g *model.Goal) (err error) {
	f := q.filter
	if f == nil && q.premise == nil {
		return nil
	}
	if q.premise != nil && (g.Threshold == nil || f != nil && filters[f.name] != model.WorstOptimum) {
		return q.premise.Pos.Errorf("an implication needs a threshold after it, and no filter but forall")
	}
	if f == nil {
		f = &filter{pos: q.pos, name: "forall", states: &expr.Expr{Op: expr.Label, Pos: q.pos, Text: "init"}}
	}
	if g.Filter, err = FilterNamed(f.name, g.Objective); err != nil {
		return f.pos.Errorf("%w", err)
	}
	if g.Filter == model.Drawn {
		if g.Weight, err = t.Scope().Typed(cmp.Or(f.weight, expr.Constant(expr.Int, 1)), expr.Real,
			"the weight"); err != nil {
			return err
		}
		g.WeightPos = f.pos
	}
	states := f.states
	// An implication holds wherever its premise fails, so only the other states are left to check.
	if q.premise != nil && (!isInitialLabel(states) || !isInitialLabel(q.premise)) {
		if states, err = expr.New(f.pos, expr.And, states, q.premise); err != nil {
			return err
		}
	}
	if !isInitialLabel(states) {
		g.Among, err = ResolveFrom(states, t)
	}
	return err
}

package syntax

import (
	"fmt"

	"dtshrink/internal/expr"
	"dtshrink/internal/model"
	"dtshrink/internal/source"
)

// filters has PRISM's and JANI's names.
var filters = map[string]model.Filter{
	"min": model.Min, "max": model.Max, "avg": model.Mean, "sum": model.Sum, "+": model.Sum, "first": model.First, "state": model.Only,
	"forall": model.WorstOptimum, "&": model.WorstOptimum, "∀": model.WorstOptimum, "values": model.WorstOptimum,
}

// FilterNamed returns a filter for an objective.
func FilterNamed(name string, o model.Objective) (model.Filter, error) {
	filter, ok := filters[name]
	combines := filter != model.WorstOptimum && filter != model.First && filter != model.Only
	switch {
	case !ok:
		return 0, fmt.Errorf("the filter %q is not supported; use min, max, avg, sum, first or state, or forall with a threshold", name)
	case combines && o.Threshold != nil:
		return 0, fmt.Errorf("the filter %q needs a value; with a threshold, use forall", name)
	case filter == model.WorstOptimum && name != "values" && o.Threshold == nil:
		return 0, fmt.Errorf("the filter %q needs a threshold; with a value, use min or max", name)
	}
	return filter, nil
}

// filter = "filter" "(" name "," property [ "," states ] ")"
func (p *Parser) filter(q *Query) {
	p.Expect("(")
	pos, name := p.Here(), p.Take().Text
	p.Expect(",")
	p.property(q)
	states := expr.Truth(true)
	if p.Accept(",") {
		states = p.Expression()
	}
	p.Expect(")")
	p.setFilter(q, pos, name, states)
}

// oldFilter = "{" states "}" [ "{" ( "min" | "max" ) "}" ]
func (p *Parser) oldFilter(q *Query) {
	pos, name := p.Here(), "state"
	p.Expect("{")
	states := p.Expression()
	p.Expect("}")
	if p.Accept("{") {
		name = p.Take().Text
		p.Expect("}")
	}
	if p.Token.Is("{") {
		name = "range"
	}
	p.setFilter(q, pos, name, states)
}

func (p *Parser) setFilter(q *Query, pos source.Pos, name string, states *expr.Expr) {
	if q.filtered {
		p.Fail(pos.Errorf("a filter of a filter is not supported; use the inner one"))
	}
	q.filtered = true
	var err error
	if q.objective.Filter, err = FilterNamed(name, q.objective); err != nil {
		p.Fail(pos.Errorf("%w", err))
	}
	if isInitial := states.Op == expr.Label && states.Text == "init"; !isInitial {
		q.among = states
	}
}

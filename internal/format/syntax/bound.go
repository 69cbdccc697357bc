package syntax

import (
	"strconv"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
)

// boundBeforeCondition parses the bound of a temporal operator, if it has one. In Storm's F steps<=4 x=1 the word
// steps begins a bound, but in F steps<=4 it is a variable. What tells them apart is whether a condition follows.
func (p *Parser) boundBeforeCondition(q *Query) {
	if p.Token.kind == tokenWord {
		ahead, trial := *p, Query{}
		if ahead.bound(&trial); trial.limit == nil || !ahead.atOperand() {
			return
		}
	}
	p.bound(q)
}

func (p *Parser) atOperand() bool {
	return !p.AtEnd() && !p.atBinaryTemporal() && (p.Token.kind != tokenSymbol || p.Token.Is("(") || p.Token.Is("!"))
}

// bound = [ limit | [ "^" ] "{" limit "}" ]
// limit = [ counted ] ( comparison number | "[" number "," number "]" | "=" number )
func (p *Parser) bound(q *Query) {
	b := &model.Bound{Pos: p.Here()}
	braced := p.Accept("^") || p.Token.Is("{") && !p.atRewardReference()
	if braced {
		p.Expect("{")
	}
	named := p.counted(q, b)
	switch {
	case p.atComparison():
		relation := p.Take()
		b.Lower = relation.Is(">") || relation.Is(">=")
		b.Strict = relation.Is("<") || relation.Is(">")
		q.limit = p.number()
	case p.Accept("["):
		q.earliest = p.number()
		p.Expect(",")
		q.limit = p.number()
		p.Expect("]")
	case p.Accept("="):
		q.limit = p.number()
		q.earliest = q.limit
	case named || braced:
		p.Unexpected("a bound such as <=10")
	default:
		return
	}
	q.objective.Bound = b
	if p.Token.Is(",") {
		p.Fail(b.Pos.Errorf("%w", ErrBounds))
	}
	if braced {
		p.Expect("}")
	}
}

// counted = "steps" | "time" | "rew" [ "{" reward "}" ] | "{" reward "}"
func (p *Parser) counted(q *Query, b *model.Bound) (found bool) {
	if p.Accept("steps") || p.Accept("time") {
		return true
	}
	found = p.Accept("rew")
	if p.atRewardReference() {
		found = p.Accept("{")
		p.rewardReference(q)
	}
	if found {
		b.Reward = q.rewardText()
	}
	return found
}

func (p *Parser) atRewardReference() bool {
	kind := p.Peek(1).kind
	return p.Token.Is("{") && (kind == tokenString || kind == tokenInt) && p.Peek(2).Is("}")
}

func (q *Query) rewardText() string {
	if q.rewardName != "" {
		return strconv.Quote(q.rewardName)
	}
	return "number " + strconv.Itoa(max(q.rewardNumber, 1))
}

// cumulative = "C" ( "{" discount "}" | [ bound [ "discount" "=" discount ] ] )
func (p *Parser) cumulative(q *Query) {
	q.objective.Kind = model.Total
	if p.Token.Is("{") {
		// The braces hold a bound, the states of a filter, or a discount as OMDT and PAYNT spell it.
		ahead := *p
		if ahead.bound(new(Query)); ahead.Err != nil {
			p.discountOrFilter(q)
			return
		}
	}
	pos := p.Here()
	if p.bound(q); q.objective.Bound == nil {
		return
	}
	if q.objective.CountsReward() || q.objective.Bound.Lower {
		p.Fail(pos.Errorf("a cumulative reward takes only an upper bound on steps, as in C<=10"))
	}
	if p.Accept("discount") {
		p.Expect("=")
		q.objective.Kind, q.discount = model.Discounted, p.Expression()
	}
}

// discountOrFilter parses C{e}, unless it is surely a filter. The remaining cases differ only in the type of e, so
// Query.Goal decides them.
func (p *Parser) discountOrFilter(q *Query) {
	ahead := *p
	ahead.Take()
	e := ahead.Expression()
	closed := ahead.Accept("}")
	if next := ahead.Peek(1); closed && !next.Is("min") && !next.Is("max") {
		*p, q.braced = ahead, e
	}
}

// resolveBound works out the limit of a bound. An interval is read only if it begins at 0, where it is an upper bound.
func (q *Query) resolveBound(t *expr.Table, g *model.Goal) (err error) {
	if q.limit == nil {
		return nil
	}
	g.Bound = new(*g.Bound)
	if g.Bound.Limit, err = t.Scope().Value(q.limit, expr.Real, "the bound"); err != nil || q.earliest == nil {
		return err
	}
	earliest, err := t.Scope().Value(q.earliest, expr.Real, "the bound")
	if err == nil && earliest != 0 {
		err = g.Bound.Pos.Errorf("%w", ErrBounds)
	}
	return err
}

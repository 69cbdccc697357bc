package syntax

import (
	"errors"
	"strconv"
	"strings"

	"dtshrink/internal/expr"
	"dtshrink/internal/model"
)

// Why a property is refused.
var (
	ErrLTL = errors.New("an LTL or nested property is not supported; " +
		"use one F, G, U, W or R over conditions on states, and let a variable of the model remember the rest")
	ErrLongRun     = errors.New("a long-run average is not supported; use a discount, as in Rmax=? [ Cdiscount=0.99 ]")
	ErrConditional = errors.New("a conditional query is not supported; ask for both events together, and guard the condition with --keep")
	ErrMulti       = errors.New("a multi-objective query is not supported; make one objective the property, and give the others to --keep")
	ErrInstant     = errors.New("an instantaneous reward is not supported; use a cumulative one, as in Rmax=? [ C<=10 ]")
	ErrBounds      = errors.New("an interval or several bounds on one operator are not supported; use one bound, and count the rest in the model")
	ErrRewardPath  = errors.New("a reward along an LTL path is not supported; use F with one condition, C, C<=k or Cdiscount")
	ErrUnsupported = errors.New("this kind of property is not supported; use P with F, G, U, W or R, R with F, C or Cdiscount, or T with F")
)

// refused lists the words that begin a property of another kind.
var refused = map[string]error{
	"S": ErrLongRun, "Smin": ErrLongRun, "Smax": ErrLongRun, "LRA": ErrLongRun, "LRAmin": ErrLongRun, "LRAmax": ErrLongRun,
	"multi": ErrMulti, "A": ErrLTL, "E": ErrLTL,
}

// whole parses a property to its end.
func (p *Parser) whole(q *Query) {
	q.pos = p.Here()
	p.property(q)
	if _, goesOn := operators[p.Token.Text]; goesOn && p.Token.kind == tokenSymbol {
		p.Fail(p.Here().Errorf("a combination of properties is not supported; make one the property, and give the others to --keep"))
	}
	if !p.AtEnd() {
		p.Unexpected("the end of the property")
	}
}

// property = "(" property ")" | filter | operator "[" path [ oldFilter ] "]"
func (p *Parser) property(q *Query) {
	if p.depth++; p.depth > expr.MaxDepth {
		p.Fail(expr.TooDeep(p.Here()))
	}
	defer func() { p.depth-- }()
	switch {
	case p.Accept("("):
		p.property(q)
		p.Expect(")")
	case p.Accept("filter"):
		p.filter(q)
	case p.Token.kind != tokenWord:
		p.Unexpected(`a property such as Pmax=? [ F "goal" ]`)
	default:
		operator := p.operator(q)
		p.Expect("[")
		if operator == "P" {
			p.probabilityPath(q)
		} else {
			p.rewardPath(q, operator == "T")
		}
		p.refuseTemporal()
		if p.Token.Is("{") {
			p.oldFilter(q)
		}
		p.Expect("]")
	}
}

// operator = ( "P" | "R" [ "{" reward "}" ] | "T" ) [ "max" | "min" ] ( "=" "?" | comparison )
func (p *Parser) operator(q *Query) string {
	pos, word := p.Here(), p.Take().Text
	operator, direction := word[:1], word[1:]
	if why := refused[word]; why != nil {
		p.Fail(pos.Errorf("%w", why))
	}
	if !strings.Contains("PRT", operator) || direction != "" && direction != "min" && direction != "max" {
		p.Fail(pos.Errorf("%w", ErrUnsupported))
	}
	if operator == "R" && p.Accept("{") {
		p.rewardReference(q)
	}
	if direction == "" && (p.Token.Is("min") || p.Token.Is("max")) {
		direction = p.Take().Text
	}
	if p.atComparison() {
		relation := p.Take()
		q.objective.Maximize = relation.Is(">") || relation.Is(">=")
		q.objective.Threshold = &model.Threshold{Pos: pos, Strict: relation.Is("<") || relation.Is(">")}
		q.threshold = p.number()
		return operator
	}
	q.objective.Maximize = direction != "min"
	if direction == "" {
		q.undirected = pos.Errorf("the property must say whether to maximize or minimize, as in %smax=? or %[1]smin=?", operator)
	}
	p.Expect("=")
	p.Expect("?")
	return operator
}

func (p *Parser) atComparison() bool {
	return p.Token.Is("<") || p.Token.Is("<=") || p.Token.Is(">") || p.Token.Is(">=")
}

// number parses a threshold or a bound. A constant there may be called P or F, and a bracket may follow it.
func (p *Parser) number() *expr.Expr {
	p.inProperty, p.inNumber = false, true
	defer func() { p.inProperty, p.inNumber = true, false }()
	return p.binding(bindsSum)
}

func (p *Parser) rewardReference(q *Query) {
	if p.Token.kind == tokenInt {
		pos := p.Here()
		if q.rewardNumber, _ = strconv.Atoi(p.Take().Text); q.rewardNumber < 1 {
			p.Fail(pos.Errorf("reward structures are numbered from 1"))
		}
	} else {
		q.rewardName = p.Quoted()
	}
	p.Expect("}")
}

// refuseNested fails on a temporal or probabilistic operator where a name is
// expected. What follows tells it from a constant that is called the same.
func (p *Parser) refuseNested() {
	if !p.inProperty {
		return
	}
	var nested bool
	switch next := p.Peek(1); p.Token.Text {
	case "F", "G", "X":
		nested = next.kind == tokenWord && !next.Is("U") || next.kind == tokenString || next.Is("(") || next.Is("!")
	case "P", "R", "S", "A", "E", "Pmin", "Pmax", "Rmin", "Rmax":
		nested = next.Is("[") || next.Is("{") || p.Peek(3).Is("[")
	}
	if nested {
		p.Fail(p.Here().Errorf("%w", ErrLTL))
	}
}

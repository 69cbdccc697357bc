package syntax

import (
	"errors"
	"strconv"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// Why a property is refused.
var (
	ErrLTL = errors.New("an LTL or nested property is not supported; " +
		"use one F, G, U, W or R over conditions on states, and let a variable of the model remember the rest")
	ErrLongRun     = errors.New("a long-run average is not supported; use a discount, as in Rmax=? [ Cdiscount=0.99 ]")
	ErrConditional = errors.New("a conditional query is not supported; " +
		"ask for both events together, and guard the condition with mdp.Options.Keep")
	ErrMulti = errors.New("a multi-objective query is not supported; " +
		"make one objective the property, and give the others to mdp.Options.Keep")
	ErrInstant = errors.New("an instantaneous reward is not supported; use a cumulative one, as in Rmax=? [ C<=10 ]")
	ErrBounds  = errors.New("an interval or several bounds on one operator are not supported; " +
		"use one bound, and count the rest in the model")
	ErrRewardPath = errors.New("a reward along an LTL path is not supported; " +
		"use F with one condition, C, C<=k or Cdiscount")
	ErrUnsupported = errors.New("this kind of property is not supported; " +
		"use P with F, G, U, W or R, R with F, C or Cdiscount, or T with F")
)

// refused lists the words that begin a property of another kind.
var refused = map[string]error{
	"S": ErrLongRun, "Smin": ErrLongRun, "Smax": ErrLongRun, "LRA": ErrLongRun, "LRAmin": ErrLongRun, "LRAmax": ErrLongRun,
	"multi": ErrMulti, "multilex": ErrMulti, "quantile": ErrUnsupported, "A": ErrLTL, "E": ErrLTL,
}

// whole parses a property to its end.
func (p *Parser) whole(q *Query) {
	p.property(q)
	if _, goesOn := operators[p.Token.Text]; goesOn && p.Token.kind == tokenSymbol {
		p.Fail(p.Here().Errorf("a combination of properties is not supported; " +
			"make one the property, and give the others to mdp.Options.Keep"))
	}
	if !p.AtEnd() {
		p.Unexpected("the end of the property")
	}
}

// property = "(" property ")" | filter | reference | condition "=>" property | [ quantifier ] query
func (p *Parser) property(q *Query) {
	if p.depth++; p.depth > mostNested {
		p.Fail(p.Here().Errorf("the property is nested more than %d levels deep, or is defined in terms of itself",
			mostNested))
	}
	defer func() { p.depth-- }()
	if p.Err != nil {
		return
	}
	open := p.openEnclosures(nil)
	switch {
	case p.Accept("filter"):
		p.filter(q)
	case q.premise == nil && p.atImplication():
		q.premise = p.binding(bindsIff)
		p.Expect("=>")
		p.property(q)
	case p.Token.kind == tokenString:
		p.reference(q)
	case p.Token.Is("<<") || p.Token.Is("[["):
		p.quantified(q)
	default:
		p.query(q)
	}
	p.closeEnclosures(open)
}

// mostNested limits the filters, references and quantifiers around a query, because each needs a look ahead.
const mostNested = 16

// atImplication reports whether a "=>" comes before the path of a query, outside any parentheses.
func (p *Parser) atImplication() bool {
	for ahead, depth := *p, 0; depth >= 0 && !ahead.AtEnd() && !ahead.Token.Is("["); {
		switch t := ahead.Take(); {
		case t.Is("("):
			depth++
		case t.Is(")"):
			depth--
		case depth == 0 && (t.Is("=>") || t.Is(",")):
			return t.Is("=>")
		}
	}
	return false
}

// reference parses the property of the file that a name in quotes stands for.
func (p *Parser) reference(q *Query) {
	pos, name := p.Here(), p.Take().Text
	i, ok := q.file.numbers[name]
	if !ok {
		p.Fail(pos.Errorf("%q names no property of the file%s; if it is a label, "+
			"it has no value alone, so ask for one, as in Pmax=? [ F %[1]q ]", name, source.Nearest(name, q.file.Names())))
		return
	}
	named := q.file.entries[i].start
	named.depth = p.depth
	named.whole(q)
	p.Fail(named.Err)
}

// quantified = ( "<<" players ">>" | "[[" players "]" "]" ) property
//
// An MDP has one player. So <<*>> means "there is a policy" and [[*]] "for all policies". With no player named, the
// meanings are swapped.
func (p *Parser) quantified(q *Query) {
	universal := p.Take().Is("[[")
	hasPlayers := false
	for p.Token.kind == tokenWord || p.Token.kind == tokenInt || p.Token.Is("*") || p.Token.Is(",") {
		hasPlayers = true
		p.Take()
	}
	if universal {
		p.Expect("]")
		p.Expect("]")
	} else {
		p.Expect(">>")
	}
	p.property(q)
	if threshold := q.objective.Threshold; threshold != nil && universal == hasPlayers {
		threshold.OfEveryPolicy = true
	}
}

// query = operator "[" path [ oldFilter ] "]"
func (p *Parser) query(q *Query) {
	if p.Token.kind != tokenWord {
		p.Unexpected(`a property such as Pmax=? [ F "goal" ]`)
		return
	}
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
		q.objective.Threshold.OfEveryPolicy = direction != "" && (direction == "max") != q.objective.Maximize
		q.threshold = p.number()
		return operator
	}
	q.objective.Maximize = direction != "min"
	if direction == "" {
		q.undirected = pos.Errorf("the property must say whether to maximize or minimize, as in %smax=? or %[1]smin=?",
			operator)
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

// refuseNested fails on a temporal or probabilistic operator where a name is expected. The next token tells the
// operator from a constant with the same name.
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

package syntax

import (
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
)

// openEnclosures takes the leading parentheses that enclose the whole rest of a property or a path, and returns their
// number. If negated is not nil, a "!" may stand before each of them, and flips *negated.
func (p *Parser) openEnclosures(negated *bool) int {
	ahead, leading := *p, 0
	for ahead.Token.Is("(") || negated != nil && ahead.Token.Is("!") && ahead.Peek(1).Is("(") {
		if leading++; leading > expr.MaxDepth {
			p.Fail(expr.TooDeep(ahead.Here()))
			return 0
		}
		ahead.Accept("!")
		ahead.Take()
	}
	// One pass finds where each parenthesis closes, the innermost first. If more of the formula follows a parenthesis,
	// it belongs to an operand, and so do all parentheses inside it.
	enclosures, stillOpen := leading, leading
	for depth := leading; stillOpen > 0 && !ahead.AtEnd(); {
		if t := ahead.Take(); t.Is("(") {
			depth++
		} else if t.Is(")") {
			depth--
		}
		if depth < stillOpen {
			stillOpen = depth
			if !ahead.atFormulaEnd() {
				enclosures = depth
			}
		}
	}
	for range enclosures {
		if p.Accept("!") {
			*negated = !*negated
		}
		p.Take()
	}
	return enclosures
}

// atFormulaEnd reports whether the next token can only follow a whole path or a whole property.
func (p *Parser) atFormulaEnd() bool {
	return p.AtEnd() || slices.ContainsFunc([]string{"]", ")", "{", ","}, p.Token.Is)
}

func (p *Parser) closeEnclosures(n int) {
	for range n {
		p.Expect(")")
	}
}

// probabilityPath = [ "!" ] "(" probabilityPath ")" | ( "F" | "G" | left ( "U" | "W" | "R" ) ) [ bound ] right
func (p *Parser) probabilityPath(q *Query) {
	q.path = new(model.Path)
	open := p.openEnclosures(&q.path.Negated)
	if !p.Token.Is("F") && !p.Token.Is("G") {
		q.path.Left = p.Expression()
		if !p.atBinaryTemporal() {
			p.Unexpected("U, or F or G before the condition")
		}
	}
	q.path.Operator = p.Take().Text
	p.boundBeforeCondition(q)
	p.target(q)
	if q.path.Negated || q.path.Operator != "F" && q.path.Operator != "U" {
		q.objective.TargetText = ""
	}
	p.refuseTemporal()
	p.closeEnclosures(open)
	if p.Token.Is("|") && p.Peek(1).Is("|") {
		p.Fail(p.Here().Errorf("%w", ErrConditional))
	}
}

// target parses the last condition of a path, and keeps its text.
func (p *Parser) target(q *Query) {
	start := *p
	q.path.Right = p.Expression()
	if p.Err == nil {
		start.text = p.text[:p.Token.offset]
		q.objective.TargetText = start.rest()
	}
}

// rewardPath = "(" rewardPath ")" | ( "F" | "true" "U" ) target | cumulative | "Cdiscount" "=" discount
func (p *Parser) rewardPath(q *Query, steps bool) {
	open := p.openEnclosures(nil)
	pos := p.Here()
	switch {
	case p.Accept("F"), p.Token.Is("true") && p.Peek(1).Is("U") && p.Accept("true") && p.Accept("U"):
		q.objective.Kind, q.path = model.Reward, &model.Path{Operator: "F"}
		if steps {
			q.objective.Kind = model.Steps
		}
		if p.boundBeforeCondition(q); q.objective.Bound != nil {
			p.Fail(pos.Errorf("an expected reward until a target takes no bound; use C<=k, or P for the chance to be in time"))
		}
		p.target(q)
	case !steps && p.Accept("Cdiscount"):
		p.Expect("=")
		q.objective.Kind, q.discount = model.Discounted, p.Expression()
	case !steps && p.Accept("C"):
		p.cumulative(q)
	case p.Token.Is("I"):
		p.Fail(pos.Errorf("%w", ErrInstant))
	case p.Token.Is("S"), p.Token.Is("LRA"), p.Token.Is("MP"):
		p.Fail(pos.Errorf("%w", ErrLongRun))
	case p.Token.Is("]"):
		p.Unexpected("F, C or Cdiscount")
	default:
		p.Fail(pos.Errorf("%w", ErrRewardPath))
	}
	p.refuseTemporal()
	p.closeEnclosures(open)
}

func (p *Parser) atBinaryTemporal() bool {
	return slices.ContainsFunc([]string{"U", "W", "R"}, p.Token.Is)
}

// refuseTemporal fails on a temporal operator between two conditions.
func (p *Parser) refuseTemporal() {
	if p.inProperty && p.atBinaryTemporal() {
		p.Fail(p.Here().Errorf("%w", ErrLTL))
	}
}

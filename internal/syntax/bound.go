package syntax

import (
	"strconv"

	"dtshrink/internal/model"
)

// bound = comparison | "{" reward "}" comparison | "^" "{" ( "rew" [ "{" reward "}" ] | "steps" | "time" ) comparison "}"
func (p *Parser) bound(q *Query) {
	b := &model.Bound{Pos: p.Here()}
	braced := p.Accept("^")
	if braced {
		p.Expect("{")
	}
	switch {
	case braced && (p.Accept("steps") || p.Accept("time")):
	case braced:
		p.Expect("rew")
		if p.Accept("{") {
			p.rewardReference(q)
		}
		b.Reward = q.rewardText()
	case p.Accept("{"):
		p.rewardReference(q)
		b.Reward = q.rewardText()
	case !p.atComparison() && !p.Token.Is("=") && !p.Token.Is("["):
		return
	}
	if !p.atComparison() {
		p.Fail(b.Pos.Errorf("%w", ErrBounds))
	}
	relation := p.Take()
	b.Lower = relation.Is(">") || relation.Is(">=")
	b.Strict = relation.Is("<") || relation.Is(">")
	q.objective.Bound, q.limit = b, p.number()
	if p.Token.Is(",") {
		p.Fail(b.Pos.Errorf("%w", ErrBounds))
	}
	if braced {
		p.Expect("}")
	}
}

func (q *Query) rewardText() string {
	if q.rewardName != "" {
		return strconv.Quote(q.rewardName)
	}
	return "number " + strconv.Itoa(max(q.rewardNumber, 1))
}

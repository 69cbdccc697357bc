package syntax

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/expr"
	"dtshrink/internal/model"
	"dtshrink/internal/source"
	"dtshrink/internal/suggest"
)

// Query is one property, with the declarations of its file.
type Query struct {
	Declarations
	// From, if set, is a condition on the states that are starts beside the initial ones.
	From *expr.Expr

	threshold              *expr.Expr
	pos                    source.Pos
	objective              model.Objective
	stay, target, discount *expr.Expr // each may be nil
	undirected             error      // set if the property has neither max nor min
	rewardName             string
	rewardNumber           int // from 1; 0 if not given by number
}

// Why a property is refused.
var (
	ErrBounded = errors.New("a step, time or reward bound is not supported; " +
		"count the steps in a model variable and test that")
	ErrLTL = errors.New("an LTL or nested property is not supported; " +
		"use one F, G or U over conditions on states")
	ErrUnsupported = errors.New("this kind of property is not supported; " +
		"use Pmax or Pmin with F, G or U, Rmax or Rmin with F or Cdiscount, or Tmax or Tmin with F")
	ErrThreshold = errors.New("the property compares with a threshold; ask for a value instead, as in Pmax=? or Pmin=?, or give it to --keep")
)

// property = ( "P" | "R" [ "{" reward "}" ] | "T" ) [ "max" | "min" ] ( "=" "?" | comparison ) "[" path "]"
func (p *Parser) property(q *Query) {
	q.pos = p.Here()
	if p.Token.kind != tokenWord {
		p.Unexpected(`a property such as Pmax=? [ F "goal" ]`)
		return
	}
	word := p.Take().Text
	operator, direction := word[:1], word[1:]
	if !strings.Contains("PRT", operator) || direction != "" && direction != "min" && direction != "max" {
		p.Fail(q.pos.Errorf("%w", ErrUnsupported))
	}
	if operator == "R" && p.Accept("{") {
		p.rewardReference(q)
	}
	if direction == "" && (p.Token.Is("min") || p.Token.Is("max")) {
		direction = p.Take().Text
	}
	if p.atComparison() {
		p.comparison(q)
	} else {
		q.objective.Maximize = direction != "min"
		if direction == "" {
			q.undirected = q.pos.Errorf("the property must say whether to maximize or minimize, as in %smax=? or %[1]smin=?", operator)
		}
		p.Expect("=")
		p.Expect("?")
	}
	p.Expect("[")
	if operator == "P" {
		p.probabilityPath(q)
	} else {
		p.rewardPath(q, operator == "T")
	}
	p.refuseTemporal()
	if p.Token.Is("{") {
		p.Fail(p.Here().Errorf("filters are not supported: name other starts with --from"))
	}
	if p.Expect("]"); !p.AtEnd() {
		p.Unexpected("the end of the property")
	}
}

func (p *Parser) atComparison() bool {
	return p.Token.Is("<") || p.Token.Is("<=") || p.Token.Is(">") || p.Token.Is(">=")
}

// comparison = ( "<" | "<=" | ">" | ">=" ) threshold
func (p *Parser) comparison(q *Query) {
	relation := p.Take()
	q.objective.Maximize = relation.Is(">") || relation.Is(">=")
	q.objective.Threshold = &model.Threshold{Pos: q.pos, Strict: relation.Is("<") || relation.Is(">")}
	p.inProperty = false // a constant may be called P or R, and a bracket follows
	q.threshold = p.Expression()
	p.inProperty = true
}

// target parses the condition that runs are to reach, and keeps its text.
func (p *Parser) target(q *Query) {
	start := *p
	q.target = p.Expression()
	if p.Err == nil {
		start.text = p.text[:p.Token.offset]
		q.objective.TargetText = start.rest()
	}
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

// temporal takes an operator, and refuses a bound on it.
func (p *Parser) temporal(operator string) bool {
	pos := p.Here()
	if !p.Accept(operator) {
		return false
	}
	if p.atComparison() || p.Token.Is("=") || p.Token.Is("[") || p.Token.Is("^") || p.Token.Is("{") {
		p.Fail(pos.Errorf("%w", ErrBounded))
	}
	return true
}

// enclosed reports whether parentheses hold all that is left before "]".
func (p *Parser) enclosed() bool {
	ahead, depth := *p, 0
	for ahead.Token.Is("(") || depth > 0 && !ahead.AtEnd() {
		if t := ahead.Take(); t.Is("(") {
			depth++
		} else if t.Is(")") {
			if depth--; depth == 0 {
				return ahead.Token.Is("]")
			}
		}
	}
	return false
}

func (p *Parser) probabilityPath(q *Query) {
	if p.enclosed() {
		p.Take()
		defer p.Expect(")")
	}
	switch {
	case p.temporal("F"):
		p.target(q)
	case p.temporal("G"):
		q.objective.Kind, q.stay = model.Always, p.Expression()
	default:
		q.stay = p.Expression()
		if !p.temporal("U") {
			p.refuseTemporal()
			p.Unexpected("U, or F or G before the condition")
		}
		p.target(q)
	}
	p.refuseTemporal()
}

func (p *Parser) rewardPath(q *Query, steps bool) {
	pos := p.Here()
	switch {
	case p.temporal("F"):
		q.objective.Kind = model.Reward
		p.target(q)
		if steps {
			q.objective.Kind = model.Steps
		}
	case !steps && p.Accept("Cdiscount"):
		p.Expect("=")
		q.objective.Kind, q.discount = model.Discounted, p.Expression()
		p.refuseTemporal()
	default:
		_ = p.temporal("C") || p.temporal("I")
		p.Fail(pos.Errorf("%w", ErrUnsupported))
	}
}

// refuseTemporal fails on a temporal operator between two conditions.
func (p *Parser) refuseTemporal() {
	if p.inProperty && (p.Token.Is("U") || p.Token.Is("W") || p.Token.Is("R")) {
		p.Fail(p.Here().Errorf("%w", ErrLTL))
	}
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

// Declare adds the declarations of the property's file to those of the model.
func (q *Query) Declare(t *expr.Table, modelFile string) error {
	if err := q.Define(t); err != nil {
		return err
	}
	return t.CheckGiven(modelFile)
}

// Objective returns the objective, but for its discount and the value of its threshold, which Goal works out.
func (q *Query) Objective() model.Objective { return q.objective }

// ForChain says that the model has no choices, so that the property needs no max or min.
func (q *Query) ForChain() { q.undirected = nil }

// Goal resolves the property.
func (q *Query) Goal(t *expr.Table) (model.Goal, error) {
	g := model.Goal{Objective: q.objective, Target: expr.Truth(false), Stay: expr.Truth(true)}
	err := q.undirected
	if err != nil {
		return g, err
	}
	if q.stay != nil {
		if g.Stay, err = t.Scope().Typed(q.stay, expr.Bool, "the condition"); err != nil {
			return g, err
		}
	}
	if q.target != nil {
		if g.Target, err = t.Scope().Typed(q.target, expr.Bool, "the target"); err != nil {
			return g, err
		}
	}
	if g.From, err = ResolveFrom(q.From, t); err != nil {
		return g, err
	}
	if q.threshold != nil {
		g.Threshold = new(*g.Threshold)
		if g.Threshold.Value, err = t.Scope().Value(q.threshold, expr.Real, "the threshold"); err != nil {
			return g, err
		}
		if err := g.CheckThreshold(); err != nil {
			return g, err
		}
	}
	if q.discount != nil {
		g.Discount, err = t.Scope().Value(q.discount, expr.Real, "the discount")
		if err == nil && !(g.Discount >= 0 && g.Discount < 1) {
			err = q.discount.Pos.Errorf("the discount is %v, but must be at least 0 and below 1", g.Discount)
		}
	}
	return g, err
}

// NamesReward reports whether the property picks its reward structure by name, and not by its place.
func (q *Query) NamesReward() bool { return q.rewardName != "" }

// ChooseReward returns the index of the reward structure that the property means.
func (q *Query) ChooseReward(names []string) (int, error) {
	switch {
	case len(names) == 0:
		return 0, q.pos.Errorf("the model has no reward structure")
	case q.rewardNumber > len(names):
		return 0, q.pos.Errorf("the model has no reward structure number %d", q.rewardNumber)
	case q.rewardName == "":
		return max(q.rewardNumber-1, 0), nil
	}
	i := slices.Index(names, q.rewardName)
	if i < 0 {
		return 0, q.pos.Errorf("the model has no reward structure %q%s", q.rewardName, suggest.Nearest(q.rewardName, names))
	}
	return i, nil
}

// ParseFrom parses a condition on states, which may name labels.
func ParseFrom(text string) (*expr.Expr, error) {
	p := NewParser("--from", text)
	p.inProperty = true
	e := p.Expression()
	if !p.AtEnd() {
		p.Unexpected("the end of the condition")
	}
	return e, p.Err
}

// ResolveFrom resolves what ParseFrom gave, or nil.
func ResolveFrom(from *expr.Expr, t *expr.Table) (*expr.Expr, error) {
	if from == nil {
		return nil, nil
	}
	return t.Scope().Typed(from, expr.Bool, "the condition")
}

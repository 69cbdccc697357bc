package prism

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
	declarations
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
	ErrThreshold = errors.New("the property compares with a threshold; ask for a value instead, as in Pmax=? or Pmin=?")
)

// property = ( "P" | "R" [ "{" reward "}" ] | "T" ) ( "max" | "min" ) "=" "?" "[" path "]"
func (p *parser) property(q *Query) {
	q.pos = p.here()
	if p.token.kind != tokenWord {
		p.unexpected(`a property such as Pmax=? [ F "goal" ]`)
		return
	}
	word := p.take().text
	operator, direction := word[:1], word[1:]
	if !strings.Contains("PRT", operator) || direction != "" && direction != "min" && direction != "max" {
		p.fail(q.pos.Errorf("%w", ErrUnsupported))
	}
	if operator == "R" && p.accept("{") {
		p.rewardReference(q)
	}
	if direction == "" && (p.token.is("min") || p.token.is("max")) {
		direction = p.take().text
	}
	if p.atComparison() {
		p.fail(q.pos.Errorf("%w", ErrThreshold))
	}
	if q.objective.Maximize = direction != "min"; direction == "" {
		q.undirected = q.pos.Errorf("the property must say whether to maximize or minimize, as in %smax=? or %[1]smin=?", operator)
	}
	p.expect("=")
	p.expect("?")
	p.expect("[")
	if operator == "P" {
		p.probabilityPath(q)
	} else {
		p.rewardPath(q, operator == "T")
	}
	p.refuseTemporal()
	if p.token.is("{") {
		p.fail(p.here().Errorf("filters are not supported: a tree is valued from the initial state"))
	}
	if p.expect("]"); !p.atEnd() {
		p.unexpected("the end of the property")
	}
}

func (p *parser) atComparison() bool {
	return p.token.is("<") || p.token.is("<=") || p.token.is(">") || p.token.is(">=")
}

func (p *parser) rewardReference(q *Query) {
	if p.token.kind == tokenInt {
		pos := p.here()
		if q.rewardNumber, _ = strconv.Atoi(p.take().text); q.rewardNumber < 1 {
			p.fail(pos.Errorf("reward structures are numbered from 1"))
		}
	} else {
		q.rewardName = p.quoted()
	}
	p.expect("}")
}

// temporal takes an operator, and refuses a bound on it.
func (p *parser) temporal(operator string) bool {
	pos := p.here()
	if !p.accept(operator) {
		return false
	}
	if p.atComparison() || p.token.is("=") || p.token.is("[") || p.token.is("^") || p.token.is("{") {
		p.fail(pos.Errorf("%w", ErrBounded))
	}
	return true
}

// enclosed reports whether parentheses hold all that is left before "]".
func (p *parser) enclosed() bool {
	ahead, depth := *p, 0
	for ahead.token.is("(") || depth > 0 && !ahead.atEnd() {
		if t := ahead.take(); t.is("(") {
			depth++
		} else if t.is(")") {
			if depth--; depth == 0 {
				return ahead.token.is("]")
			}
		}
	}
	return false
}

func (p *parser) probabilityPath(q *Query) {
	if p.enclosed() {
		p.take()
		defer p.expect(")")
	}
	switch {
	case p.temporal("F"):
		q.target = p.expression()
	case p.temporal("G"):
		q.objective.Kind, q.stay = model.Always, p.expression()
	default:
		q.stay = p.expression()
		if !p.temporal("U") {
			p.refuseTemporal()
			p.unexpected("U, or F or G before the condition")
		}
		q.target = p.expression()
	}
	p.refuseTemporal()
}

func (p *parser) rewardPath(q *Query, steps bool) {
	pos := p.here()
	switch {
	case p.temporal("F"):
		q.objective.Kind, q.target = model.Reward, p.expression()
		if steps {
			q.objective.Kind = model.Steps
		}
	case !steps && p.accept("Cdiscount"):
		p.expect("=")
		q.objective.Kind, q.discount = model.Discounted, p.expression()
		p.refuseTemporal()
	default:
		_ = p.temporal("C") || p.temporal("I")
		p.fail(pos.Errorf("%w", ErrUnsupported))
	}
}

// refuseTemporal fails on a temporal operator between two conditions.
func (p *parser) refuseTemporal() {
	if p.inProperty && (p.token.is("U") || p.token.is("W") || p.token.is("R")) {
		p.fail(p.here().Errorf("%w", ErrLTL))
	}
}

// refuseNested fails on a temporal or probabilistic operator where a name is
// expected. What follows tells it from a constant that is called the same.
func (p *parser) refuseNested() {
	if !p.inProperty {
		return
	}
	var nested bool
	switch next := p.peek(1); p.token.text {
	case "F", "G", "X":
		nested = next.kind == tokenWord && !next.is("U") || next.kind == tokenString || next.is("(") || next.is("!")
	case "P", "R", "S", "A", "E", "Pmin", "Pmax", "Rmin", "Rmax":
		nested = next.is("[") || next.is("{") || p.peek(3).is("[")
	}
	if nested {
		p.fail(p.here().Errorf("%w", ErrLTL))
	}
}

// Declare adds the declarations of the property's file to those of the model.
func (q *Query) Declare(t *expr.Table, modelFile string) error {
	if err := q.define(t); err != nil {
		return err
	}
	return t.CheckGiven(modelFile)
}

// Objective returns the objective, but for its discount, which Goal works out.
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

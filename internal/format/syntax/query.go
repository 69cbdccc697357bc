package syntax

import (
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// Query is one property, with the declarations of its file.
type Query struct {
	Declarations
	// From, if set, is a condition on the states that are starts beside the initial ones.
	From *expr.Expr

	pos        source.Pos
	objective  model.Objective
	undirected error // set if the property has neither max nor min
	// Each of these may be nil.
	path                *model.Path
	filter              *filter
	threshold, discount *expr.Expr
	earliest, limit     *expr.Expr // the ends of a bound; only an interval has the first
	premise             *expr.Expr // the condition in "condition => P>=0.5 [...]"
	braced              *expr.Expr // the e of C{e}: a discount if it is a number, and otherwise the states of a filter

	file         *File // the file whose other properties this property may refer to
	rewardName   string
	rewardNumber int // from 1; 0 if not given by number
}

// Declare adds the declarations of the property's file to those of the model.
func (q *Query) Declare(t *expr.Table, modelFile string) error {
	if err := q.Define(t); err != nil {
		return err
	}
	return t.CheckGiven(modelFile)
}

// Objective returns the objective without the parts that Goal resolves: its numbers, its filter, and what depends on
// a type.
func (q *Query) Objective() model.Objective { return q.objective }

// ForChain says that the model has no choices, so that the property needs no max or min.
func (q *Query) ForChain() { q.undirected = nil }

// Goal resolves the property.
func (q *Query) Goal(t *expr.Table) (model.Goal, error) {
	g := model.Goal{Objective: q.objective, Target: expr.Truth(false), Stay: expr.Truth(true)}
	if q.undirected != nil {
		return g, q.undirected
	}
	own := *q // the query is resolved again for each set of constants
	steps := []func(*expr.Table, *model.Goal) error{
		own.resolveBraces, own.resolvePath, own.resolveBound, own.resolveThreshold, own.resolveDiscount, own.resolveFilter,
	}
	for _, resolve := range steps {
		if err := resolve(t, &g); err != nil {
			return g, err
		}
	}
	var err error
	g.From, err = ResolveFrom(q.From, t)
	return g, err
}

// resolveBraces decides whether C{e} has a discount or a filter.
func (q *Query) resolveBraces(t *expr.Table, g *model.Goal) error {
	if q.braced == nil {
		return nil
	}
	e, err := t.Scope().Resolve(q.braced)
	if err != nil {
		return err
	}
	if e.Type == expr.Bool {
		return q.setFilter(q.oldFilter(q.braced.Pos, q.braced))
	}
	g.Kind, q.discount = model.Discounted, q.braced
	return nil
}

func (q *Query) resolveThreshold(t *expr.Table, g *model.Goal) (err error) {
	if q.threshold == nil {
		return nil
	}
	g.Threshold = new(*g.Threshold)
	if g.Threshold.Value, err = t.Scope().Value(q.threshold, expr.Real, "the threshold"); err != nil {
		return err
	}
	return g.CheckThreshold()
}

func (q *Query) resolveDiscount(t *expr.Table, g *model.Goal) (err error) {
	if q.discount == nil {
		return nil
	}
	g.Discount, err = t.Scope().Value(q.discount, expr.Real, "the discount")
	if err == nil && !(g.Discount >= 0 && g.Discount < 1) {
		err = q.discount.Pos.Errorf("the discount is %v, but must be at least 0 and below 1", g.Discount)
	}
	return err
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
		return 0, q.pos.Errorf("the model has no reward structure %q%s", q.rewardName, source.Nearest(q.rewardName, names))
	}
	return i, nil
}

// ParseFrom parses a condition on states, which may name labels.
func ParseFrom(text string) (*expr.Expr, error) {
	p := NewParser("mdp.Options.From", text)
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

// resolvePath gives a goal its conditions, if the property has any.
func (q *Query) resolvePath(t *expr.Table, g *model.Goal) (err error) {
	if q.path == nil {
		return nil
	}
	path := *q.path
	if path.Left != nil {
		if path.Left, err = t.Scope().Typed(path.Left, expr.Bool, "the condition"); err != nil {
			return err
		}
	}
	if path.Right, err = t.Scope().Typed(path.Right, expr.Bool, "the target"); err != nil {
		return err
	}
	if !g.IsProbability() {
		g.Target = path.Right
		return nil
	}
	return g.SetPath(q.pos, path)
}

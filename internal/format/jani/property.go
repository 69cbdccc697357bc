package jani

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
)

// useQuery takes the goal from a PRISM property, whose reward structures are the numeric transient variables.
func (r *reader) useQuery(query *syntax.Query) {
	var err error
	if r.fail(query.Declare(r.table, r.program.File)); r.err != nil {
		return
	}
	if r.program.Goal, err = query.Goal(r.table); err != nil || !r.program.Goal.HasRewards() {
		r.fail(err)
		return
	}
	var names []string
	for _, v := range r.variables {
		if v.transient && v.owner == nil && v.typ != expr.Bool {
			names = append(names, v.name)
		}
	}
	i, err := query.ChooseReward(names)
	if r.fail(err); err == nil {
		r.useReward(&value{kind: text, pos: r.globals[names[i]].pos, text: names[i]}, true, true)
	}
}

// useReward accumulates an expression on each step, on leaving each state, or both.
func (r *reader) useReward(reward *value, steps, exit bool) {
	if exit {
		r.program.Rewards = []explore.Reward{{Pos: reward.pos, Guard: expr.Truth(true),
			Value: r.typed(reward, scope{}, expr.Real, "the reward")}}
	}
	if steps {
		r.program.StepReward = r.typed(reward, scope{transient: r.slot}, expr.Real, "the reward")
	}
}

func (r *reader) useProperty(name string) {
	properties := r.list(r.root.get("properties"))
	names, kinds := make([]string, len(properties)), make([]string, len(properties))
	for i, p := range properties {
		names[i], kinds[i] = r.text(p.get("name")), p.get("expression").get("values").get("op").text
	}
	i, err := syntax.ChooseProperty(names, func(i int) string { return kinds[i] }, name)
	if err != nil {
		r.fail(r.root.get("properties").pos.Errorf("%w", err))
		return
	}
	query, goal := properties[i].get("expression"), &r.program.Goal
	*goal = model.Goal{Target: expr.Truth(false), Stay: expr.Truth(true)}
	filter := query
	if query.get("op").text == "filter" {
		query = query.get("values")
	}
	op := query.get("op").text
	goal.Maximize = strings.HasSuffix(op, "max")
	goal.Text = names[i] + " (" + op + ")"
	if slices.Contains([]string{"<", "≤", ">", "≥", "=", "≠"}, op) {
		query = r.comparison(query, names[i])
	}
	switch query.get("op").text {
	case "Pmin", "Pmax":
		r.probability(query.get("exp"))
	case "Emin", "Emax":
		r.expectation(query)
	case "Smin", "Smax":
		r.fail(query.pos.Errorf("%w", syntax.ErrLongRun))
	case "Multi":
		r.fail(query.pos.Errorf("%w", syntax.ErrMulti))
	case "∀", "∃":
		r.fail(query.pos.Errorf("%w", syntax.ErrLTL))
	default:
		r.fail(query.pos.Errorf("%w", syntax.ErrUnsupported))
	}
	if filter.get("op").text == "filter" {
		r.useFilter(filter)
	}
	if r.err == nil && goal.Threshold != nil {
		r.fail(goal.CheckThreshold())
	}
	if r.err != nil || goal.Kind == model.Always {
		return
	}
	var vars []string
	for _, v := range r.program.Vars {
		vars = append(vars, v.Name)
	}
	goal.TargetText = goal.Target.Print(append(vars, `"deadlock"`))
}

// comparison takes the threshold and the direction from a property that compares a value with a number. It returns
// the value's query.
func (r *reader) comparison(v *value, name string) *value {
	op, goal := v.get("op").text, &r.program.Goal
	isQuery := func(side *value) bool {
		return slices.Contains([]string{"Pmin", "Pmax", "Emin", "Emax", "Smin", "Smax"}, side.get("op").text)
	}
	query, number := v.get("left"), v.get("right")
	if isQuery(number) {
		query, number = number, query
		op = strings.NewReplacer("<", ">", ">", "<", "≤", "≥", "≥", "≤").Replace(op)
	}
	if !isQuery(query) {
		return v
	}
	operator, threshold := query.get("op").text, r.constant(number, "the threshold")
	goal.Text = fmt.Sprintf("%s (%s %s %v)", name, operator, op, threshold)
	if op == "=" || op == "≠" {
		op = r.inequality(v, query, threshold)
	}
	goal.Maximize = op == ">" || op == "≥"
	goal.Threshold = &model.Threshold{
		Pos:           v.pos,
		Value:         threshold,
		Strict:        op == "<" || op == ">",
		OfEveryPolicy: strings.HasSuffix(operator, "max") != goal.Maximize,
	}
	return query
}

// inequality returns what = or ≠ comes to at an end of the range of a query: = 1 is ≥ 1 for a probability, and ≠ 0 is
// > 0.
func (r *reader) inequality(comparison, query *value, threshold float64) string {
	isEqual := comparison.get("op").text == "="
	mayBeNegative := query.get("step-instant").exists()
	isProbability := strings.HasPrefix(query.get("op").text, "P")
	switch {
	case threshold == 0 && !mayBeNegative && isEqual:
		return "≤"
	case threshold == 0 && !mayBeNegative:
		return ">"
	case threshold == 1 && isProbability && isEqual:
		return "≥"
	case threshold == 1 && isProbability:
		return "<"
	}
	r.failf(comparison, "= and ≠ are supported only with 0, or with 1 for a probability; use ≤ or ≥")
	return ""
}

func (r *reader) useFrom(from *expr.Expr) {
	if r.err == nil {
		r.program.Goal.From, r.err = syntax.ResolveFrom(from, r.table)
	}
}

func (r *reader) useFilter(filter *value) {
	goal, fun := &r.program.Goal, filter.get("fun")
	var err error
	if goal.Filter, err = syntax.FilterNamed(r.text(fun), goal.Objective); err != nil {
		r.failf(fun, "%w", err)
	}
	if states := filter.get("states"); states.get("op").text != "initial" {
		goal.Among = r.condition(states)
	}
}

func (r *reader) constant(v *value, what string) float64 {
	e := r.typed(v, scope{}, expr.Real, what)
	if r.err != nil {
		return 0
	}
	x, err := r.table.Scope().Value(e, expr.Real, what)
	r.fail(err)
	return x
}

func (r *reader) condition(v *value) *expr.Expr {
	return r.typed(v, scope{}, expr.Bool, "the condition")
}

func (r *reader) probability(v *value) {
	var path model.Path
	for ; v.get("op").text == "¬"; v = v.get("exp") {
		path.Negated = !path.Negated
	}
	switch path.Operator = v.get("op").text; path.Operator {
	case "U", "W", "R":
		path.Left, path.Right = r.condition(v.get("left")), r.condition(v.get("right"))
	case "F", "G":
		path.Right = r.condition(v.get("exp"))
	default:
		r.fail(v.pos.Errorf("%w", syntax.ErrLTL))
	}
	if r.err == nil {
		r.fail(r.program.Goal.SetPath(v.pos, path))
	}
	if times := v.get("time-bounds"); times.exists() {
		r.failf(times, "an MDP has no time; use step-bounds")
	}
	if steps := v.get("step-bounds"); steps.exists() {
		r.useBound(steps, "")
	}
	for _, bound := range r.list(v.get("reward-bounds")) {
		if r.countsSteps(bound) {
			r.useBound(bound.get("bounds"), "")
			continue
		}
		if r.accumulate(bound); r.err != nil {
			return
		}
		name := fmt.Sprint("at ", bound.pos)
		if reward := bound.get("exp"); reward.kind == text && len(bound.get("accumulate").items) == 2 {
			name = strconv.Quote(reward.text) // as a property in PRISM's language would have it
		} else if reward.kind == text {
			name = fmt.Sprintf("%q (%s)", reward.text, bound.get("accumulate").items[0].text)
		}
		r.useBound(bound.get("bounds"), name)
	}
}

// countsSteps reports whether a reward bound earns 1 in every step. Storm reads that as a bound on steps, so
// that the self-loop of a deadlock counts too.
func (r *reader) countsSteps(bound *value) bool {
	accumulated := r.list(bound.get("accumulate"))
	if len(accumulated) != 1 || accumulated[0].text != "steps" && accumulated[0].text != "exit" {
		return false
	}
	readsTransient := false
	reward := r.expression(bound.get("exp"), scope{transient: func(v *variable) *expr.Expr {
		readsTransient = true
		return expr.Constant(v.typ, 0)
	}})
	return !readsTransient && reward.Op == expr.Literal && reward.Type != expr.Bool && reward.Value == 1
}

// useBound takes one end of an interval of steps or of a reward.
func (r *reader) useBound(interval *value, reward string) {
	r.only(interval, "a bound", "lower", "lower-exclusive", "upper", "upper-exclusive")
	isStrict := func(end string) bool { return interval.get(end+"-exclusive").text == "true" }
	lower, upper := interval.get("lower"), interval.get("upper")
	startsAtOnce := !lower.exists() || r.constant(lower, "the bound") == 0 && !isStrict("lower")
	if r.program.Goal.Bound != nil || upper.exists() && !startsAtOnce {
		r.fail(interval.pos.Errorf("%w", syntax.ErrBounds))
	}
	end := "lower"
	if upper.exists() {
		end = "upper"
	}
	r.program.Goal.Bound = &model.Bound{Pos: interval.pos, Reward: reward, Lower: !upper.exists(), Strict: isStrict(end),
		Limit: r.constant(interval.get(end), "the bound")}
}

// accumulate makes the expression of a query or of a bound the reward.
func (r *reader) accumulate(v *value) {
	var steps, exit bool
	for _, what := range r.list(v.get("accumulate")) {
		steps, exit = steps || what.text == "steps", exit || what.text == "exit"
		if !slices.Contains([]string{"steps", "exit", "time"}, r.text(what)) {
			r.failf(what, "accumulating %q is not supported", what.text)
		}
	}
	if !steps && !exit {
		r.failf(v, `the reward must accumulate "steps" or "exit": %w`, syntax.ErrInstant)
	}
	r.useReward(v.get("exp"), steps, exit)
}

func (r *reader) expectation(query *value) {
	goal, reach, steps := &r.program.Goal, query.get("reach"), query.get("step-instant")
	if query.get("time-instant").exists() || query.get("reward-instants").exists() || reach.exists() && steps.exists() {
		r.failf(query, `an expected value may have "reach" or "step-instant", and no other end`)
	}
	goal.Kind = model.Total
	if reach.exists() {
		goal.Kind, goal.Target = model.Reward, r.condition(reach)
	}
	if steps.exists() {
		goal.Bound = &model.Bound{Pos: steps.pos, Limit: r.constant(steps, "the bound")}
	}
	r.accumulate(query)
}

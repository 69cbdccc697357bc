package jani

import (
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/explore"
	"dtshrink/internal/expr"
	"dtshrink/internal/model"
	"dtshrink/internal/syntax"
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
		r.program.Rewards = []explore.Reward{{Pos: reward.pos, Guard: expr.Truth(true), Value: r.typed(reward, scope{}, expr.Real, "the reward")}}
	}
	if steps {
		r.program.Step, r.slots = new(explore.StepReward), map[*variable]int{}
		r.program.Step.Value = r.typed(reward, scope{transient: r.slot}, expr.Real, "the reward")
	}
}

// slot makes a transient variable one that steps keep track of.
func (r *reader) slot(v *variable) *expr.Expr {
	if _, ok := r.slots[v]; !ok {
		initial, err := r.table.Scope().Value(r.initialValue(v), v.typ, "the initial value of "+v.name)
		r.fail(err)
		step := r.program.Step
		r.slots[v] = len(step.Names)
		step.Names = append(step.Names, v.name)
		step.Initial = append(step.Initial, initial)
	}
	return &expr.Expr{Op: expr.Transient, Type: v.typ, Index: r.slots[v]}
}

func (r *reader) useProperty(name string) {
	properties := r.list(r.root.get("properties"))
	names, kinds := make([]string, len(properties)), make([]string, len(properties))
	for i, p := range properties {
		names[i], kinds[i] = r.text(p.get("name")), p.get("expression").get("values").get("op").text
	}
	i, err := syntax.ChooseProperty(names, kinds, name)
	if err != nil {
		r.fail(r.root.get("properties").pos.Errorf("%w", err))
		return
	}
	query := properties[i].get("expression")
	if query.get("op").text == "filter" {
		if query.get("states").get("op").text != "initial" {
			r.failf(query, "the filter is not over the initial states; name other starts with --from")
		}
		// The others give the value of one initial state, and several are each a start.
		if fun := query.get("fun"); slices.Contains([]string{"count", "argmin", "argmax"}, fun.text) {
			r.failf(fun, "the filter %q is not supported; use values, min or max", fun.text)
		}
		query = query.get("values")
	}
	goal := &r.program.Goal
	*goal = model.Goal{Target: expr.Truth(false), Stay: expr.Truth(true)}
	op := query.get("op").text
	goal.Maximize = strings.HasSuffix(op, "max")
	goal.Text = names[i] + " (" + op + ")"
	if slices.Contains([]string{"<", "≤", ">", "≥"}, op) {
		query = r.comparison(query, names[i])
	}
	switch query.get("op").text {
	case "Pmin", "Pmax":
		r.probability(query.get("exp"))
	case "Emin", "Emax":
		r.expectation(query)
	default:
		r.fail(query.pos.Errorf("%w", syntax.ErrUnsupported))
	}
	if r.err != nil {
		return
	}
	if goal.Threshold != nil {
		r.fail(goal.CheckThreshold())
	}
	var vars []string
	for _, v := range r.program.Vars {
		vars = append(vars, v.Name)
	}
	goal.TargetText = goal.Target.Print(append(vars, `"deadlock"`))
}

// comparison takes the threshold and the direction from a property that compares a value with a number. It returns the value's query.
func (r *reader) comparison(v *value, name string) *value {
	op, goal := v.get("op").text, &r.program.Goal
	query, number := v.get("left"), v.get("right")
	if slices.Contains([]string{"Pmin", "Pmax", "Emin", "Emax"}, number.get("op").text) {
		query, number = number, query
		op = strings.NewReplacer("<", ">", ">", "<", "≤", "≥", "≥", "≤").Replace(op)
	}
	goal.Maximize = op == ">" || op == "≥"
	goal.Threshold = &model.Threshold{Pos: v.pos, Strict: op == "<" || op == ">"}
	if e := r.typed(number, scope{}, expr.Real, "the threshold"); r.err == nil {
		var err error
		goal.Threshold.Value, err = r.table.Scope().Value(e, expr.Real, "the threshold")
		r.fail(err)
	}
	goal.Text = fmt.Sprintf("%s (%s %s %v)", name, query.get("op").text, op, goal.Threshold.Value)
	return query
}

func (r *reader) useFrom(from *expr.Expr) {
	if r.err == nil {
		r.program.Goal.From, r.err = syntax.ResolveFrom(from, r.table)
	}
}

func (r *reader) refuseBounds(v *value, keys ...string) {
	if slices.ContainsFunc(keys, func(key string) bool { return v.get(key).exists() }) {
		r.fail(v.pos.Errorf("%w", syntax.ErrBounded))
	}
}

func (r *reader) condition(v *value) *expr.Expr {
	return r.typed(v, scope{}, expr.Bool, "the condition")
}

func (r *reader) probability(path *value) {
	goal := &r.program.Goal
	r.refuseBounds(path, "step-bounds", "time-bounds", "reward-bounds")
	switch path.get("op").text {
	case "U":
		goal.Stay, goal.Target = r.condition(path.get("left")), r.condition(path.get("right"))
	case "F":
		goal.Target = r.condition(path.get("exp"))
	case "G":
		goal.Kind, goal.Stay = model.Always, r.condition(path.get("exp"))
	default:
		r.fail(path.pos.Errorf("%w", syntax.ErrLTL))
	}
}

func (r *reader) expectation(query *value) {
	r.refuseBounds(query, "step-instant", "time-instant", "reward-instants")
	accumulates := map[string]bool{}
	for _, what := range r.list(query.get("accumulate")) {
		if accumulates[r.text(what)] = true; !slices.Contains([]string{"steps", "exit", "time"}, what.text) {
			r.failf(what, "accumulating %q is not supported", what.text)
		}
	}
	if !query.get("reach").exists() || !accumulates["steps"] && !accumulates["exit"] {
		r.failf(query, `an expected value needs "reach", and must accumulate "steps" or "exit"`)
	}
	r.program.Goal.Kind, r.program.Goal.Target = model.Reward, r.condition(query.get("reach"))
	r.useReward(query.get("exp"), accumulates["steps"], accumulates["exit"])
}

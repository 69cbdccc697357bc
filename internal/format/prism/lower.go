package prism

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// lowering turns a Model into a Program.
type lowering struct {
	*Model
	table     *expr.Table
	formulas  map[string]*expr.Expr
	program   explore.Program
	vars      []placedVariable
	varIndex  map[string]int
	syncOf    map[string]int // by label
	instances []*instance
	placed    []placedCommand // in file order
	terms     int
	ended     func() error // of the context
	given     expr.Given
	counted   []rewardItem // of the structure that the property reads
	reward    string       // that structure, as it stands in R{...}
}

// placedCommand says where in the program a command of a module went.
type placedCommand struct {
	*command
	in         *instance
	sync, part int
}

type placedVariable struct {
	variable
	owner *instance // nil for a global
	scope expr.Scope
}

// Lower returns the guarded commands of the model, with the query as their goal.
func (m *Model) Lower(ctx context.Context, q *syntax.Query, constants expr.Given) (*explore.Program, error) {
	l := &lowering{Model: m, ended: ctx.Err, given: constants, table: expr.NewTable(constants),
		formulas: map[string]*expr.Expr{},
		varIndex: map[string]int{}, syncOf: map[string]int{}, program: explore.Program{File: m.file, DeclaredOrder: true}}
	for _, f := range m.Formulas {
		l.formulas[f.Name] = f.Body
	}
	if err := m.Define(l.table); err != nil {
		return nil, err
	}
	if err := q.Declare(l.table, m.file); err != nil {
		return nil, err
	}
	for _, d := range m.observables { // a property may name one as it does a label, unless a label has the name
		_ = l.table.Define(expr.Label, d.Name, &expr.Definition{Pos: d.Pos, Resolve: func() (*expr.Expr, error) {
			return l.table.Scope().Resolve(d.Body)
		}})
	}
	instances, err := l.instantiate()
	if err != nil {
		return nil, err
	}
	l.instances, l.program.IsChain, l.program.Close = instances, m.IsChain, l.Close
	if m.IsChain {
		q.ForChain()
	}
	if err := l.lowerVariables(instances); err != nil {
		return nil, err
	}
	for _, in := range instances {
		if err := l.lowerModule(in); err != nil {
			return nil, err
		}
	}
	l.program.DefineBuiltinLabels(l.table)
	if l.program.Goal, err = q.Goal(l.table); err != nil {
		return nil, err
	}
	if l.program.Goal.HasRewards() {
		err = l.lowerRewards(q)
	}
	l.listNames()
	return &l.program, err
}

// listNames records the constants, formulas and labels, which are in Storm's valuations if it went by way of JANI.
func (l *lowering) listNames() {
	l.program.Derived = map[string]*expr.Expr{}
	derive := func(kind expr.Op, list []syntax.Declaration) {
		for _, d := range list {
			// A fault counts only in what the model uses.
			l.program.Derived[d.Name], _ = l.table.Scope()(&expr.Expr{Op: kind, Pos: d.Pos, Text: d.Name})
		}
	}
	derive(expr.Label, l.Labels)
	derive(expr.Name, l.Formulas)
	derive(expr.Name, l.Constants)
	for _, d := range slices.Concat(l.Labels, l.Formulas) {
		if !slices.ContainsFunc(l.Constants, func(c syntax.Declaration) bool { return c.Name == d.Name }) {
			l.program.Formulas = append(l.program.Formulas, d.Name)
		}
	}
}

// typed resolves an expression that will be compiled, and counts its size.
func (l *lowering) typed(scope expr.Scope, pos source.Pos, e *expr.Expr, want expr.Type,
	what string) (*expr.Expr, error) {
	if err := l.ended(); err != nil {
		return nil, pos.Errorf("stopped while expanding the model: %w", err)
	}
	resolved, err := scope.Typed(e, want, what)
	if err != nil {
		return nil, err
	}
	if l.terms += max(e.Size(), resolved.Size()); l.terms > expr.MaxTerms {
		return nil, pos.Errorf("formulas and renamings expand the model to more than %d terms", expr.MaxTerms)
	}
	return resolved, nil
}

// typedIn is typed for an expression in a module.
func (l *lowering) typedIn(in *instance, pos source.Pos, e *expr.Expr, want expr.Type,
	what string) (*expr.Expr, error) {
	renamed, err := in.renameFunctions(e)
	if err != nil {
		return nil, err
	}
	return l.typed(in.scope, pos, renamed, want, what)
}

func (l *lowering) lowerModule(in *instance) error {
	joined := map[int]bool{} // the syncs in which this module has its part
	for i := range in.commands {
		c, err := l.lowerCommand(in, &in.commands[i])
		if err != nil {
			return err
		}
		label := in.rename(in.commands[i].label)
		index, ok := l.syncOf[label]
		if !ok {
			index = len(l.program.Syncs)
			s := explore.Sync{Label: label, Action: label}
			if label == "" {
				s.Label = fmt.Sprintf("%s_cmd_%d", in.name, len(l.placed))
			} else {
				l.syncOf[label] = index
			}
			l.program.Syncs = append(l.program.Syncs, s)
		}
		s := &l.program.Syncs[index]
		if !joined[index] {
			joined[index], s.Parts = true, append(s.Parts, nil)
		}
		s.Parts[len(s.Parts)-1] = append(s.Parts[len(s.Parts)-1], c)
		l.placed = append(l.placed, placedCommand{&in.commands[i], in, index, len(s.Parts) - 1})
	}
	return nil
}

func (l *lowering) lowerCommand(in *instance, c *command) (explore.Command, error) {
	out := explore.Command{Pos: c.pos, Quote: func() string { return l.quoteCommand(in, c) }}
	var err error
	if out.Guard, err = l.typedIn(in, c.pos, c.guard, expr.Bool, "the guard"); err != nil {
		return out, err
	}
	for _, u := range c.updates {
		b := explore.Branch{Pos: u.pos}
		if b.Prob, err = l.typedIn(in, u.pos, u.prob, expr.Real, "the probability"); err != nil {
			return out, err
		}
		for _, a := range u.assignments {
			name := in.rename(a.Name)
			index, ok := l.varIndex[name]
			if !ok {
				return out, a.Pos.Errorf("unknown variable %q%s", name, source.Nearest(name, slices.Collect(maps.Keys(l.varIndex))))
			}
			v := &l.vars[index]
			if v.owner != nil && v.owner != in {
				return out, a.Pos.Errorf("module %s cannot write %s, which belongs to module %s", in.name, name, v.owner.name)
			}
			if slices.ContainsFunc(b.Assignments, func(earlier explore.Assignment) bool { return earlier.Var == index }) {
				return out, a.Pos.Errorf("the update writes %s twice", name)
			}
			value, err := l.typedIn(in, a.Pos, a.Body, v.typ, "the new value of "+name)
			if err != nil {
				return out, err
			}
			b.Assignments = append(b.Assignments, explore.Assignment{Pos: a.Pos, Var: index, Value: value})
		}
		out.Branches = append(out.Branches, b)
	}
	return out, nil
}

func (l *lowering) lowerRewards(q *syntax.Query) error {
	names := make([]string, len(l.rewards))
	for i, r := range l.rewards {
		names[i] = r.name
	}
	chosen, err := q.ChooseReward(names)
	if err != nil {
		return err
	}
	l.program.ActionRewards = map[string][]explore.Reward{}
	l.counted, l.reward = l.rewards[chosen].items, strconv.Itoa(chosen+1)
	if names[chosen] != "" {
		l.reward = `"` + names[chosen] + `"`
	}
	for _, item := range l.counted {
		r := explore.Reward{Pos: item.pos}
		if r.Guard, err = l.typed(l.table.Scope(), item.pos, item.guard, expr.Bool, "the guard"); err != nil {
			return err
		}
		if r.Value, err = l.typed(l.table.Scope(), item.pos, item.value, expr.Real, "the reward"); err != nil {
			return err
		}
		_, known := l.syncOf[item.label]
		switch {
		case !item.onAction:
			l.program.Rewards = append(l.program.Rewards, r)
		case known || item.label == "":
			l.program.ActionRewards[item.label] = append(l.program.ActionRewards[item.label], r)
		default:
			return item.pos.Errorf("no command has the label %q%s", item.label,
				source.Nearest(item.label, slices.Collect(maps.Keys(l.syncOf))))
		}
	}
	return nil
}

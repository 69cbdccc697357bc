package explore

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/sparse"
	"dtshrink/internal/source"
)

// explorer is the one semantics of a program. It enters a state, lists its choices (choices.go), and expands any one
// of them (outcomes.go).
type explorer struct {
	file     source.Pos
	layout   model.Layout
	builder  *model.Builder
	limit    model.Limit
	states   *table
	filter   filter
	commands []command // by sync, then part, then file order
	places   []place   // by command
	syncs    []compiledSync
	rewards  *rewardList
	step     *stepper // may be nil
	tally    *tally   // nil unless a counter is part of each state
	origins  []uint32 // by choice: its combination of commands
	// asksDeadlock says that the goal reads the label "deadlock", so a state cannot be judged before its guards.
	asksDeadlock bool
	deadlock     int  // the index of that label in env.Values
	counted      bool // the reward is for a bound, which needs that of each outcome
	sequential   bool
	passes       bool // exploration goes on past the states in which runs end
	initial      []int32

	// The current state.
	current  []uint64
	count    int32 // of the tally
	entered  int   // counts the states that were entered
	env      expr.Env
	enabled  []int32
	choices  []choice
	combined []*command // holds the commands of the choices
	partial  []*command // by part: those of the choice that is being listed

	// The choice being expanded.
	earned   float64    // before the step
	taken    []*command // one of each part
	picked   []*branch  // one of each taken command
	next     []uint64   // for each part: the successor so far, and the bits written
	row      sparse.Row
	effort   int            // outcomes enumerated in the state
	branches []model.Branch // if they are counted
}

type compiledSync struct {
	label   int32
	parts   int32
	rewards *rewardList
}

// finish returns the model, once every state has been added.
func (e *explorer) finish(ctx context.Context, p *Program) (*model.Model, error) {
	m, err := e.builder.Finish(e.initial, func(states []int32) []int32 { return states }, e.states.packed)
	if err != nil {
		return nil, err
	}
	if err := m.Weigh(&p.Goal, func(s int32) *expr.Env { e.enter(m.State(s)); return &e.env }); err != nil {
		return nil, err
	}
	m.Commands, m.DeclaredOrder = e.origins, p.DeclaredOrder
	m.RewardFiles = p.File
	m.CommandText = p.describer(m.Names())
	m.Warnings = append(m.Warnings, p.Warnings...)
	if p.IsChain {
		return m, m.AsChain(ctx)
	}
	return m, nil
}

// checkEvery is the number of states between two looks at the limit.
const checkEvery = 1024

func (e *explorer) check(ctx context.Context) error {
	return e.checkSize(ctx, e.states.count, e.builder.Transitions())
}

func (e *explorer) checkSize(ctx context.Context, states, transitions int) error {
	if err := e.limit.Check(states, transitions, e.layout.Words); err != nil {
		return e.file.Errorf("%w", err)
	}
	if err := ctx.Err(); err != nil {
		return e.file.Errorf("stopped after %d states: %w", states, err)
	}
	return nil
}

func (e *explorer) addInitial(ctx context.Context, values []int32) error {
	packed := e.next[:e.layout.Words]
	clear(packed)
	for v, value := range values {
		e.layout.Put(packed, v, value)
	}
	e.initial = append(e.initial, e.states.number(packed))
	if len(e.initial)%checkEvery == 0 {
		return e.check(ctx)
	}
	return nil
}

// newExplorer compiles a program. If there is a counter, it is part of each state.
func newExplorer(p *Program, limit model.Limit, counter *model.Counter) *explorer {
	e := &explorer{file: source.Pos{File: p.File}, layout: model.NewLayout(p.Vars), limit: limit,
		rewards: compileRewards(p.Rewards)}
	if counter != nil {
		e.layout = counter.Extend(p.Vars)
		e.tally = &tally{Counter: counter, objective: p.Goal.Objective, file: p.File, seen: 1}
	}
	e.builder = model.NewBuilder(e.layout, p.Goal.Objective)
	e.builder.Counted(counter)
	e.step = newStepper(p, &e.layout)
	e.sequential = p.Sequential
	e.counted = p.Goal.CountsReward() && p.StepReward != nil && counter == nil
	e.deadlock = len(p.Vars)
	e.asksDeadlock = slices.ContainsFunc(p.Goal.Conditions(),
		func(c *expr.Expr) bool { return slices.Contains(c.Variables(), e.deadlock) })
	e.states = newTable(e.layout.Words)
	e.env.Values = make([]int32, len(p.Vars)+1)

	var guards []*expr.Expr
	widest := 0
	for _, s := range p.Syncs {
		widest = max(widest, len(s.Parts))
		for _, part := range s.Parts {
			for _, c := range part {
				guards = append(guards, c.Guard)
			}
		}
	}
	var unfiltered [][]func(*expr.Env) bool
	e.filter, unfiltered = newFilter(p.Vars, guards)
	e.makeRoom(widest)
	actionRewards := map[string]*rewardList{}
	for action, items := range p.ActionRewards {
		actionRewards[action] = compileRewards(items)
	}
	// The combinations of commands are numbered from 1, in mixed radix.
	next := uint32(1)
	for i, s := range p.Syncs {
		first, stride := next, uint32(1)
		e.syncs = append(e.syncs, compiledSync{e.builder.Label(s.Label), int32(len(s.Parts)), actionRewards[s.Action]})
		for j, part := range s.Parts {
			for n, c := range part {
				compiled := compileCommand(&c, &e.layout, e.sequential)
				compiled.serial = first + uint32(n)*stride
				e.places = append(e.places, place{int32(i), int32(j), j == len(s.Parts)-1})
				compiled.guard = unfiltered[len(e.commands)]
				e.commands = append(e.commands, compiled)
			}
			first, stride = 0, stride*uint32(len(part))
		}
		next += stride
	}
	return e
}

// makeRoom allocates for choices of up to the given number of commands.
func (e *explorer) makeRoom(commands int) {
	if e.next == nil || commands > len(e.picked) {
		e.next = make([]uint64, 2*(commands+1)*e.layout.Words)
		e.picked, e.partial = make([]*branch, commands), make([]*command, commands)
	}
}

// expand adds the current state to the model, with all its choices.
func (e *explorer) expand() error {
	if e.builder.Judge(&e.env) {
		e.origins = sparse.Push(e.origins, 0)
		return e.pass()
	}
	if err := e.listChoices(); err != nil {
		return err
	}
	base := earning{blame: &e.file}.plus(e.rewards, &e.env)
	if len(e.choices) == 0 {
		e.origins = sparse.Push(e.origins, 0)
		if err := e.builder.DeadlockTo(e.states.number(e.current), base.total); err != nil {
			return base.blame.Errorf("%w", err)
		}
		return nil
	}
	var earned earning
	for i, c := range e.choices {
		if i == 0 || c.sync != e.choices[i-1].sync {
			earned = base.plus(c.sync.rewards, &e.env)
		}
		if err := e.addChoice(c, earned); err != nil {
			return err
		}
	}
	e.builder.EndState()
	return nil
}

// addChoice adds one choice of the current state to the model.
func (e *explorer) addChoice(c choice, earned earning) error {
	e.origins = sparse.Push(e.origins, c.origin())
	if err := e.expandOne(c, earned.total); err != nil {
		return err
	}
	err := e.builder.Branches(e.branches, earned.total)
	if err == nil {
		err = e.builder.Choice(c.sync.label, &e.row)
	}
	if err != nil {
		return earned.blame.Errorf("%w", err)
	}
	return nil
}

// pass finds the successors of a state in which runs end, since they may be starts.
func (e *explorer) pass() error {
	if !e.passes {
		return nil
	}
	err := e.listChoices()
	for i := 0; i < len(e.choices) && err == nil; i++ {
		err = e.expandOne(e.choices[i], 0)
	}
	return err
}

// inState says in which state an error came up. A fault in an expression takes its place, as the cause of whatever
// followed.
func (e *explorer) inState(err error) error {
	if err == nil && e.env.Err == nil {
		return nil
	}
	return fmt.Errorf("%w, in state %s", cmp.Or(e.env.Err, err), e.layout.Describe(e.current))
}

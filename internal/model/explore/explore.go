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

type explorer struct {
	file     source.Pos
	layout   model.Layout
	builder  *model.Builder
	limit    model.Limit
	states   *table
	filter   filter
	commands []command // by sync, then part, then file order
	syncs    []sync
	rewards  *rewardList
	step     *stepper // may be nil
	origins  []uint32 // by choice: its combination of commands
	// asksDeadlock says that the goal reads the label "deadlock", so a state cannot be judged before its guards.
	asksDeadlock bool
	counted      bool // the reward is for a bound, which needs that of each outcome
	sequential   bool
	passes       bool // exploration goes on past the states in which runs end
	initial      []int32

	// The state being expanded.
	state    int32
	env      expr.Env
	enabled  []int32
	taken    []*command // one of each part
	picked   []*branch  // one of each taken command
	next     []uint64   // for each part: the successor so far, and the bits written
	row      sparse.Row
	effort   int            // outcomes enumerated
	branches []model.Branch // of the choice, if they are counted
	passing  bool           // runs end here, so its choices serve only to find states
}

type sync struct {
	label   int32
	parts   int32
	rewards *rewardList
}

// Explore builds the states that a program reaches before its goal is decided
// or, if the goal names starts, all that it reaches.
func Explore(ctx context.Context, p *Program, limit model.Limit) (*model.Model, error) {
	e := newExplorer(p, limit)
	e.builder.Watch(&p.Goal)
	e.passes = p.Goal.NamesStarts()
	e.asksDeadlock = slices.ContainsFunc(p.Goal.Conditions(),
		func(c *expr.Expr) bool { return slices.Contains(c.Variables(), len(p.Vars)) })
	if err := p.eachInitial(ctx, func(values []int32) error { return e.addInitial(ctx, values) }); err != nil {
		return nil, err
	}
	for ; int(e.state) < e.states.count; e.state++ {
		e.layout.Unpack(e.states.state(e.state), e.env.Values)
		err := e.expand()
		if e.env.Err != nil {
			err = e.env.Err // the cause of whatever followed
		}
		if err != nil {
			return nil, fmt.Errorf("%w, in state %s", err, e.layout.Describe(e.states.state(e.state)))
		}
		if e.state%checkEvery == 0 || e.effort > checkEvery || int(e.state) == e.states.count-1 || ctx.Err() != nil {
			if err := e.check(ctx); err != nil {
				return nil, err
			}
		}
	}
	m, err := e.builder.Finish(e.initial, func(states []int32) []int32 { return states }, e.states.packed)
	if err != nil {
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
	if err := e.limit.Check(e.states.count, e.builder.Transitions(), e.layout.Words); err != nil {
		return e.file.Errorf("%w", err)
	}
	if err := ctx.Err(); err != nil {
		return e.file.Errorf("stopped after %d states: %w", e.states.count, err)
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

func newExplorer(p *Program, limit model.Limit) *explorer {
	e := &explorer{file: source.Pos{File: p.File}, layout: model.NewLayout(p.Vars), limit: limit,
		rewards: compileRewards(p.Rewards)}
	e.builder = model.NewBuilder(e.layout, p.Goal.Objective)
	e.step = newStepper(p, &e.layout)
	e.sequential = p.Sequential
	e.counted = p.Goal.CountsReward()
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
		e.syncs = append(e.syncs, sync{e.builder.Label(s.Label), int32(len(s.Parts)), actionRewards[s.Action]})
		for j, part := range s.Parts {
			for n, c := range part {
				compiled := compileCommand(&c, &e.layout, e.sequential)
				compiled.serial = first + uint32(n)*stride
				compiled.sync, compiled.part = int32(i), int32(j)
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
		e.picked = make([]*branch, commands)
	}
}

// expand adds the current state to the model.
func (e *explorer) expand() error {
	e.effort = 0
	if e.asksDeadlock {
		e.env.Values[len(e.layout.Vars)] = 0
		if e.findEnabled(); len(e.enabled) == 0 {
			e.env.Values[len(e.layout.Vars)] = 1
		}
	}
	if e.builder.Judge(&e.env) {
		e.origins = sparse.Push(e.origins, 0)
		return e.pass()
	}
	e.findEnabled()
	base := earning{blame: &e.file}.plus(e.rewards, &e.env)
	if len(e.enabled) == 0 {
		e.origins = sparse.Push(e.origins, 0)
		if err := e.builder.Deadlock(base.total); err != nil {
			return base.blame.Errorf("%w", err)
		}
		return nil
	}
	err := e.combineAll(base)
	e.builder.EndState()
	return err
}

// combineAll goes through the choices of the enabled commands. The state earns base whichever is taken.
func (e *explorer) combineAll(base earning) error {
	copy(e.next, e.states.state(e.state))
	for rest := e.enabled; len(rest) > 0; {
		group, earned := e.sameSync(rest), base
		s := &e.syncs[e.commands[group[0]].sync]
		if e.taken = e.taken[:0]; !e.passing {
			earned = base.plus(s.rewards, &e.env)
		}
		if err := e.combine(group, s.label, earned); err != nil {
			return err
		}
		rest = rest[len(group):]
	}
	return nil
}

// pass finds the successors of a state in which runs end, since they may be starts.
func (e *explorer) pass() error {
	if !e.passes {
		return nil
	}
	e.passing = true
	defer func() { e.passing = false }()
	e.findEnabled()
	return e.combineAll(earning{})
}

// findEnabled lists the enabled commands of the syncs that have one in every part.
func (e *explorer) findEnabled() {
	candidates := e.filter.Candidates(e.enabled[:0], e.env.Values)
	kept := candidates[:0]
	for len(candidates) > 0 {
		group := e.sameSync(candidates)
		candidates = candidates[len(group):]
		if !e.complete(group) {
			continue
		}
		start := len(kept)
		for _, c := range group {
			if e.commands[c].enabled(&e.env) {
				kept = append(kept, c)
			}
		}
		if !e.complete(kept[start:]) {
			kept = kept[:start]
		}
	}
	e.enabled = kept
}

// sameSync returns the leading commands that belong to one sync.
func (e *explorer) sameSync(commands []int32) []int32 {
	n, s := 1, e.commands[commands[0]].sync
	for n < len(commands) && e.commands[commands[n]].sync == s {
		n++
	}
	return commands[:n]
}

// complete reports whether commands of one sync cover all its parts.
func (e *explorer) complete(group []int32) bool {
	var parts int32
	for _, c := range group {
		if e.commands[c].part == parts {
			parts++
		}
	}
	return parts > 0 && parts == e.syncs[e.commands[group[0]].sync].parts
}

// combine adds a choice for each way to extend e.taken from the remaining parts in group.
func (e *explorer) combine(group []int32, label int32, earned earning) error {
	if len(group) == 0 && e.passing {
		return e.fillRow(0)
	}
	if len(group) == 0 {
		origin := uint32(0)
		for _, c := range e.taken {
			origin += c.serial
		}
		e.origins = sparse.Push(e.origins, origin)
		if err := e.fillRow(earned.total); err != nil {
			return err
		}
		if err := cmp.Or(e.builder.Branches(e.branches, earned.total), e.builder.Choice(label, &e.row)); err != nil {
			return earned.blame.Errorf("%w", err)
		}
		return nil
	}
	n, part := 1, len(e.taken)
	for n < len(group) && int(e.commands[group[n]].part) == part {
		n++
	}
	for _, i := range group[:n] {
		c := &e.commands[i]
		if c.evaluated != e.state+1 {
			if err := c.evaluate(&e.env, &e.layout); err != nil {
				return err
			}
			c.evaluated = e.state + 1
		}
		e.taken = append(e.taken[:part], c)
		if err := e.combine(group[n:], label, earned); err != nil {
			return err
		}
	}
	return nil
}

// fillRow sets e.row to the choice that the taken commands make. Its reward is the given one, plus the mean reward of
// the step.
func (e *explorer) fillRow(reward float64) error {
	e.row.Reset()
	e.branches = e.branches[:0]
	if err := e.outcomes(0, 1); err != nil {
		return err
	}
	if e.step != nil {
		e.row.Reward /= e.row.Sum()
	}
	e.row.Reward += reward
	return nil
}

// outcomes adds an edge for each way to pick a branch of the taken commands from part on.
func (e *explorer) outcomes(part int, prob float64) error {
	w := e.layout.Words
	before := e.next[2*w*part:]
	if part == len(e.taken) {
		return e.addOutcome(before[:w], prob)
	}
	after := before[2*w:]
	for i := range e.taken[part].branches {
		b := &e.taken[part].branches[i]
		if b.prob == 0 {
			continue
		}
		for k, written := range b.written {
			if before[w+k]&written != 0 {
				return e.clash(b, before[w:2*w])
			}
			after[k], after[w+k] = before[k]&^written|b.bits[k], before[w+k]|written
		}
		e.picked[part] = b
		if err := e.outcomes(part+1, prob*b.prob); err != nil {
			return err
		}
	}
	return nil
}

// addOutcome adds the edge for the picked branches, which have made their simultaneous assignments to next.
func (e *explorer) addOutcome(next []uint64, prob float64) error {
	if e.effort++; e.effort > model.MaxOutcomes {
		return e.taken[0].pos.Errorf("synchronization gives one state more than %d transitions", model.MaxOutcomes)
	}
	if e.step != nil {
		if err := e.step.finish(e.picked[:len(e.taken)], next); err != nil {
			return err
		}
	}
	to := e.states.number(next)
	e.row.Add(to, prob)
	if e.step == nil || e.step.reward == nil {
		return nil
	}
	reward, err := e.step.earn()
	if e.counted {
		e.branches = append(e.branches, model.Branch{To: to, Prob: prob, Reward: reward})
	}
	e.row.Reward += prob * reward
	return err
}

func (e *explorer) clash(b *branch, written []uint64) error {
	name := ""
	for v, variable := range e.layout.Vars {
		if e.layout.Get(written, v) != variable.Low && e.layout.Get(b.written, v) != variable.Low {
			name = variable.Name
		}
	}
	return bothWrite(b.pos, name)
}

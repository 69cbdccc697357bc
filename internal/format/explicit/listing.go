// Package explicit reads files that list their states: models with their transitions, and tables with their actions.
package explicit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/sparse"
	"dtshrink/internal/source"
)

// Query is the property that a listing is read for.
type Query interface {
	Objective() model.Objective
	ChooseReward(names []string) (int, error)
	NamesReward() bool
	ForChain()
	Declare(t *expr.Table, modelFile string) error
	Goal(t *expr.Table) (model.Goal, error)
}

// Options says how to read a listing.
type Options struct {
	Query     Query
	Constants expr.Given
	Limit     model.Limit
}

// chooseUnordered picks a reward structure from a file that does not keep the order of its source.
func chooseUnordered(q Query, pos source.Pos, names []string) (int, error) {
	if len(names) > 1 && !q.NamesReward() {
		return 0, pos.Errorf(`the file does not tell the order of its reward structures %q; `+
			`name one in the property, as in R{"NAME"}`, names)
	}
	return q.ChooseReward(names)
}

// listing is a model as its file lists it, with no objective yet.
type listing struct {
	file    string
	byPRISM bool // PRISM wrote it, so variables and choices are in its order
	*sparse.MDP
	line         []int32 // by choice
	action       []int32 // by choice: an index in actions
	actions      []string
	actionIndex  map[string]int32
	stateReward  []float64                 // by state; may be shorter
	uneven       map[int32][]model.Branch  // by choice, as addBranches keeps them
	labels       map[string][]int32        // the states of each, in order
	packedLabels map[string]func() []int32 // those that are listed only if the property reads them
	// rewardFiles hold the rewards. If they are not the listing's own file, rewardPos finds
	// the reward of a state, or else that of its choice with a given rank.
	rewardFiles []string
	rewardPos   func(state, rank int32, ofState bool) source.Pos
	leftOut     map[string]string // by variable: why nothing can read it
	valuations
}

func newListing(file string) *listing {
	return &listing{
		file:         file,
		MDP:          sparse.New(0, false),
		actionIndex:  map[string]int32{},
		uneven:       map[int32][]model.Branch{},
		labels:       map[string][]int32{},
		packedLabels: map[string]func() []int32{},
		valuations:   valuations{odd: map[int][]oddValue{}},
	}
}

// addChoice adds a choice to the current state, if its probabilities sum to 1.
func (l *listing) addChoice(line int, action int32, row *sparse.Row) error {
	sum := row.Sum()
	const roundingEach = 5e-7
	if math.Abs(sum-1) > model.SumTolerance+roundingEach*float64(min(len(row.Prob), 1000)) {
		return source.Pos{File: l.file, Line: line}.Errorf("the probabilities of action %s in state %d sum to %.10g, not 1",
			l.actions[action], l.States(), sum)
	}
	l.AddChoice(row)
	l.line, l.action = sparse.Push(l.line, int32(line)), sparse.Push(l.action, action)
	return nil
}

// addBranches sets a row to the given outcomes, each of which also earns the reward common. If a bound on a reward
// needs the single outcomes, it keeps them for the next choice.
func (l *listing) addBranches(q Query, row *sparse.Row, branches []model.Branch, common float64) {
	row.Reset()
	for _, b := range branches {
		row.Add(b.To, b.Prob)
		row.Reward += b.Prob * b.Reward
	}
	row.Reward = row.Reward/row.Sum() + common // rounded probabilities must not change a reward
	if model.Differ(branches) && q.Objective().CountsReward() {
		own := slices.Clone(branches)
		for i := range own {
			own[i].Reward += common
		}
		l.uneven[int32(l.Choices())] = own
	}
}

func (l *listing) actionNamed(name []byte) int32 {
	id, ok := l.actionIndex[string(name)]
	if !ok {
		id = int32(len(l.actions))
		l.actionIndex[string(name)], l.actions = id, append(l.actions, string(name))
	}
	return id
}

func (l *listing) choicePos(c int32) source.Pos {
	return source.Pos{File: l.file, Line: int(l.line[c])}
}

func (l *listing) deadlocks() (states []int32) {
	for s := range int32(l.States()) {
		if l.ChoiceStart[s] == l.ChoiceStart[s+1] {
			states = append(states, s)
		}
	}
	return states
}

func (l *listing) stateLabels() map[string]func() []int32 {
	labels := maps.Clone(l.packedLabels)
	for name, states := range l.labels {
		labels[name] = func() []int32 { return states }
	}
	return labels
}

// readings holds what a property reads of a state beside its whole-numbered variables.
type readings struct {
	labels [][]int32   // the states of each, in order; label i is variable len(listing.vars)+i
	reals  [][]float64 // by state; real variable i is transient variable i
}

// fill enters what is read of a state in an environment.
func (r *readings) fill(env *expr.Env, s int32) {
	labels := env.Values[len(env.Values)-len(r.labels):]
	for i, states := range r.labels {
		labels[i] = 0
		if _, holds := slices.BinarySearch(states, s); holds {
			labels[i] = 1
		}
	}
	for i, column := range r.reals {
		env.Transients[i] = column[s]
	}
}

// goal resolves the property, given the real variables.
func (l *listing) goal(o Options, reals map[string][]float64) (goal model.Goal, used readings, err error) {
	t, pos := expr.NewTable(o.Constants), source.Pos{File: l.file}
	if err := model.DefineVars(t, pos, l.vars); err != nil {
		return goal, used, err
	}
	for name, column := range reals {
		_ = t.Define(expr.Name, name, &expr.Definition{Pos: pos, Resolve: func() (*expr.Expr, error) {
			used.reals = append(used.reals, column)
			return &expr.Expr{Op: expr.Transient, Type: expr.Real, Index: len(used.reals) - 1, Text: name}, nil
		}})
	}
	for name, reason := range l.leftOut {
		_ = t.Define(expr.Name, name, &expr.Definition{Pos: pos, Resolve: func() (*expr.Expr, error) {
			return nil, pos.Errorf("the variable %s %s, so the property cannot read it", name, reason)
		}})
	}
	labels := map[string]func() []int32{"deadlock": l.deadlocks}
	maps.Copy(labels, l.stateLabels())
	for name, states := range labels {
		_ = t.Define(expr.Label, name, &expr.Definition{Pos: pos, Resolve: func() (*expr.Expr, error) {
			used.labels = append(used.labels, states())
			return expr.Var(expr.Bool, len(l.vars)+len(used.labels)-1), nil
		}})
	}
	if err := o.Query.Declare(t, l.file); err != nil {
		return goal, used, err
	}
	goal, err = o.Query.Goal(t)
	return goal, used, err
}

// build turns the listing into a model in the maximizing form of its objective.
func (l *listing) build(ctx context.Context, o Options) (*model.Model, error) {
	pos := source.Pos{File: l.file}
	initial := slices.Compact(l.labels["init"])
	if len(initial) == 0 {
		return nil, pos.Errorf(`no state has the label "init"`)
	}
	reals := l.takeReals(l.States())
	goal, used, err := l.goal(o, reals)
	if err != nil {
		return nil, err
	}
	layout, packed := l.pack(l.States())
	b := model.NewBuilder(layout, goal.Objective)
	b.Listed()
	b.Watch(&goal)
	for _, name := range l.actions {
		b.Label(name)
	}
	env := &expr.Env{Values: make([]int32, len(l.vars)+len(used.labels)), Transients: make([]float64, len(used.reals))}
	enter := func(s int32) *expr.Env {
		layout.Unpack(packed[int(s)*layout.Words:], env.Values)
		used.fill(env, s)
		return env
	}
	var row sparse.Row
	for s := range int32(l.States()) {
		if ctx.Err() != nil {
			return nil, pos.Errorf("%w", ctx.Err())
		}
		ends := b.Judge(enter(s))
		if env.Err != nil {
			return nil, fmt.Errorf("%w, in state %d", env.Err, s)
		}
		if ends {
			continue
		}
		if err := l.buildState(b, s, &row); err != nil {
			return nil, fmt.Errorf("%w, in state %d", err, s)
		}
	}
	m, err := b.Finish(initial, func(states []int32) []int32 { return l.reachable(initial, states) }, packed)
	if err == nil {
		err = m.Weigh(&goal, enter)
	}
	if err != nil {
		return nil, err
	}
	m.SourceChoice = l.ChoiceStart
	m.DeclaredOrder = l.byPRISM
	m.Reals = reals
	m.RewardFiles = cmp.Or(strings.Join(slices.Compact(l.rewardFiles), " and "), l.file)
	for _, name := range slices.Sorted(maps.Keys(l.leftOut)) {
		m.Warnings = append(m.Warnings, fmt.Sprintf("the variable %s %s, and is left out", name, l.leftOut[name]))
	}
	m.StateLabels = l.stateLabels()
	delete(m.StateLabels, "init")
	delete(m.StateLabels, "deadlock")
	m.Size = model.Size{States: l.States(), Choices: max(l.Choices(), m.Size.Choices),
		Transitions: max(len(l.To), m.Size.Transitions)}
	return m, nil
}

// reachable filters a list of states down to those that the initial states can reach.
func (l *listing) reachable(initial, states []int32) []int32 {
	if len(states) == 0 {
		return nil
	}
	graph := sparse.NewComponents(l.States())
	for _, s := range initial {
		graph.Visit(s, l.Successors)
	}
	return slices.DeleteFunc(states, func(s int32) bool { return graph.Position(s) < 0 })
}

func (l *listing) buildState(b *model.Builder, s int32, row *sparse.Row) error {
	reward := 0.0
	if int(s) < len(l.stateReward) {
		reward = l.stateReward[s]
	}
	blame := func(err error, pos source.Pos, rank int32) error {
		if _, ofReward := errors.AsType[model.RewardError](err); ofReward && l.rewardPos != nil {
			pos = l.rewardPos(s, rank, isSuspect(reward))
		}
		return pos.Errorf("%w", err)
	}
	if l.ChoiceStart[s] == l.ChoiceStart[s+1] {
		if err := b.Deadlock(reward); err != nil {
			return blame(err, source.Pos{File: l.file}, 0)
		}
		return nil
	}
	for c := l.ChoiceStart[s]; c < l.ChoiceStart[s+1]; c++ {
		to, prob := l.Row(c)
		row.Reward, row.To, row.Prob = reward+l.Reward[c], append(row.To[:0], to...), append(row.Prob[:0], prob...)
		if err := cmp.Or(b.Branches(l.uneven[c], reward), b.Choice(l.action[c], row)); err != nil {
			return blame(err, l.choicePos(c), c-l.ChoiceStart[s])
		}
	}
	b.EndState()
	return nil
}

// isSuspect reports whether a reward may be why a sum of rewards was refused.
func isSuspect(reward float64) bool { return !(reward >= 0) || math.IsInf(reward, 0) }

// checkTargets returns an error if a transition leads to a state that the file does not have.
func (l *listing) checkTargets() error {
	for c := range int32(l.Choices()) {
		to, _ := l.Row(c)
		if last := slices.Max(to); int(last) >= l.States() {
			return l.choicePos(c).Errorf("a transition leads to state %d, but the last state is %d", last, l.States()-1)
		}
	}
	return nil
}

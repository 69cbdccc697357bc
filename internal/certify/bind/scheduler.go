package bind

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"dtshrink/internal/model"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// Scheduler is a policy that lists states: Storm's scheduler or PRISM's strategy.
type Scheduler struct {
	File    string
	ByPRISM bool
	// IsTable says that the file is a table, whose actions may be numbers.
	IsTable bool
	Actions []string // of a table
	Vars    []string // nil if the file does not name them
	Rows    []Row
	Origins []*Origin // in order of first appearance
	// CountsSteps says that the policy has a memory, which PRISM uses under a deadline for the steps taken.
	CountsSteps bool
}

// Row is what a scheduler plays, uniformly, in one state.
type Row struct {
	Values []float64 // nil if the state is known only by its number
	State  int
	Picks  []Pick
	ByStep map[int32][]Pick // in place of Picks, if the scheduler counts steps
}

// Pick is one choice, by as much as the file tells.
type Pick struct {
	Origin   *Origin
	Label    string
	HasLabel bool
	Index    int // among all the choices of the exported model, or -1
}

// SchedulerHandle is the underlying type of mdp.Scheduler.
type SchedulerHandle struct{ s *Scheduler }

// NewSchedulerHandle wraps a scheduler.
func NewSchedulerHandle(s *Scheduler) *SchedulerHandle { return &SchedulerHandle{s} }

// Scheduler unwraps the handle, which may be nil.
func (h *SchedulerHandle) Scheduler() *Scheduler {
	if h == nil {
		return nil
	}
	return h.s
}

// schedulerBinder finds the choices that the rows of a scheduler mean.
type schedulerBinder struct {
	*matcher
	table        *Scheduler
	rows         []*Row // by state; nil where the scheduler has none
	numbersAlike bool
	actions      []string // the names of the action numbers of a table
}

func newSchedulerBinder(m Model, table *Scheduler, vars []string) (*schedulerBinder, error) {
	rows, err := table.rowsByState(m, vars)
	if err != nil {
		return nil, err
	}
	return &schedulerBinder{matcher: newMatcher(m), table: table, rows: rows, numbersAlike: numbersAlike(m, rows)}, nil
}

// Table binds a scheduler. Vars names its columns if it does not.
func Table(ctx context.Context, m Model, table *Scheduler, names Names) (*Policy, error) {
	listed := m // the model whose states the scheduler lists
	switch {
	case table.CountsSteps && (m.Base == nil || m.Horizon == 0):
		return nil, errors.New("the strategy has memory, " +
			"which is read only as the steps taken under a deadline such as F<=10")
	case table.CountsSteps:
		listed = *m.Base
	case m.Base != nil && !slices.Contains(table.Vars, m.Counter.Name):
		return lift(m, func(base Model) (*Policy, error) { return Table(ctx, base, table, names) })
	}
	b, err := newSchedulerBinder(listed, table, names.Vars)
	if err != nil {
		return nil, err
	}
	if table.IsTable && !tabular.AreNamed(table.Actions, names.Actions) {
		b.actions = names.Actions
	}
	played, doubts := make([][]int32, m.States()), newDoubts()
	for s := range int32(m.States()) {
		if s%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if !m.Decides(s) {
			continue
		}
		own, picks := b.picks(m, s)
		for _, pick := range picks {
			choices, err := b.read(own, pick)
			if err != nil {
				doubts.faults[s] = err
				break
			}
			if table.CountsSteps {
				choices = slices.Clone(choices)
				m.liftChoices(s, choices)
			}
			if pick.Label == tree.Random && !slices.ContainsFunc(choices, m.IsOwnRandom) { // PAYNT's uniform choice
				played[s] = choices
				break
			}
			doubts.note(s, choices)
			if len(choices) > 0 && !slices.Contains(played[s], choices[0]) {
				played[s] = append(played[s], choices[0])
			}
		}
		if slices.Sort(played[s]); len(doubts.faults) > mostFaults {
			return nil, inState(m.Model, s, doubts.faults[s])
		}
	}
	p := &Policy{Model: m.Model, Choose: func(choices []int32, s int32) []int32 { return append(choices, played[s]...) }}
	p.Rebind = func(ctx context.Context, m Model) (*Policy, error) { return Table(ctx, m, table, names) }
	if err := doubts.settle(ctx, m.Model, p.Choose, b.remedy()); err != nil {
		return nil, err
	}
	chain, err := m.Induce(ctx, p.Choose)
	if err != nil {
		return nil, err
	}
	var missing notice
	for _, s := range chain.Origin {
		if m.Decides(s) && played[s] == nil {
			missing.add(s)
		}
	}
	missing.warn(p, "the scheduler has no choice, and falls back")
	return p, nil
}

// picks returns what the scheduler plays in a state of m, and that state without any count of steps.
func (b *schedulerBinder) picks(m Model, s int32) (own int32, picks []Pick) {
	if own = s; b.table.CountsSteps {
		own = m.Counter.BaseState[s]
	}
	switch row := b.rows[own]; {
	case row == nil:
		return own, nil
	case b.table.CountsSteps:
		return own, row.ByStep[m.Get(m.State(s), len(m.Vars)-1)]
	default:
		return own, row.Picks
	}
}

const (
	checkEvery = 4096 // states between two looks at the context
	// mostFaults is the number of unreadable states, reachable or not, from which a file is taken to be for another
	// model.
	mostFaults = 1000
)

// remedy says how to export a file that leaves no doubt.
func (b *schedulerBinder) remedy() string {
	switch {
	case b.table.IsTable:
		return "name one of those choices in the table, as in go#1"
	case b.table.ByPRISM:
		return "export the strategy with -explicit -exportstrat NAME.txt:type=indices -exportstates NAME.sta"
	case b.table.Origins == nil:
		return "export the scheduler with --buildchoiceorig"
	}
	return "give the model that Storm was given"
}

// read returns the choices of state s that one pick may mean. There are none where the scheduler has nothing to say.
func (b *schedulerBinder) read(s int32, pick Pick) ([]int32, error) {
	switch {
	case pick.Origin != nil:
		choices, err := b.match(pick.Origin, s)
		if b.numbersAlike && pick.fits(b.Model, s) && slices.Contains(choices, pick.choice(b.Model, s)) {
			return []int32{pick.choice(b.Model, s)}, nil
		}
		if err == nil && len(choices) == 0 {
			err = fmt.Errorf("the model does not offer the command [%s]", pick.Origin.Label)
		}
		return choices, err
	case b.numbersAlike && pick.fits(b.Model, s):
		return []int32{pick.choice(b.Model, s)}, nil
	case b.table.Origins != nil:
		return nil, nil // a loop that Storm added where it stopped exploring
	case !pick.HasLabel:
		return nil, errors.New("the choice has neither a label nor an origin; " + b.remedy())
	case b.table.ByPRISM && isNumeral(pick.Label) && !b.HasLabel(pick.Label):
		return b.byPRISMIndex(s, pick.Label)
	}
	y := &symbol{name: pick.Label}
	choose, err := byName(b.Model.Model, y, pick.Label)
	if b.table.IsTable {
		_, choose, err = (&binder{Model: b.Model, names: Names{Actions: b.actions}}).directly(y)
	}
	if err != nil {
		return nil, err
	}
	choices := choose(nil, s)
	if len(choices) == 0 && (b.table.ByPRISM || !y.unlabelled) { // Storm's added loop has no label either
		return nil, fmt.Errorf("the model does not offer the action %q", pick.Label)
	}
	return choices, nil
}

// byPRISMIndex reads the place of a choice among those of its state.
func (b *schedulerBinder) byPRISMIndex(s int32, numeral string) ([]int32, error) {
	if !b.DeclaredOrder {
		return nil, errors.New("the strategy gives the index of a choice, " +
			"which needs the PRISM model or PRISM's own export of it; " +
			"or use -exportstrat NAME.txt:type=actions")
	}
	order := allChoices(b.Model.Model, s)
	if b.SourceChoice == nil {
		order = b.replayer.PRISMOrder(s)
	}
	i, err := strconv.Atoi(numeral)
	if err != nil || i >= len(order) {
		return nil, fmt.Errorf("the strategy takes choice %s, but there are only %d", numeral, len(order))
	}
	return order[i : i+1], nil
}

func allChoices(m *model.Model, s int32) (choices []int32) {
	for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
		choices = append(choices, c)
	}
	return choices
}

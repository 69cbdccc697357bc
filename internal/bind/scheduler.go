package bind

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"dtshrink/internal/model"
)

// Scheduler is a policy that lists states: Storm's scheduler or PRISM's strategy.
type Scheduler struct {
	File    string
	Vars    []string // nil if the file does not name them
	Rows    []Row
	Origins []*Origin // in order of first appearance
}

// Row is what a scheduler plays, uniformly, in one state.
type Row struct {
	Values []float64 // nil if the state is known only by its number
	State  int
	Picks  []Pick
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

func stateKey[T int32 | float64](values []T) string {
	key := make([]byte, 0, len(values))
	for _, x := range values {
		key = binary.AppendVarint(key, int64(x))
	}
	return string(key)
}

type schedulerBinder struct {
	Model
	table    *Scheduler
	played   [][]*symbol // by state
	byOrigin map[*Origin]*symbol
	byLabel  map[string]*symbol
	open     []*symbol
}

// Table binds a scheduler. Vars names its columns if it does not.
func Table(ctx context.Context, m Model, table *Scheduler, vars []string) (*Policy, error) {
	b := &schedulerBinder{Model: m, table: table, played: make([][]*symbol, m.States()),
		byOrigin: map[*Origin]*symbol{}, byLabel: map[string]*symbol{}}
	rows, err := b.rowsByState(vars)
	if err != nil {
		return nil, err
	}
	for s, row := range rows {
		if row == nil || !m.Decides(int32(s)) {
			continue
		}
		for _, pick := range row.Picks {
			y, err := b.symbolFor(int32(s), pick)
			if err == nil && y.choose != nil && len(y.choose(nil, int32(s))) == 0 {
				err = fmt.Errorf("the model does not offer %s", y.name)
			}
			if err != nil {
				return nil, fmt.Errorf("in state %s: %w", m.Describe(m.State(int32(s))), err)
			}
			b.played[s], y.states = append(b.played[s], y), append(y.states, int32(s))
		}
	}
	p := &Policy{Model: m.Model, Choose: func(choices []int32, s int32) []int32 {
		for _, y := range b.played[s] {
			choices = y.choose(choices, s)
		}
		return choices
	}}
	if b.open != nil {
		if err := infer(ctx, m, b.open, p.Choose); err != nil {
			return nil, err
		}
	}
	chain, err := m.Induce(ctx, p.Choose)
	if err != nil {
		return nil, err
	}
	var missing, vague notice
	for _, s := range chain.Origin {
		if m.Decides(s) && b.played[s] == nil {
			missing.add(s)
		} else if len(p.Choose(nil, s)) > len(b.played[s]) {
			vague.add(s)
		}
	}
	missing.warn(p, "the scheduler has no choice, and falls back")
	vague.warn(p, "the scheduler's action stands for several choices; they are played uniformly")
	return p, nil
}

func (b *schedulerBinder) symbolFor(s int32, pick Pick) (y *symbol, err error) {
	if pick.Origin != nil {
		if y = b.byOrigin[pick.Origin]; y == nil {
			y = &symbol{name: "the command " + fmt.Sprintf("[%s]", pick.Origin.Label)}
			if err = pick.Origin.resolve(b.Model.Model, y); y.choose == nil {
				b.open = append(b.open, y)
			}
			b.byOrigin[pick.Origin] = y
		}
		return y, err
	}
	// A model that lists its choices numbers them as the scheduler does.
	if b.SourceChoice != nil && pick.Index >= 0 {
		offset := pick.Index - int(b.SourceChoice[s])
		c := b.ChoiceStart[s] + int32(offset)
		if offset >= 0 && offset < int(b.ChoiceStart[s+1]-b.ChoiceStart[s]) && (pick.Label == "" || b.Labels[b.Label[c]] == pick.Label) {
			return &symbol{choose: func(choices []int32, _ int32) []int32 { return append(choices, c) }}, nil
		}
	}
	if !pick.HasLabel {
		return nil, errors.New("the choice has neither a label nor an origin; export the scheduler with --buildchoiceorig")
	}
	if y = b.byLabel[pick.Label]; y == nil {
		y = &symbol{name: fmt.Sprintf("the action %q", pick.Label)}
		y.choose, err = byName(b.Model.Model, y, pick.Label)
		b.byLabel[pick.Label] = y
	}
	return y, err
}

// rowsByState finds the row of each state of the model. A scheduler may have more states, or fewer.
func (b *schedulerBinder) rowsByState(vars []string) ([]*Row, error) {
	rows, all := make([]*Row, b.States()), b.table.Rows
	if len(all) == 0 {
		return nil, errors.New("the scheduler has no states")
	}
	if all[0].Values == nil {
		if b.SourceChoice == nil {
			return nil, errors.New("the scheduler knows its states only by number, which needs the explicit model that they were numbered in; " +
				"export it with its state valuations")
		}
		for i, row := range all {
			if row.State >= len(rows) {
				return nil, fmt.Errorf("the scheduler has state %d, but the model has %d states", row.State, len(rows))
			}
			rows[row.State] = &all[i]
		}
		return rows, nil
	}
	columns, err := b.columns(vars)
	if err != nil {
		return nil, err
	}
	byValues := make(map[string]*Row, len(all))
	for i := range all {
		key := stateKey(all[i].Values)
		if twin := byValues[key]; twin != nil && !slices.Equal(twin.Picks, all[i].Picks) {
			return nil, fmt.Errorf("the scheduler has two different choices for the state %v; one with memory is not supported", all[i].Values)
		}
		byValues[key] = &all[i]
	}
	values, found := make([]int32, len(columns)), false
	for s := range rows {
		for i, v := range columns {
			values[i] = b.Get(b.State(int32(s)), v)
		}
		rows[s] = byValues[stateKey(values)]
		found = found || rows[s] != nil
	}
	if !found {
		return nil, errors.New("no state of the scheduler is a state of the model")
	}
	return rows, nil
}

// columns returns the model's variable for each of the scheduler's.
func (b *schedulerBinder) columns(vars []string) ([]int, error) {
	switch {
	case b.table.Vars != nil:
		vars = b.table.Vars
	case vars == nil && !b.DeclaredOrder:
		return nil, errors.New("the strategy does not name its variables; name them in order with --vars")
	case vars == nil:
		vars = b.Names()
	}
	if width := len(b.table.Rows[0].Values); width != len(vars) {
		return nil, fmt.Errorf("the strategy has %d variables, want %d: %v", width, len(vars), vars)
	}
	columns := make([]int, len(vars))
	for i, name := range vars {
		var err error
		if columns[i], err = findVariable(b.Model.Model, name); err != nil {
			return nil, err
		}
	}
	if i := slices.IndexFunc(b.Vars, func(v model.Var) bool { return v.Low < v.High && !slices.Contains(vars, v.Name) }); i >= 0 {
		return nil, fmt.Errorf("the scheduler has no value for the model's variable %s", b.Vars[i].Name)
	}
	return columns, nil
}

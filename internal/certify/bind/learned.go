package bind

import (
	"context"
	"fmt"
	"slices"
)

// resolveByScheduler reads the names of a tree as the origins that dtControl made them from.
func (b *binder) resolveByScheduler(ctx context.Context, p *Policy, origins map[string][]*Origin) error {
	table := b.names.Scheduler
	reader, err := newSchedulerBinder(b.Model, table, nil)
	if err != nil { // the scheduler may be for other constants; its origins still identify the commands
		reader = &schedulerBinder{matcher: newMatcher(b.Model), table: table, rows: make([]*Row, b.States())}
	}
	b.distribute(everywhere)
	doubts := newDoubts()
	for _, y := range b.order {
		readings := map[int32][]int32{}
		for i, s := range y.states {
			if i%checkEvery == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			choices, err := reader.readName(s, origins[y.name])
			switch {
			case err == nil:
				readings[s] = choices
			case b.Decides(s):
				doubts.faults[s] = fmt.Errorf("%s: %w", y.name, err)
			}
			if doubts.note(s, choices); len(doubts.faults) > mostFaults {
				return fmt.Errorf("%s: %w", table.File, inState(b.Model.Model, s, doubts.faults[s]))
			}
		}
		b.preferOneCommand(y, readings)
		y.choose = func(choices []int32, s int32) []int32 {
			return append(choices, readings[s][:min(1, len(readings[s]))]...)
		}
	}
	remedy := "give the scheduler in place of the tree, and the model that Storm was given"
	if err := doubts.settle(ctx, b.Model.Model, p.Choose, remedy); err != nil {
		return fmt.Errorf("%s: %w", table.File, err)
	}
	return nil
}

// readName returns the choices of a state that a name may mean, given the origins that have that name.
func (b *schedulerBinder) readName(s int32, origins []*Origin) ([]int32, error) {
	if row := b.rows[s]; row != nil && b.Decides(s) {
		for _, pick := range row.Picks {
			if slices.Contains(origins, pick.Origin) {
				return b.read(s, pick)
			}
		}
	}
	var all []int32
	for _, o := range origins {
		choices, err := b.match(o, s)
		if err != nil {
			return nil, err
		}
		all = append(all, choices...)
	}
	return all, nil
}

// preferOneCommand orders equivalent choices so that the command that fits the most states comes first. A leaf can
// then be written with one action.
func (b *binder) preferOneCommand(y *symbol, readings map[int32][]int32) {
	fits := map[uint32]int{}
	for _, s := range y.states {
		for _, c := range readings[s] {
			fits[b.CommandsOf(s, c)]++
		}
	}
	for s, choices := range readings {
		slices.SortStableFunc(choices, func(c, d int32) int { return fits[b.CommandsOf(s, d)] - fits[b.CommandsOf(s, c)] })
	}
}

package compressed

import (
	"context"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/sparse"
)

// Lookup turns the task "play this policy in these states" into an MDP without transitions, so that the engines can
// solve it. Each state has two choices: the actions that play the policy earn 1, and the others earn 0. A tree for
// this MDP is also a tree for the model.
func Lookup(ctx context.Context, from *model.Model, states []int32, policy model.Policy,
	allowed *feature.Set, formulas Formulas) (*MDP, error) {
	actions := model.ActionNames([]*model.Model{from})
	j, p := newJoiner(len(actions), false), &Part{model: from, aliases: aliasesOf(from, actions)}
	j.begin(p, sparse.New(0, false))
	var l listing
	for _, s := range states {
		if !from.Decides(s) {
			continue
		}
		plays := l.playing(p, s, policy)
		slots := make([]int32, len(plays))
		for mix := range plays {
			if plays[mix] != plays[0] {
				slots[mix] = 1
			}
		}
		for _, right := range []bool{plays[0], !plays[0]} {
			row := sparse.Row{Stop: 1}
			if right {
				row.Reward = 1
			}
			p.AddChoice(&row)
		}
		p.Origin = append(p.Origin, s)
		j.endState(p, l.resolve(slots))
	}
	return j.MDP, j.tabulate(ctx, actions, allowed, formulas)
}

// playing lists state s of a part's model, and reports for each mix whether it plays the policy. If no mix has
// exactly the policy's choices, every mix that has a subset of them counts.
func (l *listing) playing(p *Part, s int32, policy model.Policy) []bool {
	m := p.model
	wanted := policy(nil, s)
	if len(wanted) == 0 {
		wanted = m.Fallback(nil, s)
	}
	l.reset()
	l.fromModel(m, s, p.aliases)
	within, exact := make([]bool, len(l.ends)), make([]bool, len(l.ends))
	for i := range l.ends {
		within[i] = !slices.ContainsFunc(l.mix(i), func(c int32) bool { return !slices.Contains(wanted, c) })
		exact[i] = within[i] && len(l.mix(i)) == len(wanted)
	}
	if slices.Contains(exact, true) {
		return exact
	}
	return within
}

// Follow returns the choice in each state of a part that comes closest to a policy of its model.
func (m *MDP) Follow(p *Part, policy model.Policy) func(s int32) int32 {
	var l listing
	return func(s int32) int32 {
		if p.Decides(s) {
			plays := l.playing(p, p.Origin[s], policy)
			for _, o := range l.offers {
				if plays[o.Slot] && !plays[0] {
					return m.ChoiceFor(p.First+s, o.Action) - p.FirstChoice
				}
			}
		}
		return p.ChoiceStart[s]
	}
}

package compressed

import (
	"context"
	"math"

	"dtshrink/internal/model"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/sparse"
)

// Input is a model to be compressed.
type Input struct {
	Model   *model.Model
	Optimum *model.Optimum
	Starts  []int32 // those of the model's Valued starts that a search must watch
}

// Compress builds the compressed MDP of one or more models. The caller sets its Scoring.
func Compress(ctx context.Context, inputs []Input, strict bool, allowed *feature.Set, formulas Formulas) (*MDP, error) {
	var models []*model.Model
	for _, in := range inputs {
		models = append(models, in.Model)
	}
	actions := model.ActionNames(models)
	j := newJoiner(len(actions), strict)
	for _, in := range inputs {
		from, worst := in.Model, in.Model.Worst()
		p := &Part{model: from, aliases: aliasesOf(from, actions)}
		starts := in.Starts
		if from.Chances != nil {
			starts = from.Starts
		}
		err := j.fold(ctx, p, source{MDP: from.MDP, starts: starts, chances: from.Chances, worst: worst,
			only: func(s int32) int32 {
				if from.Decides(s) {
					return several
				}
				return from.ChoiceStart[s]
			},
			list: func(s int32, into *listing) { into.fromModel(from, s, p.aliases) },
			lost: func(s int32) bool { return in.Optimum.Values[s] <= worst && !strict }})
		if err != nil {
			return nil, err
		}
		p.Best, p.Upper = gather(in.Optimum.Values, p.Origin, 1), gather(in.Optimum.Ceiling, p.Origin, 1)
		if from.Chances != nil {
			mean := from.ByValued(in.Optimum.Starts)[0]
			p.Best[0], p.Upper[0] = mean.Value, mean.High
		}
	}
	// Folding can make all choices of a state equal, so that the state can be folded away in turn. Another round pays
	// while at least 1/fewSingles of the states have a single choice, and the last round removed at least 1/littleGain
	// of such states.
	const fewSingles, littleGain = 8, 4
	m := j.MDP
	for left := math.MaxInt; ; {
		single := m.States() - len(m.Deciding)
		if single <= m.States()/fewSingles || single >= left-left/littleGain {
			break
		}
		var err error
		if m, _, err = m.refold(ctx, func(int32) int32 { return several }); err != nil {
			return nil, err
		}
		left = single
	}
	return m, m.tabulate(ctx, actions, allowed, formulas)
}

// aliasesOf returns, for each action of a model, the indices of the names that select it. An action can have two
// names: in a model where no state offers go twice, go#1 means go.
func aliasesOf(m *model.Model, names []string) [][]int32 {
	aliases := make([][]int32, len(m.Actions))
	for i, name := range names {
		own := int32(i)
		if i >= len(m.Actions) || m.Actions[i].Name != name {
			own, _ = m.FindAction(name) // a name that the model lacks means the fallback
		}
		if own > model.Random {
			aliases[own] = append(aliases[own], int32(i))
		}
	}
	return aliases
}

// Fix returns the MDP that remains when every state that does not follow the path plays as the tree says. Its
// policies are the replacements for the subtree at the end of the path.
func (m *MDP) Fix(ctx context.Context, t *Tree, free Path) (*MDP, error) {
	left, was, err := m.refold(ctx, func(s int32) int32 {
		if free.Admits(m.Bins(s)) {
			return several
		}
		return m.Play(t, s)
	})
	if err != nil {
		return nil, err
	}
	left.Features, left.bins = m.Features, gather(m.bins, was, m.Width)
	left.Scoring = m.Scoring
	return left, nil
}

// refold folds m again, with the choice of each state fixed unless fixed returns several. It also returns, for each
// new state, the state of m that it was.
func (m *MDP) refold(ctx context.Context, fixed func(s int32) int32) (_ *MDP, was []int32, err error) {
	j := newJoiner(m.width, m.Strict)
	for _, from := range m.Parts {
		p := &Part{model: from.model, aliases: from.aliases}
		err := j.fold(ctx, p, source{MDP: from.MDP, starts: from.Starts,
			only: func(s int32) int32 {
				if !from.Decides(s) {
					return from.ChoiceStart[s]
				}
				if c := fixed(from.First + s); c != several {
					return c - from.FirstChoice
				}
				return several
			},
			list: func(s int32, into *listing) { into.fromPart(from, s, m.Offers(m.Menu[from.First+s])) },
			lost: func(int32) bool { return false }})
		if err != nil {
			return nil, nil, err
		}
		for _, s := range p.Origin {
			was = sparse.Push(was, from.First+s)
		}
		p.Best, p.Upper = gather(from.Best, p.Origin, 1), gather(from.Upper, p.Origin, 1)
		p.Origin = gather(from.Origin, p.Origin, 1)
	}
	return j.MDP, was, nil
}

// gather returns the rows of a table that the indices name.
func gather[T any](table []T, indices []int32, width int) []T {
	rows := make([]T, 0, len(indices)*width)
	for _, i := range indices {
		rows = append(rows, table[int(i)*width:][:width]...)
	}
	return rows
}

// joiner builds an MDP by adding one part after another.
type joiner struct {
	*MDP
	index menuIndex
}

func newJoiner(actions int, strict bool) *joiner {
	m := &MDP{ChoiceStart: []int32{0}, Strict: strict, menus: menus{width: actions, start: []int32{0}}}
	return &joiner{m, menuIndex{known: map[string]int32{}}}
}

// begin adds a part that has no states yet.
func (j *joiner) begin(p *Part, empty *sparse.MDP) {
	p.MDP = empty
	p.First, p.FirstChoice = int32(j.States()), int32(j.Choices())
	j.Parts = append(j.Parts, p)
}

// endState completes a state of the last part, whose choices have been added there.
func (j *joiner) endState(p *Part, offers []Offer) {
	s := int32(j.States())
	p.EndState()
	j.ChoiceStart = sparse.Push(j.ChoiceStart, p.FirstChoice+int32(p.Choices()))
	j.Menu = sparse.Push(j.Menu, j.index.add(&j.menus, offers))
	if j.Decides(s) {
		j.Deciding = sparse.Push(j.Deciding, s)
	}
}

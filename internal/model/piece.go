package model

import (
	"slices"
	"sync"

	"dtshrink/internal/model/sparse"
)

// Piece is some consecutive states of a model. It numbers its own states and choices from 0. A model that is joined
// from pieces can be built on several cores, and no array of it is copied again and again as it grows.
type Piece struct {
	sparse.MDP
	label                   []int32
	costs                   []float64
	uneven                  map[int32][]Branch
	verdicts                []Verdict
	fromStates, amongStates []int32
	transitions, deadlocks  int
	deadlock                int32
}

// Cut removes the states that were added so far, and returns them.
func (b *Builder) Cut() *Piece {
	m := b.m
	p := &Piece{label: Drain(&m.Label), costs: Drain(&m.costs), uneven: m.uneven, verdicts: Drain(&m.verdicts),
		fromStates: Drain(&b.judge.fromStates), amongStates: Drain(&b.judge.amongStates),
		transitions: m.Size.Transitions, deadlocks: b.deadlocks, deadlock: b.deadlock}
	p.MDP = sparse.MDP{ChoiceStart: slices.Clone(m.ChoiceStart), EdgeStart: slices.Clone(m.EdgeStart),
		Reward: Drain(&m.Reward), Stop: Drain(&m.Stop), To: Drain(&m.To), Prob: Drain(&m.Prob)}
	m.Truncate()
	m.uneven, m.Size.Transitions, b.deadlocks = nil, 0, 0
	return p
}

// Drain returns a copy of a list, and empties the list for further use.
func Drain[T any](list *[]T) []T {
	all := append([]T(nil), *list...)
	*list = (*list)[:0]
	return all
}

// Transitions returns the number of transitions, as Builder.Transitions counts them.
func (p *Piece) Transitions() int { return p.transitions }

// Renumber replaces each successor t by number[t].
func (p *Piece) Renumber(number []int32) {
	for i, t := range p.To {
		p.To[i] = number[t]
	}
	for _, branches := range p.uneven {
		for i := range branches {
			branches[i].To = number[branches[i].To]
		}
	}
}

// Join gives a builder with no states those of some pieces, in their order. It uses the pieces up.
func (b *Builder) Join(pieces []*Piece) {
	m, states, choices := b.m, int32(0), int32(0)
	for _, p := range pieces {
		for c, branches := range p.uneven {
			m.setUneven(choices+c, branches)
		}
		for _, s := range p.fromStates {
			b.judge.fromStates = sparse.Push(b.judge.fromStates, states+s)
		}
		for _, s := range p.amongStates {
			b.judge.amongStates = sparse.Push(b.judge.amongStates, states+s)
		}
		if p.deadlocks > 0 && b.deadlocks == 0 {
			b.deadlock = states + p.deadlock
			b.deadlockLabel()
		}
		b.deadlocks, m.Size.Transitions = b.deadlocks+p.deadlocks, m.Size.Transitions+p.transitions
		states, choices = states+int32(p.States()), choices+int32(p.Choices())
	}
	var copying sync.WaitGroup
	copying.Go(func() {
		m.To = joined(pieces, func(p *Piece) *[]int32 { return &p.To })
		m.Prob = joined(pieces, func(p *Piece) *[]float64 { return &p.Prob })
		m.Label = joined(pieces, func(p *Piece) *[]int32 { return &p.label })
		m.verdicts = joined(pieces, func(p *Piece) *[]Verdict { return &p.verdicts })
	})
	m.Reward = joined(pieces, func(p *Piece) *[]float64 { return &p.Reward })
	m.Stop = joined(pieces, func(p *Piece) *[]float64 { return &p.Stop })
	m.costs = joined(pieces, func(p *Piece) *[]float64 { return &p.costs })
	m.ChoiceStart = joinedStarts(pieces, states, func(p *Piece) []int32 { return p.ChoiceStart })
	m.EdgeStart = joinedStarts(pieces, choices, func(p *Piece) []int32 { return p.EdgeStart })
	copying.Wait()
}

// joined moves one list out of all pieces. It returns nil if that is empty.
func joined[T any](pieces []*Piece, list func(*Piece) *[]T) (all []T) {
	length := 0
	for _, p := range pieces {
		length += len(*list(p))
	}
	if length > 0 {
		all = make([]T, 0, length)
	}
	for _, p := range pieces {
		all, *list(p) = append(all, *list(p)...), nil
	}
	return all
}

// joinedStarts joins lists of where rows start, each of which begins with 0.
func joinedStarts(pieces []*Piece, rows int32, list func(*Piece) []int32) []int32 {
	all := make([]int32, 1, rows+1)
	for _, p := range pieces {
		before := all[len(all)-1]
		for _, start := range list(p)[1:] {
			all = append(all, before+start)
		}
	}
	return all
}

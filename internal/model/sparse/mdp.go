// Package sparse holds the one form to which every objective is brought, the maximizing form: maximize the total
// reward of an MDP in which runs may stop. A probability is a reward of 1 at the target, a discount γ is a chance 1 −
// γ to stop, and a minimizing objective has its rewards negated.
package sparse

import "slices"

// MDP is a sub-stochastic MDP in compressed rows. Every state has a choice.
// The probabilities of a choice's edges are positive and, with its Stop, sum
// to 1. Rewards of both signs occur only where every choice may stop, within a Horizon, or where Never is infinite.
type MDP struct {
	Starts      []int32 // the states from which it is valued, each once
	ChoiceStart []int32 // by state, and one more
	EdgeStart   []int32 // by choice, and one more
	Reward      []float64
	Stop        []float64 // by choice: the chance to stop; stored, since 1 minus a sum cannot tell 0 from 1e-17
	To          []int32
	Prob        []float64

	// Never is the value of a run that never stops. If it is finite, such a run collects no reward. It is either the
	// best or the worst outcome, as NeverIsBest says.
	Never       float64
	NeverIsBest bool
	// Endless is the value of a run that never stops and goes on collecting reward. It equals Never, except for a total
	// reward: there it is infinite, and Never is 0.
	Endless float64
	// Horizon, if positive, is a number of steps within which every run stops.
	Horizon int
	// IsBreadthFirst says that the starts reach every state, and that the states are numbered as a search from there
	// meets them.
	IsBreadthFirst bool
}

// New returns an MDP with no states, to which rows are appended.
func New(never float64, neverIsBest bool) *MDP {
	return &MDP{ChoiceStart: []int32{0}, EdgeStart: []int32{0}, Never: never, NeverIsBest: neverIsBest, Endless: never}
}

// Empty returns an MDP with no states, in which runs that never stop are worth what they are in m.
func (m *MDP) Empty() *MDP {
	empty := New(m.Never, m.NeverIsBest)
	empty.Endless, empty.Horizon = m.Endless, m.Horizon
	return empty
}

// Collects reports whether the worth of a run that never stops depends on its rewards.
func (m *MDP) Collects() bool { return m.Endless != m.Never }

// Looping returns the worth of playing a choice for ever.
func (m *MDP) Looping(c int32) float64 {
	if m.Reward[c] != 0 {
		return m.Endless
	}
	return m.Never
}

// Origins yields states that together reach just what the starts do. If most transitions lead to higher numbers, these
// are all states from the last to the first. A depth-first search from each then seldom goes deep, and so reads the
// model in sequence, which is several times as fast where that does not fit in the cache.
func (m *MDP) Origins(yield func(s int32) bool) {
	for s := int32(m.States()) - 1; m.IsBreadthFirst && s >= 0; s-- {
		if !yield(s) {
			return
		}
	}
	for _, s := range m.Starts {
		if !yield(s) {
			return
		}
	}
}

// States returns the number of states.
func (m *MDP) States() int { return len(m.ChoiceStart) - 1 }

// Choices returns the number of choices.
func (m *MDP) Choices() int { return len(m.EdgeStart) - 1 }

// Row returns the edges of a choice.
func (m *MDP) Row(c int32) (to []int32, prob []float64) {
	first, end := m.EdgeStart[c], m.EdgeStart[c+1]
	return m.To[first:end], m.Prob[first:end]
}

// Successors returns the targets of all the edges of a state.
func (m *MDP) Successors(s int32) []int32 {
	return m.To[m.EdgeStart[m.ChoiceStart[s]]:m.EdgeStart[m.ChoiceStart[s+1]]]
}

// Q returns Reward(c) + Σ P(c,t)·x[t].
func (m *MDP) Q(c int32, x []float64) float64 {
	to, prob := m.Row(c)
	q := m.Reward[c]
	for i, t := range to {
		q += prob[i] * x[t]
	}
	return q
}

// Advantage returns Q(c, x) - x[s] for a choice of s with x[s] finite. It sums
// differences, so that it is exactly 0 where the values are level.
func (m *MDP) Advantage(s, c int32, x []float64) float64 {
	to, prob := m.Row(c)
	here := x[s]
	gain := m.Reward[c] - m.Stop[c]*here
	for i, t := range to {
		gain += prob[i] * (x[t] - here)
	}
	return gain
}

// Decides reports whether state s has several choices.
func (m *MDP) Decides(s int32) bool { return m.ChoiceStart[s+1]-m.ChoiceStart[s] > 1 }

// HasBothSigns reports whether rewards can cancel.
func (m *MDP) HasBothSigns() bool { return slices.Min(m.Reward) < 0 && slices.Max(m.Reward) > 0 }

// Negated returns the MDP whose best policy is the worst of m. It shares the transitions.
func (m *MDP) Negated() *MDP {
	mirror := *m
	mirror.Never, mirror.NeverIsBest = 0-m.Never, !m.NeverIsBest
	mirror.Endless = 0 - m.Endless
	mirror.Reward = make([]float64, len(m.Reward))
	for c, reward := range m.Reward {
		mirror.Reward[c] = 0 - reward
	}
	return &mirror
}

// AddChoice appends a row to the state under construction.
func (m *MDP) AddChoice(r *Row) {
	for i, t := range r.To {
		m.To, m.Prob = Push(m.To, t), Push(m.Prob, r.Prob[i])
	}
	m.Reward, m.Stop = Push(m.Reward, r.Reward), Push(m.Stop, r.Stop)
	m.EdgeStart = Push(m.EdgeStart, int32(len(m.To)))
}

// EndState completes the state under construction.
func (m *MDP) EndState() { m.ChoiceStart = Push(m.ChoiceStart, int32(m.Choices())) }

// Truncate removes all states and choices, and keeps their memory.
func (m *MDP) Truncate() {
	m.ChoiceStart, m.EdgeStart = m.ChoiceStart[:1], m.EdgeStart[:1]
	m.Reward, m.Stop, m.To, m.Prob = m.Reward[:0], m.Stop[:0], m.To[:0], m.Prob[:0]
}

// Reserve allocates for the given numbers of choices and edges in all.
func (m *MDP) Reserve(choices, edges int) {
	m.EdgeStart = WithCapacity(m.EdgeStart, choices+1)
	m.Reward, m.Stop = WithCapacity(m.Reward, choices), WithCapacity(m.Stop, choices)
	m.To, m.Prob = WithCapacity(m.To, edges), WithCapacity(m.Prob, edges)
}

// WithCapacity leaves the unused capacity untouched, unlike append, so that it takes no memory until it is used.
func WithCapacity[T any](s []T, n int) []T {
	if n > cap(s) {
		s = append(make([]T, 0, n), s...)
	}
	return s
}

// Push is append for very long slices. It grows in large steps, so that there is little to copy.
func Push[T any](s []T, value T) []T {
	if len(s) == cap(s) {
		s = grown(s, 1)
	}
	return append(s, value)
}

// PushAll is Push for several values.
func PushAll[T any](s, values []T) []T {
	if len(s)+len(values) > cap(s) {
		s = grown(s, len(values))
	}
	return append(s, values...)
}

func grown[T any](s []T, more int) []T {
	n := len(s) + more
	return WithCapacity(s, max(n+n/2, min(4*n, 1<<26)))
}

// Zeros is make for a long array whose entries are read before they are written. A new page of memory would fault
// once for the read and again for the write.
func Zeros[T any](n int) []T {
	s := make([]T, n)
	clear(s)
	return s
}

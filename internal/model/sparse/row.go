package sparse

import "slices"

// Row is a choice under construction. It merges edges with the same target.
type Row struct {
	Reward, Stop float64
	To           []int32
	Prob         []float64
	place        []int32 // by target: its index in To, if To agrees; used for long rows only
}

// shortRow is the length up to which a scan beats a look-up that misses the cache.
const shortRow = 16

// Reset empties the row.
func (r *Row) Reset() { r.Reward, r.Stop, r.To, r.Prob = 0, 0, r.To[:0], r.Prob[:0] }

// Find returns the index of the edge that leads to t, or -1.
func (r *Row) Find(t int32) int {
	if len(r.To) <= shortRow {
		return slices.Index(r.To, t)
	}
	if int(t) < len(r.place) {
		if i := int(r.place[t]); i < len(r.To) && r.To[i] == t {
			return i
		}
	}
	return -1
}

// Add adds probability p to the edge that leads to t.
func (r *Row) Add(t int32, p float64) {
	if i := r.Find(t); i >= 0 {
		r.Prob[i] += p
		return
	}
	n := len(r.To)
	r.To, r.Prob = append(r.To, t), append(r.Prob, p)
	switch {
	case n == shortRow:
		for i := range r.To {
			r.note(i)
		}
	case n > shortRow:
		r.note(n)
	}
}

func (r *Row) note(i int) {
	t := int(r.To[i])
	if t >= len(r.place) {
		r.place = append(r.place, make([]int32, t+1-len(r.place))...)
	}
	r.place[t] = int32(i)
}

// Mix adds a choice of m with the given weight.
func (r *Row) Mix(m *MDP, c int32, weight float64) {
	r.Reward += weight * m.Reward[c]
	r.Stop += weight * m.Stop[c]
	to, prob := m.Row(c)
	for i, t := range to {
		r.Add(t, weight*prob[i])
	}
}

// Sum returns the probability of all edges.
func (r *Row) Sum() (sum float64) {
	for _, p := range r.Prob {
		sum += p
	}
	return sum
}

// Equals reports whether the row is choice c of m, edge for edge.
func (r *Row) Equals(m *MDP, c int32) bool {
	to, prob := m.Row(c)
	return r.Reward == m.Reward[c] && r.Stop == m.Stop[c] && slices.Equal(r.To, to) && slices.Equal(r.Prob, prob)
}

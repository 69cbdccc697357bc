package solve

import (
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// Descent is value iteration from above, on restrictions of an MDP. It starts from proved upper
// bounds on the whole MDP and rounds up, so it can be stopped after any sweep. A sweep follows only
// the choices that look best, as LAO* does (Hansen and Zilberstein, 2001). That often shows that a
// restriction misses a threshold in a small part of the time that solving it takes.
type Descent struct {
	// Allowed says by choice which may be played. Every state needs one.
	Allowed []bool
	// Restrict is called for each state when it is first reached, to fill in its part of Allowed.
	Restrict func(s int32)
	// Values bounds, by state, every policy that makes only allowed choices.
	Values []float64
	// Greedy is, by state, the choice that was last the best.
	Greedy []int32
	// Reached lists the states that were swept since the last Reset.
	Reached []int32
	// Horizon is the first state that a sweep leaves out. Where states are numbered breadth first, that keeps a sweep
	// near the starts.
	Horizon int32
	// Blames asks for Blamed, which marks the forbidden choices that would have kept a bound from falling as far. Values
	// then bounds every policy that avoids just those choices.
	Blames bool
	Blamed []bool

	m       *sparse.MDP
	ceiling []float64
	optimal []int32
	// lastAbove is, by choice, the last result of above. The bounds only fall, so the next cannot be higher.
	lastAbove []float64
	sweep     int32   // counts from the last Reset
	sweptIn   []int32 // by state: the last sweep that came there
	span      float64
	work      int
}

// NewDescent starts from a proved upper bound on the value of each state.
func NewDescent(m *sparse.MDP, ceiling []float64) *Descent {
	n := m.States()
	d := &Descent{Horizon: int32(n), m: m, ceiling: ceiling, span: Span(m), sweptIn: make([]int32, n)}
	if math.IsInf(d.span, 1) { // what cancels in one step is at most its positive terms, counted twice
		d.span = 2 * (slices.Max(m.Reward) + max(slices.Max(ceiling), 0))
	}
	d.lastAbove = make([]float64, m.Choices())
	d.optimal, d.Blamed = slices.Clone(m.ChoiceStart[:n]), make([]bool, m.Choices())
	for s := range int32(n) {
		best := math.Inf(-1)
		for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1] && m.Decides(s); c++ {
			if q := m.Q(c, ceiling); q > best {
				best, d.optimal[s] = q, c
			}
		}
	}
	d.Values, d.Greedy = slices.Clone(d.ceiling), slices.Clone(d.optimal)
	d.work += 10*n + len(m.To)
	return d
}

// Work measures what the sweeps have done so far, as Chain.Work does.
func (d *Descent) Work() int { return d.work }

// Reset goes back to the bounds of the whole MDP.
func (d *Descent) Reset() {
	for _, s := range d.Reached {
		d.Values[s], d.Greedy[s], d.sweptIn[s] = d.ceiling[s], d.optimal[s], 0
		clear(d.Blamed[d.m.ChoiceStart[s]:d.m.ChoiceStart[s+1]])
	}
	d.Reached, d.sweep = d.Reached[:0], 0
}

// Sweep lowers the bound of each state that the greedy choices reach to what its allowed choices can get.
// It reports whether it came to new states.
func (d *Descent) Sweep() (explored bool) {
	known := len(d.Reached)
	d.sweep++
	if known > max(int(denseShare*float64(d.Horizon)), leastDense) {
		for s := d.Horizon - 1; s >= 0; s-- {
			d.enter(s)
			d.update(s)
		}
	} else {
		for _, s := range d.m.Starts {
			d.visit(s, 0)
		}
	}
	return len(d.Reached) > known
}

// Once the greedy choices reach denseShare of the states, a sweep takes all states from the last to the first. That
// reads the model in sequence, which is several times as fast for a model that does not fit in the cache.
const (
	denseShare = 0.75   // [0.5, 0.95]
	leastDense = 10_000 // states [1e3, 1e5]
)

// enter notes that the current sweep has come to a state.
func (d *Descent) enter(s int32) {
	if d.sweptIn[s] == 0 {
		d.Restrict(s)
		d.Reached = append(d.Reached, s)
		for c := d.m.ChoiceStart[s]; c < d.m.ChoiceStart[s+1]; c++ {
			d.lastAbove[c] = math.Inf(1)
		}
	}
	d.sweptIn[s] = d.sweep
}

// deepestVisit bounds the stack. A state that is left out keeps a bound that is only too high.
const deepestVisit = 1 << 17

func (d *Descent) visit(s int32, depth int) {
	if s >= d.Horizon || d.sweptIn[s] == d.sweep || depth > deepestVisit {
		return
	}
	d.enter(s)
	d.work += 15
	if !d.Allowed[d.Greedy[s]] {
		d.update(s)
	}
	for followed := int32(-1); followed != d.Greedy[s]; d.update(s) {
		followed = d.Greedy[s]
		to, _ := d.m.Row(followed)
		for _, t := range to {
			if d.sweptIn[t] != d.sweep { // in a long row most are swept already, and the call would be the main cost
				d.visit(t, depth+1)
			}
		}
	}
}

// update is a Bellman step in one state. The greedy choice stays in a tie.
func (d *Descent) update(s int32) {
	m, kept := d.m, d.Greedy[s]
	best := math.Inf(-1)
	if d.Allowed[kept] {
		if best = d.above(s, kept); best >= d.Values[s] {
			return
		}
	}
	for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
		if c != kept && d.Allowed[c] && (d.beats(s, c, best) || !d.Allowed[d.Greedy[s]]) {
			best, d.Greedy[s] = d.lastAbove[c], c
		}
	}
	if best >= d.Values[s] {
		return
	}
	for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1] && d.Blames; c++ {
		if !d.Allowed[c] && !d.Blamed[c] {
			d.Blamed[c] = d.beats(s, c, best)
		}
	}
	d.Values[s] = best
}

// beats reports whether the bound of a choice exceeds a value. If so, that bound is in lastAbove.
func (d *Descent) beats(s, c int32, value float64) bool {
	if d.lastAbove[c] > value {
		d.lastAbove[c] = d.above(s, c)
	}
	return d.lastAbove[c] > value
}

// above returns an upper bound on the value of repeating a choice until it leads to another state.
func (d *Descent) above(s, c int32) float64 {
	m := d.m
	edges := int(m.EdgeStart[c+1] - m.EdgeStart[c])
	d.work += 3 + edges
	gain, moves := exit(m, s, c, d.Values)
	if moves == 0 {
		return m.Looping(c)
	}
	q := (m.Reward[c] + gain) / moves
	// This covers the rounding of the model's own numbers too.
	rounded := q + 2*epsilon*float64(edges+4)*(math.Abs(q)+(d.span+negligible)/moves)
	switch {
	case rounded >= q:
		return rounded
	case math.IsNaN(q): // an infinite bound beside a state that is lost
		return math.Inf(1)
	}
	return q // it is −Inf
}

package solve

import (
	"context"
	"iter"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// Optimizer finds an optimal policy by policy iteration, one strongly connected
// component at a time. It keeps its memory from one call to the next.
type Optimizer struct {
	// Allowed, if set, says which choices may be played. Every state needs at least one.
	Allowed []bool
	// Restrict, if set, is called for each state when it is reached, to fill in its part of Allowed.
	Restrict func(s int32)
	// Policy and Values hold the result by state, for the states in Order. What
	// they hold before a call is taken as a first guess.
	Policy []int32
	Values []float64
	// Ceiling is set by Optimum, to a proved upper bound on the value of each state.
	Ceiling []float64
	*sparse.Components

	m          *sparse.MDP
	chain      *Chain
	status     []status
	successors []int32
	open       []int32
	savedValue []float64
	savedPlay  []int32
	surePlay   []int32
	ends       *merger      // made when first needed
	upper      *upperBounds // made when first needed
	// thorough says to prove an upper bound for each component as it is solved, and to solve the component again in
	// higher precision if that proof fails.
	thorough      bool
	preciseEffort int
	underflowed   bool    // whether a probability underflowed in the component just solved
	top           float64 // an upper bound on every value
	// floor is the scale of the rounding error of one step where rewards of both signs cancel. It is 0 otherwise.
	floor float64
	// span is the scale of that rounding error over a whole run.
	span float64
	// earnsOnCycles says that the MDP is of the kind that cycles.go describes.
	earnsOnCycles bool
	work          int
}

// NewOptimizer prepares to solve m and its restrictions.
func NewOptimizer(m *sparse.MDP) *Optimizer {
	n := m.States()
	o := &Optimizer{Policy: slices.Clone(m.ChoiceStart[:n]), Values: make([]float64, n), status: make([]status, n),
		Components: sparse.NewComponents(n), m: m, chain: NewChain(m, Precise), top: highest(m), span: Span(m),
		earnsOnCycles: mayEarnOnCycles(m)}
	if m.HasBothSigns() {
		o.floor = max(-slices.Min(m.Reward), slices.Max(m.Reward))
	}
	return o
}

// NewQuickOptimizer is NewOptimizer for a search, which will not call SolveThoroughly.
func NewQuickOptimizer(m *sparse.MDP) *Optimizer {
	o := NewOptimizer(m)
	o.chain.solver.contracts = true
	return o
}

// Work measures what the optimizer has done so far, as Chain.Work does.
func (o *Optimizer) Work() int { return o.work + o.chain.Work() }

func (o *Optimizer) allowed(c int32) bool { return o.Allowed == nil || o.Allowed[c] }

// Solve optimizes the states that the starts can reach. The policy attains the values: it does not stay in an end
// component where staying merely ties with making progress.
func (o *Optimizer) Solve(ctx context.Context) error {
	o.Reset()
	o.successors = o.successors[:0]
	for s := range o.origins() {
		o.Visit(s, o.allowedSuccessors)
	}
	for i := range o.Len() {
		var err error
		if members := o.Members(i); len(members) > 1 {
			err = o.solveComponent(ctx, members)
		} else if o.solveAlone(members[0]); o.thorough && o.earnsOnCycles {
			err = o.earningLoop(members[0])
		}
		if err != nil {
			return err
		}
		if o.thorough {
			o.prove(ctx, o.Members(i))
		}
	}
	return ctx.Err()
}

// origins returns the states from which to search for all that the allowed choices reach.
func (o *Optimizer) origins() iter.Seq[int32] {
	if o.Allowed != nil {
		return slices.Values(o.m.Starts)
	}
	return o.m.Origins
}

// SolveThoroughly is like Solve, but also finds gains that are too small per step for double precision. It returns a
// proved upper bound for each state.
func (o *Optimizer) SolveThoroughly(ctx context.Context) ([]float64, error) {
	o.thorough, o.preciseEffort, o.upper = true, preciseEffort, newUpperBounds(o)
	err := o.Solve(ctx)
	high := slices.Repeat([]float64{math.Inf(1)}, o.m.States())
	for _, s := range o.Order {
		high[s] = o.upper.at(s)
	}
	o.thorough, o.upper = false, nil
	return high, err
}

// prove bounds the values of a component from above. Where double precision leaves that bound wide, it solves the
// component again in higher precision, which takes a bound on the rewards that may cancel.
func (o *Optimizer) prove(ctx context.Context, members []int32) {
	u, underflowed := o.upper, o.underflowed
	o.underflowed = false
	if (u.cover(ctx, members, narrow) || math.IsInf(o.span, 1)) && !underflowed {
		return
	}
	states := u.open
	if underflowed { // after an underflow, even a value that equals the top may be wrong
		states = o.open
	}
	const checkedStepBits = 64 // the check of the bound would have failed if runs took more than 2^64 steps
	stepBits := o.stepBits(states)
	if u.checked && !underflowed {
		stepBits = min(stepBits, checkedStepBits)
	}
	if !o.solvePrecisely(ctx, states, stepBits) {
		return
	}
	for _, s := range states {
		u.excess[s] = 0
	}
	relative := u.inheritedBy(states) + roundingPerRow*float64(len(states)+1)
	for _, s := range states {
		u.excess[s] = relative * (u.size(o.Values[s]) + o.span)
	}
}

func (o *Optimizer) allowedSuccessors(s int32) []int32 {
	if o.Allowed == nil {
		return o.m.Successors(s)
	}
	if o.Restrict != nil {
		o.Restrict(s)
	}
	start := len(o.successors)
	for c := o.m.ChoiceStart[s]; c < o.m.ChoiceStart[s+1]; c++ {
		if o.Allowed[c] {
			to, _ := o.m.Row(c)
			o.successors = append(o.successors, to...)
			if !o.Allowed[o.Policy[s]] {
				o.Policy[s] = c
			}
		}
	}
	o.work += 30 + 2*(len(o.successors)-start)
	return o.successors[start:]
}

func (o *Optimizer) solveAlone(s int32) {
	value := func(c int32) float64 {
		gain, moves := exit(o.m, s, c, o.Values)
		if moves == 0 {
			return o.m.Looping(c)
		}
		return (o.m.Reward[c] + gain) / moves
	}
	kept := o.Policy[s]
	best := value(kept)
	for c := o.m.ChoiceStart[s]; c < o.m.ChoiceStart[s+1]; c++ {
		if c != kept && o.allowed(c) {
			if v := value(c); v > best {
				best, o.Policy[s] = v, c
			}
		}
	}
	o.Values[s] = best
	o.work += 10 + len(o.m.Successors(s))
}

func (o *Optimizer) solveComponent(ctx context.Context, members []int32) error {
	if err := o.settle(ctx, members); err != nil || len(o.open) == 0 {
		return err
	}
	defer o.mark(members, outside)
	// In a large component an evaluation costs as much as many sweeps, so sweeps get as much work as evaluations. The
	// states are numbered outwards from the starts, so a sweep from the last state runs against most transitions.
	isLarge := len(o.open) >= largeBlock
	if isLarge {
		slices.Sort(o.open)
		slices.Reverse(o.open)
	}
	lead := o.work - o.chain.Work()
	owesSweeps := func() bool { return isLarge && o.work-o.chain.Work() < lead && ctx.Err() == nil }
	if err := o.evaluate(ctx); err != nil {
		return err
	}
	// A state switches its choice only for a relative gain above margin, since a smaller gain may be rounding. If the
	// switched policy turns out to be no better, the margin was too narrow, and is widened.
	for margin := 16 * epsilon; margin < 1; {
		o.savedValue, o.savedPlay = o.savedValue[:0], o.savedPlay[:0]
		for _, s := range o.open {
			o.savedValue, o.savedPlay = append(o.savedValue, o.Values[s]), append(o.savedPlay, o.Policy[s])
		}
		switched := o.improve(margin)
		if switched {
			const leastSweeps = 3 // cheaper than an evaluation, and they carry a gain further
			for n := 0; n < leastSweeps || owesSweeps(); n++ {
				if !o.improve(margin) {
					break
				}
			}
			if err := o.evaluate(ctx); err != nil {
				return err
			}
			if len(o.chain.Trapped) == 0 && o.gained() {
				continue
			}
			if err := o.earningCycle(); err != nil && o.thorough && o.earnsOnCycles && margin > earning {
				return err
			}
		}
		for i, s := range o.open {
			o.Values[s], o.Policy[s] = o.savedValue[i], o.savedPlay[i]
		}
		if !switched {
			break
		}
		margin *= 8
	}
	return ctx.Err()
}

func (o *Optimizer) evaluate(ctx context.Context) error {
	o.chain.Reset()
	policy := func(s int32) int32 {
		if o.status[s] != undecided {
			return Boundary
		}
		return o.Policy[s]
	}
	for _, s := range o.open {
		o.chain.Add(s, policy)
	}
	if err := o.chain.Solve(ctx, o.Values); err != nil {
		return err
	}
	o.underflowed = o.underflowed || math.IsInf(o.chain.rows, 1)
	return ctx.Err()
}

func (o *Optimizer) gained() bool {
	sum := 0.0
	for i, s := range o.open {
		if now, before := o.Values[s], o.savedValue[i]; now != before {
			sum += (now - before) / (math.Abs(now) + math.Abs(before) + o.floor)
		}
	}
	return sum > 0
}

// improve runs one Bellman sweep, and reports whether any state switched.
func (o *Optimizer) improve(margin float64) (switched bool) {
	m, x := o.m, o.Values
	for _, s := range o.open {
		kept := o.Policy[s]
		best := m.Advantage(s, kept, x)
		needed := max(best, 0) + margin*(math.Abs(x[s])+o.floor)
		for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
			if c == kept || !o.allowed(c) {
				continue
			}
			o.work += 4 + int(m.EdgeStart[c+1]-m.EdgeStart[c])
			if gain := m.Advantage(s, c, x); gain > needed {
				best, needed, o.Policy[s], switched = gain, gain, c, true
			}
		}
		x[s] += max(best, 0)
	}
	return switched
}

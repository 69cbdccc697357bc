package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// Bounds is a value between a proved lower and upper bound.
type Bounds struct{ Low, Value, High float64 }

// Exactly returns the bounds of a known value.
func Exactly(value float64) Bounds { return Bounds{value, value, value} }

// Times multiplies by 1 or -1.
func (b Bounds) Times(sign float64) Bounds {
	if sign < 0 {
		return Bounds{0 - b.High, 0 - b.Value, 0 - b.Low} // unlike -x, 0-x is never -0
	}
	return b
}

// Within narrows the bounds to a range in which the value must lie.
func (b Bounds) Within(low, high float64) Bounds {
	clamp := func(x float64) float64 { return min(max(x, low), high) }
	return Bounds{clamp(b.Low), clamp(b.Value), clamp(b.High)}
}

// narrow is the relative width of bounds above which it is worth trying for closer ones.
const narrow = 1e-10

// PolicyBounds bounds the value of a policy from each start.
func PolicyBounds(ctx context.Context, m *sparse.MDP, policy func(s int32) int32) ([]Bounds, error) {
	return boundsFrom(ctx, m, policy, make([]float64, m.States()))
}

// boundsFrom is PolicyBounds with a first guess x of the values, which it overwrites.
func boundsFrom(ctx context.Context, m *sparse.MDP, policy func(s int32) int32, x []float64) ([]Bounds, error) {
	c := NewChain(m, Precise)
	c.factored = map[int]*factors{}
	c.AddStarts(policy)
	if err := c.Solve(ctx, x); err != nil {
		return nil, err
	}
	proved := make([]Bounds, len(m.Starts))
	for i, s := range m.Starts {
		proved[i] = Exactly(x[s])
	}
	open := c.undecided(x)
	if len(open) == 0 {
		return proved, nil
	}
	inexact, rows := c.inexact, c.rows
	radius, err := c.errorBound(ctx, x)
	if err != nil {
		return nil, err
	}
	var wide []int
	for _, i := range open {
		s := m.Starts[i]
		proved[i] = around(x[s], radius[s])
		if !(radius[s] <= narrow*math.Abs(x[s])) || math.IsInf(rows, 1) {
			wide = append(wide, i)
		}
	}
	if len(wide) == 0 {
		return proved, nil
	}

	// Runs are so long that the residual bound, which pays a rounding error in every step, is wide. Elimination has a
	// better bound: each of its roundings counts once, as a small change of the model's probabilities.
	span := Span(m)
	if math.IsInf(span, 1) && !math.IsInf(rows, 1) {
		return proved, nil
	}
	if inexact {
		// Elimination fills in the matrix of a grid world, so it is given up once its bound cannot be the better one:
		// roundingPerRow·roundings·(|x| + span) ≥ radius for every start.
		for _, i := range wide {
			s := m.Starts[i]
			useful := radius[s] / (roundingPerRow * (math.Abs(x[s]) + span))
			c.solver.eliminator.mostRoundings = max(c.solver.eliminator.mostRoundings, useful)
		}
		c.solver.effort, c.solver.eliminating = mostEffort, backoff{}
		c.forgetValues()
		if err := c.Solve(ctx, x); err != nil || c.inexact {
			return proved, err
		}
		rows = c.rows
	}
	if math.IsInf(rows, 1) {
		return proved, boundPrecisely(ctx, m, c, wide, proved)
	}
	for _, i := range wide {
		s := m.Starts[i]
		if closer := roundingPerRow*rows*(math.Abs(x[s])+span) + tiny; closer < radius[s] {
			proved[i] = around(x[s], closer)
		}
	}
	return proved, nil
}

func around(value, radius float64) Bounds { return Bounds{value - radius, value, value + radius} }

// undecided returns the indices of the starts whose value the graph alone does not give. The graph gives an infinite
// value, and a value of 0 or ±1 that every reachable state shares.
func (c *Chain) undecided(x []float64) (open []int) {
	m := c.m
	isWhole := func(s int32) bool { return x[s] == 0 || math.Abs(x[s]) == 1 }
	var uneven []bool
	if slices.ContainsFunc(m.Starts, isWhole) {
		uneven = make([]bool, len(x))
		for _, s := range c.Order {
			to, _ := m.Row(c.Choice[s])
			uneven[s] = m.Reward[c.Choice[s]] != m.Stop[c.Choice[s]]*x[s] ||
				slices.ContainsFunc(to, func(t int32) bool { return x[t] != x[s] })
		}
		c.Spread(uneven)
	}
	for i, s := range m.Starts {
		if !math.IsInf(x[s], 0) && (!isWhole(s) || uneven[s]) {
			open = append(open, i)
		}
	}
	return open
}

// boundPrecisely sets the bounds of the given starts for a chain whose probabilities underflow a double. It solves
// the chain as an MDP with one choice a state, once for each direction.
func boundPrecisely(ctx context.Context, m *sparse.MDP, c *Chain, starts []int, proved []Bounds) error {
	allowed := make([]bool, m.Choices())
	for _, s := range c.Order {
		allowed[c.Choice[s]] = true
	}
	up, down := NewOptimizer(m), NewOptimizer(m.Negated())
	up.Allowed, down.Allowed = allowed, allowed
	high, errUp := up.SolveThoroughly(ctx)
	low, errDown := down.SolveThoroughly(ctx)
	for _, i := range starts {
		s := m.Starts[i]
		proved[i] = Bounds{min(-low[s], up.Values[s]), up.Values[s], high[s]}
	}
	return cmp.Or(errUp, errDown)
}

// roundingPerRow is the relative change of all values that rounding the probabilities of one
// state can cause: twice their own, by the Markov chain tree theorem (O'Cinneide, 1993).
const roundingPerRow = 8 * epsilon

// Span bounds Σ |reward| over a run, for an MDP whose rewards have both signs and may cancel. For any other MDP it is
// 0. It is infinite where a choice with a reward is sure to go on.
func Span(m *sparse.MDP) (most float64) {
	if !m.HasBothSigns() {
		return 0
	}
	for c, reward := range m.Reward {
		if reward == 0 {
			continue
		}
		steps := 1 / m.Stop[c]
		if m.Horizon > 0 {
			steps = min(steps, float64(m.Horizon))
		}
		most = max(most, math.Abs(reward)*steps)
	}
	return most
}

// errorBound returns, by state, a bound e on |x − v|, where v is the true value. With the residual r = R + Px − x,
// the error is the total reward of the chain when each state pays r. So any vector e with e ≥ |r| + Pe bounds it. The
// function solves for such an e, and then checks that inequality with rounding accounted for. If no e passes, the
// bound is infinite.
func (c *Chain) errorBound(ctx context.Context, x []float64) ([]float64, error) {
	m, e := c.m, make([]float64, len(x))
	c.reward = make([]float64, len(x))
	c.Never, c.Endless = 0, 0
	defer func() {
		c.reward, c.Tolerance = nil, Precise
		c.Never, c.Endless = m.Never, m.Endless
	}()
	for _, s := range c.Order {
		if math.IsInf(x[s], 0) {
			continue // the graph decides it, and no state with a finite value leads here
		}
		to, prob := m.Row(c.Choice[s])
		terms := math.Abs(m.Reward[c.Choice[s]]) + m.Stop[c.Choice[s]]*math.Abs(x[s])
		for i, t := range to {
			terms += prob[i] * math.Abs(x[t]-x[s])
		}
		rounding := epsilon * (math.Abs(x[s]) + float64(len(to)+2)*terms)
		c.reward[s] = 2 * (math.Abs(m.Advantage(s, c.Choice[s], x)) + rounding) // twice, so that e need not be exact
	}
	for _, closed := range c.Trapped {
		for _, s := range c.Members(closed) {
			c.reward[s] = 0
		}
	}
	holds := func() bool {
		for _, s := range c.Order {
			to, prob := m.Row(c.Choice[s])
			drop := m.Stop[c.Choice[s]] * e[s]
			for i, t := range to {
				drop += prob[i] * (e[s] - e[t])
			}
			if !(drop+tiny >= c.reward[s]/2) && !math.IsInf(x[s], 0) {
				return false
			}
		}
		return true
	}
	for _, relative := range []float64{1e-3, 1e-5, 1e-9, Precise.Relative} {
		c.Tolerance.Relative = relative
		c.forgetValues()
		if err := c.Solve(ctx, e); err != nil {
			return nil, err
		}
		if holds() {
			for s := range e {
				e[s] += tiny
			}
			return e, nil
		}
	}
	return slices.Repeat([]float64{math.Inf(1)}, len(x)), nil
}

// Upper returns a proved upper bound on the optimum from a start, after Solve. It stops improving the bound once that
// is below enough.
func (o *Optimizer) Upper(ctx context.Context, start int32, enough float64) float64 {
	shifted := o.shift()
	if !math.IsInf(shifted, 1) {
		shifted += o.Values[start]
	}
	if shifted <= enough {
		return shifted
	}
	if o.upper == nil {
		o.upper = newUpperBounds(o)
	}
	// A wide tolerance makes for a quick proof. Each component may take 1/parts of it.
	const parts = 16
	value, high := o.Values[start], shifted
	tolerances := []float64{narrow / parts}
	if tolerance := (enough - value) / o.upper.size(value) / parts; tolerance > narrow {
		tolerances = []float64{tolerance, narrow / parts}
	}
	for _, tolerance := range tolerances {
		for i := range o.Len() {
			o.upper.cover(ctx, o.Members(i), tolerance)
		}
		if ctx.Err() != nil {
			break
		}
		if high = min(high, o.upper.at(start)); high < enough {
			break
		}
	}
	return high
}

// shift returns max (Q(s,c) − x[s])/Stop(c) over all allowed choices. No Bellman step raises x + shift, so that is an
// upper bound. If a choice cannot stop, the result is +Inf.
func (o *Optimizer) shift() float64 {
	m, x, shift := o.m, o.Values, 0.0
	for _, s := range o.Order {
		for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
			if !o.allowed(c) {
				continue
			}
			if m.Stop[c] == 0 || math.IsInf(m.Never, 0) {
				return math.Inf(1)
			}
			rounding := 4 * epsilon * (math.Abs(x[s]) + math.Abs(m.Reward[c]))
			shift = max(shift, (m.Advantage(s, c, x)+rounding)/m.Stop[c])
			o.work += 8 + int(m.EdgeStart[c+1]-m.EdgeStart[c])
		}
	}
	return shift
}

// Optimum solves m from each start. It returns the optimizer too, for its values and policy.
func Optimum(ctx context.Context, m *sparse.MDP) ([]Bounds, *Optimizer, error) {
	o := NewOptimizer(m)
	high, err := o.SolveThoroughly(ctx)
	if err != nil {
		return nil, nil, err
	}
	bounds, err := boundsFrom(ctx, m, func(s int32) int32 { return o.Policy[s] }, slices.Clone(o.Values))
	for i := range bounds {
		bounds[i].High = max(high[m.Starts[i]], bounds[i].Value)
	}
	o.Ceiling = high
	return bounds, o, cmp.Or(err, ctx.Err())
}

package solve

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// upperBounds proves upper bounds on the values x that an Optimizer has found.
//
// For each state it finds an excess e such that no Bellman step raises x + e. By the Knaster-Tarski theorem, x + e is
// then above the true values. The sum is never formed, so a gain that is too small to change a double still counts,
// on every step of the longest run.
//
// The excess is the value of another MDP, the MDP of the gains. There each choice earns Q(s,c) − x[s], plus what
// rounding can hide, plus a little slack. The slack lets a rough solution of that MDP pass an exact check.
type upperBounds struct {
	o      *Optimizer
	excess []float64 // by state
	merger

	// The rest is for the component at hand. Its end components are merged, and each merged state is a class.
	open      []int32
	gains     *sparse.MDP
	base      []float64 // the highest value in the class
	trial     []float64
	slack     []float64
	greedy    []int32
	row       sparse.Row
	bound     float64 // the highest value with which any run can leave the component
	checked   bool    // some trial excess has passed the check
	inherited float64 // the largest relative excess of a successor outside the component
}

const (
	// tiny bounds what underflow can hide, and negligible is a value so much larger that this does not count.
	tiny       = 1e-300
	negligible = 1e-270
	// The first slack is tolerance/plannedSteps, so that runs of up to plannedSteps steps keep within the tolerance.
	plannedSteps = 4096
	leastSlack   = 2 * epsilon
	mostSlack    = 1e-7
	// After sweepsPerRound sweeps, the excess of the greedy policy is solved for.
	sweepsPerRound = 8
	mostRounds     = 40
	hopelessExcess = 0.01
)

func newUpperBounds(o *Optimizer) *upperBounds {
	n := len(o.Values)
	return &upperBounds{o: o, excess: make([]float64, n), gains: sparse.New(0, false),
		merger: merger{class: slices.Repeat([]int32{outsider}, n)}}
}

func (u *upperBounds) size(value float64) float64 { return math.Abs(value) + u.o.floor + negligible }

// level returns the value from which the excess of a state in a class is measured. All states of a class have the same
// value, unless the rewards between them cancel.
func (u *upperBounds) level(s int32) float64 {
	if u.o.earnsOnCycles {
		return u.o.Values[s]
	}
	return u.base[u.class[s]]
}

// isFixed reports whether the value of a state is settled by the graph or is as high as any, and then sets its excess.
func (u *upperBounds) isFixed(s int32) bool {
	x, top := u.o.Values[s], u.o.top
	switch rounding := 4 * epsilon * math.Abs(top); {
	case !isFinite(x):
		u.excess[s] = 0
	case isFinite(top) && x >= top-rounding:
		u.excess[s] = max(top-x, 0) + rounding
	default:
		return false
	}
	return true
}

// cover sets the excess of the states of a component, given that of all their successors. It reports whether the
// component adds no more than a tolerance, relative to the values.
func (u *upperBounds) cover(ctx context.Context, members []int32, tolerance float64) bool {
	u.open = u.open[:0]
	for _, s := range members {
		if !u.isFixed(s) {
			u.open = append(u.open, s)
		}
	}
	if len(u.open) <= 1 {
		for _, s := range u.open {
			u.coverAlone(s)
		}
		return true
	}
	for _, s := range u.open {
		u.excess[s] = 0
	}
	u.inherited = u.inheritedBy(u.open)
	u.load(ctx)
	defer func() {
		for _, s := range u.open {
			u.class[s] = outsider
		}
	}()
	u.keepFlat()
	u.checked = false
	if u.isTight(tolerance) {
		return true
	}
	for _, slack := range []float64{min(max(tolerance/plannedSteps, leastSlack), mostSlack), leastSlack} {
		if !u.solve(ctx, slack) {
			continue
		}
		u.checked = true
		// If no step raises either of two vectors, none raises their minimum.
		for _, s := range u.open {
			u.excess[s] = min(u.excess[s], (u.level(s)-u.o.Values[s]+u.trial[u.class[s]])*(1+2*epsilon))
		}
		if u.isTight(tolerance) {
			return true
		}
	}
	return false
}

// inheritedBy returns the largest relative excess of a successor of the given states. Their own excess must be 0.
func (u *upperBounds) inheritedBy(states []int32) (most float64) {
	o := u.o
	for _, s := range states {
		for c := o.m.ChoiceStart[s]; c < o.m.ChoiceStart[s+1]; c++ {
			to, _ := o.m.Row(c)
			for _, t := range to {
				if e := u.excess[t]; e > 0 && o.allowed(c) {
					most = max(most, e/u.size(o.Values[t]))
				}
			}
		}
	}
	return most
}

func (u *upperBounds) isTight(tolerance float64) bool {
	return !slices.ContainsFunc(u.open,
		func(s int32) bool { return !(u.excess[s] <= (u.inherited+tolerance)*u.size(u.o.Values[s])) })
}

// gain fills u.row with choice c in the MDP of the gains. The reward is Q(c) − here, plus the excess of the
// successors outside the component. The edges are those to classes other than own.
func (u *upperBounds) gain(c, own int32, here float64) {
	m, x, row := u.o.m, u.o.Values, &u.row
	row.Reset()
	gain, terms := m.Reward[c]-m.Stop[c]*here, math.Abs(m.Reward[c])+m.Stop[c]*math.Abs(here)
	if m.Stop[c] == 1 && gain == 0 && math.Abs(here) == 1 {
		terms = 0 // a target is worth exactly 1
	}
	row.Stop = m.Stop[c]
	isLevel := terms == 0
	to, prob := m.Row(c)
	for i, t := range to {
		var step, excess float64
		switch k := u.class[t]; k {
		case own:
			if !u.o.earnsOnCycles {
				continue
			}
			step = x[t] - here
		case outsider:
			step, excess = x[t]-here, u.excess[t]
			row.Stop += prob[i]
		default:
			step = u.level(t) - here
			row.To, row.Prob = append(row.To, k), append(row.Prob, prob[i])
		}
		gain += prob[i] * (step + excess)
		terms += prob[i] * (math.Abs(step) + excess)
		isLevel = isLevel && step == 0 && excess == 0
	}
	// This covers the rounding of the model's own numbers too.
	if row.Reward = gain; !isLevel && isFinite(gain) {
		row.Reward += epsilon*float64(len(to)+4)*terms + tiny
	}
	if math.IsNaN(gain) { // an infinite excess beside a state that is lost
		row.Reward = math.Inf(-1)
	}
	u.o.work += 10 + 2*len(to)
}

func (u *upperBounds) coverAlone(s int32) {
	m, most := u.o.m, 0.0
	u.class[s] = 0
	for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
		if u.o.allowed(c) {
			if u.gain(c, 0, u.o.Values[s]); u.row.Reward > 0 {
				most = max(most, u.row.Reward/u.row.Stop)
			}
		}
	}
	u.class[s], u.excess[s] = outsider, most
}

// load builds the MDP of the gains, with no slack yet.
func (u *upperBounds) load(ctx context.Context) {
	o, m := u.o, u.o.m
	classes := int(u.merge(ctx, o, u.open))
	u.base = slices.Repeat([]float64{math.Inf(-1)}, classes)
	for _, s := range u.open {
		u.base[u.class[s]] = max(u.base[u.class[s]], o.Values[s])
	}
	if classes < len(u.open) {
		slices.SortStableFunc(u.open, func(s, t int32) int { return int(u.class[s] - u.class[t]) })
	}
	u.gains.Truncate()
	u.slack = zeroed(u.slack, classes)
	u.bound = m.Never
	if m.NeverIsBest {
		u.bound = math.Inf(-1)
	}
	for i, s := range u.open {
		k := u.class[s]
		for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
			if o.allowed(c) {
				u.addChoice(s, c)
			}
		}
		if i+1 == len(u.open) || u.class[u.open[i+1]] != k {
			if u.gains.Choices() == int(u.gains.ChoiceStart[k]) {
				u.gains.AddChoice(&sparse.Row{Stop: 1})
			}
			u.gains.EndState()
		}
	}
}

func (u *upperBounds) addChoice(s, c int32) {
	m, x, row := u.o.m, u.o.Values, &u.row
	if u.gain(c, u.class[s], u.level(s)); math.IsInf(row.Reward, -1) {
		return
	}
	if row.Stop > 0 || m.Reward[c] > 0 {
		leaving := m.Reward[c]
		to, prob := m.Row(c)
		for i, t := range to {
			if u.class[t] == outsider {
				leaving += prob[i] * (x[t] + u.excess[t])
			}
		}
		u.bound = max(u.bound, (leaving+epsilon*float64(len(to)+4)*u.size(leaving))/row.Stop)
	}
	moves := row.Stop + row.Sum()
	// A choice that stays in its class can gain only on a cycle that earns.
	if moves == 0 && (!u.o.earnsOnCycles || row.Reward <= 2*u.o.cancelledAt(x[s])) {
		return
	} else if moves == 0 {
		row.Stop, row.Reward, moves = 1, math.Inf(1), 1
	}
	row.Reward /= moves
	row.Stop /= moves
	for i := range row.Prob {
		row.Prob[i] /= moves
	}
	u.gains.AddChoice(row)
}

// keepFlat sets an excess that needs no iteration. If no choice gains, that lifts each state only to the value of its
// class, and otherwise to one bound for the whole component.
func (u *upperBounds) keepFlat() {
	gains := slices.Max(u.gains.Reward) > 0
	for _, s := range u.open {
		bound := u.level(s)
		if gains {
			bound = min(u.bound, u.o.top+4*epsilon*math.Abs(u.o.top))
		}
		u.excess[s] = max(bound-u.o.Values[s], 0) * (1 + 2*epsilon)
	}
}

// solve looks for an excess by class, with a slack relative to the values.
func (u *upperBounds) solve(ctx context.Context, relative float64) bool {
	g := u.gains
	u.trial, u.greedy = zeroed(u.trial, g.States()), resized(u.greedy, g.States())
	for k, value := range u.base {
		u.slack[k] = relative*(math.Abs(value)+u.o.floor) + tiny
	}
	var chain *Chain
	for range mostRounds {
		for range sweepsPerRound {
			if !u.sweep() || ctx.Err() != nil {
				return false
			}
			if u.holds() {
				return true
			}
		}
		if chain == nil {
			chain = NewChain(g, Tolerance{Relative: 1e-7, Absolute: tiny})
			chain.reward = make([]float64, g.States())
			defer func() { u.o.work += chain.Work() }()
		}
		chain.Reset()
		for k, c := range u.greedy {
			chain.reward[k] = max(g.Reward[c]+u.slack[k], 0)
			chain.Add(int32(k), func(k int32) int32 { return u.greedy[k] })
		}
		if chain.Solve(ctx, u.trial) != nil || len(chain.Trapped) > 0 {
			return false
		}
	}
	return false
}

// sweep is a Gauss-Seidel sweep. It reports whether there is still hope of a useful bound.
func (u *upperBounds) sweep() bool {
	g, e := u.gains, u.trial
	for k := range int32(g.States()) {
		best := math.Inf(-1)
		for c := g.ChoiceStart[k]; c < g.ChoiceStart[k+1]; c++ {
			if q := g.Q(c, e); q > best {
				best, u.greedy[k] = q, c
			}
		}
		if e[k] = max(best+u.slack[k], 0); !(e[k] <= hopelessExcess*u.size(u.base[k])) {
			return false
		}
	}
	u.o.work += 4*g.Choices() + len(g.To)
	return true
}

// holds is the check on which the bound rests: Q(c, e) ≤ e[k] for every choice c of every class k, with no slack and
// with rounding accounted for.
func (u *upperBounds) holds() bool {
	g, e := u.gains, u.trial
	for k := range int32(g.States()) {
		for c := g.ChoiceStart[k]; c < g.ChoiceStart[k+1]; c++ {
			q, edges := g.Q(c, e), g.EdgeStart[c+1]-g.EdgeStart[c]
			if !(q+epsilon*float64(edges+4)*(math.Abs(q)+2*math.Abs(g.Reward[c])) <= e[k]) {
				return false
			}
		}
	}
	return true
}

// at returns the upper bound of a state that is covered.
func (u *upperBounds) at(s int32) float64 {
	x, e := u.o.Values[s], u.excess[s]
	if e == 0 {
		return x
	}
	return math.Nextafter(x+e, math.Inf(1))
}

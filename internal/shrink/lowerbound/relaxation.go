package lowerbound

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/bitset"
	"dtshrink/internal/model/score"
	"dtshrink/internal/model/solve"
	"dtshrink/internal/shrink/compressed"
)

// rule restricts the states of a box to a set of actions.
type rule struct {
	box     box
	actions bitset.Set
}

// relaxation tells whether any policy that obeys a list of rules can meet the goal. States under no rule are
// unrestricted.
type relaxation struct {
	m         *compressed.MDP
	threshold float64
	index     []int // by action of the MDP: its number in a rule, or -1 if another stands for it
	parts     []*relaxedPart
	rules     []rule       // where boxes overlap, the later one counts
	sides     [][]int32    // by rule, as box.sides has them
	asked     int          // the lists of rules so far, of which the first is empty
	failed    *relaxedPart // the part whose values ruled out the last rules
	// goOn is asked between sweeps, where it may pause the search. It reports false once the answer is of no use.
	goOn func() bool
	work int
}

// relaxedPart solves one part. Its tables are by the part's states and choices.
type relaxedPart struct {
	*compressed.Part
	terms     []score.Term
	allowed   []bool
	filledFor []int          // by state: the value of asked for which its entries of allowed hold
	descent   *solve.Descent // nil until it is needed
	optimizer *solve.Optimizer
	solves    int
	greedyMet int // the times that greedyMeets reported true
	chain     *solve.Chain
	values    []float64 // of the chain
	doomed    []bool    // by state: every policy reaches a forbidden fallback from here
	witnesses []witness // the last used first
	ruledOut  method    // how the last rules were ruled out
}

// method is a way to rule a part out.
type method int

const (
	byGraph method = iota
	byDescent
	bySolving
)

// witnessPrecision may be rough, since a false witness only weakens a proof.
var witnessPrecision = solve.Tolerance{Relative: 1e-11, Absolute: solve.Precise.Absolute}

func newRelaxation(m *compressed.MDP, index []int, threshold float64, goOn func() bool) *relaxation {
	x := &relaxation{m: m, threshold: threshold, index: index, asked: 1, goOn: goOn}
	for k, part := range m.Parts {
		if !slices.ContainsFunc(m.Scoring.Terms[k], score.Term.Binds) && !m.Strict {
			continue
		}
		x.parts = append(x.parts, &relaxedPart{
			Part:      part,
			terms:     m.Scoring.Terms[k],
			allowed:   make([]bool, part.Choices()),
			filledFor: make([]int, part.States()),
			optimizer: solve.NewQuickOptimizer(part.MDP),
			chain:     solve.NewQuickChain(part.MDP, witnessPrecision),
			values:    make([]float64, part.States()),
			doomed:    make([]bool, part.States()),
		})
	}
	return x
}

func (x *relaxation) spent() int {
	work := x.work
	for _, p := range x.parts {
		work += p.optimizer.Work() + p.chain.Work()
		if p.descent != nil {
			work += p.descent.Work()
		}
	}
	return work
}

// raise sets a higher threshold, which the witnesses may miss.
func (x *relaxation) raise(threshold float64) {
	x.threshold = threshold
	for _, p := range x.parts {
		p.witnesses = nil
	}
}

// rulesOut reports whether every policy that obeys the rules is proved to miss the goal.
func (x *relaxation) rulesOut(ctx context.Context, rules ...rule) bool {
	x.rules = rules
	for i, r := range rules {
		if i == len(x.sides) {
			x.sides = append(x.sides, nil)
		}
		x.sides[i] = r.box.sides(x.sides[i][:0], x.m.Features)
	}
	x.asked++
	for _, p := range x.parts {
		if !x.isWitnessed(p) && x.fails(ctx, p) {
			x.failed = p
			return ctx.Err() == nil
		}
	}
	return false
}

// fails reports whether a part is proved to miss the goal under the rules. It tries the cheap ways first.
func (x *relaxation) fails(ctx context.Context, p *relaxedPart) bool {
	if p.descent == nil {
		x.prepare(p)
	}
	if x.m.Strict && x.mustFallBack(ctx, p) {
		p.ruledOut = byGraph
		return true
	}
	if x.descends(ctx, p) {
		p.ruledOut = byDescent
		return true
	}
	if !x.goOn() {
		return false
	}
	if x.greedyMeets(ctx, p) {
		p.addWitness()
		return false
	}
	p.solves++
	if p.optimizer.Solve(ctx) != nil {
		return false
	}
	if x.misses(ctx, p) {
		p.ruledOut = bySolving
		return true
	}
	p.follow(p.optimizer.Policy)
	p.addWitness()
	return false
}

// trialShare says that valuing greedy policies gets 1/trialShare of the work of solving, beyond what it saves [4, 64].
const trialShare = 16

// greedyMeets reports whether the greedy policy of the descent meets the goal, which saves solving. On some models it
// seldom does, and is then seldom tried.
func (x *relaxation) greedyMeets(ctx context.Context, p *relaxedPart) bool {
	if p.chain.Work() > (p.greedyMet+1)*p.solvingWork()+p.optimizer.Work()/trialShare {
		return false
	}
	p.follow(p.descent.Greedy)
	meets := p.chain.Solve(ctx, p.values) == nil && x.slack(p, p.values) >= 0
	if meets {
		p.greedyMet++
	}
	return meets
}

// solvingWork estimates the work of solving a part once.
func (p *relaxedPart) solvingWork() int {
	return (solveWork*len(p.To) + p.optimizer.Work()) / (1 + p.solves)
}

// prepare starts the solvers of a part from its optimum under no rules.
func (x *relaxation) prepare(p *relaxedPart) {
	descent := solve.NewDescent(p.MDP, p.Upper)
	copy(p.optimizer.Values, p.Best)
	copy(p.optimizer.Policy, descent.Greedy)
	restrict := func(s int32) { x.restrict(p, s) }
	descent.Allowed, descent.Restrict = p.allowed, restrict
	p.optimizer.Allowed, p.optimizer.Restrict = p.allowed, restrict
	p.descent = descent
}

const (
	solveWork     = 20  // a first guess at the work of solving a part, for each transition [10, 100]
	horizonGrowth = 8   // a factor [4, 16]
	leastHorizon  = 500 // states [100, 5000]
)

// descends runs value iteration from above for as long as that promises to rule the part out sooner than solving it
// would. It reports whether it ruled the part out. Most rules lose too much soon after the starts, so the sweeps keep
// to the nearest states at first.
func (x *relaxation) descends(ctx context.Context, p *relaxedPart) bool {
	p.descent.Reset()
	p.descent.Blames = len(x.rules) == 1 // only one rule can become a need
	divisor := 1
	for p.States()/(divisor*horizonGrowth) >= leastHorizon {
		divisor *= horizonGrowth
	}
	for ; divisor >= 1; divisor /= horizonGrowth {
		p.descent.Horizon = int32(p.States() / divisor)
		if x.sweeps(ctx, p, p.solvingWork()/divisor) {
			return true
		}
	}
	return false
}

// sweeps goes on with a descent while that promises to rule the part out within the given work, and reports whether
// it did.
func (x *relaxation) sweeps(ctx context.Context, p *relaxedPart, most int) bool {
	d := p.descent
	until := d.Work() + most
	fastest := 0.0
	for slack := x.slack(p, d.Values); ctx.Err() == nil && x.goOn(); {
		work, before := d.Work(), slack
		explored := d.Sweep()
		if slack = x.slack(p, d.Values); slack < 0 {
			return true
		}
		// A loss may take several sweeps to reach a start, so a descent that still gathers speed goes on.
		speed := (before - slack) / float64(d.Work()-work)
		left := float64(until - d.Work())
		if gathers := explored || speed > fastest; left <= 0 || !gathers && !(speed*left > slack) {
			break
		}
		fastest = max(fastest, speed)
	}
	return false
}

// tightest returns the start with the least slack (value − floor)/unit, and that slack.
func (x *relaxation) tightest(p *relaxedPart, values []float64) (start int, least float64) {
	least = math.Inf(1)
	for i := range p.terms {
		floor, value := x.floor(&p.terms[i]), values[p.Starts[i]]
		slack := (value - floor) / p.terms[i].Unit
		if value < floor {
			slack = min(slack, -math.SmallestNonzeroFloat64)
		}
		if slack < least {
			start, least = i, slack
		}
	}
	x.work += 5 * len(p.terms)
	return start, least
}

// slack returns the least margin by which a start's value exceeds its floor. It is negative if a start misses its
// floor.
func (x *relaxation) slack(p *relaxedPart, values []float64) float64 {
	_, slack := x.tightest(p, values)
	return slack
}

// misses reports whether the part just solved is proved to fall short from some start.
func (x *relaxation) misses(ctx context.Context, p *relaxedPart) bool {
	start, slack := x.tightest(p, p.optimizer.Values)
	if slack >= 0 {
		return false
	}
	// Any finite bound will do where only an infinite value is enough.
	floor := x.floor(&p.terms[start])
	return p.optimizer.Upper(ctx, p.Starts[start], min(floor, math.MaxFloat64)) < floor
}

// floor is the value below which a start misses the goal.
func (x *relaxation) floor(t *score.Term) float64 {
	if t.Role == score.Kept {
		return t.RuledOut
	}
	return x.m.Scoring.Needs(t, x.threshold)
}

// ruleOf returns the actions that the rules allow in a state of the whole MDP, or nil if no rule applies.
func (x *relaxation) ruleOf(s int32) bitset.Set {
	bins := x.m.Bins(s)
	x.work += 5 * len(x.rules)
	for i, r := range slices.Backward(x.rules) {
		if r.box[:x.m.Variables].holds(bins) && r.box.holdsOn(x.sides[i], bins) {
			return r.actions
		}
	}
	return nil
}

// allow marks the choices that a set of actions makes in a state of the whole MDP. An action that the state does not
// offer makes the fallback.
func (x *relaxation) allow(allowed []bool, s int32, actions bitset.Set) {
	offers, offered := x.m.Offers(x.m.Menu[s]), 0
	clear(allowed)
	for _, o := range offers {
		if i := x.index[o.Action]; i >= 0 && actions.Has(i) {
			allowed[o.Slot] = true
			offered++
		}
	}
	allowed[0] = offered < actions.Count()
	x.work += 10 + 2*len(offers)
}

func (p *relaxedPart) allowedIn(s int32) []bool {
	return p.allowed[p.ChoiceStart[s]:p.ChoiceStart[s+1]]
}

// restrict fills in the choices that a state of a part may make, once for each list of rules.
func (x *relaxation) restrict(p *relaxedPart, s int32) {
	if x.work += 2; p.filledFor[s] == x.asked {
		return
	}
	p.filledFor[s] = x.asked
	allowed := p.allowedIn(s)
	if len(allowed) > 1 {
		if actions := x.ruleOf(p.First + s); actions != nil {
			x.allow(allowed, p.First+s, actions)
			return
		}
	}
	for i := range allowed {
		allowed[i] = true
	}
}

// mustFallBack disallows the choices that lead to a forbidden fallback, whatever follows. It reports whether a start
// has no other.
func (x *relaxation) mustFallBack(ctx context.Context, p *relaxedPart) bool {
	clear(p.doomed)
	for s := range int32(p.States()) {
		x.restrict(p, s)
	}
	isDoomed := func(s int32) bool { return p.doomed[s] }
	for changed := true; changed && ctx.Err() == nil; {
		changed = false
		for s := int32(p.States()) - 1; s >= 0; s-- {
			if p.doomed[s] {
				continue
			}
			for c := p.ChoiceStart[s]; c < p.ChoiceStart[s+1]; c++ {
				to, _ := p.Row(c)
				p.allowed[c] = p.allowed[c] && !x.m.Forbids(p.First+s, p.FirstChoice+c) && !slices.ContainsFunc(to, isDoomed)
			}
			if !slices.Contains(p.allowedIn(s), true) {
				p.doomed[s], changed = true, true
				p.allowedIn(s)[0] = true // solvers need a choice, though no allowed one leads here
			}
		}
		x.work += len(p.To)
		if slices.ContainsFunc(p.Starts, isDoomed) {
			return true
		}
	}
	return false
}

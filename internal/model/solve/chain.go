// Package solve computes the values of a sparse.MDP, and proves bounds on them.
//
// Values are first found by whatever is fast. The chain of a policy is solved one strongly connected component at a
// time, by elimination or by a Krylov iteration, and the optimum comes from policy iteration. Neither is trusted:
// bounds.go and upper.go turn the results into vectors that satisfy the Bellman inequalities, with rounding accounted
// for, and only those are reported as bounds.
package solve

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// Boundary stands for the choice of a state whose value is given, not solved for.
const Boundary = -1

// Chain solves the Markov chain of a deterministic policy, on the states that given roots reach. It reuses its memory
// from one policy to the next.
type Chain struct {
	*sparse.Components
	Choice    []int32 // by state, for those in Order
	Tolerance Tolerance
	// VisitTolerance is the residual at which Visits stops iterating, as a share of the mean mass that enters a state.
	VisitTolerance float64
	// Never is the value of a closed component with no reward, and Endless that of one with a reward. At first they are
	// the MDP's.
	Never, Endless float64
	// Trapped lists the closed components, in which a run never stops.
	Trapped []int

	m       *sparse.MDP
	reward  []float64 // by state; if set, it replaces the MDP's
	solver  blockSolver
	blocks  []*block // for the cyclic components that are kept
	blockOf []int32  // by solved component: an index in blocks, or -1
	kept    int
	keep    bool
	// factored, if it is not nil, keeps the factors of large components, for solving one policy with other rewards.
	// A component that was iterated has nil.
	factored map[int]*factors
	b, x     []float64
	work     int
	inexact  bool // some block was iterated
	// rows counts how often a row of the matrix was rounded on the way to the values. It is infinite after an underflow.
	rows float64
}

// NewChain prepares to solve policies of m.
func NewChain(m *sparse.MDP, tolerance Tolerance) *Chain {
	return &Chain{Components: sparse.NewComponents(m.States()), Choice: make([]int32, m.States()),
		Tolerance: tolerance, Never: m.Never, Endless: m.Endless, m: m, solver: blockSolver{effort: defaultEffort}}
}

// defaultVisitTolerance gives visits to about three digits.
const defaultVisitTolerance = 2e-3

// NewQuickChain is NewChain for a caller that needs no bounds.
func NewQuickChain(m *sparse.MDP, tolerance Tolerance) *Chain {
	c := NewChain(m, tolerance)
	c.solver.contracts = true
	return c
}

// NewVisitingChain is NewQuickChain for a caller that may ask for Visits. It keeps the system of each component.
func NewVisitingChain(m *sparse.MDP, tolerance Tolerance) *Chain {
	c := NewQuickChain(m, tolerance)
	c.keep, c.VisitTolerance = true, defaultVisitTolerance
	return c
}

// Work measures what the chain has done so far, in units of about a nanosecond or two.
func (c *Chain) Work() int {
	s := &c.solver
	return c.work + s.work + eliminationUnit*s.eliminator.work + s.krylov.work + s.large.work()
}

// Iterated reports whether some values are only as good as the tolerance.
func (c *Chain) Iterated() bool { return c.inexact }

// Reset forgets the policy.
func (c *Chain) Reset() {
	c.Components.Reset()
	c.forgetValues()
}

func (c *Chain) forgetValues() {
	c.Trapped, c.blockOf, c.kept, c.inexact = c.Trapped[:0], c.blockOf[:0], 0, false
	c.rows = 0
}

// Add adds the states that root reaches. It asks policy once for the choice of each.
func (c *Chain) Add(root int32, policy func(s int32) int32) {
	c.Visit(root, func(s int32) []int32 {
		choice := policy(s)
		if c.Choice[s] = choice; choice == Boundary {
			return nil
		}
		to := c.m.To[c.m.EdgeStart[choice]:c.m.EdgeStart[choice+1]]
		c.work += 40 + 3*len(to)
		return to
	})
}

// AddStarts adds the states that the starts of the MDP reach.
func (c *Chain) AddStarts(policy func(s int32) int32) {
	origins := slices.Values(c.m.Starts)
	if c.m.Choices() == c.m.States() {
		origins = c.m.Origins
	}
	for s := range origins {
		c.Add(s, policy)
	}
}

// Spread marks every state in Order that can reach a marked state.
func (c *Chain) Spread(marked []bool) {
	isMarked := func(s int32) bool { return marked[s] }
	leadsToMarked := func(s int32) bool {
		if marked[s] || c.Choice[s] == Boundary {
			return marked[s]
		}
		to, _ := c.m.Row(c.Choice[s])
		return slices.ContainsFunc(to, isMarked)
	}
	for i := range c.Len() {
		if members := c.Members(i); slices.ContainsFunc(members, leadsToMarked) {
			for _, s := range members {
				marked[s] = true
			}
		}
	}
}

// Solve writes the values of the states added since the last call. What x holds
// for them is taken as a first guess.
func (c *Chain) Solve(ctx context.Context, x []float64) error {
	c.blockOf = slices.Grow(c.blockOf, c.Len()-len(c.blockOf))
	for i := len(c.blockOf); i < c.Len(); i++ {
		c.blockOf = append(c.blockOf, -1)
		c.rows++
		if members := c.Members(i); len(members) > 1 {
			if err := c.solveCycle(ctx, i, x); err != nil {
				return err
			}
		} else if s := members[0]; c.Choice[s] != Boundary {
			gain, moves := exit(c.m, s, c.Choice[s], x)
			if x[s] = (gain + c.rewardOf(s)) / moves; moves == 0 {
				x[s] = c.trap(i, c.rewardOf(s))
			}
		}
	}
	return nil
}

// trap notes a closed component, and returns its value, given the sum of its rewards.
func (c *Chain) trap(component int, rewards float64) float64 {
	c.Trapped = append(c.Trapped, component)
	if rewards != 0 {
		return c.Endless
	}
	return c.Never
}

func (c *Chain) rewardOf(s int32) float64 {
	if c.reward != nil {
		return c.reward[s]
	}
	return c.m.Reward[c.Choice[s]]
}

// exit returns Σ P(t)·x[t] over the successors t ≠ s of a choice of s, and the probability that the choice does not
// loop.
func exit(m *sparse.MDP, s, choice int32, x []float64) (gain, moves float64) {
	to, prob := m.Row(choice)
	moves = m.Stop[choice]
	for i, t := range to {
		if t != s {
			gain += prob[i] * x[t]
			moves += prob[i]
		}
	}
	return gain, moves
}

func (c *Chain) solveCycle(ctx context.Context, component int, x []float64) error {
	if c.kept == len(c.blocks) {
		c.blocks = append(c.blocks, new(block))
	}
	k, members := c.blocks[c.kept], c.Members(component)
	leaves, sum, level := c.load(k, component, x)
	if leaves && c.keep {
		c.blockOf[component] = int32(c.kept)
		c.kept++
	}
	if !leaves {
		sum = c.trap(component, sum)
	}
	if !leaves || math.IsInf(sum, 0) {
		level = sum
	}
	if !math.IsNaN(level) {
		for _, s := range members {
			x[s] = level
		}
		return nil
	}
	c.x = resized(c.x, len(members))
	for i, s := range members {
		if c.x[i] = x[s]; !isFinite(x[s]) {
			c.x[i] = 0
		}
	}
	if err := c.solveBlock(ctx, k, component); err != nil {
		return err
	}
	c.inexact = c.inexact || k.wasIterated()
	if k.factored {
		c.rows += k.factors.roundings
	}
	for i, s := range members {
		x[s] = c.x[i]
	}
	return nil
}

// leastKept is the number of states from which the factors of a component are worth keeping.
const leastKept = 64

// solveBlock improves c.x, with what an earlier solution of the same component has left.
func (c *Chain) solveBlock(ctx context.Context, k *block, component int) error {
	known, wasSolved := c.factored[component]
	if known != nil {
		copy(c.x, c.b)
		known.solve(c.x)
		k.factored, k.factors.roundings = true, known.roundings
		return nil
	}
	k.wasTooDense = wasSolved
	err := c.solver.solve(ctx, k, c.b, c.x, c.Tolerance)
	if c.factored != nil && k.size() >= leastKept {
		if c.factored[component] = nil; k.factored {
			c.factored[component], k.factors = new(k.factors), factors{roundings: k.factors.roundings}
		}
	}
	return err
}

// load fills a block and c.b with the system of a component. It returns whether any probability leaves the component,
// and the sum of c.b. If every run leaves with the same value, level is that value, and otherwise NaN.
func (c *Chain) load(k *block, component int, x []float64) (leaves bool, sum, level float64) {
	low, high := math.Inf(1), math.Inf(-1)
	first, end := c.Span(component)
	n := int(end - first)
	k.reset(n)
	c.b = resized(c.b, n)
	for i, s := range c.Order[first:end] {
		to, prob := c.m.Row(c.Choice[s])
		b, leave, inside := c.rewardOf(s), c.m.Stop[c.Choice[s]], 0.0
		if b != 0 || leave > 0 {
			low, high = min(low, b/leave), max(high, b/leave)
		}
		for e, t := range to {
			if at := c.Position(t) - first; at < 0 {
				b, leave = b+prob[e]*x[t], leave+prob[e]
				low, high = min(low, x[t]), max(high, x[t])
			} else if t != s {
				k.col, k.prob, inside = append(k.col, at), append(k.prob, prob[e]), inside+prob[e]
			}
		}
		moves := leave + inside
		if moves != 1 {
			for e := int(k.start[i]); e < len(k.prob); e++ {
				k.prob[e] /= moves
			}
		}
		k.start = append(k.start, int32(len(k.col)))
		k.leave[i], k.moves[i], c.b[i] = leave/moves, moves, b/moves
		leaves, sum = leaves || leave > 0, sum+c.b[i]
	}
	c.work += 10*n + 3*len(k.col)
	if low != high || math.IsInf(low, 0) {
		low = math.NaN()
	}
	return leaves, sum, low
}

// Visits turns the mass that starts in each state into its expected visits, in
// the first n components, which must be solved. It adds what leaves to the mass
// of Boundary states. Each state of a closed component counts as visited once
// by every run that enters it.
func (c *Chain) Visits(ctx context.Context, n int, mass []float64) {
	for i := n - 1; i >= 0; i-- {
		first, end := c.Span(i)
		members := c.Order[first:end]
		switch s := members[0]; {
		case c.Choice[s] == Boundary:
			continue
		case len(members) == 1:
			if _, moves := exit(c.m, s, c.Choice[s], mass); moves > 0 {
				mass[s] /= moves
			}
		case c.blockOf[i] < 0:
			total := 0.0
			for _, s := range members {
				total += mass[s]
			}
			for _, s := range members {
				mass[s] = total
			}
			continue
		default:
			c.x, c.b = resized(c.x, len(members)), resized(c.b, len(members))
			for at, s := range members {
				c.x[at] = mass[s]
			}
			c.solver.visits(ctx, c.blocks[c.blockOf[i]], c.x, c.b, c.VisitTolerance)
			for at, s := range members {
				mass[s] = c.x[at]
			}
		}
		for _, s := range members {
			to, prob := c.m.Row(c.Choice[s])
			for e, t := range to {
				if c.Position(t) < first {
					mass[t] += prob[e] * mass[s]
				}
			}
			c.work += 10 + 2*len(to)
		}
	}
}

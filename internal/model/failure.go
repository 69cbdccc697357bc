package model

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// Move is one step of a run under a policy.
type Move struct {
	From, To    int32   // states
	Probability float64 // over all choices that the policy plays
}

// Failure is a run that loses the objective.
type Failure struct {
	Moves []Move
	Last  int32 // the state in which it has failed
	// Trapped is 0 if runs end there. Otherwise it counts the states that the run never leaves, and Loop is the
	// likeliest way back to Last.
	Trapped int
	Loop    []Move
}

// from returns the same model with one of Valued as its only start.
func (m *Model) from(start int32) *Model {
	if start == DrawnStart {
		return m
	}
	single := *m
	single.MDP = new(*m.MDP)
	single.IsBreadthFirst = false
	single.Starts, single.Initials, single.Chances = []int32{start}, 1, nil
	return &single
}

// trapSizes returns, by state, the size of its bottom strongly connected component if runs never stop there, or else 0.
func (c *Induced) trapSizes() []int32 {
	graph, sizes := sparse.NewComponents(c.States()), make([]int32, c.States())
	for _, s := range c.Starts {
		graph.Visit(s, c.Successors)
	}
	for i := range graph.Len() {
		first, end := graph.Span(i)
		isOutside := func(t int32) bool { return graph.Position(t) < first }
		mayLeave := func(s int32) bool { return c.Stop[s] > 0 || slices.ContainsFunc(c.Successors(s), isOutside) }
		if members := graph.Members(i); !slices.ContainsFunc(members, mayLeave) {
			for _, s := range members {
				sizes[s] = end - first
			}
		}
	}
	return sizes
}

// LikeliestFailure returns the likeliest run of a policy from a start that fails, or nil if none does. A run fails if
// it ends with the worse of the two values of a probability. Where it is worst never to end, a run also fails if it
// enters a set of states that it never leaves.
func (m *Model) LikeliestFailure(ctx context.Context, policy Policy, start int32) (*Failure, error) {
	if kind := m.Objective.Kind; kind == Total || kind == Discounted {
		return nil, nil
	}
	chain, err := m.from(start).Induce(ctx, policy)
	if err != nil {
		return nil, err
	}
	trapped := chain.trapSizes()
	fails := func(s int32) bool {
		if m.Ends(chain.Origin[s]) {
			return m.Objective.IsProbability() && chain.Reward[s] == min(0, m.Objective.Sign())
		}
		return trapped[s] > 0 && !m.NeverIsBest
	}
	entries := arrivals{{before: noState, probability: 1}}
	if chain.Chances != nil {
		entries = nil
		for s, p := range chain.Chances {
			entries = append(entries, arrival{-math.Log(p), noState, int32(s), p})
		}
	}
	moves, last := chain.likeliestPath(ctx, entries, fails)
	if last == noState {
		return nil, ctx.Err()
	}
	f := &Failure{Moves: moves, Last: chain.Origin[last], Trapped: int(trapped[last])}
	if f.Trapped > 0 {
		f.Loop = chain.likeliestLoop(ctx, last)
	}
	return f, ctx.Err()
}

// arrival is a way to a state of a chain. Its length is −log of its probability.
type arrival struct {
	length      float64
	before, now int32
	probability float64 // of its last step
}

// arrivals is a heap.
type arrivals []arrival

func (h arrivals) Len() int           { return len(h) }
func (h arrivals) Less(i, j int) bool { return h[i].length < h[j].length }
func (h arrivals) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *arrivals) Push(x any)        { *h = append(*h, x.(arrival)) }

func (h *arrivals) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// noState stands before the first state of a path.
const noState = -1

// likeliestPath returns the likeliest path from one of some first states to a target, and that target, or noState if
// there is none. It is Dijkstra's algorithm on the lengths −log p.
func (c *Induced) likeliestPath(ctx context.Context, queue arrivals, isTarget func(s int32) bool) ([]Move, int32) {
	best := make([]arrival, c.States()) // a probability of 0 marks a state that is not settled
	for heap.Init(&queue); queue.Len() > 0 && ctx.Err() == nil; {
		at := heap.Pop(&queue).(arrival)
		if best[at.now].probability > 0 {
			continue
		}
		if best[at.now] = at; isTarget(at.now) {
			var moves []Move
			for step := at; step.before != noState; step = best[step.before] {
				moves = append(moves, Move{c.Origin[step.before], c.Origin[step.now], step.probability})
			}
			slices.Reverse(moves)
			return moves, at.now
		}
		to, prob := c.Row(at.now)
		for i, t := range to {
			if best[t].probability == 0 && prob[i] > 0 {
				heap.Push(&queue, arrival{at.length - math.Log(min(prob[i], 1)), at.now, t, prob[i]})
			}
		}
	}
	return nil, noState
}

// likeliestLoop returns the likeliest way of at least one step from a state back to it.
func (c *Induced) likeliestLoop(ctx context.Context, s int32) []Move {
	var first arrivals
	to, prob := c.Row(s)
	for i, t := range to {
		first = append(first, arrival{-math.Log(min(prob[i], 1)), noState, t, prob[i]})
	}
	rest, _ := c.likeliestPath(ctx, first, func(t int32) bool { return t == s })
	next := c.Origin[s]
	if rest != nil {
		next = rest[0].From
	}
	if i := slices.IndexFunc(to, func(t int32) bool { return c.Origin[t] == next }); i >= 0 {
		return append([]Move{{c.Origin[s], next, prob[i]}}, rest...)
	}
	return nil // the search was stopped
}

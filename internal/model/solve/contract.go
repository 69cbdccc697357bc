package solve

import (
	"context"

	"dtshrink/internal/model/sparse"
)

// contraction is a block without the rows that have a single entry. Under a policy, most states of a protocol have
// one successor, so the core that is left is several times smaller, and as much quicker to iterate on.
//
// A row i with the one entry p in an earlier column j is removed by substituting x[i] = b[i] + p·x[j]. Every row then
// has the form x[i] = offset[i] + reach[i]·x[target[i]], where target[i] is a row of the core.
type contraction struct {
	core block
	kept []int32 // by row of the core: its row in the block
	// These are by row of the block. A run from there meets the core at target with the probability reach, and leaves
	// the block before that with the probability lost.
	target              []int32
	reach, lost, offset []float64
	b, x                []float64 // by row of the core
	row                 sparse.Row
}

// A block is contracted if that removes at least 1/leastContracted of its rows [2, 8].
const leastContracted = 3

// passesOn reports whether a row has a single entry, in an earlier column.
func (a *matrix) passesOn(i int32) bool { return a.start[i+1] == a.start[i]+1 && a.col[a.start[i]] < i }

// contract sets the contraction of a block, and reports whether it is worth having.
func (k *block) contract() bool {
	n, removed := k.size(), 0
	for i := range int32(n) {
		if k.passesOn(i) {
			removed++
		}
	}
	// A core of one row would have no entry, since a matrix has no diagonal.
	if n <= smallBlock || removed < n/leastContracted || removed == n-1 {
		return false
	}
	if k.contraction == nil {
		k.contraction = new(contraction)
	}
	k.contraction.findTargets(k)
	return k.contraction.fillCore(k)
}

func (c *contraction) findTargets(k *block) {
	n := k.size()
	c.kept, c.target = c.kept[:0], resized(c.target, n)
	c.reach, c.lost = resized(c.reach, n), resized(c.lost, n)
	for i := range int32(n) {
		if !k.passesOn(i) {
			c.target[i], c.reach[i], c.lost[i] = int32(len(c.kept)), 1, 0
			c.kept = append(c.kept, i)
			continue
		}
		j, p := k.col[k.start[i]], k.prob[k.start[i]]
		c.target[i], c.reach[i], c.lost[i] = c.target[j], p*c.reach[j], k.leave[i]+p*c.lost[j]
	}
}

// fillCore reports false if the probabilities of a row underflow.
func (c *contraction) fillCore(k *block) bool {
	core := &c.core
	core.reset(len(c.kept))
	for own, i := range c.kept {
		c.row.Reset()
		leave := k.leave[i]
		for at := k.start[i]; at < k.start[i+1]; at++ {
			j, p := k.col[at], k.prob[at]
			leave += p * c.lost[j]
			if c.target[j] != int32(own) {
				c.row.Add(c.target[j], p*c.reach[j])
			}
		}
		moves := leave + c.row.Sum()
		if moves < negligible {
			return false
		}
		core.col = append(core.col, c.row.To...)
		for _, p := range c.row.Prob {
			core.prob = append(core.prob, p/moves)
		}
		core.start = append(core.start, int32(len(core.col)))
		core.leave[own], core.moves[own] = leave/moves, moves
	}
	return true
}

// solveContracted is solve for a block that has its contraction.
func (s *blockSolver) solveContracted(ctx context.Context, k *block, b, x []float64, tolerance Tolerance) error {
	c := k.contraction
	c.offset = zeroed(c.offset, k.size())
	for i := range int32(k.size()) {
		if k.passesOn(i) {
			c.offset[i] = b[i] + k.dot(k.start[i], k.start[i+1], c.offset)
		}
	}
	c.b, c.x = resized(c.b, len(c.kept)), resized(c.x, len(c.kept))
	for own, i := range c.kept {
		c.b[own] = (b[i] + k.dot(k.start[i], k.start[i+1], c.offset)) / c.core.moves[own]
		c.x[own] = x[i]
	}
	err := s.solve(ctx, &c.core, c.b, c.x, tolerance)
	for i := range x {
		x[i] = c.offset[i] + c.reach[i]*c.x[c.target[i]]
	}
	s.work += 10*k.size() + 4*len(k.col)
	return err
}

// visitContracted turns the mass that enters each row of a contracted block into the visits of that row.
func (s *blockSolver) visitContracted(ctx context.Context, k *block, mass []float64, precision float64) {
	c := k.contraction
	clear(c.x)
	for i, entering := range mass {
		c.x[c.target[i]] += c.reach[i] * entering
	}
	s.visits(ctx, &c.core, c.x, c.b, precision)
	passOn := func(i int32) {
		for at := k.start[i]; at < k.start[i+1]; at++ {
			if j := k.col[at]; k.passesOn(j) {
				mass[j] += k.prob[at] * mass[i]
			}
		}
	}
	for own, i := range c.kept {
		mass[i] = c.x[own]
		passOn(i)
	}
	for i := int32(k.size()) - 1; i >= 0; i-- {
		if k.passesOn(i) {
			passOn(i)
		}
	}
	s.work += 6*k.size() + 2*len(k.col)
}

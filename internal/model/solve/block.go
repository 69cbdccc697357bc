package solve

import (
	"context"
	"math"
	"slices"
)

// matrix is a square sub-stochastic matrix in compressed rows, with no diagonal.
type matrix struct {
	start, col []int32
	prob       []float64
}

func (a *matrix) size() int { return len(a.start) - 1 }

// dot returns Σ prob·v[col] over a range of entries.
func (a *matrix) dot(first, end int32, v []float64) (sum float64) {
	prob := a.prob[first:end]
	for n, j := range a.col[first:end] {
		sum += prob[n] * v[j]
	}
	return sum
}

// transpose fills t with the transpose of a, numbered backwards, so that a
// sweep over t also runs against the direction of its entries.
func (a *matrix) transpose(t *matrix) {
	last := int32(a.size() - 1)
	t.start, t.col, t.prob = zeroed(t.start, a.size()+2), resized(t.col, len(a.col)), resized(t.prob, len(a.col))
	for _, j := range a.col {
		t.start[last-j+2]++
	}
	for i := 2; i < len(t.start); i++ {
		t.start[i] += t.start[i-1]
	}
	for i := range last + 1 {
		for k := a.start[i]; k < a.start[i+1]; k++ {
			at := &t.start[last-a.col[k]+1]
			t.col[*at], t.prob[*at] = last-i, a.prob[k]
			*at++
		}
	}
	t.start = t.start[:a.size()+1]
}

// block is the system x = b + Ax of one strongly connected component.
type block struct {
	matrix
	leave    []float64 // by row: the probability that is not in the matrix
	moves    []float64 // by row: the probability of not looping, by which the row was divided
	factors  factors
	factored bool
	// wasTooDense says that the same matrix was iterated before, since elimination did not pay.
	wasTooDense bool

	contraction *contraction
	contracted  bool
}

// reset empties a block that is to get n rows.
func (k *block) reset(n int) {
	k.start, k.col, k.prob = append(k.start[:0], 0), k.col[:0], k.prob[:0]
	k.leave, k.moves = resized(k.leave, n), resized(k.moves, n)
	k.factored, k.contracted = false, false
}

// wasIterated reports whether the last solution of a block is only as good as the tolerance.
func (k *block) wasIterated() bool {
	if k.contracted {
		return k.contraction.core.wasIterated()
	}
	return !k.factored
}

// blockSolver picks a method for each block, and holds what the methods reuse.
type blockSolver struct {
	eliminator eliminator
	krylov     krylov
	large      largeSolver
	transposed matrix
	// effort is the work that elimination may spend for each entry of the matrix: about what the iteration last cost.
	effort      int
	eliminating backoff
	// contracts allows contraction. Its roundings are not counted, so it is only for values that prove nothing.
	contracts bool
	work      int
}

// backoff keeps an elimination that fails from being tried on every block. The pause doubles with each failure in a
// row.
type backoff struct{ pause, left int }

const longestPause = 32 // blocks [8, 128]

// skips reports whether the next block falls in a pause.
func (b *backoff) skips() bool {
	if b.left == 0 {
		return false
	}
	b.left--
	return true
}

// note records whether the elimination succeeded on a block, and returns that.
func (b *backoff) note(succeeded bool) bool {
	if succeeded {
		b.pause = 0
	} else {
		b.pause, b.left = min(2*b.pause+1, longestPause), b.pause
	}
	return succeeded
}

const (
	smallBlock    = 24 // always eliminated
	sparseRow     = 3  // mean entries a row up to which elimination is always worth a try
	defaultEffort = 12
	// eliminationUnit is the work of the iteration that one unit of elimination's equals.
	eliminationUnit = 8
	mostEffort      = 1 << 28 // in all, for one block
	// A sparse walk on a plane takes 2 to 5 times √rows of work for each row to eliminate. It gets planarEffort times.
	planarEffort = 16
)

// solve improves the estimate x of the solution. It iterates where elimination would fill the matrix. A block with
// drift is not stiff, so elimination seldom has an advantage there.
func (s *blockSolver) solve(ctx context.Context, k *block, b, x []float64, tolerance Tolerance) error {
	if k.contracted = s.contracts && k.contract(); k.contracted {
		return s.solveContracted(ctx, k, b, x, tolerance)
	}
	kind := short
	if !k.factored && s.effort < mostEffort {
		kind = s.large.prepare(k)
	}
	if kind == drifting && !s.eliminatesNarrow(k) && s.large.solveDrifting(ctx, b, x, tolerance) {
		return ctx.Err()
	}
	// With so few entries, the incomplete factors are poor, and the complete ones cheap.
	if kind == diffusing && len(k.col) <= sparseRow*k.size() && !k.wasTooDense && !s.eliminating.skips() {
		effort := int(planarEffort*s.large.rootOfRows()) * k.size()
		k.factored = s.eliminating.note(s.eliminator.factor(k, effort))
	}
	s.tryToEliminate(k)
	if !k.factored && kind != short && s.large.solve(ctx, b, x, tolerance) {
		s.effort = defaultEffort
		return ctx.Err()
	}
	if !k.factored {
		s.iterate(ctx, k, b, x, tolerance)
	}
	if k.factored {
		copy(x, b)
		k.factors.solve(x)
	}
	return ctx.Err()
}

// eliminatesNarrow tries to factor a block with drift, if it is of modest size. That is quickest where the block is
// narrow, like the range of a counter, and there the drift is often misjudged too.
func (s *blockSolver) eliminatesNarrow(k *block) bool {
	const (
		modestBlock  = 1 << 14 // entries up to which a failure costs little [1e4, 1e5]
		narrowEffort = 60      // for each entry [20, 200]
	)
	if len(k.col) <= modestBlock && !s.eliminating.skips() {
		k.factored = s.eliminating.note(s.eliminator.factor(k, narrowEffort*len(k.col)))
	}
	return k.factored
}

// tryToEliminate factors a block if that promises to cost no more than iterating.
func (s *blockSolver) tryToEliminate(k *block) {
	switch n := k.size(); {
	case k.factored, k.wasTooDense && s.effort < mostEffort:
	case n <= smallBlock:
		k.factored = s.eliminator.factor(k, math.MaxInt)
	case s.eliminating.skips():
	case len(k.col) <= sparseRow*n || s.effort > 4*defaultEffort:
		if k.factored = s.eliminator.factor(k, min(s.effort*len(k.col), mostEffort)); s.effort < mostEffort {
			s.eliminating.note(k.factored)
		}
	}
}

// iterate ends once x has converged or the block is factored. For as long as the iteration does not converge, it
// allows elimination ever more work, since stiffness does not harm elimination.
func (s *blockSolver) iterate(ctx context.Context, k *block, b, x []float64, tolerance Tolerance) {
	const firstSteps, mostSteps = 60, 1 << 13
	effort, before := s.effort*len(k.col), s.krylov.work
	mayIterate := s.effort < mostEffort
	for steps := firstSteps; !k.factored; steps *= 2 {
		if s.krylov.solve(ctx, &k.matrix, b, x, tolerance, steps) || steps > mostSteps || ctx.Err() != nil {
			break
		}
		if mayIterate && s.large.insist(k) && s.large.solve(ctx, b, x, tolerance) {
			return
		}
		if effort < mostEffort && effort < steps*len(k.col) {
			effort = steps * len(k.col)
			k.factored = s.eliminator.factor(k, min(effort, mostEffort))
		}
	}
	if mayIterate {
		s.effort = max(defaultEffort, s.effort*3/4, (s.krylov.work-before)/eliminationUnit/len(k.col))
	}
}

// visits turns the mass that enters each state of a block into its expected visits.
func (s *blockSolver) visits(ctx context.Context, k *block, mass, scratch []float64, precision float64) {
	switch {
	case k.contracted:
		s.visitContracted(ctx, k, mass, precision)
	case k.factored:
		k.factors.solveTransposed(mass)
	default:
		total := 0.0
		for _, m := range mass {
			total += m
		}
		k.transpose(&s.transposed)
		slices.Reverse(mass)
		copy(scratch, mass)
		s.krylov.solve(ctx, &s.transposed, scratch, mass, Tolerance{Absolute: precision * total / float64(len(mass))}, 200)
		slices.Reverse(mass)
	}
	for i := range mass {
		mass[i] = max(mass[i], 0) / k.moves[i]
	}
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func zeroed[T any](s []T, n int) []T {
	s = resized(s, n)
	clear(s)
	return s
}

package solve

import (
	"context"
	"math"
)

// largeSolver iterates on a large block with long runs, in the order of its incomplete factorization. Where it does
// not converge, it leaves the caller's estimate as it was.
type largeSolver struct {
	factors   incomplete
	krylov    krylov
	b, x      []float64 // in the order of the factors
	stepsBack float64   // the mean, for the longest runs
	// shortRows is the size up to which blocks are taken to be like the last one that ordering did not help.
	shortRows int
	insists   bool // the plain iteration has been slow, so no large block counts as short any more
	sweeping  int  // work
}

// runs says how the runs through a block behave, by their steps away from the exits.
type runs int

const (
	short     runs = iota // few such steps, so the order of the rows matters little
	drifting              // many, and about as many in every run
	wandering             // many, and far more in some runs than in others
	diffusing             // so many more that a run wanders over the whole block, and any iteration is slow
)

const (
	largeBlock = 2000 // rows from which a block is worth ordering [500, 20000]
	longRuns   = 50   // the mean number of steps back from which the order pays [20, 200]
	// Runs drift if their steps back have a variance below driftVariance·mean², and a mean below driftLength·√rows.
	driftVariance = 0.3 // it is 2/3 for a symmetric walk, and 1 for a geometric number of steps [0.1, 0.5]
	driftLength   = 4   // [1, 10]
)

const (
	briefSteps   = 20 // Krylov steps for a block with drift [10, 50]
	stepsPerRoot = 2  // Krylov steps for any other block, times √rows [0.5, 4]
	// Gauss-Seidel gets sweepsPerStepBack·mean + spareSweeps.
	sweepsPerStepBack = 4   // [2, 10]
	spareSweeps       = 200 // [100, 1000]
	alikeGrowth       = 2   // a factor by which a block may grow from one policy to the next [1, 4]
	fullSweepEvery    = 8   // sweeps after which the rows at rest are swept again [2, 32]
)

func (l *largeSolver) work() int { return l.sweeping + l.factors.work + l.krylov.work }

func (l *largeSolver) rootOfRows() float64 { return math.Sqrt(float64(l.factors.size())) }

// prepare tells how the runs through a block behave. Unless they are short, the block is then ready to be solved.
func (l *largeSolver) prepare(k *block) runs {
	if k.size() < largeBlock || k.size() <= l.shortRows {
		return short
	}
	l.factors.factor(k)
	l.krylov.factors = &l.factors
	mean, variance := l.factors.stepsBack()
	l.stepsBack = mean
	switch {
	case mean < longRuns && !l.insists:
		l.shortRows = k.size()
		return short
	case variance < driftVariance*mean*mean && longRuns <= mean && mean < driftLength*l.rootOfRows():
		return drifting
	case mean >= driftLength*l.rootOfRows():
		return diffusing
	}
	return wandering
}

// insist is told that the plain iteration is slow on a block. The first time that the block is large, insist
// prepares it and reports true.
func (l *largeSolver) insist(k *block) bool {
	if l.insists || k.size() < largeBlock {
		return false
	}
	l.insists, l.shortRows = true, 0
	return l.prepare(k) != short
}

// solve runs the Krylov iteration on the prepared block.
func (l *largeSolver) solve(ctx context.Context, b, x []float64, tolerance Tolerance) (converged bool) {
	return l.iterate(ctx, b, x, tolerance, int(stepsPerRoot*l.rootOfRows()))
}

// solveDrifting solves a prepared block with drift. Its matrix is far from normal, so BiCGSTAB either converges at
// once or stagnates. Gauss-Seidel carries the error out of such a block in a few sweeps for each step back.
func (l *largeSolver) solveDrifting(ctx context.Context, b, x []float64, tolerance Tolerance) (converged bool) {
	if l.iterate(ctx, b, x, tolerance, briefSteps) {
		return true
	}
	if l.inOrder(b, x, func() bool { return l.sweep(ctx, tolerance) }) {
		return true
	}
	l.shortRows = alikeGrowth * len(x) // the drift was misjudged, and would be again under the next policy
	return false
}

func (l *largeSolver) iterate(ctx context.Context, b, x []float64, tolerance Tolerance, steps int) (converged bool) {
	return l.inOrder(b, x, func() bool { return l.krylov.solve(ctx, &l.factors.matrix, l.b, l.x, tolerance, steps) })
}

// inOrder runs a method on l.b and l.x, and takes its solution if it converges.
func (l *largeSolver) inOrder(b, x []float64, method func() (converged bool)) (converged bool) {
	l.b, l.x = resized(l.b, len(b)), resized(l.x, len(x))
	for i, row := range l.factors.order {
		l.b[i], l.x[i] = b[row], x[row]
	}
	if !method() {
		return false
	}
	for i, row := range l.factors.order {
		x[row] = l.x[i]
	}
	return true
}

// sweep runs Gauss-Seidel until a full sweep moves no value by more than the tolerance. The rows next to the exits
// come to rest first, and most sweeps skip those.
func (l *largeSolver) sweep(ctx context.Context, tolerance Tolerance) (converged bool) {
	a, x := &l.factors.matrix, l.x
	most := int(sweepsPerStepBack*l.stepsBack) + spareSweeps
	for n, first := 1, 0; n <= most && ctx.Err() == nil; n++ {
		moved := len(x) // the first row that moves
		for i := first; i < len(x); i++ {
			sum := l.b[i] + a.dot(a.start[i], a.start[i+1], x)
			if i < moved && !(math.Abs(sum-x[i]) <= tolerance.Absolute+tolerance.Relative*math.Abs(sum)) {
				moved = i
			}
			x[i] = sum
		}
		l.sweeping += len(a.col) - int(a.start[first]) + len(x) - first
		if moved == len(x) && first == 0 {
			return true
		}
		if first = moved; n%fullSweepEvery == 0 || moved == len(x) {
			first = 0
		}
	}
	return false
}

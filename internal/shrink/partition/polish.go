package partition

import (
	"cmp"
	"context"
	"slices"
	"time"
)

// A space that is too large for dynamic programming has regions that are not. Annealing leaves their subtrees a few
// percent too large where the labels overlap much, so the largest such subtrees are solved exactly.

const (
	leastPolished = 6       // nodes; annealing finds the smallest of fewer [4, 16]
	mostPolished  = 1 << 25 // boxes
	// For the sake of memory, at most mostAtOnce regions that take more than smallWork are solved side by side.
	mostAtOnce = 4
	smallWork  = 1 << 26
	// stepsPerWork is how many steps of dynamic programming take as long as one unit of other work.
	stepsPerWork = 4
)

// ownBins returns, by column, the number of bins that some rows leave of the region.
func (w *worker) ownBins(rows []int32) []int32 {
	w.work += len(rows) * len(w.Low)
	bins := make([]int32, len(w.Low))
	for column := range bins {
		low, high := w.low[column], w.high[column]
		isBorder := append(w.heads[:0], make([]int32, high-low+2)...)
		for _, row := range rows {
			isBorder[max(w.Low[column][row], low)-low], isBorder[min(w.High[column][row], high)+1-low] = 1, 1
		}
		w.heads, bins[column] = isBorder, -1
		for _, one := range isBorder {
			bins[column] += one
		}
	}
	return bins
}

// exactWork returns the work of solving a subtree exactly, which is huge if that does not fit in memory.
func (w *worker) exactWork(n *node, rows []int32) float64 {
	boxes, work := denseWork(w.ownBins(rows))
	if boxes > mostPolished || n.size > mostDenseSize {
		return unlimited * unlimited
	}
	return work
}

// mostExactWork returns the most work for one subtree, such that the largest subtrees within it take at most some work
// in all. It returns 0 if there is none.
func (w *worker) mostExactWork(root *node, rows []int32, allowed float64) (most float64) {
	type subtree struct{ work, ofChildren float64 }
	var all []subtree
	var visit func(n *node, rows []int32) float64
	visit = func(n *node, rows []int32) float64 {
		if n.size < leastPolished || w.isCancelled() {
			return 0
		}
		own := subtree{work: w.exactWork(n, rows)}
		w.eachSide(n.Cut, rows, func(yes bool, rows []int32) bool {
			own.ofChildren += visit(n.child(yes), rows)
			return true
		})
		all = append(all, own)
		return own.work
	}
	visit(root, rows)
	slices.SortStableFunc(all, func(a, b subtree) int { return cmp.Compare(a.work, b.work) })
	for _, own := range all {
		if allowed -= own.work - own.ofChildren; allowed < 0 {
			break
		}
		most = own.work
	}
	return most
}

// solveExactly returns the move that gives each largest subtree within some work the smallest tree of its region.
func solveExactly(ctx context.Context, mostWork float64) move {
	solving := make(chan struct{}, mostAtOnce)
	return func(w *worker, n *node, rows []int32) *node {
		if n.size < leastPolished || n.isSmallest {
			return n
		}
		work := w.exactWork(n, rows)
		if work > mostWork {
			return n
		}
		if w.work += int(work / stepsPerWork); work > smallWork {
			solving <- struct{}{}
			defer func() { <-solving }()
		}
		own, err := newSpace(ctx, w.inRegion(rows))
		if err != nil {
			return n
		}
		smallest, err := own.solveDensely(ctx)
		if err != nil {
			return n
		}
		return marked(cmp.Or(w.fit(rows, own.inBinsOfProblem(smallest), n.size), n))
	}
}

// inRegion returns the problem that has only the parts of some rows that lie in the region.
func (w *worker) inRegion(rows []int32) Problem {
	p, numbers := Problem{Intervals: Intervals{Outputs: w.Outputs}}, map[int32]int32{}
	p.Low, p.High = make([][]int32, len(w.Low)), make([][]int32, len(w.Low))
	for _, row := range slices.Sorted(slices.Values(rows)) {
		set := w.Set[row]
		if _, known := numbers[set]; !known {
			numbers[set], p.Sets = int32(len(p.Sets)), append(p.Sets, w.Sets[set])
		}
		p.Set = append(p.Set, numbers[set])
		for column := range p.Low {
			p.Low[column] = append(p.Low[column], max(w.Low[column][row], w.low[column]))
			p.High[column] = append(p.High[column], min(w.High[column][row], w.high[column]))
		}
	}
	return p
}

func (s *space) inBinsOfProblem(n *node) *node {
	if n.isLeaf() {
		return n
	}
	return join(Cut{Column: n.Column, Bin: s.firstBin[n.Column][n.Bin+1] - 1}, s.inBinsOfProblem(n.yes),
		s.inBinsOfProblem(n.no))
}

// marked returns a copy of a tree that is not solved again.
func marked(n *node) *node {
	if n.isLeaf() {
		return n
	}
	own := *n
	own.yes, own.no, own.isSmallest = marked(n.yes), marked(n.no), true
	return &own
}

// polish solves subtrees of the best tree exactly, within some steps of dynamic programming.
func (s *search) polish(ctx context.Context, steps float64) error {
	most := s.mostExactWork(s.best, s.rows, steps)
	if most == 0 {
		return ctx.Err()
	}
	n := s.team.sweep(s.worker, pass{move: solveExactly(ctx, most)}, s.best, s.rows)
	return cmp.Or(s.offer(n), ctx.Err())
}

// polishToDeadline tries a little first, which tells how many steps fit into the rest of the time.
func (s *search) polishToDeadline(ctx context.Context) error {
	const firstShare, restShare = 0.1, 0.8
	began, work := time.Now(), s.work
	if err := s.polish(ctx, firstShare*float64(time.Until(s.Deadline)/denseStepTime)); err != nil {
		return err
	}
	rate := min(stepsPerWork*float64(s.work-work)/float64(max(time.Since(began), 1)),
		float64(s.Jobs)/float64(denseStepTime)*2)
	return s.polish(ctx, restShare*max(rate, 1/float64(denseStepTime))*float64(time.Until(s.Deadline)))
}

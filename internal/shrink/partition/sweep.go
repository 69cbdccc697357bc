package partition

import (
	"slices"
	"sync"
)

// move returns a tree for the rows of a region, in place of the one that it is given.
type move func(w *worker, n *node, rows []int32) *node

// team applies a move to every node of a tree, from the root down. The two subtrees of a node are independent, so
// they are swept side by side. Each has its own random numbers, so the result does not depend on the number of cores.
type team struct {
	cores    chan struct{} // holds a token for each busy core
	workers  sync.Pool
	forkRows int // the rows from which a subtree is worth a goroutine
}

const (
	tasksPerCore  = 16  // about so many subtrees for each core even out their sizes
	leastForkRows = 256 // fewer rows take less time than a goroutine does
)

func newTeam(s *space, jobs int) *team {
	t := &team{cores: make(chan struct{}, jobs), forkRows: max(len(s.Set)/(tasksPerCore*jobs), leastForkRows)}
	t.workers.New = func() any { return s.newWorker() }
	t.cores <- struct{}{} // the caller's
	return t
}

// pass says what one sweep does.
type pass struct {
	move move
	// repeats lists rising sizes. The largest subtrees within each size are swept twice, since moves there are cheap.
	repeats []int32
}

func (t *team) sweep(w *worker, p pass, n *node, rows []int32) *node {
	if last := len(p.repeats) - 1; last >= 0 && n.size <= p.repeats[last] && !n.isLeaf() {
		p.repeats = p.repeats[:last]
		return t.sweep(w, p, t.sweep(w, p, n, rows), rows)
	}
	if w.isCancelled() {
		return n
	}
	if n = p.move(w, n, rows); n.isLeaf() {
		return n
	}
	yes, no := n.yes, n.no
	if len(rows) < leastForkRows {
		w.eachSide(n.Cut, rows, func(isYes bool, rows []int32) bool {
			if isYes {
				yes = t.sweep(w, p, yes, rows)
			} else {
				no = t.sweep(w, p, no, rows)
			}
			return true
		})
	} else {
		yes, no = t.fork(w, p, n, rows)
	}
	if yes == n.yes && no == n.no {
		return n
	}
	return fitted(n.Cut, yes, no, int32(len(rows)))
}

// fork sweeps the subtrees of a node, each with its own seed, and side by side if they are large.
func (t *team) fork(w *worker, p pass, n *node, rows []int32) (yes, no *node) {
	yesSeed, noSeed, laterSeed := w.rng.Uint64(), w.rng.Uint64(), w.rng.Uint64()
	var helping sync.WaitGroup
	var helper *worker
	w.eachSide(n.Cut, rows, func(isYes bool, own []int32) bool {
		switch {
		case !isYes:
			w.source.Seed(noSeed, 0)
			no = t.sweep(w, p, n.no, own)
		case cap(t.cores) == 1 || len(rows) < t.forkRows || n.yes.isLeaf() && len(own) < t.forkRows:
			w.source.Seed(yesSeed, 0)
			yes = t.sweep(w, p, n.yes, own)
		default:
			if helper = t.helperOf(w, yesSeed); !w.hasPoints { // a box may be on both sides
				own = slices.Clone(own)
			}
			helping.Go(func() {
				t.cores <- struct{}{}
				yes = t.sweep(helper, p, n.yes, own)
				<-t.cores
			})
		}
		return true
	})
	if helper != nil {
		<-t.cores
		helping.Wait()
		t.cores <- struct{}{}
		w.work += helper.work
		t.workers.Put(helper)
	}
	w.source.Seed(laterSeed, 0)
	return yes, no
}

// helperOf returns an idle worker that has the region of w.
func (t *team) helperOf(w *worker, seed uint64) *worker {
	helper := t.workers.Get().(*worker)
	copy(helper.low, w.low)
	copy(helper.high, w.high)
	helper.above = append(helper.above[:0], w.above...)
	helper.depth, helper.mostDepth, helper.cancelled, helper.work = w.depth, w.mostDepth, w.cancelled, 0
	helper.source.Seed(seed, 0)
	return helper
}

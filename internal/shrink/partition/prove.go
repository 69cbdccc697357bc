package partition

import "sort"

// prover looks for a tree of at most a given size, through all trees. It works on a sample of the rows: if the
// sample has no such tree, the whole has none. A tree that is right for the sample and wrong elsewhere adds rows to it.
type prover struct {
	*worker
	sample   []int32
	isSample []bool // by row
	limit    int    // the work at which it gives up
}

func (p *prover) hasGivenUp() bool { return p.work > p.limit }

// solve returns a correct tree of at most the given size. If it returns nil and has not given up, there is none.
func (p *prover) solve(size int32, all []int32) *node {
	for {
		n := p.search(p.sample, size)
		if n == nil || !p.addConflicts(n, all) {
			return n
		}
	}
}

// addConflicts adds, for each leaf whose rows have no common label, a few rows that show this. It reports whether
// there was such a leaf.
func (p *prover) addConflicts(n *node, rows []int32) (found bool) {
	p.eachImpure(n, rows, func(rows []int32) {
		found = true
		for _, row := range p.conflictAmong(rows) {
			if !p.isSample[row] {
				p.isSample[row], p.sample = true, append(p.sample, row)
			}
		}
	})
	return found
}

// eachImpure calls visit with the rows of each leaf whose rows have no common label.
func (w *worker) eachImpure(n *node, rows []int32, visit func(rows []int32)) {
	w.eachLeaf(n, rows, func(_ *node, rows []int32) {
		if !w.isPure(rows) {
			visit(rows)
		}
	})
}

func (w *worker) eachLeaf(n *node, rows []int32, visit func(leaf *node, rows []int32)) {
	if n.isLeaf() {
		visit(n, rows)
		return
	}
	w.eachSide(n.Cut, rows, func(yes bool, rows []int32) bool {
		w.eachLeaf(n.child(yes), rows, visit)
		return true
	})
}

// conflictAmong returns a few of some impure rows that are impure themselves.
func (w *worker) conflictAmong(rows []int32) []int32 {
	w.work += 4 * len(rows)
	conflict := []int32{rows[w.rng.IntN(len(rows))]}
	for common := w.Sets[w.Set[conflict[0]]]; len(common) > 0; {
		// The row that leaves the fewest labels keeps the conflict small.
		best, fewest, from := rows[0], w.extent(common), w.rng.IntN(len(rows))
		for i := 0; i < len(rows) && fewest > 0; i++ {
			row := rows[(from+i)%len(rows)]
			if w.common = w.meet(w.common[:0], common, w.Sets[w.Set[row]]); w.extent(w.common) < fewest {
				best, fewest = row, w.extent(w.common)
			}
		}
		conflict, common = append(conflict, best), w.meet(nil, common, w.Sets[w.Set[best]])
	}
	return conflict
}

// callWork is the work of one call of search, beside its rows.
const callWork = 8

// search returns a tree of at most the given size for some rows, or nil.
func (p *prover) search(rows []int32, size int32) *node {
	if p.work += callWork; size > 1 && p.isCancelled() {
		p.limit = -1
	}
	switch {
	case p.isPure(rows):
		return leaf
	case size == 0 || p.hasGivenUp():
		return nil
	}
	for column := range int32(len(p.Low)) {
		low, high := p.high[column], p.low[column]
		for _, row := range rows {
			low, high = min(low, p.Low[column][row]), max(high, p.High[column][row])
		}
		p.work += len(rows)
		for yesSize := range size {
			n := p.searchOn(column, max(low, p.low[column]), min(high, p.high[column]), rows, yesSize, size-1-yesSize)
			if n != nil {
				return n
			}
		}
	}
	return nil
}

// searchOn looks for a cut from bin low up to high whose sides have trees of the given sizes. A larger box needs no
// fewer nodes. So it gives the side with fewer nodes as much as it can take, by bisection, and tries the rest once.
func (p *prover) searchOn(column, low, high int32, rows []int32, yesSize, noSize int32) *node {
	cheapIsYes := yesSize <= noSize
	side := func(c Cut, wanted bool, size int32) (n *node) {
		p.eachSide(c, rows, func(yes bool, rows []int32) bool {
			if yes == wanted {
				n = p.search(rows, size)
			}
			return !wanted
		})
		return n
	}
	var cheap *node
	var widest Cut
	sort.Search(int(high-low), func(i int) bool {
		c := Cut{Column: column, Bin: high - 1 - int32(i)}
		if cheapIsYes {
			c.Bin = low + int32(i)
		}
		n := side(c, cheapIsYes, min(yesSize, noSize))
		if n != nil {
			cheap, widest = n, c
		}
		return n == nil
	})
	if cheap == nil {
		return nil
	}
	switch rest := side(widest, !cheapIsYes, max(yesSize, noSize)); {
	case rest == nil:
		return nil
	case cheapIsYes:
		return join(widest, cheap, rest)
	default:
		return join(widest, rest, cheap)
	}
}

package solve

import (
	"math"
	"slices"
)

// entry is a probability with the row or column that it belongs to.
type entry struct {
	at   int32
	prob float64
}

// factors is an LU factorization, as the record of an elimination.
type factors struct {
	pivots  []pivot
	entries []entry // for each pivot: its row, then its column
	// roundings counts the rows that were worked out. It is infinite if a pivot lost its digits to underflow.
	roundings float64
}

type pivot struct {
	state          int32
	rowEnd, colEnd int32
	moves          float64 // the probability of not looping
}

// solve turns b into the solution of x = b + Ax.
func (f *factors) solve(x []float64) {
	for _, p := range f.pivots {
		x[p.state] /= p.moves
		for _, e := range f.entries[p.rowEnd:p.colEnd] {
			x[e.at] += e.prob * x[p.state]
		}
	}
	for i := len(f.pivots) - 1; i >= 0; i-- {
		p := f.pivots[i]
		for _, e := range f.entries[f.rowStart(i):p.rowEnd] {
			x[p.state] += e.prob * x[e.at]
		}
	}
}

// solveTransposed turns b into the solution of x = b + xA.
func (f *factors) solveTransposed(x []float64) {
	for i, p := range f.pivots {
		for _, e := range f.entries[f.rowStart(i):p.rowEnd] {
			x[e.at] += e.prob * x[p.state]
		}
	}
	for i := len(f.pivots) - 1; i >= 0; i-- {
		p := f.pivots[i]
		for _, e := range f.entries[p.rowEnd:p.colEnd] {
			x[p.state] += e.prob * x[e.at]
		}
		x[p.state] /= p.moves
	}
}

func (f *factors) rowStart(i int) int32 {
	if i == 0 {
		return 0
	}
	return f.pivots[i-1].colEnd
}

// eliminator removes states one at a time, those that cause little fill first.
// As in Grassmann, Taksar and Heyman (1985), it never subtracts, so every value
// keeps its relative precision however slowly the chain mixes.
type eliminator struct {
	rows    [][]entry
	sources [][]int32 // by column: the rows that have it, and eliminated ones that had
	degree  []int32   // by column: the rows that have it; -1 once eliminated
	leave   []float64
	place   []int32 // by column: its index in the pivot's row, plus one
	hit     []bool  // by index in the pivot's row
	left    []int32
	dense   []float64
	work    int
	// mostRoundings, if positive, is the number of roundings beyond which the factors are of no use.
	mostRoundings float64
}

// factor eliminates all states of a block, unless that takes more than the given work.
func (e *eliminator) factor(k *block, effort int) bool {
	e.load(k)
	f := &k.factors
	f.pivots, f.entries, f.roundings = f.pivots[:0], f.entries[:0], 0
	start := e.work
	for limit := 2; len(e.left) > 0; {
		kept, least := e.left[:0], math.MaxInt
		for _, s := range e.left {
			if fill := e.fill(s); fill > limit {
				kept, least = append(kept, s), min(least, fill)
			} else if e.eliminate(s, f); e.work-start > effort || e.roundsTooOften(f) {
				return false
			}
		}
		// What is left costs at least about its cheapest pivot for each state.
		if e.left = kept; len(kept) > smallBlock && least*len(kept) > effort-(e.work-start) {
			return false
		}
		if work := e.denseWork(); work > 0 && work <= effort-(e.work-start) {
			e.work += work
			e.eliminateDense(f)
			return !e.roundsTooOften(f)
		}
		e.work += len(kept) / 4
		limit = max(least, limit+limit/4)
	}
	return true
}

// fill bounds the entries that eliminating a state adds (Markowitz, 1957).
func (e *eliminator) fill(s int32) int { return int(e.degree[s]) * len(e.rows[s]) }

// roundsTooOften reports whether the factors have passed mostRoundings. An underflow makes their count infinite, and
// does not end the elimination, since the caller must then solve in higher precision.
func (e *eliminator) roundsTooOften(f *factors) bool {
	return e.mostRoundings > 0 && f.roundings > e.mostRoundings && !math.IsInf(f.roundings, 1)
}

func (e *eliminator) load(k *block) {
	n := k.size()
	e.degree, e.place, e.left = resized(e.degree, n), zeroed(e.place, n), resized(e.left, n)
	e.leave = append(e.leave[:0], k.leave...)
	if more := n - len(e.rows); more > 0 {
		e.rows, e.sources = append(e.rows, shortLists[entry](more)...), append(e.sources, shortLists[int32](more)...)
	}
	for i := range n {
		e.sources[i], e.left[i] = e.sources[i][:0], int32(i)
	}
	for i := range n {
		row := e.rows[i][:0]
		for at := k.start[i]; at < k.start[i+1]; at++ {
			j := k.col[at]
			if sources := e.sources[j]; len(sources) > 0 && sources[len(sources)-1] == int32(i) {
				row[indexOf(row, j)].prob += k.prob[at] // a file may list a target twice
				continue
			}
			row, e.sources[j] = append(row, entry{j, k.prob[at]}), append(e.sources[j], int32(i))
		}
		e.rows[i] = row
	}
	for j := range n {
		e.degree[j] = int32(len(e.sources[j]))
	}
	e.work += 2 * len(k.col)
}

// shortLists returns n empty lists that have room for a few items each, and take one allocation together.
func shortLists[T any](n int) [][]T {
	const room = 4
	return slices.AppendSeq(make([][]T, 0, n), slices.Chunk(make([]T, room*n), room))
}

func indexOf(row []entry, column int32) int {
	i := 0
	for row[i].at != column {
		i++
	}
	return i
}

func (e *eliminator) eliminate(s int32, f *factors) {
	row, moves := e.rows[s], e.leave[s]
	for _, out := range row {
		moves += out.prob
	}
	f.roundings += float64(e.degree[s])
	moves = f.pivotOf(moves)
	for i := range row {
		row[i].prob /= moves
		e.place[row[i].at] = int32(i + 1)
		e.degree[row[i].at]--
	}
	e.degree[s], e.hit = -1, zeroed(e.hit, len(row))
	f.entries = append(f.entries, row...)
	rowEnd, leave := len(f.entries), e.leave[s]/moves
	for _, source := range e.sources[s] {
		if e.degree[source] >= 0 {
			p := e.substitute(source, s)
			e.leave[source] += p * leave
			f.entries = append(f.entries, entry{source, p})
		}
	}
	for _, out := range row {
		e.place[out.at] = 0
	}
	f.pivots = append(f.pivots, pivot{s, int32(rowEnd), int32(len(f.entries)), moves})
	// The lists are kept for the next block, but other states will then have the long ones.
	const longList = 32
	if len(e.rows) >= largeBlock && max(cap(row), cap(e.sources[s])) > longList {
		e.rows[s], e.sources[s] = nil, nil
	}
}

// substitute replaces the edge from source to s by the row of s, and returns its probability.
func (e *eliminator) substitute(source, s int32) float64 {
	row, by := e.rows[source], e.rows[s]
	i := indexOf(row, s)
	p := row[i].prob
	row[i], row = row[len(row)-1], row[:len(row)-1]
	for i := range row {
		if at := e.place[row[i].at]; at > 0 {
			row[i].prob += p * by[at-1].prob
			e.hit[at-1] = true
		}
	}
	for i, out := range by {
		if e.hit[i] {
			e.hit[i] = false
		} else if out.at != source { // a self-loop is implied by what is missing
			row = append(row, entry{out.at, p * out.prob})
			e.sources[out.at] = append(e.sources[out.at], source)
			e.degree[out.at]++
		}
	}
	e.rows[source] = row
	e.work += 1 + (len(row)+len(by))/2
	return p
}

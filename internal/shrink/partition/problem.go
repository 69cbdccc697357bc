// Package partition finds a small decision tree for a controller that has no model.
//
// The controller is a list of rows. A row is a box of states, with the labels that a leaf may give them. A tree cuts
// the space into boxes such that the rows in each have a label in common. A row that a cut goes through is on both
// sides of it. Three methods work together:
//
//	improve.go  grows a tree by entropy, and then anneals it with moves that keep it correct
//	dense.go    finds the smallest tree by dynamic programming, if the space has few boxes; polish.go does that for
//	            the regions of subtrees
//	prove.go    finds the smallest tree or a lower bound by search, if that tree has few nodes
//
// With more tests than bounds, the rows are points, and only the first method applies. A cut may then be a plane, with
// or without products of two coordinates:
//
//	stages.go    searches with the poorer kinds of tests first
//	points.go    finds the best cut of a node, among directions that learn.go proposes
//	regraft.go   has two more moves, which find their planes exactly, by divide.go
//	simplify.go  gives each plane of the result few terms and small weights
//
// The caller checks every tree with package allowed. Lower bounds rest on this package alone.
package partition

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"dtshrink/internal/model/tabular"
)

// Problem is a list of rows over columns whose values are numbered from 0, and called bins.
type Problem struct {
	// Low and High hold, by column and row, the first and the last bin of the row's box. They may share memory.
	Low, High [][]int32
	Set       []int32   // by row: an index in Sets
	Sets      [][]int32 // each a sorted list of labels, and never empty
	// Relaxed says that some points of the boxes do not exist, though every row has one that does. Only the count
	// of labels then gives a lower bound.
	Relaxed bool
	Tests
	Intervals

	points []float64 // the coordinates, once they are needed
}

// Select returns the problem that has only some of the rows, which are points. It has no labels yet.
func (p *Problem) Select(rows []int32) Problem {
	some := Problem{Relaxed: p.Relaxed, Tests: p.Tests}
	for _, bins := range p.Low {
		some.Low = append(some.Low, tabular.Gather(bins, rows))
	}
	some.High = some.Low
	return some
}

// space is a problem in the form that is searched: with neighbouring rows merged, and no bin that equals the next.
type space struct {
	Problem
	firstBin [][]int32 // by column and bin, and one more: the first bin of the problem that it stands for
	labels   int
	// hasPoints says that the rows are not merged, since there are more tests than bounds.
	hasPoints       bool
	hasOneLabelEach bool
	// masks holds the mask of each row's set.
	masks []uint64
	// nLogN holds n·log(n) in fixed point, so that a sum does not depend on the order of the rows.
	nLogN []int64
}

const (
	fixedPoint = 1 << 20
	maskBits   = 64
	odd        = 0x9e3779b97f4a7c15 // mixes the bits of a hash
)

func newSpace(ctx context.Context, p Problem) (*space, error) {
	s := &space{Problem: p, hasPoints: !p.areBounds(), hasOneLabelEach: true}
	if s.hasPoints {
		s.points = p.coordinates()
	}
	s.Low, s.High = slices.Clone(p.Low), slices.Clone(p.High)
	for column := range s.Low {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !s.hasPoints {
			s.mergeAlong(column)
		}
	}
	for column := range s.Low {
		s.dropEqualBins(column)
	}
	masks := make([]uint64, len(s.Sets))
	for _, set := range s.Sets {
		s.hasOneLabelEach = s.hasOneLabelEach && len(set) == 1
		s.labels = max(s.labels, int(slices.Max(set))+1)
	}
	if s.Outputs > 0 {
		s.labels = max(s.labels, maskBits+1) // a mask never settles whether boxes meet
	}
	for i, set := range s.Sets {
		masks[i] = s.maskOf(set)
	}
	s.masks, s.nLogN = make([]uint64, len(s.Set)), make([]int64, len(s.Set)+1)
	for row, set := range s.Set {
		s.masks[row] = masks[set]
		s.nLogN[row+1] = int64(fixedPoint * float64(row+1) * math.Log(float64(row+1)))
	}
	return s, nil
}

// mergeAlong merges the rows that have the same labels, touch in one column, and are equal in all others. That
// leaves the states as they are, in fewer rows.
func (s *space) mergeAlong(along int) {
	if len(s.Low[along]) == 0 || slices.Max(s.High[along]) < 2 && len(s.Low) > mostMergedFlags {
		return
	}
	lists := slices.Concat([][]int32{s.Set}, s.Low[:along], s.Low[along+1:], s.High[:along], s.High[along+1:])
	hashes := make([]uint64, len(s.Set))
	for _, list := range lists {
		for row, x := range list {
			hashes[row] = bits.RotateLeft64((hashes[row]+uint64(x)+1)*odd, 29)
		}
	}
	// Rows come in rising order, so a row can only touch the latest one of its kind. A slot has that row, plus 1.
	slots := make([]int32, 2<<bits.Len(uint(len(hashes))))
	low, high := s.Low[along], slices.Clone(s.High[along])
	var kept []int32
	for row, hash := range hashes {
		slot := &slots[hash&uint64(len(slots)-1)]
		for next := hash + 1; *slot != 0 && hashes[*slot-1] != hash; next++ {
			slot = &slots[next&uint64(len(slots)-1)]
		}
		last := *slot - 1
		differs := func(list []int32) bool { return list[row] != list[last] }
		if last >= 0 && low[last] <= low[row] && low[row] <= high[last]+1 && !slices.ContainsFunc(lists, differs) {
			high[last] = max(high[last], high[row])
		} else {
			*slot, kept = int32(row+1), append(kept, int32(row))
		}
	}
	if len(kept) == len(hashes) {
		return
	}
	s.High[along], s.Set = high, tabular.Gather(s.Set, kept)
	for column := range s.Low {
		s.Low[column], s.High[column] = tabular.Gather(s.Low[column], kept), tabular.Gather(s.High[column], kept)
	}
}

// mostMergedFlags is the most columns for which rows are also merged along a column of two bins. Merging takes time
// that is quadratic in the columns, and there are hundreds where each test of a given tree is one.
const mostMergedFlags = 32

// dropEqualBins joins neighbouring bins between which no row begins or ends. A smallest tree needs no cut there.
func (s *space) dropEqualBins(column int) {
	low, high := s.Low[column], s.High[column]
	number := make([]int32, slices.Max(high)+2)
	for row := range low {
		number[low[row]], number[high[row]+1] = 1, 1
	}
	var firstBin []int32
	for bin, isBorder := range number {
		if isBorder == 1 {
			firstBin = append(firstBin, int32(bin))
		}
		number[bin] = int32(len(firstBin) - 1)
	}
	s.Low[column] = tabular.Gather(number, low)
	if s.High[column] = s.Low[column]; !s.hasPoints {
		s.High[column] = tabular.Gather(number, high)
	}
	s.firstBin = append(s.firstBin, firstBin)
}

// bins returns the number of bins of a column.
func (s *space) bins(column int) int32 { return int32(len(s.firstBin[column]) - 1) }

func (s *space) allRows() []int32 {
	rows := make([]int32, len(s.Set))
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

// disjointSets returns a number of rows of which no two have a label in common. Each needs a leaf of its own.
func (s *space) disjointSets() (n int) {
	sets := slices.Compact(slices.Sorted(slices.Values(s.Set)))
	if s.Outputs > 0 {
		return s.disjointBoxes(sets)
	}
	slices.SortStableFunc(sets, func(a, b int32) int { return len(s.Sets[a]) - len(s.Sets[b]) })
	taken := make([]bool, s.labels)
	for _, set := range sets {
		if !slices.ContainsFunc(s.Sets[set], func(label int32) bool { return taken[label] }) {
			n++
			for _, label := range s.Sets[set] {
				taken[label] = true
			}
		}
	}
	return n
}

// intersect appends to a list the labels that are in both sorted lists. The list may share memory with a.
func intersect(both, a, b []int32) []int32 {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case a[0] > b[0]:
			b = b[1:]
		default:
			both, a, b = append(both, a[0]), a[1:], b[1:]
		}
	}
	return both
}

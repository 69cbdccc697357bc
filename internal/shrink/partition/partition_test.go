package partition

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// point is a state with its labels as bits.
type point struct {
	bins   []int32
	labels uint
}

// randomProblem returns rows that may overlap, and the points that they cover. Label i may be called 32·i, so
// that labels share the bits of a mask.
func randomProblem(rng *rand.Rand, rows int, mostBins int32, longest int32) (p Problem, points []point) {
	columns, labels := 1+rng.IntN(3), 2+rng.IntN(3)
	stride := int32([]int{1, 32}[rng.IntN(2)])
	p.Low, p.High = make([][]int32, columns), make([][]int32, columns)
	for row := range rows {
		bits := 1 + rng.UintN(1<<labels-1)
		if rng.IntN(2) == 0 {
			bits = 1 << rng.IntN(labels)
		}
		var set []int32
		for label := range int32(labels) {
			if bits>>label&1 == 1 {
				set = append(set, label*stride)
			}
		}
		p.Set, p.Sets = append(p.Set, int32(row)), append(p.Sets, set)
		own := [][]int32{nil}
		for c := range columns {
			low := rng.Int32N(mostBins)
			if c == 0 && rows > 100 { // among so many rows, some would overlap and conflict
				low = int32(row) * longest
			}
			high := low + rng.Int32N(longest)
			p.Low[c], p.High[c] = append(p.Low[c], low), append(p.High[c], high)
			var longer [][]int32
			for _, prefix := range own {
				for bin := low; bin <= high; bin++ {
					longer = append(longer, append(slices.Clone(prefix), bin))
				}
			}
			own = longer
		}
		for _, bins := range own {
			points = append(points, point{bins, bits})
		}
	}
	return p, points
}

const impossible = math.MaxInt32

// smallest tries every tree.
func smallest(points []point, known map[string]int) int {
	common, key := ^uint(0), fmt.Sprint(points)
	for _, p := range points {
		common &= p.labels
	}
	if size, ok := known[key]; ok || common != 0 {
		return size
	}
	best := impossible
	for column := range points[0].bins {
		for bin := range int32(8) {
			yes := slices.DeleteFunc(slices.Clone(points), func(p point) bool { return p.bins[column] > bin })
			no := slices.DeleteFunc(slices.Clone(points), func(p point) bool { return p.bins[column] <= bin })
			if len(yes) > 0 && len(no) > 0 {
				best = min(best, 1+smallest(yes, known)+smallest(no, known))
			}
		}
	}
	known[key] = best
	return best
}

// sizeIfCorrect fails unless each point gets only labels that it allows.
func sizeIfCorrect(t *testing.T, root *Tree, points []point) int {
	t.Helper()
	if root.Yes == nil {
		for _, p := range points {
			if len(root.Labels) == 0 || slices.ContainsFunc(root.Labels,
				func(l int32) bool { return p.labels>>(l/32+l%32)&1 == 0 }) {
				t.Fatalf("the point %v gets %v", p, root.Labels)
			}
		}
		return 0
	}
	yes := slices.DeleteFunc(slices.Clone(points), func(p point) bool { return p.bins[root.Column] > root.Bin })
	no := slices.DeleteFunc(slices.Clone(points), func(p point) bool { return p.bins[root.Column] <= root.Bin })
	return 1 + sizeIfCorrect(t, root.Yes, yes) + sizeIfCorrect(t, root.No, no)
}

func TestEachExactMethodEqualsBruteForce(t *testing.T) {
	solved := 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, points := randomProblem(rng, 2+rng.IntN(9), 5, 1+rng.Int32N(2))
		want := smallest(points, map[string]int{})
		result, err := Solve(t.Context(), p, Options{Jobs: 1})
		if _, isConflict := errors.AsType[*Conflict](err); isConflict != (want == impossible) {
			t.Fatalf("seed %d: got %v, want the size %d", seed, err, want)
		} else if isConflict {
			continue
		}
		solved++
		s, _ := newSpace(t.Context(), p)
		byDense, _ := s.solveDensely(t.Context())
		prover := prover{worker: s.newWorker(), isSample: make([]bool, len(s.Set)), limit: math.MaxInt}
		prover.mostDepth = want
		if want > 0 && prover.solve(int32(want-1), s.allRows()) != nil {
			t.Errorf("seed %d: the prover has a tree of fewer than %d nodes", seed, want)
		}
		byProver := prover.fit(s.allRows(), prover.solve(int32(want), s.allRows()), unlimited)
		for _, root := range []*Tree{result.Tree, prover.exported(byDense, s.allRows()),
			prover.exported(byProver, s.allRows())} {
			if got := sizeIfCorrect(t, root, points); got != want || result.LowerBound != want || s.disjointSets() > want+1 {
				t.Errorf("seed %d: got %d nodes and the bound %d, want %d", seed, got, result.LowerBound, want)
			}
		}
	}
	if solved < 100 {
		t.Errorf("only %d problems had a tree", solved)
	}
}

func TestSweepsStayCorrectAndDoNotDependOnTheCores(t *testing.T) {
	for seed := range uint64(6) {
		p, points := randomProblem(rand.New(rand.NewPCG(seed, 1)), 1500, 1<<16, 2)
		var trees []*Tree
		for _, jobs := range []int{1, 3} {
			s, _ := newSpace(t.Context(), p)
			w, team := s.newWorker(), newTeam(s, jobs)
			w.mostDepth = 100
			n := team.sweep(w, pass{move: plant}, leaf, s.allRows())
			for _, move := range []move{anneal(1, 0), anneal(0.3, 0.05), anneal(0, 0)} {
				n = team.sweep(w, pass{move, []int32{4}}, n, s.allRows())
			}
			trees = append(trees, w.exported(n, s.allRows()))
			if got := sizeIfCorrect(t, trees[len(trees)-1], points); got != int(n.size) {
				t.Errorf("seed %d: got %d nodes, want %d", seed, got, n.size)
			}
		}
		if !reflect.DeepEqual(trees[0], trees[1]) {
			t.Errorf("seed %d: the tree depends on the number of cores", seed)
		}
	}
}

func TestPolishingKeepsATreeCorrectAndSolvesWhatItCanAfford(t *testing.T) {
	gains := 0
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 2))
		p := Problem{Sets: [][]int32{{0}, {0, 1}, {1}, {1, 2}, {2}}, Low: make([][]int32, 2)}
		var points []point
		for cell := range int32(14 * 14) {
			if set := rng.Int32N(6); set < 5 {
				p.Low[0], p.Low[1], p.Set = append(p.Low[0], cell%14), append(p.Low[1], cell/14), append(p.Set, set)
				points = append(points, point{[]int32{cell % 14, cell / 14}, []uint{1, 3, 2, 6, 4}[set]})
			}
		}
		p.High = p.Low
		s, _ := newSearch(t.Context(), p, Options{Jobs: 2})
		smallest, _ := s.solveDensely(t.Context())
		_, whole := denseWork(s.allBins())
		if err := s.begin(t.Context()); err != nil {
			t.Fatal(err)
		}
		grown := s.best.size
		for _, steps := range []float64{whole / 10, 2 * whole} {
			if err := s.polish(t.Context(), steps); err != nil || sizeIfCorrect(t, s.export(), points) != int(s.best.size) {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if steps < whole && s.best.size < grown {
				gains++
			}
		}
		if s.best.size != smallest.size {
			t.Errorf("seed %d: %d nodes, want %d", seed, s.best.size, smallest.size)
		}
	}
	if gains < 15 {
		t.Errorf("solving only some subtrees gained in %d trials", gains)
	}
}

// stripes returns a row for each bin of the first column, with labels that take turns. Each other column has one bin.
func stripes(bins, columns int) Problem {
	p := Problem{Sets: [][]int32{{0}, {1}}, Low: make([][]int32, columns)}
	for bin := range int32(bins) {
		p.Set, p.Low[0] = append(p.Set, bin%2), append(p.Low[0], bin)
	}
	for column := 1; column < columns; column++ {
		p.Low[column] = make([]int32, bins)
	}
	p.High = p.Low
	return p
}

func TestEveryMethodStopsOnceItsContextHasEnded(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, columns := range []int{1, 2} {
		s, _ := newSpace(t.Context(), stripes(200, columns))
		if _, err := s.solveDensely(ended); err == nil {
			t.Errorf("with %d columns, dynamic programming ran to its end", columns)
		}
		w := s.newWorker()
		w.cancelled, w.mostDepth = ended.Done(), unlimited
		if n := newTeam(s, 1).sweep(w, pass{move: plant}, leaf, s.allRows()); !n.isLeaf() {
			t.Errorf("a sweep grew %d nodes", n.size)
		}
		if n := w.fit(s.allRows(), leaf, unlimited); n != nil {
			t.Errorf("a repair grew %d nodes", n.size)
		}
	}
}

// Six stripes need five nodes, and the count of labels proves only one.
func TestOnlyAFinishedProofOfTheTrueProblemRaisesTheBound(t *testing.T) {
	for _, c := range []struct {
		isRelaxed bool
		work      int
		want      int32
	}{{false, 1 << 30, 5}, {false, proofShare, 1}, {true, 1 << 30, 1}} {
		p := stripes(6, 1)
		p.Relaxed = c.isRelaxed
		sp, _ := newSpace(t.Context(), p)
		s := &search{worker: sp.newWorker(), rows: sp.allRows(), bound: 1}
		s.prover = prover{worker: sp.newWorker(), isSample: make([]bool, len(s.rows))}
		s.mostDepth = unlimited
		s.best = s.fit(s.rows, leaf, unlimited)
		if err := s.prove(t.Context(), false, c.work); err != nil || s.bound != c.want {
			t.Errorf("%+v: the prover gives the bound %d, and %v", c, s.bound, err)
		}
		if err := s.finishDensely(t.Context()); err != nil || c.isRelaxed != (s.bound == 1) {
			t.Errorf("%+v: dynamic programming gives the bound %d, and %v", c, s.bound, err)
		}
	}
}

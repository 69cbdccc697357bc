package reduce_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/feature"
	"dtshrink/reduce"
	"dtshrink/synth"
	"dtshrink/table"
	"dtshrink/tree"
)

// state is a point with the indices in vectors of the actions that it allows.
type state struct {
	x       [3]float64
	allowed []int
}

var (
	columns = []string{"a", "b", "c"}
	vectors = []string{"(0.0, 0.5)", "(0.5, 0.0)", "(1.0, 0.0)", "(1.0, 1.0)"}
	norms   = []float64{0.5, 0.5, 1, math.Sqrt2}
)

func randomSet(rng *rand.Rand) []int {
	return slices.Sorted(slices.Values(rng.Perm(len(vectors))[:1+rng.IntN(3)]))
}

// leaves returns what the goal lets a leaf be in a state.
func leaves(goal reduce.Goal, allowed []int) (labels []string) {
	var names []string
	for _, a := range allowed {
		names = append(names, vectors[a])
		if goal == reduce.Determinize || goal == reduce.MinNorm && norms[a] == norms[allowed[0]] ||
			goal == reduce.MaxNorm && norms[a] == norms[allowed[len(allowed)-1]] {
			labels = append(labels, vectors[a])
		}
	}
	if goal == reduce.KeepSets {
		return []string{tree.Leaf(names...).Label()}
	}
	return labels
}

const noTree = 1 << 20

// fewestNodes tries every tree of bounds on the first so many columns.
func fewestNodes(states []state, goal reduce.Goal, tested int, known map[string]int) int {
	common, key := leaves(goal, states[0].allowed), fmt.Sprint(states)
	for _, s := range states {
		common = slices.DeleteFunc(common,
			func(label string) bool { return !slices.Contains(leaves(goal, s.allowed), label) })
	}
	if size, ok := known[key]; ok || len(common) > 0 {
		return size
	}
	best, tried := noTree, map[[2]float64]bool{}
	for column := range tested {
		for _, at := range states {
			if cut := [2]float64{float64(column), at.x[column]}; !tried[cut] {
				tried[cut] = true
				yes := slices.DeleteFunc(slices.Clone(states), func(s state) bool { return s.x[column] > at.x[column] })
				no := slices.DeleteFunc(slices.Clone(states), func(s state) bool { return s.x[column] <= at.x[column] })
				if len(no) > 0 {
					best = min(best, 1+fewestNodes(yes, goal, tested, known)+fewestNodes(no, goal, tested, known))
				}
			}
		}
	}
	known[key] = best
	return best
}

func leafAt(n *tree.Node, x [3]float64) *tree.Node {
	for n.Test != nil {
		value, child := x[slices.Index(columns, n.Test.Var)], 1
		if n.Test.Kind == tree.AtMost && value <= n.Test.Bound || n.Test.Kind == tree.Equal && value == n.Test.Value.Number {
			child = 0
		}
		n = n.Children[child]
	}
	return n
}

// compareWithBruteForce reduces a controller under a random goal, with the last column ignored or not.
func compareWithBruteForce(t *testing.T, rng *rand.Rand, states []state, rows *table.Table, input *tree.Node) {
	t.Helper()
	o, tested := reduce.TableOptions{Goal: reduce.Goal(rng.IntN(4)), Jobs: 1}, len(columns)
	if o.Names.Vars = columns; rng.IntN(4) == 0 {
		o.Ignore, tested = columns[2:], 2
	}
	want := fewestNodes(states, o.Goal, tested, map[string]int{})
	result, err := reduce.Table(t.Context(), rows, input, o)
	if want >= noTree && errors.Is(err, reduce.ErrConflict) {
		return
	} else if err != nil {
		t.Fatal(err)
	}
	for _, s := range states {
		if got := leafAt(result.Tree, s.x).Label(); !slices.Contains(leaves(o.Goal, s.allowed), got) {
			t.Fatalf("goal %d: the state %v gets %s", o.Goal, s, got)
		}
	}
	if input != nil && !onlyBounds(input) {
		if result.LowerBound > want || o.Ignore == nil && result.Tree.Size() > input.Size() {
			t.Errorf("got %d nodes of %d and the bound %d, but %d do", result.Tree.Size(), input.Size(), result.LowerBound, want)
		}
	} else if result.Tree.Size() != want || result.LowerBound != want || result.Status != synth.Optimal {
		t.Errorf("got %d nodes, the bound %d and %v, want %d", result.Tree.Size(), result.LowerBound, result.Status, want)
	}
}

func onlyBounds(n *tree.Node) bool {
	return n.Test == nil || n.Test.Kind == tree.AtMost && onlyBounds(n.Children[0]) && onlyBounds(n.Children[1])
}

func TestTablesEqualBruteForce(t *testing.T) {
	t.Parallel()
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var states []state
		var lines []string
		for _, i := range rng.Perm(4 * 3 * 2)[:1+rng.IntN(12)] {
			s := state{[3]float64{float64(i%4) / 10, float64(i / 4 % 3), -float64(i / 12)}, randomSet(rng)}
			states = append(states, s)
			for _, a := range s.allowed {
				lines = append(lines, fmt.Sprintf("%v,%v,%v,%s", s.x[0], s.x[1], s.x[2], strings.Trim(vectors[a], "()")))
			}
		}
		rng.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
		path := Write(t, "t.csv", "a,b,c,u,v\n0.5,0,0,1,1\n0.5,0,0,0,0.5\n"+strings.Join(lines, "\n")+"\n")
		states = append(states, state{[3]float64{0.5}, []int{0, 3}})
		rows := Must(table.Read(t.Context(), path, table.ReadOptions{Outputs: []string{"u", "v"}}))(t)
		compareWithBruteForce(t, rng, states, rows, nil)
	}
}

func randomController(rng *rand.Rand, depth int, hasEqualities bool) *tree.Node {
	if depth == 0 || rng.IntN(6) == 0 {
		leaf := tree.Leaf()
		for _, a := range randomSet(rng) {
			leaf.Actions = append(leaf.Actions, vectors[a])
		}
		return leaf
	}
	n := tree.Split(columns[rng.IntN(3)], float64(rng.IntN(2)), randomController(rng, depth-1, hasEqualities),
		randomController(rng, depth-1, hasEqualities))
	if hasEqualities && rng.IntN(3) == 0 {
		n.Test = &tree.Test{Kind: tree.Equal, Var: n.Test.Var, Value: tree.Value{Number: n.Test.Bound}}
	}
	return n
}

func TestTreesAloneEqualBruteForce(t *testing.T) {
	t.Parallel()
	for seed := range uint64(120) {
		rng, values := rand.New(rand.NewPCG(seed, 1)), []float64{0, 1, 2}
		if seed%4 == 0 {
			values = []float64{-1, 0, 0.5, 1, 2}
		}
		input := randomController(rng, 4-len(values)/5, seed%4 == 0)
		var states []state
		for i := range len(values) * len(values) * len(values) {
			s := state{x: [3]float64{values[i%len(values)], values[i/len(values)%len(values)],
				values[i/len(values)/len(values)]}}
			for _, name := range leafAt(input, s.x).Actions {
				s.allowed = append(s.allowed, slices.Index(vectors, name))
			}
			states = append(states, s)
		}
		compareWithBruteForce(t, rng, states, nil, input)
	}
}

// ballTable writes a SCOTS controller with so many cells along each of 8 dimensions but the last. Its sets of
// actions depend on two slanted planes and on a ball.
func ballTable(t testing.TB, cells, lastCells int) string {
	const dimensions = 8
	var text strings.Builder
	vector := func(name string, each, last int) {
		fmt.Fprintf(&text, "#VECTOR:%s\n#BEGIN:%d\n%s%d\n#END\n", name, dimensions,
			strings.Repeat(fmt.Sprintln(each), dimensions-1), last)
	}
	text.WriteString("#SCOTS:v0.2\n#TYPE:STATICCONTROLLER\n#MEMBER:DIM\n8\n")
	vector("ETA", 1, 1)
	vector("LOWER_LEFT", 0, 0)
	vector("UPPER_RIGHT", cells-1, lastCells-1)
	states := lastCells * int(math.Pow(float64(cells), dimensions-1))
	fmt.Fprintf(&text, "#MEMBER:DIM\n1\n#VECTOR:ETA\n#BEGIN:1\n1\n#END\n#VECTOR:LOWER_LEFT\n#BEGIN:1\n0\n#END\n"+
		"#VECTOR:UPPER_RIGHT\n#BEGIN:1\n3\n#END\n#MATRIX:DATA\n#BEGIN:%d 4\n", states)
	for s := range states {
		var x [dimensions]int
		for d, rest := 0, s; d < dimensions; d, rest = d+1, rest/cells {
			x[d] = rest % cells
		}
		fmt.Fprint(&text, s, " 0")
		for action, isAllowed := range []bool{x[0]+x[1]+x[2]+x[3] < 2*cells, 2*x[4]+x[5] > x[0]+x[6]+cells/2,
			x[1]*x[1]+x[5]*x[5]+x[7]*x[7] < cells*cells} {
			if isAllowed {
				fmt.Fprint(&text, " ", action+1)
			}
		}
		text.WriteByte('\n')
	}
	return Write(t, "ball.scs", text.String()+"#END\n")
}

func TestATableGivesTheSameTreeOnAnyCoresAndSurvivesAnInterruption(t *testing.T) {
	t.Parallel()
	rows := Must(table.Read(t.Context(), Root("examples/shield/shield.csv"), table.ReadOptions{}))(t)
	one := Must(reduce.Table(t.Context(), rows, nil, reduce.TableOptions{Jobs: 1}))(t)
	if three := Must(reduce.Table(t.Context(), rows, nil, reduce.TableOptions{Jobs: 3}))(t); !reflect.DeepEqual(one,
		three) {
		t.Errorf("got %d and %d nodes", one.Tree.Size(), three.Tree.Size())
	}
	rows = Must(table.Read(t.Context(), ballTable(t, 4, 2), table.ReadOptions{}))(t)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var saved *tree.Node
	result := Must(reduce.Table(ctx, rows, nil, reduce.TableOptions{Timeout: time.Hour,
		Progress: func(int) { interrupt() }, Checkpoint: func(root *tree.Node) error { saved = root; return nil }}))(t)
	if verdict := Must(rows.Check(t.Context(), result.Tree))(t); verdict.WrongStates > 0 ||
		result.Status != synth.Interrupted || saved != result.Tree {
		t.Errorf("got %v and %v, and the checkpoint is the result: %t", verdict, result.Status, saved == result.Tree)
	}
}

// BenchmarkLargeTable reads, shrinks and checks tables of 1.6 and 16.8 million states.
func BenchmarkLargeTable(b *testing.B) {
	for _, size := range [][2]int{{7, 2}, {8, 8}} {
		b.Run(fmt.Sprint(size[1]*int(math.Pow(float64(size[0]), 7)), "states"), func(b *testing.B) {
			path := ballTable(b, size[0], size[1])
			for b.Loop() {
				rows := Must(table.Read(b.Context(), path, table.ReadOptions{}))(b)
				result := Must(reduce.Table(b.Context(), rows, nil, reduce.TableOptions{}))(b)
				b.ReportMetric(float64(result.Tree.Size()), "nodes")
			}
		})
	}
}

func ExampleTable() {
	ctx := context.Background()
	rows, err := table.Read(ctx, "../examples/shield/shield.csv", table.ReadOptions{})
	if err != nil {
		panic(err)
	}
	result, err := reduce.Table(ctx, rows, nil, reduce.TableOptions{Goal: reduce.Determinize})
	if err != nil {
		panic(err)
	}
	fmt.Println(result.States, "states:", result.Tree.Label(), result.Status)
	// Output: 100 states: -2.0 optimal
}

// A multi-way test falls back for a value that it has no case for, here for all but 0 and 1.
func TestATreeAloneKeepsItsFallback(t *testing.T) {
	t.Parallel()
	var play func(n *tree.Node, x [3]float64) string
	play = func(n *tree.Node, x [3]float64) string {
		if n.Test == nil {
			return n.Label()
		}
		switch value := x[slices.Index(columns, n.Test.Var)]; {
		case n.Test.Kind != tree.MultiWay:
			return play(Child(n, func(string) float64 { return value }), x)
		case value == 0 || value == 1:
			return play(n.Children[int(value)], x)
		}
		return tree.Random
	}
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 2))
		input := randomController(rng, 3, true)
		for _, n := range feature.Nodes(input) {
			if n.Test == nil {
				n.Actions = []string{[]string{"a", "a", "b", tree.Random}[rng.IntN(4)]}
			} else if rng.IntN(2) == 0 {
				n.Test = &tree.Test{Kind: tree.MultiWay, Var: n.Test.Var, Cases: [][]tree.Value{{{Number: 0}}, {{Number: 1}}}}
			}
		}
		result := Must(reduce.Table(t.Context(), nil, input, reduce.TableOptions{Goal: reduce.Goal(seed % 2), Jobs: 1}))(t)
		values := []float64{-1, 0, 0.5, 1, 2}
		for i := range 125 {
			if x := [3]float64{values[i%5], values[i/5%5], values[i/25]}; play(result.Tree, x) != play(input, x) {
				t.Fatalf("seed %d: at %v the result plays %s, want %s", seed, x, play(result.Tree, x), play(input, x))
			}
		}
	}
}

// chainOfEqualities tests x == 0, x == 1, and so on, with two actions that take turns.
func chainOfEqualities(length int) *tree.Node {
	root := tree.Leaf("c")
	for i := length - 1; i >= 0; i-- {
		test := &tree.Test{Kind: tree.Equal, Var: "x", Value: tree.Value{Number: float64(i)}}
		root = &tree.Node{Test: test, Children: []*tree.Node{tree.Leaf(string(rune('a' + i%2))), root}}
	}
	return root
}

func TestAnInterruptedTreeAloneIsStillPrunedAndChecked(t *testing.T) {
	t.Parallel()
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	input := tree.Split("y", 0, chainOfEqualities(1000), chainOfEqualities(1000))
	result := Must(reduce.Table(ended, nil, input, reduce.TableOptions{}))(t)
	if result.Tree.Size() != 1000 || result.Status != synth.Interrupted || result.LowerBound != 0 {
		t.Errorf("got %d nodes, the bound %d and %v", result.Tree.Size(), result.LowerBound, result.Status)
	}
}

// BenchmarkChainOfEqualities shows that the deepest tree keeps to a timeout of one second.
func BenchmarkChainOfEqualities(b *testing.B) {
	for b.Loop() {
		Must(reduce.Table(b.Context(), nil, chainOfEqualities(tree.MaxDepth), reduce.TableOptions{Timeout: time.Second}))(b)
	}
}

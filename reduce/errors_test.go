package reduce_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"dtshrink/check"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/tabular"
	"dtshrink/reduce"
	"dtshrink/synth"
	"dtshrink/table"
	"dtshrink/tree"
)

// errorTrial is a table on a small grid, with a budget. All its numbers are whole tenths, so that errors of exactly the
// budget are common, and are not exact in doubles.
type errorTrial struct {
	rows   *table.Table
	o      reduce.TableOptions
	most   int // tenths
	points [][]float64
	// errorOf returns the tenths by which an action is off in a state. The candidates serve as well as all actions.
	errorOf    func(s int, action string) float64
	candidates []string
}

func tenths(n int) string { return strconv.FormatFloat(float64(n)/10, 'f', -1, 64) }

func vectorOf(action string) (outputs []float64) {
	for _, x := range tabular.ParseAction(action).Outputs {
		outputs = append(outputs, math.Round(1e7*x)/1e6)
	}
	return outputs
}

// The kinds of errorTrial.
const (
	ofValues = iota
	ofCosts
	ofLeastNorm
	ofGreatestNorm
	ofNumbers
	ofVectors
	ofSetsOfNumbers
	ofSetsOfVectors
	errorKinds
)

func newErrorTrial(t *testing.T, rng *rand.Rand, kind, side int) (c errorTrial) {
	c.most = rng.IntN(4)
	c.o = reduce.TableOptions{Budget: reduce.Absolute(float64(c.most) / 10), Jobs: 1}
	for cell := range side * side {
		if cell == 0 || rng.IntN(5) > 0 {
			c.points = append(c.points, []float64{float64(cell % side), float64(cell / side)})
		}
	}
	if kind <= ofCosts {
		c.drawValues(t, rng, kind == ofCosts)
	} else {
		c.drawNumbers(t, rng, kind)
	}
	return c
}

func (c *errorTrial) drawValues(t *testing.T, rng *rand.Rand, areCosts bool) {
	c.candidates = []string{"a", "b", "c"}
	text, read, sign := "x_0,x_1,a,b,c\n", table.ReadOptions{Values: c.candidates}, 1
	if areCosts {
		read, sign = table.ReadOptions{Costs: c.candidates}, -1
	}
	gaps := make([][3]float64, len(c.points))
	for s, x := range c.points {
		text += fmt.Sprint(x[0], ",", x[1])
		best, value := rng.IntN(3), rng.IntN(2000)-1000
		for action := range 3 {
			gap := rng.IntN(7) * min(1, (action-best)*(action-best))
			if text, gaps[s][action] = text+",", math.Inf(1); gap < 6 {
				text, gaps[s][action] = text+tenths(value-sign*gap), float64(gap)
			}
		}
		text += "\n"
	}
	c.errorOf = func(s int, action string) float64 { return gaps[s][action[0]-'a'] }
	c.rows = Must(table.Read(t.Context(), Write(t, "t.csv", text), read))(t)
}

func (c *errorTrial) drawNumbers(t *testing.T, rng *rand.Rand, kind int) {
	outputs, text, sets := 1, "", make([][][]float64, len(c.points))
	if kind == ofVectors || kind == ofSetsOfVectors || kind == ofGreatestNorm {
		outputs = 2
	}
	for s, x := range c.points {
		for i := 0; i == 0 || kind != ofNumbers && kind != ofVectors && rng.IntN(2) == 0; i++ {
			action := []int{rng.IntN(13) - 4, rng.IntN(5)}[:outputs]
			text, sets[s] = text+fmt.Sprint(x[0], ",", x[1]), append(sets[s], nil)
			for _, n := range action {
				text, sets[s][i] = text+","+tenths(n), append(sets[s][i], float64(n))
			}
			text += "\n"
		}
	}
	for n := range 13 * []int{1, 5}[outputs-1] {
		c.candidates = append(c.candidates, tabular.Tuple([]string{tenths(n%13 - 4), tenths(n / 13)}[:outputs]))
	}
	c.errorOf = func(s int, action string) float64 { return distanceTo(sets[s], vectorOf(action)) }
	if kind <= ofGreatestNorm {
		c.o.Goal = []reduce.Goal{reduce.MinNorm, reduce.MaxNorm}[kind-ofLeastNorm]
		c.errorOf = func(s int, action string) float64 { return normGap(sets[s], vectorOf(action), kind == ofLeastNorm) }
	}
	text = fmt.Sprintf("#PERMISSIVE\n#BEGIN 2 %d\n", outputs) + text
	c.rows = Must(table.Read(t.Context(), Write(t, "t.csv", text), table.ReadOptions{}))(t)
}

func distanceTo(set [][]float64, own []float64) float64 {
	nearest := math.Inf(1)
	for _, action := range set {
		nearest = min(nearest, max(math.Abs(action[0]-own[0]), math.Abs(action[len(own)-1]-own[len(own)-1])))
	}
	return nearest
}

func normGap(set [][]float64, own []float64, isLeast bool) (gap float64) {
	if distanceTo(set, own) > 0 {
		return math.Inf(1)
	}
	norm := func(v []float64) float64 { return math.Sqrt(v[0]*v[0] + float64(len(v)-1)*v[len(v)-1]*v[len(v)-1]) }
	for _, action := range set {
		if difference := norm(own) - norm(action); isLeast {
			gap = max(gap, difference)
		} else {
			gap = max(gap, -difference)
		}
	}
	return gap
}

// fewest tries every tree of bounds for some states.
func (c errorTrial) fewest(states []int, known map[string]int) int {
	key := fmt.Sprint(states)
	if size, ok := known[key]; ok || slices.ContainsFunc(c.candidates, func(action string) bool {
		return !slices.ContainsFunc(states, func(s int) bool { return c.errorOf(s, action) > float64(c.most) })
	}) {
		known[key] = size
		return size
	}
	best := math.MaxInt32
	for cut := range 8 {
		passes := func(s int) bool { return c.points[s][cut%2] <= float64(cut/2) }
		no := slices.DeleteFunc(slices.Clone(states), passes)
		yes := slices.DeleteFunc(slices.Clone(states), func(s int) bool { return !passes(s) })
		if len(yes) > 0 && len(no) > 0 {
			best = min(best, 1+c.fewest(yes, known)+c.fewest(no, known))
		}
	}
	known[key] = best
	return best
}

// checkErrors compares the errors of a result with what it says, and with what a check says just below them.
func (c errorTrial) checkErrors(t *testing.T, result *reduce.TableResult) {
	t.Helper()
	var worst float64
	var atWorst int
	for s, x := range c.points {
		if own := c.errorOf(s, Played(result.Tree, x)[0]); own > worst+1e-9 {
			worst, atWorst = own, 1
		} else if own > worst-1e-9 {
			atWorst++
		}
	}
	if worst > float64(c.most) || math.Abs(10*result.WorstError()-worst) > 1e-9 ||
		result.WorstError() > float64(c.most)/10 {
		t.Fatalf("the worst error is %v tenths, of %d, and is given as %v", worst, c.most, result.WorstError())
	}
	if worst == 0 || worst != math.Trunc(worst) {
		return
	}
	o := c.o
	for most, want := range map[float64]int{worst / 10: 0, math.Nextafter(worst/10, 0): atWorst} {
		o.Budget = reduce.Absolute(most)
		if got := Must(check.TableFor(t.Context(), c.rows, result.Tree, o))(t); got.WrongStates != want {
			t.Errorf("within %v, the check finds %+v, want %d states", most, got, want)
		}
	}
}

func TestBudgetsOnTablesEqualBruteForce(t *testing.T) {
	for seed := range 30 * errorKinds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			c := newErrorTrial(t, rand.New(rand.NewPCG(uint64(seed), 1)), seed%errorKinds, 4)
			result := Must(reduce.Table(t.Context(), c.rows, nil, c.o))(t)
			c.checkErrors(t, result)
			states := make([]int, len(c.points))
			for s := range states {
				states[s] = s
			}
			if want := c.fewest(states, map[string]int{}); result.Tree.Size() != want || result.LowerBound != want ||
				result.Status != synth.Optimal {
				t.Errorf("%d nodes, %v, with the bound %d; want %d", result.Tree.Size(), result.Status, result.LowerBound, want)
			}
		})
	}
}

func TestBudgetsOnTablesWorkWithRicherTestsAndTheDomain(t *testing.T) {
	for seed := range 6 * errorKinds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			c := newErrorTrial(t, rand.New(rand.NewPCG(uint64(seed), 2)), seed%errorKinds, 8)
			c.o.Tests, c.o.Domain = [][]string{nil, linear, {"quadratic", "equal"}}[seed/errorKinds%3], seed < 3*errorKinds
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			c.o.Progress = func(int) { time.AfterFunc(60*time.Millisecond, cancel) }
			result := Must(reduce.Table(ctx, c.rows, nil, c.o))(t)
			c.checkErrors(t, result)
			for cell := 0; c.o.Domain && cell < 8*8; cell++ {
				x := []float64{float64(cell % 8), float64(cell / 8)}
				isListed := slices.ContainsFunc(c.points, func(own []float64) bool { return slices.Equal(own, x) })
				if got := Played(result.Tree, x)[0]; isListed == (got == tree.None) {
					t.Errorf("at %v the tree plays %s", x, got)
				}
			}
		})
	}
}

func TestANewNumberIsAShortOne(t *testing.T) {
	for _, c := range []struct {
		numbers string
		most    float64
		want    string
	}{
		{"0.1 0.7", 0.3, "0.4"}, {"1.234 1.287", 0.1, "1.3"}, {"-0.2 0.1", 0.5, "0.0"}, {"1234 1290", 100, "1300"},
		{"1 2", 0.5, "1.5"}, {"-1e308 1e308", 1e308, "0.0"}, {"1e-320 3e-320", 1e-320, "2e-320"},
		{"0.30000000000000004 0.1", 0.1, ""},
	} {
		text := "x,u\n0," + strings.Replace(c.numbers, " ", "\n1,", 1) + "\n"
		rows := Must(table.Read(t.Context(), Write(t, "t.csv", text), table.ReadOptions{}))(t)
		root := Must(reduce.Table(t.Context(), rows, nil, reduce.TableOptions{Budget: reduce.Absolute(c.most)}))(t).Tree
		if (root.Size() > 0) != (c.want == "") || root.Size() == 0 &&
			tabular.Spelling(root.Label()) != tabular.Spelling(c.want) {
			t.Errorf("for %s within %v, got %s, want %q", c.numbers, c.most, root.Label(), c.want)
		}
	}
}

// valueTree returns the JSON of a random tree of values over two variables, and a function that evaluates it.
func valueTree(rng *rand.Rand, depth int) (string, func(x []float64) int) {
	if depth == 0 || rng.IntN(5) == 0 {
		value := rng.IntN(8)
		return tenths(value), func([]float64) int { return value }
	}
	v, bound := rng.IntN(2), float64(rng.IntN(4))
	lowText, low := valueTree(rng, depth-1)
	highText, high := valueTree(rng, depth-1)
	return fmt.Sprintf(`{"var":%d,"bound":%v,"low":%s,"high":%s}`, v, bound, lowText, highText), func(x []float64) int {
		if x[v] <= bound {
			return low(x)
		}
		return high(x)
	}
}

func TestATreeForStrategoIsNearTheBestAtEveryPoint(t *testing.T) {
	for seed := range 60 {
		rng := rand.New(rand.NewPCG(uint64(seed), 3))
		costs, regressors := map[float64][]func([]float64) int{}, []string(nil)
		for _, location := range []float64{0, 1, 3} {
			var trees []string
			for action := range 1 + rng.IntN(3) {
				text, cost := valueTree(rng, 3)
				trees, costs[location] = append(trees, fmt.Sprintf(`"%d":%s`, action, text)), append(costs[location], cost)
			}
			regressors = append(regressors, fmt.Sprintf(`"(%v)":{"type":"act->point->val","representation":"simpletree",
				"minimize":1,"regressor":{%s}}`, location, strings.Join(trees, ",")))
		}
		rows := Must(table.Read(t.Context(), Write(t, "s.json", `{"version":1.0,"type":"state->regressor",
			"representation":"map","actions":{"0":"a","1":"b","2":"c"},"statevars":["x_0"],"pointvars":["x_1","x_2"],
			"regressors":{`+strings.Join(regressors, ",")+"}}"), table.ReadOptions{}))(t)
		most := rng.IntN(3)
		o := reduce.TableOptions{Budget: reduce.Absolute(float64(most) / 10), Domain: seed%2 == 0}
		result, worst := Must(reduce.Table(t.Context(), rows, nil, o))(t), 0
		for i := range 5 * 10 * 10 {
			x := []float64{float64(i % 5), float64(i/5%10)/2 - 1, float64(i/50)/2 - 1}
			own, played := costs[x[0]], Played(result.Tree, x)[0]
			if own == nil && o.Domain && played != tree.None {
				t.Fatalf("seed %d: at %v the tree plays %s", seed, x, played)
			}
			for _, cost := range own {
				worst = max(worst, own[played[0]-'0'](x[1:])-cost(x[1:]))
			}
		}
		if worst > most || result.WorstError() != float64(worst)/10 || result.Status != synth.Optimal {
			t.Errorf("seed %d: the error is %d tenths, of %d; got %v, %v", seed, worst, most, result.WorstError(), result.Status)
		}
		// A sliver between two of the points above gets an action that no regressor has.
		sliver := tree.Split("x_1", 1.2, result.Tree, tree.Split("x_1", 1.3, tree.Leaf("7"), result.Tree))
		if Must(check.TableFor(t.Context(), rows, sliver, o))(t).WrongStates == 0 {
			t.Errorf("seed %d: the check misses a sliver", seed)
		}
		o.Ignore = []string{"x_0", "x_1", "x_2"}
		if _, err := reduce.Table(t.Context(), rows, nil, o); errors.Is(err, reduce.ErrConflict) != (result.Tree.Size() > 0) {
			t.Errorf("seed %d: with no test, got %v", seed, err)
		}
	}
}

// writeScores writes a table in the manner of collision avoidance: five advisories, scored by how near the two aircraft
// would come.
func writeScores(b *testing.B, times int) string {
	path := filepath.Join(b.TempDir(), "scores.csv")
	file := Must(os.Create(path))(b)
	out := bufio.NewWriter(file)
	line := []byte("height,own,other,last,time,clear,up,down,climb,dive\n")
	for s := range 128 * 25 * 25 * 5 * times {
		height, own, other, last, left := s%128-64, s/128%25-12, s/3200%25-12, s/80000%5, 40*(1+s/400000)/times
		for _, n := range []int{20 * height, 4 * own, 4 * other, last, left} {
			line = append(strconv.AppendInt(line, int64(n), 10), ',')
		}
		for action, acceleration := range []float64{0, 1, -1, 2, -2} {
			miss := float64(20*height) + float64(left)*(float64(other-own)-acceleration*math.Sqrt(float64(left))*3)
			score := -math.Exp(-miss*miss/20000) - 0.02*math.Abs(acceleration) - 0.01*math.Min(1, math.Abs(float64(action-last)))
			line = append(strconv.AppendFloat(line, score, 'f', 4, 64), ",,,,\n"[action])
		}
		Must(out.Write(line))(b)
		line = line[:0]
	}
	Must(0, errors.Join(out.Flush(), file.Close()))(b)
	return path
}

// BenchmarkLargeTableOfValues reads, shrinks and checks tables of 1.6 and 16 million states with five values each.
func BenchmarkLargeTableOfValues(b *testing.B) {
	for _, times := range []int{4, 40} {
		b.Run(fmt.Sprint(400_000*times, "states"), func(b *testing.B) {
			path := writeScores(b, times)
			for b.Loop() {
				rows := Must(table.Read(b.Context(), path,
					table.ReadOptions{Values: []string{"clear", "up", "down", "climb", "dive"}}))(b)
				result := Must(reduce.Table(b.Context(), rows, nil, reduce.TableOptions{Budget: reduce.Absolute(0.02)}))(b)
				b.ReportMetric(float64(result.Tree.Size()), "nodes")
			}
		})
	}
}

package reduce_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dtshrink/check"
	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/reduce"
	"dtshrink/synth"
	"dtshrink/tree"
)

// gameTrial is a random game of at most eight cells, with some listed cells and a budget.
type gameTrial struct {
	*Game
	listed []int
	budget reduce.Budget
	limits []int // by cell
}

func newGameTrial(rng *rand.Rand) gameTrial {
	g := &Game{Inputs: []tree.Axis{{Width: 1, Cells: 2 + rng.IntN(2)}},
		Cells: []tree.Axis{{Width: 1, Cells: 3 + rng.IntN(2)}, {Width: 1, Cells: 2}}}
	cells := g.Cells[0].Cells * g.Cells[1].Cells
	order := rng.Perm(cells) // most moves go down this order, so that most cells can be won
	g.Post, g.Target = make([][][]int, cells), order[:1]
	for place, cell := range order {
		for range g.Inputs[0].Cells {
			var successors []int
			for range []int{0, 1, 1, 1, 2, 2}[rng.IntN(6)] {
				successors = append(successors, order[max(0, min(place+1-rng.IntN(5), cells-1))])
			}
			g.Post[cell] = append(g.Post[cell], slices.Compact(slices.Sorted(slices.Values(successors))))
		}
	}
	c := gameTrial{Game: g, listed: g.Won()}
	if rng.IntN(2) == 0 {
		c.listed = slices.DeleteFunc(append(c.listed, g.Target...), func(int) bool { return rng.IntN(3) == 0 })
	}
	halves, isShare := rng.IntN(4), rng.IntN(2) == 0
	for _, fewest := range g.Steps(nil) {
		switch {
		case halves == 3:
			c.budget, c.limits = reduce.Relative(math.Inf(1)), append(c.limits, Never-1)
		case isShare:
			c.budget, c.limits = reduce.Relative(float64(halves)/2), append(c.limits, fewest+fewest*halves/2)
		default:
			c.budget, c.limits = reduce.Absolute(float64(halves)), append(c.limits, fewest+halves)
		}
	}
	return c
}

func (c gameTrial) missed(policy []int) (n int) {
	steps := c.Steps(policy)
	for _, cell := range c.listed {
		if steps[cell] > c.limits[cell] {
			n++
		}
	}
	return n
}

func (c gameTrial) policyOf(t *testing.T, root *tree.Node) (policy []int) {
	for cell := range c.Post {
		n, x := root, Centre(c.Cells, cell)
		for n.Test != nil {
			if x[n.Test.Var[len("x_")]-'0'] <= n.Test.Bound {
				n = n.Children[0]
			} else {
				n = n.Children[1]
			}
		}
		var input float64
		Must(fmt.Sscan(n.Label(), &input))(t)
		policy = append(policy, int(input))
	}
	return policy
}

// smallestFor returns the smallest tree that plays a policy in a box of cells, or nil if that needs the second column
// and may not test it.
func (c gameTrial) smallestFor(policy []int, low, high [2]int, columns int) (best *tree.Node) {
	inputs := map[int]bool{}
	for cell, input := range policy {
		if x, y := cell%c.Cells[0].Cells, cell/c.Cells[0].Cells; low[0] <= x && x <= high[0] && low[1] <= y && y <= high[1] {
			inputs[input], best = true, tree.Leaf(fmt.Sprint(input))
		}
	}
	if len(inputs) == 1 {
		return best
	}
	best = nil
	for d := range columns {
		for cut := low[d]; cut < high[d]; cut++ {
			below, above := high, low
			below[d], above[d] = cut, cut+1
			yes, no := c.smallestFor(policy, low, below, columns), c.smallestFor(policy, above, high, columns)
			if yes != nil && no != nil && (best == nil || yes.Size()+no.Size()+1 < best.Size()) {
				best = tree.Split(fmt.Sprint("x_", d), float64(cut)+0.5, yes, no)
			}
		}
	}
	return best
}

func (c gameTrial) treeOf(policy []int, columns int) *tree.Node {
	return c.smallestFor(policy, [2]int{}, [2]int{c.Cells[0].Cells - 1, c.Cells[1].Cells - 1}, columns)
}

// fewestNodes tries every policy. It returns Never if no tree wins.
func (c gameTrial) fewestNodes(columns int) int {
	fewest, policy := Never, make([]int, len(c.Post))
	for number := range int(math.Pow(float64(c.Inputs[0].Cells), float64(len(policy)))) {
		for cell := range policy {
			policy[cell], number = number%c.Inputs[0].Cells, number/c.Inputs[0].Cells
		}
		if c.missed(policy) > 0 {
			continue
		}
		if root := c.treeOf(policy, columns); root != nil {
			fewest = min(fewest, root.Size())
		}
	}
	return fewest
}

func TestATreeForAGameWinsAndItsBoundIsSound(t *testing.T) {
	t.Parallel()
	trials, smallest, proved := 0, 0, 0
	for seed := range uint64(120) {
		c, columns := newGameTrial(rand.New(rand.NewPCG(seed, 1))), 2
		if len(c.listed) == 0 {
			continue
		}
		o := reduce.TableOptions{Budget: c.budget, Seed: seed, Jobs: 1}
		if seed%3 == 0 {
			o.Ignore, columns = []string{"x_1"}, 1
		}
		fewest := c.fewestNodes(columns)
		result, err := reduce.Table(t.Context(), c.Table(t, c.listed), nil, o)
		if errors.Is(err, reduce.ErrConflict) && fewest == Never {
			continue
		} else if err != nil {
			t.Fatalf("seed %d has a tree of %d nodes: %v", seed, fewest, err)
		}
		size := result.Tree.Size()
		if c.missed(c.policyOf(t, result.Tree)) > 0 || result.LowerBound > fewest || size < fewest ||
			result.Status == synth.Optimal && size > fewest {
			t.Errorf("seed %d: the fewest nodes are %d, but got %d with %+v", seed, fewest, size, result)
		}
		trials, smallest, proved = trials+1, smallest+1-min(size-fewest, 1), proved+1-min(size-result.LowerBound, 1)
	}
	if 10*smallest < 9*trials || 2*proved < trials {
		t.Errorf("of %d trees, %d are the smallest, and %d are proved to be", trials, smallest, proved)
	}
}

func TestTheCheckOfAGameCountsTheCellsThatBruteForceDoes(t *testing.T) {
	t.Parallel()
	failed, passed := 0, 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 2))
		c := newGameTrial(rng)
		for i := 0; i < 10 && len(c.listed) > 0; i++ {
			policy := make([]int, len(c.Post))
			for cell := range policy {
				policy[cell] = rng.IntN(c.Inputs[0].Cells)
			}
			o, want := reduce.TableOptions{Budget: c.budget}, c.missed(policy)
			if got := Must(check.TableFor(t.Context(), c.Table(t, c.listed), c.treeOf(policy, 2),
				o))(t); got.WrongStates != want {
				t.Errorf("seed %d: %v misses from %d cells, but got %d", seed, policy, want, got.WrongStates)
			}
			failed, passed = failed+min(want, 1), passed+1-min(want, 1)
		}
	}
	if min(failed, passed) < 100 {
		t.Errorf("%d policies fail, and %d pass", failed, passed)
	}
}

func TestAGameWithNoTimeoutGivesOneTreeOnAnyCores(t *testing.T) {
	t.Parallel()
	g := Lift(1)
	rows, texts := g.Table(t, g.Won()), map[string]bool{}
	for _, jobs := range []int{1, 3} {
		result := Must(reduce.Table(t.Context(), rows, nil, reduce.TableOptions{Jobs: jobs}))(t)
		var text strings.Builder
		Must(0, dtio.WriteText(&text, result.Tree))(t)
		texts[text.String()] = true
	}
	if len(texts) != 1 {
		t.Errorf("got the trees %v", texts)
	}
}

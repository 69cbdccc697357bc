package check_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dtshrink/check"
	"dtshrink/internal/format/treetext"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// holds reads the condition of a region over x and y, as a person would.
func holds(t *testing.T, condition string, x, y float64) bool {
	value := func(word string) float64 {
		if own, isVariable := map[string]float64{"x": x, "y": y}[word]; isVariable {
			return own
		}
		return Must(strconv.ParseFloat(word, 64))(t)
	}
	for part := range strings.SplitSeq(condition, " and ") {
		for words := strings.Fields(part); len(words) >= 3; words = words[2:] {
			a, b := value(words[0]), value(words[2])
			if !map[string]bool{"<": a < b, "<=": a <= b, ">": a > b, "=": a == b, "!=": a != b}[words[1]] {
				return false
			}
		}
	}
	return true
}

// regionsAt lists the regions that hold a point.
func regionsAt(t *testing.T, d *check.Difference, x, y float64) []check.Region {
	return slices.DeleteFunc(slices.Clone(d.Regions), func(r check.Region) bool { return !holds(t, r.Condition, x, y) })
}

func TestDiffNamesExactlyTheStatesThatDiffer(t *testing.T) {
	each(t, 25, func(t *testing.T, c instance) {
		other := c.RandomTree(c.rng, 3)
		older, newer := c.Play(c.root), c.Play(other)
		d := Must(check.Diff(t.Context(), c.root, other, check.DiffOptions{Path: c.path, Model: loadAs(c.String())}))(t)
		reached := slices.Compact(slices.Sorted(slices.Values(append(c.Reached(older), c.Reached(newer)...))))
		differing, byRegion := 0, map[check.Region]int{}
		for _, i := range reached {
			if older[i] == newer[i] {
				continue
			}
			differing++
			if own := regionsAt(t, d, float64(c.States[i].X), float64(c.States[i].Y)); len(own) == 1 {
				byRegion[own[0]]++
			} else {
				t.Errorf("state %d is in the regions %+v", i, own)
			}
		}
		isMiscounted := func(r check.Region) bool { return byRegion[r] != r.States }
		if d.States != len(reached) || d.DifferingStates != differing || slices.ContainsFunc(d.Regions, isMiscounted) ||
			!Close(d.OldValue.Value, c.Value(older)) || !Close(d.NewValue.Value, c.Value(newer)) {
			t.Errorf("got %+v, want %d of %d states to differ", d, differing, len(reached))
		}
	})
}

func randomTree(rng *rand.Rand, depth int) *tree.Node {
	if depth == 0 || rng.IntN(6) == 0 {
		return tree.Leaf([]string{"a", "b"}[rng.IntN(2)])
	}
	n := tree.Split([]string{"x", "y"}[rng.IntN(2)], float64(rng.IntN(8))/2, randomTree(rng, depth-1),
		randomTree(rng, depth-1))
	if rng.IntN(5) == 0 {
		n.Test = &tree.Test{Kind: tree.Equal, Var: n.Test.Var, Value: tree.Value{Number: float64(rng.IntN(4))}}
	}
	return n
}

func TestRegionsHoldExactlyThePointsThatDiffer(t *testing.T) {
	for seed := range uint64(300) {
		rng, integers := rand.New(rand.NewPCG(seed, 3)), seed%2 == 0
		older, newer := randomTree(rng, 4), randomTree(rng, 4)
		d := Must(check.Diff(t.Context(), older, newer, check.DiffOptions{Integers: integers}))(t)
		step := map[bool]float64{true: 1, false: 0.25}[integers]
		for x := -1.0; x <= 5; x += step {
			for y := -1.0; y <= 5; y += step {
				play := func(n *tree.Node) string {
					for n.Test != nil {
						n = Child(n, func(name string) float64 { return map[string]float64{"x": x, "y": y}[name] })
					}
					return n.Label()
				}
				own, differs := regionsAt(t, d, x, y), play(older) != play(newer)
				if len(own) > 1 || differs != (len(own) == 1) ||
					differs && (own[0].Old != play(older) || own[0].New != play(newer)) {
					t.Fatalf("seed %d: (%v, %v) is in %+v, and the trees play %s and %s", seed, x, y, own, play(older), play(newer))
				}
			}
		}
	}
}

func TestDiffReadsNumbersAsCheckDoes(t *testing.T) {
	either := func(yes, no string) *tree.Node { return tree.Split("x", 0, tree.Leaf(yes), tree.Leaf(no)) }
	for _, c := range []struct {
		older, newer *tree.Node
		regions      int
	}{
		{tree.Leaf("433920000"), tree.Leaf("433920025"), 1},
		{tree.Leaf("16777216"), tree.Leaf("16777217"), 1},
		{tree.Leaf("(1e6, 0)"), tree.Leaf("(1e6, 0.000001)"), 1},
		{tree.Leaf("0.0166666667", "1"), tree.Leaf("1.0", "0.016667"), 0},
		{tree.Leaf("0.6"), tree.Leaf("0.6000000238418579"), 0},
		{either("1e-7", "2e-7"), either("2e-7", "1e-7"), 2},
		{either("1e-7", "2e-7"), tree.Leaf("1e-7"), 1},
		{either("1", "1.0"), tree.Leaf("1e0"), 0},
	} {
		for _, pair := range [][2]*tree.Node{{c.older, c.newer}, {c.newer, c.older}} {
			if d := Must(check.Diff(t.Context(), pair[0], pair[1], check.DiffOptions{}))(t); len(d.Regions) != c.regions {
				t.Errorf("%s against %s: got %+v, want %d regions", pair[0].Label(), pair[1].Label(), d.Regions, c.regions)
			}
		}
	}
}

// The cells have the centres 0 to 3, and every bound is a multiple of 1/2, so quarters meet every region.
func TestDiffOnAGridEqualsBruteForce(t *testing.T) {
	axes := []tree.Axis{{Var: "x", Width: 1, Cells: 4}, {Var: "y", Width: 1, Cells: 4}}
	play := func(root *tree.Node, x, y float64) string {
		n := root
		for n.Test != nil {
			n = Child(n, func(name string) float64 {
				value := map[string]float64{"x": x, "y": y}[name]
				if root.Grid != nil && n.Test.Kind != tree.AtMost {
					return max(0, min(math.Ceil(value-0.5), 3))
				}
				return value
			})
		}
		return n.Label()
	}
	alike := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 4))
		older := randomTree(rng, 3)
		for _, n := range feature.Nodes(older) {
			if n.Test != nil && rng.IntN(3) == 0 {
				n.Test = feature.Difference("x", "y", float64(rng.IntN(8)-4)/2)
			}
		}
		newer := treetext.Renamed(older, func(name string) string { return name }, slices.Clone)
		if nodes := feature.Nodes(newer); seed%3 > 0 && newer.Test != nil {
			inner := slices.DeleteFunc(nodes, func(n *tree.Node) bool { return n.Test == nil })
			inner[rng.IntN(len(inner))].Test.Bound += 0.5
		}
		// A third of the older trees read points. A region may then be empty, but none may be left out.
		if newer.Grid = axes; seed%3 > 0 {
			older.Grid = axes
		}
		differs := false
		for x := -3.0; x <= 7; x += 0.25 {
			for y := -3.0; y <= 7; y += 0.25 {
				differs = differs || play(older, x, y) != play(newer, x, y)
			}
		}
		d := Must(check.Diff(t.Context(), older, newer, check.DiffOptions{}))(t)
		if differs && len(d.Regions) == 0 || !differs && len(d.Regions) > 0 && older.Grid != nil {
			t.Errorf("seed %d: got %+v, and the trees differ: %t", seed, d.Regions, differs)
		}
		if !differs {
			alike++
		}
	}
	if alike < 50 || alike > 550 {
		t.Errorf("%d of the pairs are alike", alike)
	}
	rounded := tree.Split("x", 1.5000001, tree.Leaf("a"), tree.Leaf("b"))
	exact := tree.Split("x", 1.5, tree.Leaf("a"), tree.Leaf("b"))
	exact.Grid = axes
	if d := Must(check.Diff(t.Context(), rounded, exact, check.DiffOptions{}))(t); d.Regions != nil {
		t.Errorf("a rounding of a border differs from it in %+v", d.Regions)
	}
}

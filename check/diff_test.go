package check_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dtshrink/check"
	. "dtshrink/internal/mdptest"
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

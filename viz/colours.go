package viz

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"

	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// palette is Paul Tol's light scheme, which is safe for colour-blind readers and made to go under black text.
var palette = []rgb{{0x77, 0xaa, 0xdd}, {0xee, 0x88, 0x66}, {0xee, 0xdd, 0x88}, {0xff, 0xaa, 0xbb},
	{0x99, 0xdd, 0xff}, {0x44, 0xbb, 0x99}, {0xbb, 0xcc, 0x33}, {0xaa, 0xaa, 0x00}}

// ramp runs from blue for the least number to red for the greatest. Black text can be read on all of it.
var ramp = []rgb{{0x4f, 0x86, 0xd6}, {0x8f, 0xcd, 0xe6}, {0xf2, 0xe8, 0x9c}, {0xf7, 0xab, 0x5c}, {0xe2, 0x5c, 0x4f}}

const (
	shades      = 4  // of the palette; paler ones could not be told from white
	mostLevels  = 24 // of a scale
	randomGrey  = "#dddddd"
	sharedGrey  = "#aaa398" // for all the actions that come after the palette is used up
	otherAction = "another action"
)

// fixedColours has the leaves that are no action. They have no place on a scale or in the palette.
var fixedColours = map[string]string{tree.Random: randomGrey, tree.None: "#f3f0e8", tree.Target: "#a6e3a1"}

type rgb [3]float64

// towards returns the colour that lies a share of the way to another.
func (c rgb) towards(other rgb, share float64) string {
	mix := func(i int) int { return int(math.Round(c[i] + share*(other[i]-c[i]))) }
	return fmt.Sprintf("#%02x%02x%02x", mix(0), mix(1), mix(2))
}

// colours gives named actions a colour each, in the order in which they are added. Numbers get scales instead.
type colours struct {
	rank   map[string]int
	scales []scale // by output
}

// scale divides the values of one output into levels.
type scale struct {
	Name   string  `json:"name"`
	Levels []level `json:"levels"`
}

type level struct {
	Label  string `json:"label"`
	Colour string `json:"colour"`
	last   float64
}

// newColours makes scales if all of some actions are numbers, or vectors of one length.
func newColours(actions []string) *colours {
	c := &colours{rank: map[string]int{}}
	var values [][]float64
	for _, name := range actions {
		outputs := tabular.ParseAction(tabular.ParseAction(name).Brief()).Outputs
		if values == nil && outputs != nil {
			values = make([][]float64, len(outputs))
		}
		if fixedColours[name] == "" && (outputs == nil || len(outputs) != len(values)) {
			return c
		}
		for k, x := range outputs {
			values[k] = append(values[k], x)
		}
	}
	for k, own := range values {
		c.scales = append(c.scales, scale{fmt.Sprint("output ", k+1),
			levelsOf(slices.Compact(slices.Sorted(slices.Values(own))))})
	}
	return c
}

// levelsOf gives each of some rising values a level or, where they are many, each of some runs of equal length.
func levelsOf(values []float64) (levels []level) {
	n := min(len(values), mostLevels)
	for i := range n {
		first, last := values[i*len(values)/n], values[(i+1)*len(values)/n-1]
		label := tree.Value{Number: first}.String()
		if first != last {
			label += " to " + tree.Value{Number: last}.String()
		}
		along := float64((len(ramp)-1)*i) / float64(max(n-1, 1))
		stop := min(int(along), len(ramp)-2)
		levels = append(levels, level{label, ramp[stop].towards(ramp[stop+1], along-float64(stop)), last})
	}
	return levels
}

func (s scale) levelOf(x float64) int {
	return sort.Search(len(s.Levels)-1, func(i int) bool { return s.Levels[i].last >= x })
}

// levels returns, for each output, the levels of the least and of the greatest value in a leaf. It is nil if the leaf
// has no place on the scales.
func (c *colours) levels(leaf *tree.Node) (all [][2]int) {
	for i, name := range leaf.Actions {
		outputs := tabular.ParseAction(tabular.ParseAction(name).Brief()).Outputs
		if c.scales == nil || len(outputs) != len(c.scales) {
			return nil
		}
		for k, x := range outputs {
			own := c.scales[k].levelOf(x)
			if i == 0 {
				all = append(all, [2]int{own, own})
			}
			all[k] = [2]int{min(all[k][0], own), max(all[k][1], own)}
		}
	}
	return all
}

// add ranks some actions, given how often each is used. They go by name or, if the colours will not last, by use.
func (c *colours) add(uses map[string]int) {
	names := slices.Sorted(maps.Keys(uses))
	if len(c.rank)+len(names) > shades*len(palette) {
		slices.SortStableFunc(names, func(a, b string) int { return uses[b] - uses[a] })
	}
	for _, name := range names {
		if _, known := c.rank[name]; !known && fixedColours[name] == "" {
			c.rank[name] = len(c.rank)
		}
	}
}

// of returns the colour of a named action. Once the palette is used up, it is repeated in paler shades.
func (c *colours) of(action string) string {
	const paling = 0.8
	switch i, known := c.rank[action]; {
	case fixedColours[action] != "":
		return fixedColours[action]
	case !known || c.scales != nil:
		return randomGrey
	case i >= shades*len(palette):
		return sharedGrey
	default:
		return rgb{0xff, 0xff, 0xff}.towards(palette[i%len(palette)], 1/(1+paling*float64(i/len(palette))))
	}
}

// ofLeaf returns the colour of a leaf that goes by a name. On a scale, that is the colour of its least first output.
func (c *colours) ofLeaf(leaf *tree.Node, name string) string {
	if levels := c.levels(leaf); levels != nil {
		return c.scales[0].Levels[levels[0][0]].Colour
	}
	return c.of(name)
}

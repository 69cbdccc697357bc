package codegen_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/feature"
	"dtshrink/table"
	"dtshrink/tree"
)

// The variables of a trial.
var xs = []string{"x_0", "x_1", "x_2"}

// trial is a random tree, with the table that it is written for, and points at which its tests change their answers.
// It works out cells in exact fractions, and shares no code with the product.
type trial struct {
	kind, tests int
	isRich      bool // beside bounds and equalities, it has sums
	fitsFloats  bool // floats tell the states apart

	rng     *rand.Rand
	values  [][]float64 // by variable: those of the table, or the centres
	borders [][]float64 // by variable, on a grid
	actions []string
	hasSets bool
	table   *table.Table
	root    *tree.Node
	points  [][]float64
}

// The kinds of trial.
const (
	wholeTable = iota
	realTable
	mixedTable
	gridTable
	treeAlone
	trialKinds
)

var (
	wholeColumns = [][]float64{{0, 1, 2, 5}, {-5, 0, 10, 100}, {-129, -1, 0, 255}, {-300, -7, 40, 32767},
		{0, 9, 40000, 65535},
		{-40000, -1, 3, 1 << 22}, {-1 << 31, 0, 1<<24 + 1, 1<<31 - 1}, {-1 << 40, 0, 1 << 31, 1<<53 - 1}}
	realColumns = [][]float64{{0.1, 0.3, 0.4, 0.6}, {-2.5, -0.3, 0, 0.7}, {-1e-7, 1e-30, 2e-7, 1000.125},
		{1000000.01, 1000000.02, 1000000.5, 2000000.25}}
	floatColumns = [][]float64{{-2.5, -0.25, 0, 0.75}, {-1000.125, -1, 0x1p-40, 65536.5}}
	actionLists  = [][]string{{"stop", "go", "wait"}, {"-3.0", "3.0", "0.5"},
		{"(1000000.0, 0.0)", "(1000000.0, 0.9)", "(433920025.0, 1e-09)"}}
)

func pick[T any](rng *rand.Rand, list []T) T { return list[rng.IntN(len(list))] }

// draw makes the table and the tree.
func (c *trial) draw(t *testing.T, rng *rand.Rand) {
	c.rng, c.actions, c.hasSets = rng, pick(rng, actionLists), rng.IntN(3) == 0
	var text string
	var axes []tree.Axis
	if c.kind == gridTable {
		text, axes = c.makeGrid()
	} else {
		text = c.makePoints()
	}
	if c.kind != treeAlone {
		c.table = Must(table.Read(t.Context(), Write(t, "t", text), table.ReadOptions{}))(t)
	}
	c.root = c.grow(c.tests)
	if rng.IntN(4) > 0 {
		c.root.Grid = axes
	}
	if c.fitsFloats && c.kind != wholeTable {
		c.root = withFloatBounds(c.root)
	}
}

func (c *trial) makePoints() string {
	for v := range xs {
		columns := realColumns
		if c.kind == wholeTable || c.kind == mixedTable && v > 0 {
			columns = wholeColumns
		} else if c.fitsFloats {
			columns = floatColumns
		}
		c.values = append(c.values, pick(c.rng, columns))
	}
	var text strings.Builder
	for i := range 4 {
		fmt.Fprintf(&text, "%v,%v,%v,%q\n", c.values[0][i], c.values[1][i], c.values[2][i], c.actions[i%3])
	}
	return text.String()
}

func (c *trial) makeGrid() (text string, axes []tree.Axis) {
	const cells = 5
	var widths, firsts, lasts []float64
	for _, name := range xs {
		width, _ := new(big.Rat).SetString(pick(c.rng, []string{"0.1", "0.3", "2", "0.0005", "0.0981748"}))
		first := pick(c.rng, []int{0, -2, 7, -1000, 30_000, 30_000, 10_000_000})
		if c.fitsFloats {
			first = min(first, 30_000)
		}
		halves := func(n int) float64 {
			x, _ := new(big.Rat).Mul(width, big.NewRat(int64(n), 2)).Float64()
			return x
		}
		var centres, borders []float64
		for cell := range cells {
			centres, borders = append(centres, halves(2*(first+cell))), append(borders, halves(2*(first+cell)+1))
		}
		c.values, c.borders = append(c.values, centres), append(c.borders, borders)
		widths, firsts, lasts = append(widths, halves(2)), append(firsts, centres[0]), append(lasts, centres[cells-1])
		axes = append(axes, tree.Axis{Var: name, First: centres[0], Width: halves(2), Cells: cells})
	}
	space := func(vectors ...[]float64) string {
		text := fmt.Sprintf("#MEMBER:DIM\n%d\n", len(vectors[0]))
		for i, name := range []string{"ETA", "LOWER_LEFT", "UPPER_RIGHT"} {
			numbers := strings.Fields(strings.Trim(fmt.Sprint(vectors[i]), "[]"))
			text += fmt.Sprintf("#VECTOR:%s\n#BEGIN:%d\n%s\n#END\n", name, len(numbers), strings.Join(numbers, "\n"))
		}
		return text
	}
	c.actions = []string{"-3.0", "0.0", "3.0"}
	return "#SCOTS:v0.2\n#TYPE:STATICCONTROLLER\n" + space(widths, firsts, lasts) +
		space([]float64{3}, []float64{-3}, []float64{3}) + "#MATRIX:DATA\n#BEGIN:125 3\n0 0\n62 1\n124 2\n#END\n", axes
}

func (c *trial) anyState() []float64 {
	return []float64{pick(c.rng, c.values[0]), pick(c.rng, c.values[1]), pick(c.rng, c.values[2])}
}

// grow makes a subtree, and notes points on its bounds.
func (c *trial) grow(tests int) *tree.Node {
	if tests == 0 {
		first := c.rng.IntN(len(c.actions))
		if c.hasSets && first > 0 {
			return tree.Leaf(c.actions[first], c.actions[0])
		}
		return tree.Leaf(c.actions[first])
	}
	v, at := c.rng.IntN(len(xs)), c.anyState()
	test, other := &tree.Test{Var: xs[v]}, (v+1)%len(xs)
	switch draw := c.rng.IntN(8); {
	case draw == 0:
		test = equal(xs[v], at[v])
	case draw == 1 && c.isRich:
		test = feature.Difference(xs[v], xs[other], at[v]-at[other])
	case draw < 4 && c.isRich:
		a, b := pick(c.rng, []float64{1, -1, 3, 0.1}), pick(c.rng, []float64{1, -200, 0.7})
		second := pick(c.rng, [][]string{{xs[other]}, {xs[other], xs[v]}})
		test = &tree.Test{Kind: tree.Polynomial,
			Terms: []tree.Term{{Coefficient: a, Vars: xs[v : v+1]}, {Coefficient: b, Vars: second}}}
		test.Terms = append(test.Terms, tree.Term{Coefficient: -sum(test, at)})
	case c.borders != nil && draw == 7 && !c.fitsFloats:
		test.Bound = at[v]
	case c.borders != nil:
		test.Bound = pick(c.rng, c.borders[v])
		at[v] = test.Bound
	default:
		// scikit-learn takes the mean of two floats in doubles.
		middle := float64(float32(at[v]))/2 + float64(float32(pick(c.rng, c.values[v])))/2
		test.Bound = pick(c.rng, []float64{middle, middle, middle, at[v] + 0.5, at[v] - 1, -at[v] - 300})
		at[v] = test.Bound
	}
	c.addNeighbours(at, v)
	for i := 0; c.borders != nil && test.Kind != tree.AtMost && i < 2; i++ {
		at[v] = pick(c.rng, c.borders[v])
		c.addNeighbours(at, v)
	}
	left := c.rng.IntN(tests)
	return split(test, c.grow(left), c.grow(tests-1-left))
}

// addNeighbours notes a point, and those with the next double, float and integer in one variable, and a far one.
func (c *trial) addNeighbours(at []float64, v int) {
	x, single := at[v], float32(at[v])
	for _, near := range []float64{x, math.Nextafter(x, math.Inf(1)), math.Nextafter(x, math.Inf(-1)), x + 1, x - 1,
		float64(math.Nextafter32(single, math.MaxFloat32)), float64(math.Nextafter32(single, -math.MaxFloat32)),
		pick(c.rng, []float64{-1e18, 1e18})} {
		p := slices.Clone(at)
		p[v] = near
		c.points = append(c.points, p)
	}
}

func sum(t *tree.Test, x []float64) (total float64) {
	for _, term := range t.Terms {
		product := 1.0
		for _, name := range term.Vars {
			product *= x[slices.Index(xs, name)]
		}
		total += float64(term.Coefficient * product)
	}
	return total
}

// cells returns the cell of a point in each variable.
func (c *trial) cells(x []float64) (cells []int) {
	for v, borders := range c.borders {
		cell := 0
		for cell < len(borders)-1 && x[v] > borders[cell] {
			cell++
		}
		cells = append(cells, cell)
	}
	return cells
}

// centre returns the centre of the cell of a point.
func (c *trial) centre(x []float64) (centre []float64) {
	for v, cell := range c.cells(x) {
		centre = append(centre, c.values[v][cell])
	}
	return centre
}

// play returns the leaf of a point.
func (c *trial) play(point []float64) *tree.Node {
	n, others := c.root, point
	if c.root.Grid != nil {
		others = c.centre(point)
	}
	for n.Test != nil {
		t, child := n.Test, 1
		v := slices.Index(xs, t.Var)
		if t.Kind == tree.AtMost && point[v] <= t.Bound || t.Kind == tree.Equal && others[v] == t.Value.Number ||
			t.Kind == tree.Polynomial && sum(t, others) <= t.Bound {
			child = 0
		}
		n = n.Children[child]
	}
	return n
}

func (c *trial) options() dtio.COptions { return dtio.COptions{Table: c.table, Vars: xs} }

var (
	stateFields = regexp.MustCompile(`(?m)^\t(\w+) x_\d;`)
	wholeLimits = map[string][2]float64{"uint8_t": {0, 255}, "int8_t": {-128, 127}, "uint16_t": {0, 65535},
		"int16_t": {-32768, 32767}, "int32_t": {-1 << 31, 1<<31 - 1}, "int64_t": {-1 << 62, 1 << 62}}
)

// fieldTypes returns the types of the struct of states in a header.
func fieldTypes(header string) (types []string) {
	for _, match := range stateFields.FindAllStringSubmatch(header, len(xs)) {
		types = append(types, match[1])
	}
	return types
}

// passed returns a point as a caller with some types passes it, and an initializer for that.
func passed(point []float64, types []string) (own []float64, initializer string) {
	var items []string
	for v, x := range point {
		text := strconv.FormatFloat(x, 'x', -1, 64)
		if limits, isWhole := wholeLimits[types[v]]; isWhole {
			x = max(limits[0], min(math.Floor(x), limits[1]))
			text = strconv.FormatInt(int64(x), 10)
		} else if types[v] == "float" {
			x = float64(float32(x))
			text = strconv.FormatFloat(x, 'x', -1, 32) + "f"
		}
		own, items = append(own, x), append(items, text)
	}
	return own, "{" + strings.Join(items, ", ") + "}"
}

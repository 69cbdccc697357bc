package mdptest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dtshrink/internal/model/feature"
	"dtshrink/table"
	"dtshrink/tree"
)

// Planted is a controller on a random grid, whose actions come from a tree of slanted tests over the cell numbers. Its
// actions are the numbers −2, −1, 0, ….
type Planted struct {
	Axes []tree.Axis
	// Allowed has the places of the actions of each cell, or nil if that is not listed.
	Allowed [][]int
	// Values has what a CSV says for each cell of each axis. Those are the centres, unless Scatter moved them.
	Values [][]float64
}

// PlantOptions says what a Planted is like.
type PlantOptions struct {
	Columns, Cells, Tests int // the cells are about so many in all
	// Curved lets a test have a product. Sets gives some leaves two actions. Holes leaves one leaf unlisted.
	Curved, Sets, Holes bool
}

const plantedActions = 7

// Plant draws a controller.
func Plant(rng *rand.Rand, o PlantOptions) *Planted {
	p, cells := new(Planted), []int{0}
	for column := range o.Columns {
		width := []float64{1, 2, 0.1, 0.25, 0.0005, math.Pi / 50}[rng.IntN(6)]
		width, _ = strconv.ParseFloat(fmt.Sprintf("%.12g", width), 64)
		first, _ := strconv.ParseFloat(fmt.Sprintf("%.12g", width*[]float64{0, -3, 17, -2000}[rng.IntN(4)]), 64)
		a := tree.Axis{Var: fmt.Sprint("x_", column), First: first, Width: width,
			Cells: max(2, int(math.Round((0.8+0.4*rng.Float64())*math.Pow(float64(o.Cells), 1/float64(o.Columns)))))}
		p.Axes, p.Values, cells = append(p.Axes, a), append(p.Values, nil), slices.Repeat(cells, a.Cells)
		for cell := range a.Cells {
			p.Values[column] = append(p.Values[column], a.First+float64(cell)*a.Width)
		}
	}
	for i := range cells {
		cells[i] = i
	}
	leaves := [][]int{cells}
	for range o.Tests {
		slices.SortStableFunc(leaves, func(a, b []int) int { return len(b) - len(a) })
		sum, own := p.randomSum(rng, o.Curved), leaves[0]
		slices.SortStableFunc(own, func(a, b int) int { return sum(a) - sum(b) })
		bound := sum(own[len(own)/4+rng.IntN(len(own)/2+1)])
		if cut := slices.IndexFunc(own, func(cell int) bool { return sum(cell) > bound }); cut > 0 {
			leaves = append(leaves, own[cut:])
			leaves[0] = own[:cut]
		}
	}
	p.Allowed = make([][]int, len(cells))
	for i, own := range leaves {
		actions := []int{i % plantedActions}
		if other := rng.IntN(plantedActions); o.Sets && other > actions[0] {
			actions = append(actions, other)
		}
		for _, cell := range own {
			if !o.Holes || i != 1 {
				p.Allowed[cell] = actions
			}
		}
	}
	return p
}

func (p *Planted) randomSum(rng *rand.Rand, isCurved bool) func(cell int) int {
	var weights []int
	for range p.Axes {
		weights = append(weights, rng.IntN(11)-5)
	}
	i, j := rng.IntN(len(p.Axes)), rng.IntN(len(p.Axes))
	return func(cell int) (sum int) {
		at := p.Numbers(cell)
		for k, weight := range weights {
			sum += weight * at[k]
		}
		if isCurved {
			sum = sum*p.Axes[i].Cells/4 + (at[i]-p.Axes[i].Cells/2)*(at[j]-p.Axes[j].Cells/2)
		}
		return sum
	}
}

// Numbers returns the number of a cell on each axis.
func (p *Planted) Numbers(cell int) (at []int) {
	for _, a := range p.Axes {
		at, cell = append(at, cell%a.Cells), cell/a.Cells
	}
	return at
}

// Scatter moves the values of the first column, so that they are not evenly spaced.
func (p *Planted) Scatter(rng *rand.Rand) {
	for cell := range p.Values[0] {
		p.Values[0][cell] += p.Axes[0].Width * (0.05 + 0.3*rng.Float64())
	}
}

// Point returns the values of a cell.
func (p *Planted) Point(cell int) (x []float64) {
	for column, number := range p.Numbers(cell) {
		x = append(x, p.Values[column][number])
	}
	return x
}

// Names returns the actions of a cell as numbers, or else tree.None.
func (p *Planted) Names(cell int) []string {
	if p.Allowed[cell] == nil {
		return []string{tree.None}
	}
	var names []string
	for _, place := range p.Allowed[cell] {
		names = append(names, strconv.Itoa(place-2))
	}
	return names
}

// Table reads the controller from a file of SCOTS, or from a CSV.
func (p *Planted) Table(t testing.TB, isCSV bool) *table.Table {
	t.Helper()
	var text strings.Builder
	if isCSV {
		fmt.Fprintf(&text, "#PERMISSIVE\n#BEGIN %d 1\n", len(p.Axes))
	} else {
		text.WriteString("#SCOTS:v0.2\n#TYPE:STATICCONTROLLER\n")
		writeGrid(&text, p.Axes)
		writeGrid(&text, []tree.Axis{{First: -2, Width: 1, Cells: plantedActions}})
		fmt.Fprintf(&text, "#MATRIX:DATA\n#BEGIN:%d %d\n", len(p.Allowed), plantedActions)
	}
	bare := func(list string) string { return strings.Trim(list, "[]") }
	for cell, places := range p.Allowed {
		for i := 0; isCSV && i < len(places); i++ {
			fmt.Fprintf(&text, "%s,%d\n", strings.ReplaceAll(bare(fmt.Sprint(p.Point(cell))), " ", ","), places[i]-2)
		}
		if !isCSV && places != nil {
			fmt.Fprintln(&text, cell, bare(fmt.Sprint(places)))
		}
	}
	if !isCSV {
		text.WriteString("#END\n")
	}
	return Must(table.Read(t.Context(), Write(t, "planted", text.String()), table.ReadOptions{}))(t)
}

// Played returns the actions of a tree at a point, where its variables are x_0, x_1, …. It reads no recorded grid, and
// drops the ".0" of a number.
func Played(root *tree.Node, x []float64) (names []string) {
	for root.Test != nil {
		root = Child(root, func(name string) float64 {
			column, _ := feature.Column(name)
			return x[column]
		})
	}
	for _, name := range root.Actions {
		names = append(names, strings.TrimSuffix(name, ".0"))
	}
	return names
}

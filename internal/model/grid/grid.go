// Package grid says where the cells of a uniform grid lie, and what a tree means on one. The check, the comparison of
// trees and all generated code take their borders and centres from here, so that they agree to the last bit.
package grid

import (
	"math"
	"slices"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// Axis is a valid tree.Axis.
type Axis tree.Axis

// Find returns the axis of a variable. The names x_2 and x[2] are the same column.
func Find(axes []tree.Axis, name string) (Axis, bool) {
	if i := place(axes, name); i >= 0 {
		return Axis(axes[i]), true
	}
	return Axis{}, false
}

func place(axes []tree.Axis, name string) int {
	i := slices.IndexFunc(axes, func(a tree.Axis) bool { return a.Var == name })
	if i >= 0 {
		return i
	}
	column, isColumn := feature.Column(name)
	return slices.IndexFunc(axes, func(a tree.Axis) bool {
		own, ok := feature.Column(a.Var)
		return isColumn && ok && own == column
	})
}

// Equals reports whether two axes have the same cells, whatever their names.
func (a Axis) Equals(b Axis) bool {
	a.Var, a.Bounded = b.Var, b.Bounded
	return a == b
}

// A coordinate is worked out in doubles, as SCOTS does, so it is known only to doubleRounding of the size of its terms.
// If a decimal of at most mostDigits lies that near, it is the one that was meant: 0.3, and not 0.30000000000000004.
const (
	doubleRounding = 0x1p-51
	mostDigits     = 14
)

// at returns First + steps·Width.
func (a Axis) at(steps float64) float64 {
	terms := math.Abs(a.First) + math.Abs(steps*a.Width)
	return source.ShortestOf(mostDigits, math.FMA(steps, a.Width, a.First), doubleRounding*terms)
}

// Centre returns the centre of a cell.
func (a Axis) Centre(cell int) float64 { return a.at(float64(cell)) }

// Border returns the upper border of a cell. That of the cell −1 is the lower end of the axis.
func (a Axis) Border(cell int) float64 { return a.at(float64(cell) + 0.5) }

// nearest returns the whole number from low to high that is nearest to x.
func nearest(x float64, low, high int) int {
	return int(max(float64(low), min(math.Round(x), float64(high))))
}

// Cell returns the first cell whose upper border is at least x, or else the last one. x must be a number.
func (a Axis) Cell(x float64) int {
	cell := nearest((x-a.First)/a.Width, 0, a.Cells-1)
	switch {
	case cell > 0 && x <= a.Border(cell-1):
		return cell - 1
	case cell < a.Cells-1 && x > a.Border(cell):
		return cell + 1
	}
	return cell
}

// CentreOf returns the centre of the cell of x.
func (a Axis) CentreOf(x float64) float64 { return a.Centre(a.Cell(x)) }

// dtControl takes the mean of two centres in 32-bit floats, which misses their border by at most
// floatRounding·(|border| + Width). Far from 0 that is much, and no more than mostMoved of a cell is put down to it.
const (
	floatRounding = 0x1p-23
	mostMoved     = 0.01
)

// Meant returns the border that a bound is a rounding of, or else the bound.
func (a Axis) Meant(bound float64) float64 {
	border := a.Border(nearest((bound-a.First)/a.Width-0.5, -1, a.Cells-1))
	if math.Abs(bound-border) <= min(floatRounding*(math.Abs(border)+a.Width), mostMoved*a.Width) {
		return border
	}
	return bound
}

// OnBorders returns a copy of a tree in which each bound is the one that it means on some axes.
func OnBorders(n *tree.Node, axes []tree.Axis) *tree.Node {
	if n.Test == nil || axes == nil {
		return n
	}
	moved := *n
	if axis, ok := Find(axes, n.Test.Var); ok && n.Test.Kind == tree.AtMost {
		moved.Test = &tree.Test{Var: n.Test.Var, Bound: axis.Meant(n.Test.Bound)}
	}
	moved.Children = make([]*tree.Node, len(n.Children))
	for i, child := range n.Children {
		moved.Children[i] = OnBorders(child, axes)
	}
	return &moved
}

// With returns a tree that records a grid. It shares all but its root with the given one.
func With(root *tree.Node, axes []tree.Axis) *tree.Node {
	recorded := *root
	recorded.Grid = axes
	return &recorded
}

// ReadsCentres reports whether a test reads the centre of a cell on some axes, and not only points.
func ReadsCentres(t *tree.Test, axes []tree.Axis) bool {
	if t == nil || t.Kind == tree.AtMost || axes == nil {
		return false
	}
	return slices.ContainsFunc(feature.Reads(t), func(name string) bool {
		_, ok := Find(axes, name)
		return ok
	})
}

// IsBounded reports whether a tree gives no action beyond the ends of some axis.
func IsBounded(root *tree.Node) bool {
	return slices.ContainsFunc(root.Grid, func(a tree.Axis) bool { return a.Bounded })
}

// Guarded returns a tree that tests the ends of its bounded axes itself. What is no number fails those tests too.
func Guarded(root *tree.Node) *tree.Node {
	guarded := root
	for _, a := range slices.Backward(root.Grid) {
		if a.Bounded {
			inside := tree.Split(a.Var, Axis(a).Border(a.Cells-1), guarded, tree.Leaf(tree.None))
			guarded = tree.Split(a.Var, Axis(a).Border(-1), tree.Leaf(tree.None), inside)
			guarded.Grid = root.Grid
		}
	}
	return guarded
}

// Matters reports whether any test of a tree reads a centre.
func Matters(root *tree.Node) bool {
	return root.Grid != nil &&
		slices.ContainsFunc(feature.Nodes(root), func(n *tree.Node) bool { return ReadsCentres(n.Test, root.Grid) })
}

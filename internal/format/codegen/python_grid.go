package codegen

import (
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/tree"
)

const pythonCentre = `def _centre(axis: int, value: float) -> float:
    """Return the centre of the cell that a value lies in. A border belongs to the lower cell."""
    borders, centres = _AXES[axis]
    low, high = 0, len(borders)
    while low < high:
        middle = (low + high) // 2
        if value <= borders[middle]:
            high = middle
        else:
            low = middle + 1
    return centres[low]


_AXES: "Final[list[tuple[list[float], list[float]]]]" = [
%s]
`

// listAxes finds the axes whose centres a test reads.
func (f *pythonFile) listAxes() error {
	for _, n := range feature.Nodes(f.root) {
		for _, name := range feature.Names(n.Test) {
			a, ok := grid.Find(f.root.Grid, name)
			if !ok || n.Test.Kind == tree.AtMost || f.axisNumber(name) >= 0 {
				continue
			}
			f.axes = append(f.axes, listAxis(a))
			if err := f.axes[len(f.axes)-1].checkListed(); err != nil {
				return err
			}
		}
	}
	return nil
}

// axisNumber returns the index in axes of a variable, or -1.
func (f *pythonFile) axisNumber(name string) int {
	a, _ := grid.Find(f.root.Grid, name)
	return slices.IndexFunc(f.axes, func(listed listedAxis) bool { return listed.Axis == a })
}

// centre writes a variable as a test reads it that is no bound.
func (f *pythonFile) centre(name string) string {
	if number := f.axisNumber(name); number >= 0 {
		return fmt.Sprintf("_centre(%d, %s)", number, f.operand(name))
	}
	return f.operand(name)
}

// centres returns the definition of _centre, if a test calls it.
func (f *pythonFile) centres() []string {
	if f.axes == nil {
		return nil
	}
	list := func(numbers []float64) string {
		items := strings.ReplaceAll(rows(mapped(numbers, realLiteral), 3), "\t", "    ")
		return "        [\n" + items + "        ],\n"
	}
	var axes strings.Builder
	for _, a := range f.axes {
		axes.WriteString("    (\n" + list(a.borders) + list(a.centres) + "    ),\n")
	}
	return []string{fmt.Sprintf(pythonCentre, &axes)}
}

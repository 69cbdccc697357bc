package treetext

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"dtshrink/internal/model/grid"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// GridLines words the grid of a tree, with a line for each axis. There are none if the tree means the same without.
func GridLines(root *tree.Node) (lines []string) {
	if !grid.Matters(root) && !grid.IsBounded(root) {
		return nil
	}
	for _, a := range root.Grid {
		line := fmt.Sprintf("grid %s: %d cells of width %s, the first around %s",
			Variable(a.Var), a.Cells, tree.Value{Number: a.Width}, tree.Value{Number: a.First})
		if a.Bounded {
			line += ", no action beyond"
		}
		lines = append(lines, line)
	}
	return lines
}

var gridLine = regexp.MustCompile(strings.ReplaceAll(
	`^(?:# )?grid (.+): (\d+) cells of width (\S+), the first around ([^\s\pZ,]+)(, no action beyond)?$`, " ", `[\s\pZ]+`))

// ParseAxis reads one of GridLines, also as a comment, and reports whether the line is such a one. What is no
// number makes the axis invalid.
func ParseAxis(line string) (tree.Axis, bool) {
	match := gridLine.FindStringSubmatch(line)
	if match == nil {
		return tree.Axis{}, false
	}
	a := tree.Axis{Var: match[1], Bounded: match[5] != ""}
	if name, err := strconv.Unquote(a.Var); err == nil {
		a.Var = name
	}
	cells, errCells := strconv.Atoi(match[2])
	width, isWidth := source.ParseNumber(match[3])
	first, isFirst := source.ParseNumber(match[4])
	if errCells == nil && isWidth && isFirst {
		a.Cells, a.Width, a.First = cells, width, first
	}
	return a, true
}

package viz

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strings"

	"dtshrink/tree"
)

// WriteMermaid writes a tree as a flowchart of Mermaid. By default, Mermaid draws at most 500 edges.
func WriteMermaid(w io.Writer, root *tree.Node, o Options) error {
	d, err := newDrawing(root, o)
	if err != nil {
		return err
	}
	var nodes, edges, styles strings.Builder
	count := 0 // Mermaid numbers the edges in their order
	for _, b := range d.boxes {
		brackets := map[shape][2]string{testShape: {"[", "]"}, leafShape: {"(", ")"}, foldedShape: {"[/", "/]"}}[b.shape]
		if b.fallsBack {
			brackets = [2]string{"[[", "]]"}
		}
		fmt.Fprintf(&nodes, "  n%d%s%s%s\n", b.number, brackets[0], inMermaid(b.lines()), brackets[1])
		if b.shape == leafShape {
			fmt.Fprintf(&styles, "  style n%d fill:%s,color:#000,stroke:#333\n", b.number, b.colour)
		}
		for _, child := range b.children {
			line := "---"
			if child.isDashed {
				line = "-.-"
			}
			fmt.Fprintf(&edges, "  n%d %s|%s| n%d\n", b.number, line, inMermaid([]string{child.answer}), child.number)
			if child.visits != "" {
				fmt.Fprintf(&styles, "  linkStyle %d stroke-width:%.2fpx\n", count, child.thickness)
			}
			count++
		}
	}
	if legend := d.legend(); legend != nil {
		fmt.Fprintf(&nodes, "  legend[%s]\n", inMermaid(legend))
		styles.WriteString("  style legend fill:none,stroke:none,text-align:left,font-size:11px\n")
	}
	_, err = io.WriteString(w, "flowchart TD\n"+nodes.String()+edges.String()+styles.String())
	return err
}

// meaningful matches what Mermaid, or the Markdown and HTML in its labels, could read as more than text.
var meaningful = regexp.MustCompile(`[^\pL\pN ≤…,.=+-]|^ *[-+=]| *\d+\. |^ |direction `)

// inMermaid writes lines as a label. Every character that has a meaning there becomes its code.
func inMermaid(lines []string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = meaningful.ReplaceAllStringFunc(printable(line), func(match string) (codes string) {
			for _, r := range match {
				codes += fmt.Sprintf("#%d;", r)
			}
			return codes
		})
	}
	return `"` + cmp.Or(strings.Join(escaped, "<br>"), " ") + `"`
}

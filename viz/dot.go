// Package viz draws decision trees: as SVG, for Graphviz, TikZ and Mermaid, and as an HTML report.
package viz

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/emicklei/dot"

	"dtshrink/internal/format/treetext"
	"dtshrink/tree"
)

const font = "Helvetica"

// WriteDOT writes a tree for Graphviz. Unless it is folded, dtio reads the file back as the same tree.
func WriteDOT(w io.Writer, root *tree.Node, o Options) error {
	d, err := newDrawing(root, o)
	if err != nil {
		return err
	}
	graph := dot.NewGraph(dot.Directed)
	graph.Attr("comment", "dtshrink")
	graph.Attrs("ordering", "out", "nodesep", "0.2", "ranksep", "0.35", "fontname", font, "fontsize", "10")
	if lines := treetext.GridLines(root); lines != nil {
		graph.Attr("cells", text(strings.Join(lines, "\n")))
	}
	d.addToGraph(graph, d.top)
	if legend := d.legend(); legend != nil {
		graph.Attr("labeljust", "l")
		graph.Attr("label", flushLeft(append([]string{""}, legend...)))
	}
	_, err = io.WriteString(w, graph.String())
	return err
}

func flushLeft(lines []string) dot.Literal {
	var all strings.Builder
	for _, line := range lines {
		all.WriteString(escaper.Replace(line) + ` \l`)
	}
	return dot.Literal(`"` + all.String() + `"`)
}

// addToGraph adds a box, with what dtio needs to read its node back.
func (d *drawing) addToGraph(graph *dot.Graph, b *box) dot.Node {
	// Nodes are written in the order of their names.
	node := graph.Node(fmt.Sprintf("%08d", b.number)).Attr("shape", "box").Attr("fontname", font).Attr("height", "0.35")
	n := b.node
	switch b.shape {
	case foldedShape:
		return node.Attr("shape", "folder").Attr("label", text(b.text))
	case leafShape:
		if b.fallsBack {
			node.Attr("peripheries", "2")
		}
		if n.Command != "" {
			node.Attr("comment", text(n.Command))
		}
		if setLabel(node.AttributesMap, b.text, treetext.Leaf(n.Actions)); b.text != n.Label() {
			node.Attr("brief", text(b.text))
		}
		return node.Attr("style", "rounded,filled").Attr("fillcolor", b.colour)
	}
	quotedQuestion, quotedAnswers := d.question(n.Test, treetext.Quoted(n.Test))
	setLabel(node.AttributesMap, b.text, quotedQuestion)
	if bound := n.Test.Bound; n.Test.Kind == tree.AtMost && bound != math.Floor(bound) {
		node.Attr("comment", text(tree.Value{Number: bound}.String())) // the label may round it down
	}
	for _, child := range b.children {
		edge := graph.Edge(node, d.addToGraph(graph, child))
		setLabel(edge.AttributesMap, gap+child.answer, gap+quotedAnswers[child.branch])
		edge.Attrs("fontname", font, "fontsize", "10", "arrowhead", "none")
		if child.isDashed {
			edge.Attr("style", "dashed")
		}
		if child.visits != "" {
			edge.Attrs("penwidth", fmt.Sprintf("%.2f", child.thickness), "tooltip", child.visits)
		}
	}
	return node
}

// gap keeps a label off its edge.
const gap = "  "

// setLabel shows names as they are. Where one could be misread, it adds the label with quotes, for dtio.
func setLabel(attributes dot.AttributesMap, shown, quoted string) {
	attributes.Attr("label", text(shown))
	if quoted != shown {
		attributes.Attr("quoted", text(quoted))
	}
}

// Graphviz reads escapes and entities in a label, and Go's quoting is not its own.
var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;",
	"\n", "&#10;", "\r", "&#13;", "\t", "&#9;", "\x00", "")

func text(s string) dot.Literal { return dot.Literal(`"` + escaper.Replace(s) + `"`) }

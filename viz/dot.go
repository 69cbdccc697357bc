// Package viz draws decision trees: for Graphviz, as pictures, and as an HTML report.
package viz

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/emicklei/dot"

	"dtshrink/internal/format/treetext"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Options says how to draw a tree. The zero value draws all of it, with no model.
type Options struct {
	// MaxDepth, if positive, folds each subtree below that many tests into one box.
	MaxDepth int
	// Usage, from mdp.Model.Usage, adds what only the model can tell: which
	// variables are booleans, how often each edge is taken, where the tree falls back, and a legend.
	Usage *mdp.Usage
	// Real says that the variables may take any real value, so that no bound is rounded to a whole number.
	Real bool
}

const font = "Helvetica"

// WriteDOT writes a tree for Graphviz. Unless it is folded, dtio reads the file back as the same tree.
func WriteDOT(w io.Writer, root *tree.Node, o Options) error {
	if err := root.Validate(); err != nil {
		return err
	}
	d := &diagram{look: newLook(root, o.Usage, o.Real, newColours(root)), graph: dot.NewGraph(dot.Directed),
		maxDepth: o.MaxDepth, drawn: map[string]bool{}}
	d.graph.Attr("comment", "dtshrink")
	d.graph.Attrs("ordering", "out", "nodesep", "0.2", "ranksep", "0.35", "fontname", font, "fontsize", "10")
	d.add(root, 0)
	if o.Usage != nil {
		d.graph.Attr("labeljust", "l")
		d.graph.Attr("label", flushLeft(d.legend()))
	}
	_, err := io.WriteString(w, d.graph.String())
	return err
}

type diagram struct {
	*look
	graph     *dot.Graph
	maxDepth  int
	count     int
	fallsBack bool
	drawn     map[string]bool // the actions
}

// A legend is kept to a size that leaves the tree the main thing.
const (
	legendWidth    = 110 // characters
	legendLines    = 3   // of one command
	legendCommands = 4   // of one action
)

func (d *diagram) legend() []string {
	lines := []string{"", "Thicker edges are taken more often."}
	if d.fallsBack {
		lines[1] += " A leaf with a double border relies on the random fallback."
	}
	for _, e := range d.usage.Legend {
		if !d.drawn[e.Action] {
			continue
		}
		lines = append(lines, "", e.Action+" is "+e.Meaning)
		for _, c := range e.Commands[:min(len(e.Commands), legendCommands)] {
			lines = append(lines, wrap(place(c)+": "+c.Text)...)
		}
		if left := len(e.Commands) - legendCommands; left > 0 {
			lines = append(lines, fmt.Sprintf("    and %d more", left))
		}
	}
	return lines
}

// wrap breaks a command into a few indented lines.
func wrap(command string) []string {
	lines := []string{"   "}
	for _, word := range strings.Fields(command) {
		last := &lines[len(lines)-1]
		switch {
		case len(*last)+len(word) < legendWidth:
			*last += " " + word
		case len(lines) == legendLines:
			*last += " …"
			return lines
		default:
			lines = append(lines, "        "+word)
		}
	}
	return lines
}

func flushLeft(lines []string) dot.Literal {
	var all strings.Builder
	for _, line := range lines {
		all.WriteString(escaper.Replace(line) + ` \l`)
	}
	return dot.Literal(`"` + all.String() + `"`)
}

func (d *diagram) add(n *tree.Node, depth int) dot.Node {
	// Nodes are written in the order of their names.
	node := d.graph.Node(fmt.Sprintf("%08d", d.count)).Attr("shape", "box").Attr("fontname", font).Attr("height", "0.35")
	d.count++
	if n.Test == nil {
		if d.use(n).Fallback {
			d.fallsBack = true
			node.Attr("peripheries", "2")
		}
		for _, action := range n.Actions {
			d.drawn[action] = true
		}
		if n.Command != "" {
			node.Attr("comment", text(n.Command))
		}
		shown := d.sets.label(n, true)
		if setLabel(node.AttributesMap, shown, treetext.Leaf(n.Actions)); shown != n.Label() {
			node.Attr("brief", text(shown))
		}
		return node.Attr("style", "rounded,filled").Attr("fillcolor", d.colour(n))
	}
	if depth == d.maxDepth && depth > 0 {
		return node.Attr("shape", "folder").Attr("label", text(fmt.Sprintf("%d more", n.Size())))
	}
	question, answers := d.question(n.Test, n.Test)
	quotedQuestion, quotedAnswers := d.question(n.Test, treetext.Quoted(n.Test))
	setLabel(node.AttributesMap, question, quotedQuestion)
	if bound := n.Test.Bound; n.Test.Kind == tree.AtMost && bound != math.Floor(bound) {
		node.Attr("comment", text(tree.Value{Number: bound}.String())) // the label may round it down
	}
	order := slices.All(n.Children)
	if answers[0] == "false" && n.Test.Kind == tree.AtMost {
		order = slices.Backward(n.Children) // true is always on the left
	}
	for i, child := range order {
		edge := d.graph.Edge(node, d.add(child, depth+1))
		setLabel(edge.AttributesMap, gap+answers[i], gap+quotedAnswers[i])
		edge.Attrs("fontname", font, "fontsize", "10", "arrowhead", "none")
		if answers[i] == "false" && n.Test.Kind != tree.MultiWay {
			edge.Attr("style", "dashed")
		}
		if d.usage != nil {
			edge.Attr("penwidth", fmt.Sprintf("%.2f", 0.4+3.6*math.Sqrt(d.share(child))))
			edge.Attr("tooltip", fmt.Sprintf("%.3g expected visits", d.use(child).Visits))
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

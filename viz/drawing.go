package viz

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"dtshrink/internal/model"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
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

// drawing is what every format of diagram shows.
type drawing struct {
	*look
	maxDepth  int
	top       *box
	boxes     []*box // in pre-order
	fallsBack bool
	drawn     map[string]bool // the actions
}

// box is a node of a drawing, with the edge that leads to it.
type box struct {
	node      *tree.Node
	number    int // its index in drawing.boxes
	shape     shape
	text      string // may have several lines
	colour    string // of a leaf, as #rrggbb
	fallsBack bool
	children  []*box // from left to right

	branch    int // its index among the children of the parent's node
	answer    string
	isDashed  bool
	thickness float64 // in points
	visits    string  // empty with no model
}

type shape int

const (
	testShape shape = iota
	leafShape
	foldedShape
)

func newDrawing(root *tree.Node, o Options) (*drawing, error) {
	if err := root.Validate(); err != nil {
		return nil, err
	}
	var numbers []string // a model's actions are names, whatever they look like
	if o.Usage == nil {
		numbers = feature.Actions(root)
	}
	return draw(newLook(root, o.Usage, o.Real, newColours(numbers), nil), o.MaxDepth), nil
}

func draw(l *look, maxDepth int) *drawing {
	d := &drawing{look: l, maxDepth: maxDepth, drawn: map[string]bool{}}
	d.top = d.add(l.root, 0)
	return d
}

// An edge is thinnest + (thickest − thinnest)·sqrt(its share of the visits) points wide.
const (
	thinnest = 0.4
	thickest = 4
)

func (d *drawing) add(n *tree.Node, depth int) *box {
	b := &box{node: n, number: len(d.boxes), thickness: 1}
	if d.boxes = append(d.boxes, b); d.usage != nil {
		b.thickness = thinnest + (thickest-thinnest)*math.Sqrt(d.share(n))
		b.visits = fmt.Sprintf("%.3g expected visits", d.use(n).Visits)
	}
	switch {
	case n.Test == nil:
		b.shape, b.text, b.colour, b.fallsBack = leafShape, d.sets.label(n, true), d.colour(n), d.use(n).Fallback
		d.fallsBack = d.fallsBack || b.fallsBack
		for _, action := range n.Actions {
			d.drawn[action] = true
		}
		return b
	case depth == d.maxDepth && depth > 0:
		b.shape, b.text = foldedShape, fmt.Sprintf("%d more", n.Size())
		return b
	}
	var answers []string
	b.text, answers = d.question(n.Test, n.Test)
	order := slices.All(n.Children)
	if answers[0] == "false" && n.Test.Kind == tree.AtMost {
		order = slices.Backward(n.Children) // true is always on the left
	}
	for i, child := range order {
		below := d.add(child, depth+1)
		below.branch, below.answer = i, answers[i]
		below.isDashed = answers[i] == "false" && n.Test.Kind != tree.MultiWay
		b.children = append(b.children, below)
	}
	return b
}

// lines returns the lines of a box. A control character, which no format can show, becomes the symbol for it.
func (b *box) lines() []string { return strings.Split(printable(b.text), "\n") }

func printable(text string) string {
	const controlPictures = 0x2400
	return strings.Map(func(r rune) rune {
		switch {
		case r < ' ' && r != '\n':
			return controlPictures + r
		case r == 0xfffe || r == 0xffff:
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// A legend is kept to a size that leaves the tree the main thing.
const (
	legendWidth    = 110 // characters
	legendLines    = 3   // of one command
	legendCommands = 4   // of one action
)

// legend returns the lines that stand below a drawing. Without a model, only an action that is a number needs one.
func (d *drawing) legend() (lines []string) {
	if d.usage == nil {
		texts := commandsIn(d.root)
		for _, action := range slices.Sorted(maps.Keys(texts)) {
			if d.drawn[action] && tabular.ParseAction(action).Outputs != nil {
				lines = append(append(lines, action+" is"), wrap(texts[action])...)
			}
		}
		return lines
	}
	lines = []string{"Thicker edges are taken more often."}
	if d.fallsBack {
		lines[0] += " A leaf with a double border relies on the random fallback."
	}
	for _, e := range d.usage.Legend {
		if !d.drawn[e.Action] || e.Meaning == model.OwnLabel {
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

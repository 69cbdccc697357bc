package viz_test

import (
	"encoding/xml"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
	"dtshrink/viz"
)

var update = flag.Bool("update", false, "write the files in testdata anew")

func drawn(t *testing.T, write func(io.Writer, *tree.Node, viz.Options) error, root *tree.Node, o viz.Options) string {
	t.Helper()
	var text strings.Builder
	Must(0, write(&text, root, o))(t)
	return text.String()
}

var oddNames = []string{`say "hi" & <b>bye</b>`, `\end{forest}%$#^_~`, "[a], b=c|d", "__random__",
	"θ é 中", "- `x` -- 1. y",
	"end", "direction TB", "#35; *z* $$x$$"}

// odd returns a tree with all that a drawing can have, and with names that each format would misread.
func odd() (*tree.Node, viz.Options) {
	root := tree.Split("deep", 0, tree.Leaf("a"), tree.Leaf("b"))
	usage := &mdp.Usage{Booleans: oddNames[:1], Nodes: map[*tree.Node]mdp.NodeUsage{}, Legend: []mdp.Explanation{{
		Action: "end", Meaning: "an unlabelled command",
		Commands: []mdp.Command{{File: "m_1.prism", Line: 3, Text: "[] x<2 -> (x'=1);"}}}}}
	for i, name := range oddNames {
		leaf := tree.Leaf(name)
		root = tree.Split(name, 0, leaf, root)
		usage.Nodes[leaf] = mdp.NodeUsage{Visits: 1, Fallback: name == tree.Random}
		usage.Nodes[root] = mdp.NodeUsage{Visits: float64(i + 1)}
	}
	return root, viz.Options{Usage: usage, MaxDepth: len(oddNames)}
}

// The stored files were compiled by pdflatex, alone and in a document, and were parsed and drawn by Mermaid.
func TestOddNamesAreWrittenAsTheyWereChecked(t *testing.T) {
	root, o := odd()
	for path, got := range map[string]string{
		"testdata/odd.tex": drawn(t, viz.WriteTikZ, root, o), "testdata/odd.mmd": drawn(t, viz.WriteMermaid, root, o),
	} {
		if *update {
			Must(0, os.WriteFile(path, []byte(got), 0o666))(t)
		}
		if want := string(Must(os.ReadFile(path))(t)); got != want {
			t.Errorf("%s would now be\n%s", path, got)
		}
	}
}

func TestAnSVGHasNamesAsText(t *testing.T) {
	root, o := odd()
	var picture struct {
		Texts []string `xml:"g>text"`
	}
	text := drawn(t, viz.WriteSVG, tree.Split("\x00\xff", 0, root, root), viz.Options{Usage: o.Usage})
	Must(0, xml.Unmarshal([]byte(text), &picture))(t)
	for _, name := range oddNames {
		if !slices.Contains(picture.Texts, name) {
			t.Errorf("the picture has %q, but not %q", picture.Texts, name)
		}
	}
}

// unevenTree returns a tree of a size, with names of many lengths.
func unevenTree(rng *rand.Rand, size int) *tree.Node {
	name := []string{"x", "wear", "Temperature_of_room", "iiii", "WWWW"}[rng.IntN(5)]
	if size == 0 {
		return tree.Leaf(name)
	}
	left := rng.IntN(size)
	return tree.Split(name, float64(rng.IntN(200)), unevenTree(rng, left), unevenTree(rng, size-1-left))
}

func TestAnSVGHasNoOverlapAndIsAsCompactAsGraphvizs(t *testing.T) {
	t.Parallel()
	Require(t, "dot")
	b := open(t, "empty.html", "", 1100)
	for _, size := range []int{0, 1, 5, 20, 50, 100, 500} {
		root := unevenTree(rand.New(rand.NewPCG(uint64(size), 0)), size)
		dot := exec.CommandContext(t.Context(), "dot", "-Tsvg")
		dot.Stdin = strings.NewReader(drawn(t, viz.WriteDOT, root, viz.Options{}))
		b.load("both.html", drawn(t, viz.WriteSVG, root, viz.Options{})+string(Must(dot.Output())(t)))
		// Both have a font of 14 units.
		b.expect(`{ const [own, theirs] = all("svg"), area = e => e.viewBox.baseVal.width * e.viewBox.baseVal.height;
			const boxes = all(".box, .answer", own).map(e => e.getBBox()), page = own.viewBox.baseVal;
			const meet = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
			const inside = (a, b) => a.x >= b.x && a.y >= b.y &&
				a.x + a.width <= b.x + b.width && a.y + a.height <= b.y + b.height;
			[boxes.length, boxes.some((a, i) => !inside(a, page) || boxes.slice(0, i).some(b => meet(a, b))),
				all(".question, .action", own).every(e => inside(e.getBBox(), e.previousElementSibling.getBBox())),
				area(own) <= area(theirs) || area(own) / area(theirs)] }`, fmt.Sprint(4*size+1, "|false|true|true"))
	}
}

package viz_test

import (
	"bytes"
	"encoding/xml"
	"os/exec"
	"slices"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/tree"
	"dtshrink/viz"
)

func TestGraphvizDrawsNamesAsText(t *testing.T) {
	Require(t, "dot")
	names := []string{`say "hi"`, `back\N\`, "a &lt; b", "<b>é</b>"}
	var source bytes.Buffer
	if err := viz.WriteDOT(&source, tree.Split(names[0], 2, tree.Leaf(names[1]),
		tree.Split("y", -1, tree.Leaf(names[2]), tree.Leaf(names[3]))), viz.Options{}); err != nil {
		t.Fatal(err)
	}
	dot := exec.CommandContext(t.Context(), "dot", "-Tsvg")
	dot.Stdin = &source
	var picture struct {
		Texts []string `xml:"g>g>text"`
	}
	if err := xml.Unmarshal(Must(dot.Output())(t), &picture); err != nil {
		t.Fatal(err)
	}
	for _, want := range append(names[1:], names[0]+" ≤ 2") {
		if !slices.Contains(picture.Texts, want) {
			t.Errorf("the picture has %q, but not %q", picture.Texts, want)
		}
	}
}

package output_test

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"time"

	. "dtshrink/internal/mdptest"
	"dtshrink/output"
	"dtshrink/tree"
)

func TestEveryExtensionIsWrittenOrRefusedWithNoModel(t *testing.T) {
	Require(t, "dot")
	m, root := Example(t, "courier")
	for _, extension := range append(output.Extensions(), ".docx") {
		var with, without bytes.Buffer
		errWith := (&output.Tree{Root: root, Model: m}).Write(t.Context(), &with, extension)
		errWithout := (&output.Tree{Root: root}).Write(t.Context(), &without, extension)
		isKnown, needsModel := extension != ".docx", extension == ".csv" || extension == ".drn" || extension == ".prism"
		if (errWith == nil) != isKnown || (errWithout == nil) != (isKnown && !needsModel) || isKnown && with.Len() == 0 {
			t.Errorf("%s: got %d bytes and %v, and with no model %v", extension, with.Len(), errWith, errWithout)
		}
	}
}

func TestOutputsDoWithoutTheRunsWhenTimeIsUp(t *testing.T) {
	m, root := Example(t, "courier")
	for extension, parts := range map[string]int{".html": 2, ".dot": 1} {
		var warnings []string
		var content strings.Builder
		late := &output.Tree{Root: tree.Split("x", 1, root, tree.Leaf(tree.Random)), Model: m,
			Input: Bind(t, m, root), Deadline: time.Now()}
		late.Warn = func(message string) { warnings = append(warnings, message) }
		Must(0, late.Write(t.Context(), &content, extension))(t)
		if !strings.Contains(content.String(), root.Test.Var) || len(warnings) != parts ||
			!strings.Contains(warnings[0], "no time for the visits") {
			t.Errorf("%s: got the warnings %q, want the tree and %d of them", extension, warnings, parts)
		}
	}
}

func TestAChartThatMermaidRefusesGetsAWarning(t *testing.T) {
	chain := func(tests int, name string) *tree.Node {
		root := tree.Leaf("a")
		for i := range tests {
			root = tree.Split(name, float64(i), root, tree.Leaf("b"))
		}
		return root
	}
	for _, c := range []struct {
		tests, nameLength, maxDepth int
		warns                       bool
	}{{250, 1, 0, false}, {251, 1, 0, true}, {100, 500, 0, true}, {300, 1, 260, true}, {300, 500, 20, false}} {
		warned := false
		own := output.Tree{Root: chain(c.tests, strings.Repeat("x", c.nameLength)), MaxDepth: c.maxDepth,
			Warn: func(string) { warned = true }}
		if err := own.Write(t.Context(), io.Discard, ".mmd"); err != nil || warned != c.warns {
			t.Errorf("%+v: got %v, and a warning: %t", c, err, warned)
		}
	}
}

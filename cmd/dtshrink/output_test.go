package main

import (
	"context"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
)

func TestOutputsDoWithoutTheRunsWhenTimeIsUp(t *testing.T) {
	m, root := Example(t, "courier")
	late, cancel := context.WithCancel(t.Context())
	cancel()
	for path, want := range map[string]string{
		"r.html": "no time for the visits and the map;",
		"r.dot":  "no time for the visits;",
	} {
		p := &product{root: root, in: &input{model: m, policy: Bind(t, m, root), tree: root}, summary: new(summary)}
		p.summary.Inputs = []inputFile{{Path: "m"}}
		content := string(Must(p.render(t.Context(), late, path))(t))
		if !strings.Contains(content, root.Test.Var) || !strings.Contains(p.whatIsLeftOut(), want) {
			t.Errorf("%s: got %q, want the tree and %q", path, p.whatIsLeftOut(), want)
		}
	}
}

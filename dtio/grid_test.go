package dtio_test

import (
	"io"
	"reflect"
	"strings"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
	"dtshrink/viz"
)

func TestAGridIsReadBack(t *testing.T) {
	const odd = `a: "b" \ &amp; is c`
	root := &tree.Node{Test: feature.Difference("x", odd, 0.25), Children: []*tree.Node{tree.Leaf("a"), tree.Leaf("b")},
		Grid: []tree.Axis{{Var: "x", First: -3.4000000000000004, Width: 1.0 / 3, Cells: 7},
			{Var: odd, Width: 1e-9, Cells: 1}}}
	asDOT := func(w io.Writer, root *tree.Node) error { return viz.WriteDOT(w, root, viz.Options{}) }
	for i, write := range []func(io.Writer, *tree.Node) error{dtio.WriteJSON, dtio.WriteText, asDOT} {
		var text strings.Builder
		Must(0, write(&text, root))(t)
		if got := Must(dtio.ReadTree(Write(t, "t", text.String())))(t); !reflect.DeepEqual(got, root) {
			t.Errorf("format %d: got the grid %v from\n%s", i, got.Grid, &text)
		}
		broken := strings.NewReplacer("7 cells", "0 cells", `"cells": 7`, `"cells": 0`).Replace(text.String())
		if _, err := dtio.ReadTree(Write(t, "t", broken)); err == nil || !strings.Contains(err.Error(), "0 cells") {
			t.Errorf("format %d: for a grid with no cell, got %v", i, err)
		}
	}
}

// The cells of x have the centres 0, 3 and 6, so x == 3 holds from 2 to 4.
func TestAModelReadsTheCentresToo(t *testing.T) {
	m := Load(t, `mdp module m x : [0..9] init 2; [a] x<9 -> (x'=9); [b] x<9 -> (x'=0); endmodule`, "Pmax=? [F x=9]")
	const text = "if x == 3:\n  a\nelse:\n  b\n"
	for grid, want := range map[string]float64{"": 0, "#\u00a0grid x:  3 cells of width 3, the first around 0\n": 1} {
		policy := Bind(t, m, Must(dtio.ReadTree(Write(t, "t", text+grid)))(t))
		if got := Must(m.Evaluate(t.Context(), policy))(t).Value; got != want || (policy.Named() == nil) != (grid != "") {
			t.Errorf("with %q, got the value %v, want %v", grid, got, want)
		}
	}
}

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

func split(test *tree.Test, yes, no *tree.Node) *tree.Node {
	return &tree.Node{Test: test, Children: []*tree.Node{yes, no}}
}

func equal(name string, value float64) *tree.Test {
	return &tree.Test{Kind: tree.Equal, Var: name, Value: tree.Value{Number: value}}
}

func TestEqualitiesAndDifferencesReadBack(t *testing.T) {
	writers := map[string]func(io.Writer, *tree.Node) error{
		"JSON":     dtio.WriteJSON,
		"text":     dtio.WriteText,
		"Graphviz": func(w io.Writer, root *tree.Node) error { return viz.WriteDOT(w, root, viz.Options{}) },
	}
	for _, name := range []string{"x", "e5", "a b", "a*b", "a^2", "b²", "a - b", `"`, "x[1]", "2", "in", "a.b", "é"} {
		for _, bound := range []float64{0, -3, 2} {
			root := split(feature.Difference(name, "y", bound), tree.Leaf("a"),
				split(feature.Difference("y", name, bound), split(equal(name, bound), tree.Leaf("a"), tree.Leaf("b")),
					tree.Leaf("c")))
			for format, write := range writers {
				var text strings.Builder
				Must(0, write(&text, root))(t)
				if got, err := dtio.ReadTree(Write(t, "tree", text.String())); err != nil || !reflect.DeepEqual(got, root) {
					t.Errorf("%s does not read back (%v):\n%s", format, err, &text)
				}
			}
		}
	}
}

func TestDifferenceIsWrittenAsPeopleAndDtControlDo(t *testing.T) {
	root := split(feature.Difference("x", "fx", 2), tree.Leaf("a"), tree.Leaf("b"))
	var text strings.Builder
	Must(0, dtio.WriteJSON(&text, root))(t)
	const want = `{"lhs": [{"coeff": 1, "var": "x"}, {"coeff": -1, "var": "fx"}, {"intercept": -2}], "op": "<=", "rhs": 0}`
	if !strings.Contains(text.String(), want) || root.Label() != "x - fx <= 2" {
		t.Errorf("got %s, and in JSON %s", root.Label(), &text)
	}
}

package dtio_test

import (
	"fmt"
	"strings"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
)

// oneTest returns what export_text and export_graphviz write for a classifier of one test.
func oneTest(name, bound, yes, no string) []string {
	return []string{
		fmt.Sprintf("|--- %s <= %s\n|   |--- class: %s\n|--- %[1]s >  %[2]s\n|   |--- class: %[4]s\n", name, bound, yes, no),
		fmt.Sprintf(`digraph Tree {
node [shape=box, fontname="helvetica"] ;
0 [label="%s <= %s\ngini = 0.5\nvalue = [1, 1]\nclass = %s"] ;
1 [label="gini = 0.0\nvalue = [1, 0]\nclass = %[3]s"] ;
0 -> 1 ;
2 [label="gini = 0.0\nvalue = [0, 1]\nclass = %[4]s"] ;
0 -> 2 ;
}`, name, bound, yes, no),
	}
}

func TestScikitLearnWarnsOfWhatItMayHaveRounded(t *testing.T) {
	for bound, warns := range map[string]bool{"0.50": false, "-2.5": false, "0.00": true, "2.0": true, "0.25": true,
		"0.59999999403953552": false} {
		for _, text := range oneTest("speed", bound, "<= 50K", "a <= 3") {
			c := Must(dtio.Read(Write(t, "t", text)))(t)
			if (c.Warnings != nil) != warns || c.Tree.Children[0].Label() != "<= 50K" || c.Tree.Children[1].Label() != "a <= 3" {
				t.Errorf("got the warnings %q and the leaf %s for\n%s", c.Warnings, c.Tree.Children[0].Label(), text)
			}
		}
	}
	for text, want := range map[string]string{
		strings.ReplaceAll(oneTest("x", "0.50", "[0.00]", "[1.00]")[0], "class", "value"): "rounds the bounds and the values",
		oneTest("x", "0.50", "0", "0")[0]:                                                 "several outputs",
	} {
		if got := Must(dtio.Read(Write(t, "t", text)))(t).Warnings; len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("got the warnings %q for\n%s", got, text)
		}
	}
	for _, text := range oneTest("gap", "inf", "go", "stop") {
		if _, err := dtio.Read(Write(t, "t", text)); err == nil || !strings.Contains(err.Error(), "missing value") {
			t.Errorf("got %v for\n%s", err, text)
		}
	}
}

func TestAFeatureIsAColumnUnlessThatIsItsName(t *testing.T) {
	forms := oneTest("feature_1", "0.50", "a", "b")
	text, graph := Must(dtio.Read(Write(t, "t", forms[0])))(t), Must(dtio.Read(Write(t, "t", forms[1])))(t)
	named := []string{"feature_1", "feature_2"}
	got := fmt.Sprint(text.Tree.Test, text.TreeFor([]string{"x", "y"}).Test, text.TreeFor(named).Test, graph.Tree.Test)
	if want := "x[1] <= 0.5 x[1] <= 0.5 feature_1 <= 0.5 feature_1 <= 0.5"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

package check_test

import (
	"testing"

	"dtshrink/check"
	. "dtshrink/internal/mdptest"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
)

func TestAPreferenceIsExact(t *testing.T) {
	for _, c := range []struct {
		rows, leaf      string
		least, greatest bool
	}{
		{"0,1,0\n0,2,0", "(1, 0)", true, false},
		{"0,1,0\n0,-2,0", "(-2, 0)", false, true},
		{"0,0.3,0.4\n0,0.5,0", "(0.3, 0.4)", true, true},
		{"0,0.3,0.4\n0,0.5,0", "(0.5, 0)", true, true},
		{"0,1e9,0\n0,1e9,0.1", "(1e9, 0.1)", false, true},
	} {
		rows := Must(table.Read(t.Context(), Write(t, "t", "#BEGIN 1 2\n"+c.rows), table.ReadOptions{}))(t)
		for goal, want := range map[reduce.Goal]bool{reduce.MinNorm: c.least, reduce.MaxNorm: c.greatest} {
			if got := Must(check.Table(t.Context(), rows, tree.Leaf(c.leaf), goal))(t); (got.WrongStates == 0) != want {
				t.Errorf("%+v under the goal %d: got %v", c, goal, got)
			}
		}
	}
}

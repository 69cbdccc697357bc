package codegen_test

import (
	"strings"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/table"
	"dtshrink/tree"
)

func TestCodeHasSetsVectorsAndLinearTests(t *testing.T) {
	slanted := &tree.Test{Kind: tree.Polynomial, Terms: []tree.Term{
		{Coefficient: 0.5, Vars: []string{"x"}}, {Coefficient: -1, Vars: []string{"x", "y"}}, {Coefficient: 1}}}
	root := &tree.Node{Test: slanted, Children: []*tree.Node{tree.Leaf("(1.0, -0.5)", "(0.0, 2.0)"),
		tree.Leaf("(3.0, 0.0)")}}
	got := runC(t, root, dtio.COptions{}, `float yes[] = {2, 1}, no[] = {2, 0.9f}, u[OUTPUT_COUNT];
		const int *set; unsigned char last[] = {0, 1, 1}, other[] = {1, 1, 0};
		int n = classify_set(yes, &set);
		printf("%d %s ", n, action_names[set[1]]);
		classify_outputs(yes, u);
		printf("%g %g %d ", u[0], u[1], classify_set(no, &set));
		printf("%d %d", classify_available(yes, last, 1), classify_available(no, other, 3));`)
	if want := "2 (0.0, 2.0) 1 -0.5 1 1 1"; got != want {
		t.Errorf("C gives %q, want %q", got, want)
	}
	got = runPython(t, root, nil, "0", `print(sorted(classify_set(x=2, y=1)), classify_outputs(x=2, y=0.9),
		classify_available(["(3.0, 0.0)", "(0.0, 2.0)"], 0, x=2, y=1), classify_available(["a"], 5, x=2, y=1))`)
	if want := "['(0.0, 2.0)', '(1.0, -0.5)'] (3.0, 0.0) (0.0, 2.0) a"; strings.TrimSpace(got) != want {
		t.Errorf("Python gives %q, want %q", got, want)
	}
}

func TestCRefusesStatesThatAFloatCannotTellApart(t *testing.T) {
	rows := Must(table.Read(t.Context(), Write(t, "t.csv", "x,u\n0.1,0\n0.1000000001,1\n"), table.ReadOptions{}))(t)
	root := tree.Split("x", 0.10000000005, tree.Leaf("0"), tree.Leaf("1"))
	if err := dtio.WriteC(new(strings.Builder), root, dtio.COptions{Table: rows}); err == nil {
		t.Error("the tree was written")
	}
}

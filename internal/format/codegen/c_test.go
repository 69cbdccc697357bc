package codegen_test

import (
	"os/exec"
	"strings"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/tree"
)

// runC compiles a tree with a main function, and returns what that prints.
func runC(t *testing.T, root *tree.Node, o dtio.COptions, main string, flags ...string) string {
	t.Helper()
	Require(t, "cc")
	var source strings.Builder
	Must(0, dtio.WriteC(&source, root, o))(t)
	path := Write(t, "tree.c", source.String()+"#include <stdio.h>\nint main(void) {"+main+"\nreturn 0; }\n")
	flags = append(flags, "-std=c99", "-O1", "-ffp-contract=fast", "-pedantic", "-Wall",
		"-Wextra", "-Werror", "-o", path+".exe", path, "-lm")
	if out, err := exec.CommandContext(t.Context(), "cc", flags...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return string(Must(exec.CommandContext(t.Context(), path+".exe").Output())(t))
}

func TestCKeepsNamesAndFallsBack(t *testing.T) {
	names := []string{"a */ \"b\"\\\t??/", "a?b", "a!b", "COUNT", "RANDOM"}
	root := tree.Split("é x", 0, tree.Leaf(names[0]), tree.Leaf(tree.Random))
	got := runC(t, root, dtio.COptions{Actions: names}, `float no[] = {0}, yes[] = {1};
	unsigned char some[] = {0, 1, 0, 1, 0};
		for (int a = 0; a < ACTION_COUNT; a++) puts(action_names[a]);
		printf("%s %d %d %d", variable_names[0], (int)classify(yes), classify_available(no, some, 6),
		classify_available(yes, some, 7));`)
	if want := strings.Join(names, "\n") + "\né x -1 1 3"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCKeepsTheNumbersOfDtControl(t *testing.T) {
	const main = `float a[] = {0, 9, 0}, b[] = {9, 0, 0}; unsigned char all[ACTION_COUNT]; for (int i = 0;
	i < ACTION_COUNT; i++) all[i] = 1;
		printf("%g %g %s", classify(a), classify(b), action_names[classify_available(a, all, 0)]);`
	for _, c := range []struct {
		column, yes, no string
		options         dtio.COptions
		want            string
	}{
		{"x_1", "3", "5", dtio.COptions{}, "5 3 5"},
		{"x[1]", "2.0", "0.0", dtio.COptions{}, "0 2 0"},
		{"x_1", "-1.25", "70000", dtio.COptions{}, "70000 -1.25 70000"},
		{"x_1", "1", "0", dtio.COptions{Vars: []string{"u", "v"}, Actions: []string{"wait", "go"}}, "0 1 wait"},
		{"v", "wait", "go", dtio.COptions{Vars: []string{"u", "v"}, Actions: []string{"go", "wait"}}, "0 1 go"},
	} {
		if got := runC(t, tree.Split(c.column, 2.5, tree.Leaf(c.yes), tree.Leaf(c.no)), c.options, main); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

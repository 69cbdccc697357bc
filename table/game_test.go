package table_test

import (
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"dtshrink/check"
	. "dtshrink/internal/mdptest"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
)

// corridor has the cells 0 to 3. Input 0 goes left, and input 1 right. Cell 3 is an obstacle, and cell 0 the target.
var corridor = &Game{Cells: []tree.Axis{{Width: 1, Cells: 4}}, Inputs: []tree.Axis{{Width: 1, Cells: 2}},
	Post: [][][]int{{nil, {1}}, {{0}, {2}}, {{0, 1}, {3}}, {nil, nil}}, Target: []int{0}}

func TestFilesThatMakeNoGameAreRefusedByName(t *testing.T) {
	const controller, transitions, target = 0, 1, 2
	for _, c := range []struct {
		file           int
		old, new, want string
	}{
		{transitions, "NO_STATES\n4", "NO_STATES\n5", "c.scs: the grids have 4 cells and 2 inputs, " +
			"but the transitions have 5 and 2"},
		{transitions, "NO_TRANS\n6", "NO_TRANS\n3000000000",
			"tf.scs:8: NO_TRANS is \"3000000000\", want a number up to the limit"},
		{transitions, "NO_INPUTS\n2", "NO_INPUTS\n-2", "tf.scs:6: NO_INPUTS"},
		{transitions, "NO_PRE\n#BEGIN:8", "NO_PRE\n#BEGIN:7", "tf.scs:10: got \"#BEGIN:7\", but #ARRAY:NO_PRE must have 8"},
		{transitions, "NO_PRE\n#BEGIN:8\n2", "NO_PRE\n#BEGIN:8\n1", "tf.scs: the numbers of predecessors add up to 5"},
		{transitions, "NO_PRE\n#BEGIN:8\n2\n", "NO_PRE\n#BEGIN:8\n",
			"tf.scs:18: #ARRAY:NO_PRE ends after 7 of its 8 entries"},
		{transitions, "NO_PRE\n#BEGIN:8\n", "NO_PRE\n#BEGIN:8\n0\n", "#ARRAY:NO_PRE has more than the 8 entries"},
		{transitions, "1\n2\n1\n0\n0\n#END", "1\n1\n1\n0\n0\n#END", "cell 2 is said to have 1 successors under input 0"},
		{transitions, "PRE_PTR\n#BEGIN:8\n0", "PRE_PTR\n#BEGIN:8\n5", "cell 0 under input 0 reach beyond the 6 transitions"},
		{transitions, "#BEGIN:6\n1\n2", "#BEGIN:6\n1\n4", "tf.scs:45: got \"4\", want a whole number from 0 to 3"},
		{transitions, "#BEGIN:6\n1\n2", "#BEGIN:6\n1\n2.5", "tf.scs:45: got \"2.5\""},
		{transitions, "TRANSITIONFUNCTION", "SYMBOLICSET", "tf.scs:2: this is the header of a SCOTS BDD"},
		{transitions, "TRANSITIONFUNCTION", "UNIFORMGRID", "holds a UNIFORMGRID, where a TRANSITIONFUNCTION belongs"},
		{target, "#BEGIN:1\n3\n", "#BEGIN:1\n4\n", "target.scs: the target's grid has 5 cells of 1 from 0, but that of"},
		{target, "POINTS\n#BEGIN:1\n0", "POINTS\n#BEGIN:1\n4", "target.scs:20: got \"4\""},
		{target, "POINTS\n#BEGIN:1\n0\n", "POINTS\n#BEGIN:0\n", "target.scs: the target is empty"},
		{target, "#SCOTS:v0.2", "x,y\n1,2", "target.scs: this is a table in CSV"},
		{controller, "2 0\n", "2 0\n3 0\n", "c.scs: the controller lists cell 3, at (x_0=3), but"},
	} {
		var texts [3]string
		texts[0], texts[1], texts[2] = corridor.Texts([]int{1, 2})
		texts[c.file] = strings.Replace(texts[c.file], c.old, c.new, 1)
		if _, err := ReadGame(t, texts[0], texts[1], texts[2]); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q for %q: got %v, want %s", c.new, c.old, err, c.want)
		}
	}
}

func TestAGameThatIsCutAnywhereIsRefused(t *testing.T) {
	controller, transitions, target := corridor.Texts([]int{1, 2})
	for end := range len(transitions) - 1 {
		_, errTransitions := ReadGame(t, controller, transitions[:end], target)
		_, errTarget := ReadGame(t, controller, transitions, target[:min(end, len(target)-2)])
		if errTransitions == nil || errTarget == nil {
			t.Fatalf("cut at %d: got %v and %v", end, errTransitions, errTarget)
		}
	}
	saved := strings.NewReplacer("\n", " \r\n\r\n").Replace
	if _, err := ReadGame(t, saved(controller), "\uFEFF"+saved(transitions),
		strings.TrimSpace(saved(target))); err != nil {
		t.Errorf("as an editor saves it: %v", err)
	}
}

func TestACountInAHeaderTakesNoMemory(t *testing.T) {
	controller, transitions, target := corridor.Texts([]int{1, 2})
	transitions = strings.NewReplacer("NO_TRANS\n6", "NO_TRANS\n2000000000", "#BEGIN:6",
		"#BEGIN:2000000000").Replace(transitions)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := ReadGame(t, controller, transitions, target)
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; err == nil || taken > 1<<28 {
		t.Errorf("got %v after taking %d bytes", err, taken)
	}
}

func FuzzGame(f *testing.F) {
	controller, transitions, target := corridor.Texts([]int{1, 2})
	f.Add(controller, transitions, target)
	f.Fuzz(func(t *testing.T, controller, transitions, target string) {
		rows, err := ReadGame(t, controller, transitions, target)
		if err != nil {
			return
		}
		result := Must(reduce.Table(t.Context(), rows, nil, reduce.TableOptions{Jobs: 1}))(t)
		if found := Must(check.TableFor(t.Context(), rows, result.Tree, reduce.TableOptions{}))(t); found.WrongStates > 0 {
			t.Error("the result loses")
		}
	})
}

func BenchmarkReadGame(b *testing.B) {
	lift := Lift(6)
	controller, transitions, target := lift.Texts(lift.Won())
	b.SetBytes(int64(len(transitions)))
	path := Write(b, "c.scs", controller, "tf.scs", transitions, "target.scs", target)
	beside := func(name string) string { return filepath.Join(filepath.Dir(path), name) }
	for b.Loop() {
		Must(table.Read(b.Context(), path, table.ReadOptions{Transitions: beside("tf.scs"), Target: beside("target.scs")}))(b)
	}
}

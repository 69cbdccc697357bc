package explicit_test

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

func words(values ...uint64) string {
	var data []byte
	for _, x := range values {
		data = binary.LittleEndian.AppendUint64(data, x)
	}
	return string(data)
}

// byHand has what neither Storm nor PRISM writes yet. In state 0, where x is -5 and level is 0.5,
// slow leaves half of the time and pays 4 when it does, and fast leaves for 1 + 5.
func byHand() []string {
	const minusOne = math.MaxUint64
	return []string{
		"index.json", `{"format-version": 1,
			"transition-system": {"time": "discrete", "#players": 1, "#states": 2, "#choices": 2, "#choice-actions": 2,
			"#branches": 3,
				"branch-probability-type": {"type": "rational", "size": 256}},
			"annotations": {"aps": {"end": {"alias": "The End", "applies-to": ["states"], "type": {"type": "bool"}}},
				"rewards": {"r": {"applies-to": ["states", "choices", "branches"], "type": {"type": "rational"}}}},
			"valuations": {"states": {"classes": [{"variables": [{"name": "x", "type": {"type": "uint", "size": 3},
			"offset": -7},
				{"name": "b", "is-optional": true, "type": {"type": "bool", "size": 2}}, {"padding": 2},
				{"name": "level", "type": {"type": "double"}}]}]}}}`,
		"state-to-choices.bin", words(0, 2, 2),
		"choice-to-branches.bin", words(0, 2, 3),
		"branch-to-target.bin", words(0, 1, 1),
		"branch-to-probability.bin", words(0, 1, 0, 2, 1, 0, 2, 0, 7, 0, 7, 0),
		"state-is-initial.bin", words(1),
		"actions/choices/values.bin", words(1 << 32),
		"actions/choices/string-mapping.bin", words(0, 4, 8),
		"actions/choices/strings.bin", "slowfast",
		"annotations/aps/end/states/values.bin", words(2),
		"annotations/rewards/r/choices/values.bin", words(0, 1, 2, 2),
		"annotations/rewards/r/branches/values.bin", words(minusOne, 1, 5, 1, 5, 1),
		"valuations/states/valuations.bin", "\x2a" + words(math.Float64bits(0.5)) + "\x0f" + words(0),
	}
}

const untilTheEnd = `Rmin=? [F "The End" & x=0 & !b]`

func TestUMBByHand(t *testing.T) {
	files := byHand()
	indexLast := slices.Concat(files[2:], files[:2])
	for _, order := range [][]string{files, indexLast} {
		m := Load(t, Tar(t, order...), untilTheEnd)
		root := tree.Split("x", -5, tree.Split("b", 0, tree.Leaf("slow"), tree.Leaf("fast")), tree.Leaf("slow"))
		optimum, value := Must(m.Range(t.Context()))(t).Optimum.Value,
			Must(m.Evaluate(t.Context(), Bind(t, m, root)))(t).Value
		if !Close(optimum, 4) || !Close(value, 6) {
			t.Errorf("got the optimum %v and the value %v, want 4 and 6", optimum, value)
		}
	}
}

func TestUMBVariablesThatNothingReads(t *testing.T) {
	files := byHand()
	files[1] = strings.Replace(files[1], `"type": "double"`, `"type": "string"`, 1)
	files[len(files)-1] = strings.Replace(files[len(files)-1], "\x0f", "\x07", 1)
	m := Load(t, Tar(t, files...), `Rmin=? [F x=0]`)
	if optimum := Must(m.Range(t.Context()))(t).Optimum.Value; !Close(optimum, 4) {
		t.Errorf("got the optimum %v, want 4", optimum)
	}
	want := []string{"the variable b has no value in some states, and is left out",
		"the variable level is a string, and is left out"}
	if !slices.Equal(m.Warnings(), want) {
		t.Errorf("got the warnings %q", m.Warnings())
	}
}

func TestUMBErrors(t *testing.T) {
	for _, c := range []struct{ file, old, changed, want string }{
		{"index.json", `"format-version": 1`, `"format-version": 2`, "the format-version is 2"},
		{"index.json", `"discrete"`, `"stochastic"`, "a continuous-time model"},
		{"index.json", `"#players": 1`, `"#players": 2`, "a game"},
		{"index.json", `"#players": 1`, `"#players": 1, "#observations": 2`, "partially observable"},
		{"index.json", `"rational", "size": 256`, `"double-interval"`, "an interval model"},
		{"index.json", `"#states": 2`, `"#states": 2000000`, "more than 100 states"},
		{"index.json", `"#branches": 3`, `"#branches": 4`, "the file has 48 bytes, but the index calls for 64"},
		{"index.json", `"type": "double"`, `"type": "double-interval"`,
			`the variable level: the type "double-interval" is not supported`},
		{"index.json", `"rewards": {`, `"rewards": {"s": {}, `, "does not tell the order of its reward structures"},
		{"index.json", `"alias"`, `alias`, "m(index.json):5:36: bad JSON"},
		{"state-to-choices.bin", words(2, 2), words(3, 2), "m(state-to-choices.bin): the offsets must rise from 0 to 2"},
		{"branch-to-target.bin", words(1, 1), words(1, 2), "entry 2 is 2, want less than 2"},
		{"branch-to-probability.bin", words(7, 0, 7), words(7, 0, 0), "entry 2 is NaN"},
		{"branch-to-probability.bin", words(7, 0, 7), words(7, 0, 8), "action fast in state 0 sum to 0.875"},
		{"valuations/states/valuations.bin", "\x0f", "\x07",
			"the variable b has no value in some states, so the property cannot read it"},
		{"annotations/rewards/r/branches/values.bin", words(1, 5, 1, 5), words(1, 0, 1, 5),
			"m(annotations/rewards/r/branches/values.bin): the reward -0.5 is negative"},
		{"valuations/states/valuations.bin", "\x0f", "", "the file ends before state 1 does"},
	} {
		files := byHand()
		content := &files[slices.Index(files, c.file)+1]
		*content = strings.Replace(*content, c.old, c.changed, 1)
		o := mdp.Options{Property: untilTheEnd, MaxStates: 100}
		if strings.HasSuffix(c.want, "negative") {
			o.Property = "Rmin=? [C]"
		}
		_, err := mdp.Load(t.Context(), Write(t, "m", Tar(t, files...)), o)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// FuzzUMB changes the index and one array, since a changed archive seldom gets past its checksums.
func FuzzUMB(f *testing.F) {
	for i, file := range slices.Collect(slices.Chunk(byHand()[2:], 2)) {
		f.Add(byHand()[1], uint8(i), file[1])
	}
	f.Fuzz(func(t *testing.T, index string, which uint8, array string) {
		files := byHand()
		files[1] = index
		files[3+2*(int(which)%(len(files)/2-1))] = array
		Survive(t, Write(t, "m", Tar(t, files...)), untilTheEnd)
	})
}

package treetext

import "testing"

func TestOddNamesAreQuotedAndComeBack(t *testing.T) {
	for name, want := range map[string]string{"go#2": "go#2", "(1, 2)": "(1, 2)", "a b": `"a b"`,
		"# x": `"# x"`, "mdp": `"mdp"`, `"`: `"\""`} {
		text := Leaf([]string{name})
		quotes := NewQuotes([]byte(text))
		if back := quotes.Name(quotes.Hide(text)); text != want || back != name {
			t.Errorf("%q is written as %s, want %s, and read back as %q", name, text, want, back)
		}
	}
}

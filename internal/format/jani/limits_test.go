package jani_test

import (
	"fmt"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
)

func modelWith(declarations, guard string) string {
	return `{"type": "mdp", ` + declarations + `"system": {"elements": [{"automaton": "a"}]},
		"automata": [{"name": "a", "initial-locations": ["l"], "locations": [{"name": "l"}],
			"edges": [{"location": "l", "guard": {"exp": ` + guard + `}, "destinations": [{"location": "l"}]}]}]}`
}

func element(array string) string { return `{"op": "aa", "index": 0, "exp": ` + array + `}` }

// nested wraps an expression in array constructors, and takes its first element again.
func nested(depth, length int, e string) string {
	for i := range depth {
		e = element(fmt.Sprintf(`{"op": "ac", "var": "i%d", "length": %d, "exp": %s}`, i, length, e))
	}
	return e
}

// doubling declares the functions f1 to fN, each of which calls the one before twice.
func doubling(n int) string {
	list := `{"name": "f0", "parameters": [], "body": true}`
	for i := range n {
		list += fmt.Sprintf(`, {"name": "f%d", "parameters": [], "body": {"op": "∧", "left": %s, "right": %[2]s}}`,
			i+1, call(i))
	}
	return `"functions": [` + list + `], `
}

func call(i int) string { return fmt.Sprintf(`{"op": "call", "function": "f%d", "args": []}`, i) }

var explosions = []struct{ name, text, want string }{
	{"arrays", modelWith("", nested(30, 2, "true")), "nested arrays have more than the limit"},
	{"functions", modelWith(doubling(40), call(40)), "expand the expression to more than"},
	{"both", modelWith(doubling(10), nested(2, 1000, call(10))), "expand the expression to more than"},
}

func refuse(t testing.TB, text, want string) {
	t.Helper()
	_, err := mdp.Load(t.Context(), Write(t, "m.jani", text), mdp.Options{Property: "Pmax=? [F true]"})
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestExplosionsAreRefused(t *testing.T) {
	for _, e := range explosions {
		refuse(t, e.text, e.want)
	}
}

func BenchmarkRefusal(b *testing.B) {
	for _, e := range explosions {
		b.Run(e.name, func(b *testing.B) {
			for b.Loop() {
				refuse(b, e.text, e.want)
			}
		})
	}
}

func TestAConstantArrayIsExpandedOnce(t *testing.T) {
	const table = `"constants": [{"name": "table", "type": {"kind": "array", "base": "bool"},
		"value": {"op": "ac", "var": "i", "length": 50000, "exp": true}}], `
	Load(t, modelWith(table, nested(1, 1000, element(`"table"`))), "Pmax=? [F true]")
}

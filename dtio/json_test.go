package dtio

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"dtshrink/internal/source"
)

func agreeOn[T any](t *testing.T, text string) {
	t.Helper()
	var got, want T
	gotErr, wantErr := source.DecodeJSON("f", []byte(text), &got), json.Unmarshal([]byte(text), &want)
	if (gotErr == nil) != (wantErr == nil) || gotErr == nil && !reflect.DeepEqual(got, want) {
		t.Errorf("%q: got %+v and %v, but the standard library gives %+v and %v", text, got, gotErr, want, wantErr)
	}
}

// FuzzDecoders holds the fast decoder to the standard library's.
func FuzzDecoders(f *testing.F) {
	f.Add(`{"actual_label": null, "children": [{"actual_label": ["a", 1.5e3], "children": [], "split": null,
	"edge_label": "true"},
		{"actual_label": [], "command": "x\u0027 \ud83d\ude00", "s\u0070": null}], "split": {"lhs": {"coeff": 1},
		"op": "<=", "rhs": -0.5}}`)
	f.Add(`[{"s": {"x": 1, "b": true}, "c": [{"index": 0, "prob": 1.0, "labels": ["go"]}], "other": [[], {}]}, {"s": ` +
		`3, "c": "undefined"}]`)
	f.Add(strings.Repeat(`{"children": [`, 6000) + strings.Repeat(`]}`, 6000))
	f.Fuzz(func(t *testing.T, text string) {
		agreeOn[jsonNode](t, text)
		agreeOn[[]stormRow](t, text)
	})
}

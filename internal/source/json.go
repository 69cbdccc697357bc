package source

import (
	"bytes"
	"errors"
	"strings"

	json "github.com/goccy/go-json"
)

// DecodeJSON decodes text into v, and reports faults by line and column. The standard library would take about four
// times as long for a large tree.
func DecodeJSON[T any](file string, text []byte, v *T) error {
	if len(bytes.TrimSpace(text)) == 0 {
		return Errorf(file, "the file is empty")
	}
	err := json.Unmarshal(text, v)
	if err == nil {
		return nil
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		pos := At(file, text, int(syntax.Offset)-1)
		if strings.Contains(syntax.Error(), "max depth") {
			return pos.Errorf("the JSON is nested more than 10000 levels deep")
		}
		return pos.Errorf("bad JSON: %w", err)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		pos := At(file, text, int(mismatch.Offset)-1)
		if mismatch.Field == "" {
			return pos.Errorf("unexpected JSON %s", mismatch.Value)
		}
		key := mismatch.Field[strings.LastIndexByte(mismatch.Field, '.')+1:]
		return pos.Errorf("unexpected JSON %s in %q", mismatch.Value, key)
	}
	return Errorf(file, "%w", err)
}

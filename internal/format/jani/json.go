package jani

import (
	"bytes"
	"unicode/utf8"

	json "github.com/goccy/go-json"

	"dtshrink/internal/source"
)

type kind uint8

const (
	absent kind = iota // also null
	boolean
	number
	text
	list
	object
)

// value is a JSON value that knows where it stands. JANI's expressions may have
// any type at any level, and errors in them need positions, so no struct serves.
type value struct {
	kind  kind
	pos   source.Pos
	text  string // of a boolean, a number or a text
	key   string // of a member of an object
	items []*value
}

// get returns a member of an object. One that is missing is absent, and stands where the object does.
func (v *value) get(key string) *value {
	for _, member := range v.items {
		if v.kind == object && member.key == key {
			return member
		}
	}
	return &value{pos: v.pos, key: key}
}

func (v *value) exists() bool { return v.kind != absent }

type decoder struct {
	*json.Decoder
	text   []byte
	offset int
	pos    source.Pos
	ended  func() error // of the context
}

func decode(file string, text []byte, ended func() error) (*value, error) {
	if err := source.DecodeJSON(file, text, new(struct{})); err != nil {
		return nil, err
	}
	d := &decoder{Decoder: json.NewDecoder(bytes.NewReader(text)), text: text,
		pos: source.Pos{File: file, Line: 1, Column: 1}}
	d.ended = ended
	d.UseNumber()
	root := d.value()
	if err := ended(); err != nil {
		return nil, d.pos.Errorf("stopped while parsing: %w", err)
	}
	return root, nil
}

// here returns the position of the next token.
func (d *decoder) here() source.Pos {
	for end := int(d.InputOffset()); d.offset < len(d.text) &&
		(d.offset < end || bytes.IndexByte([]byte(" \t\r\n,:"), d.text[d.offset]) >= 0); d.offset++ {
		if c := d.text[d.offset]; c == '\n' {
			d.pos.Line, d.pos.Column = d.pos.Line+1, 1
		} else if utf8.RuneStart(c) {
			d.pos.Column++
		}
	}
	return d.pos
}

// value reads one value. The text is known to be valid, and not nested too deeply.
func (d *decoder) value() *value {
	v := &value{pos: d.here()}
	token, _ := d.Token()
	switch t := token.(type) {
	case bool:
		if v.kind, v.text = boolean, "false"; t {
			v.text = "true"
		}
	case json.Number:
		v.kind, v.text = number, string(t)
	case string:
		v.kind, v.text = text, t
	case json.Delim:
		if v.kind = list; t == '{' {
			v.kind = object
		}
		for d.ended() == nil && d.More() {
			key := v.key
			if v.kind == object {
				key = d.value().text
			}
			item := d.value()
			item.key, v.items = key, append(v.items, item)
		}
		_, _ = d.Token()
	}
	return v
}

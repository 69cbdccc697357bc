package source

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

// Pos is a place in an input. Line and Column count from 1; 0 means unknown.
type Pos struct {
	File         string
	Line, Column int
}

func (p Pos) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Column == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Errorf returns an error that begins with the position.
func (p Pos) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// At returns the position of a byte offset in the text of a file.
func At(file string, text []byte, offset int) Pos {
	before := text[:max(0, min(offset, len(text)))]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return Pos{file, bytes.Count(before, []byte("\n")) + 1, utf8.RuneCount(line) + 1}
}

// Errorf returns an error about a file as a whole.
func Errorf(file, format string, args ...any) error { return Pos{File: file}.Errorf(format, args...) }

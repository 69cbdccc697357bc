package explicit

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"unicode/utf8"

	"dtshrink/internal/source"
)

// maxLine bounds one line of a listing, and a run of blank lines and comments.
const maxLine = 1 << 26

// lines reads a file line by line, and places errors in it.
type lines struct {
	file    string
	scanner *bufio.Scanner
	number  int
	raw     []byte
	text    []byte // without surrounding space
	idle    int    // bytes since the last line with data
	unended bool   // the last line so far has no line break
	inBulk  bool   // next takes as many lines as it can, up to one that has a #
	err     error
}

func newLines(f *source.File) *lines {
	l := &lines{file: f.Name, scanner: bufio.NewScanner(f)}
	l.scanner.Buffer(make([]byte, 1<<16), maxLine)
	l.scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		if l.inBulk {
			plain, _, _ := bytes.Cut(data, []byte("#"))
			if end := bytes.LastIndexByte(plain, '\n'); end >= 0 {
				return end + 1, data[:end], nil
			}
		}
		taken, line, err := bufio.ScanLines(data, atEOF)
		if taken > 0 {
			l.unended = data[taken-1] != '\n'
		}
		return taken, line, err
	})
	return l
}

// next moves to the next line. At the end, or on a fault in l.err, it returns false.
func (l *lines) next(ctx context.Context) bool {
	if l.number++; l.number%65536 == 0 && ctx.Err() != nil {
		l.err = l.pos().Errorf("stopped: %w", ctx.Err())
		return false
	}
	if !l.scanner.Scan() {
		if err := l.scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			l.err = l.pos().Errorf("the line is longer than %d MiB", maxLine>>20)
		} else if err != nil {
			l.err = source.Fault(l.file, err)
		}
		return false
	}
	l.raw = l.scanner.Bytes()
	l.text = bytes.TrimSpace(l.raw)
	l.idle += len(l.raw) + 1
	if len(l.text) > 0 && l.text[0] != '#' && l.text[0] != '/' {
		l.idle = 0
	}
	if l.idle > maxLine {
		l.err = l.pos().Errorf("blank lines and comments go on for more than the limit of %d MiB", maxLine>>20)
	}
	return l.err == nil
}

func (l *lines) pos() source.Pos { return source.Pos{File: l.file, Line: l.number} }

// at returns the position of a part of the current line.
func (l *lines) at(part []byte) source.Pos {
	pos := l.pos()
	if offset := cap(l.raw) - cap(part); len(part) > 0 && 0 <= offset && offset <= len(l.raw) {
		pos.Column = utf8.RuneCount(l.raw[:offset]) + 1
	}
	return pos
}

// word cuts the first word off a trimmed text.
func word(text []byte) (first, rest []byte) {
	for i, c := range text {
		if c == ' ' || c == '\t' {
			return text[:i], bytes.TrimSpace(text[i:])
		}
	}
	return text, nil
}

// words splits a trimmed text. Unlike those of bytes.Fields, its parts keep their place in the line.
func words(text []byte) (all [][]byte) {
	for len(text) > 0 {
		var first []byte
		first, text = word(text)
		all = append(all, first)
	}
	return all
}

func (l *lines) index(text []byte, what string) (int32, error) {
	n, ok := source.ParseIndex(text)
	if !ok {
		return 0, l.at(text).Errorf("got %q, want %s", clip(text), what)
	}
	return n, nil
}

func (l *lines) value(text []byte, what string) (float64, error) {
	if n, ok := source.ParseIndex(text); ok {
		return float64(n), nil
	}
	x, ok := source.ParseNumber(string(text))
	if !ok {
		return 0, l.at(text).Errorf("got %q, want %s", clip(text), what)
	}
	return x, nil
}

func (l *lines) probability(text []byte) (float64, error) {
	p, err := l.value(text, "a probability")
	if err == nil && p < 0 {
		err = l.at(text).Errorf("the probability is %v", p)
	}
	return p, err
}

// clip shortens what an error quotes.
func clip(text []byte) string {
	if len(text) > 40 {
		return string(text[:40]) + "..."
	}
	return string(text)
}

package umb

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"dtshrink/internal/source"
)

// Archive is a UMB file, unpacked. Each way to read an array checks it against the index.
type Archive struct {
	Index
	name  string
	files map[string][]byte
}

const indexName = "index.json"

// Open unpacks a file. As soon as the index is known, admit may refuse it.
func Open(ctx context.Context, f *source.File, admit func(*Index) error) (*Archive, error) {
	a := &Archive{name: f.Name, files: map[string][]byte{}}
	var err error
	for entry := f.Archive; err == nil; err = entry.Next() {
		if err := ctx.Err(); err != nil {
			return nil, source.Fault(f.Name, err)
		}
		if entry.Size > source.MaxText {
			return nil, a.Pos(entry.Name).Errorf("the file holds more than the limit of %d MiB", source.MaxText>>20)
		}
		if a.files[entry.Name] != nil {
			return nil, a.Pos(entry.Name).Errorf("the archive has this file twice")
		}
		if a.files[entry.Name], err = io.ReadAll(entry); err != nil {
			break
		}
		if entry.Name == indexName {
			if err := a.readIndex(admit); err != nil {
				return nil, err
			}
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, source.Fault(f.Name, err)
	}
	if a.Version == nil {
		return nil, source.Errorf(f.Name, "the archive has no %s", indexName)
	}
	return a, nil
}

func (a *Archive) readIndex(admit func(*Index) error) error {
	pos := a.Pos(indexName)
	if err := source.DecodeJSON(pos.File, a.files[indexName], &a.Index); err != nil {
		return err
	}
	switch s := &a.System; {
	case a.Version == nil:
		return pos.Errorf("there is no format-version")
	case *a.Version != 1:
		return pos.Errorf("the format-version is %d, but only 1 is supported", *a.Version)
	case max(s.States, s.Choices, s.Branches, s.Actions) >= math.MaxInt32:
		return pos.Errorf("the model has more than 2^31 states, choices or transitions")
	}
	if err := admit(&a.Index); err != nil {
		return source.Errorf(a.name, "%w", err)
	}
	return nil
}

// Pos names a file in the archive.
func (a *Archive) Pos(file string) source.Pos {
	return source.Pos{File: fmt.Sprintf("%s(%s)", a.name, file)}
}

// sized returns a file of the given length, or nil if there is no such file.
func (a *Archive) sized(file string, length int) ([]byte, error) {
	data := a.files[file]
	if data != nil && len(data) != length {
		return nil, a.Pos(file).Errorf("the file has %d bytes, but the index calls for %d", len(data), length)
	}
	return data, nil
}

// Starts reads where the range of each of some sources begins among some targets,
// and where the last one ends. With no file, each has one target.
func (a *Archive) Starts(file string, sources, targets int) (func(source int) int, error) {
	data, err := a.sized(file, 8*(sources+1))
	if err != nil {
		return nil, err
	}
	if data == nil {
		if sources != targets {
			return nil, a.Pos(file).Errorf("the file is missing")
		}
		return func(i int) int { return i }, nil
	}
	start := func(i int) uint64 { return binary.LittleEndian.Uint64(data[8*i:]) }
	rising := start(0) == 0 && start(sources) == uint64(targets)
	for i := 0; i < sources && rising; i++ {
		rising = start(i) <= start(i+1)
	}
	if !rising {
		return nil, a.Pos(file).Errorf("the offsets must rise from 0 to %d", targets)
	}
	return func(i int) int { return int(start(i)) }, nil
}

// Numbers reads an array of n values. With no file, all are 0.
func (a *Archive) Numbers(file string, t Type, n int) (func(i int) float64, error) {
	if err := t.check(); err != nil {
		return nil, a.Pos(file).Errorf("%w", err)
	}
	bits := t.bits()
	length := (n*bits + 7) / 8
	if t.Name == "bool" {
		length = (n*bits + wordBits - 1) / wordBits * 8
	}
	data, err := a.sized(file, length)
	if data == nil {
		return func(int) float64 { return 0 }, err
	}
	return func(i int) float64 { return t.number(data, i*bits) }, nil
}

// Indices reads an array of n numbers of some bits, each below a limit.
func (a *Archive) Indices(file string, bits uint32, n, limit int) (func(i int) int, error) {
	number, err := a.Numbers(file, Type{"uint", bits}, n)
	for i := 0; err == nil && i < n; i++ {
		if number(i) >= float64(limit) {
			err = a.Pos(file).Errorf("entry %d is %.0f, want less than %d", i, number(i), limit)
		}
		if a.files[file] == nil {
			break // all are alike
		}
	}
	return func(i int) int { return int(number(i)) }, err
}

// Strings reads the n strings in a folder. The function is nil if there are none.
func (a *Archive) Strings(folder string, n int) (func(i int) []byte, error) {
	text := a.files[folder+"/strings.bin"]
	if a.files[folder+"/string-mapping.bin"] == nil {
		return nil, nil
	}
	start, err := a.Starts(folder+"/string-mapping.bin", n, len(text))
	return func(i int) []byte { return text[start(i):start(i+1)] }, err
}

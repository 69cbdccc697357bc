// Package source is the one place where input files are opened. It undoes what
// editors, shells and archivers do to text, and names positions in it.
package source

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// MaxText is the most that is read of an input that must be held whole.
const MaxText = 1 << 30

// StdinName stands for standard input in messages.
const StdinName = "<stdin>"

const bufferSize = 1 << 16

// File is an open input, as UTF-8 text without a byte-order mark.
type File struct {
	*bufio.Reader
	Name string
	// Archive is set for a UMB model, and stands at its first file. There is then no text.
	Archive *Archive

	size   int64 // what the file says that it unpacks to, or 0
	closer io.Closer
}

// Open opens a file, or standard input for "-". Compression is
// told from the content, so the name's extension does not matter. Reading fails once ctx has ended.
func Open(ctx context.Context, path string) (*File, error) {
	if path == "-" {
		return New(ctx, StdinName, stdin())
	}
	raw, err := os.Open(path)
	if err != nil {
		return nil, Fault(path, err)
	}
	f, err := New(ctx, path, raw)
	if err != nil {
		_ = raw.Close()
		return nil, err
	}
	f.closer = raw
	if info, err := raw.Stat(); err == nil && info.Mode().IsRegular() {
		f.size = max(f.size, info.Size(), xzSize(raw, info.Size()))
	}
	return f, nil
}

// New decodes an input that is already open.
func New(ctx context.Context, name string, raw io.Reader) (*File, error) {
	r, err := decompress(ctx, bufio.NewReaderSize(interruptible{raw, ctx.Err}, bufferSize))
	if err != nil {
		return nil, Fault(name, err)
	}
	// The header of an archive is padded with zeros, which tells it from a text that happens to have the word.
	if head, _ := r.Peek(tarMagicOffset); !hasMagic(r, tarMagicOffset, tarMagic) || bytes.IndexByte(head, 0) < 0 {
		return decode(name, r)
	}
	archive, err := openArchive(r)
	if err != nil {
		return nil, Fault(name, err)
	}
	if archive.isUMB() {
		return &File{Reader: bufio.NewReader(bytes.NewReader(nil)), Name: name, Archive: archive}, nil
	}
	size := archive.Size
	f, err := decode(name, onlyFile{archive})
	if err != nil {
		return nil, err
	}
	f.size = size
	return f, nil
}

// interruptible reads until a context has ended.
type interruptible struct {
	from  io.Reader
	ended func() error
}

func (r interruptible) Read(p []byte) (int, error) {
	if err := r.ended(); err != nil {
		return 0, fmt.Errorf("stopped while reading: %w", err)
	}
	return r.from.Read(p[:min(len(p), bufferSize)])
}

// Close releases the file. Nothing was written, so nothing can fail.
func (f *File) Close() {
	if f.closer != nil {
		_ = f.closer.Close()
	}
}

// Head returns the beginning of the text without consuming it.
func (f *File) Head() []byte {
	head, _ := f.Peek(bufferSize)
	return head
}

// Format tells what the file holds.
func (f *File) Format() Format {
	if f.Archive != nil {
		return UMB
	}
	return Sniff(f.Head())
}

// Text returns the rest of the file.
func (f *File) Text() ([]byte, error) {
	pos := Pos{File: f.Name}
	if f.Archive != nil {
		return nil, pos.Errorf("this is %s, not text", UMB)
	}
	if f.size <= MaxText {
		text, err := io.ReadAll(io.LimitReader(f, MaxText+1))
		if err != nil {
			return nil, Fault(f.Name, err)
		}
		if len(text) <= MaxText {
			return text, nil
		}
	}
	return nil, pos.Errorf("the file holds more than the limit of %d MiB", MaxText>>20)
}

// ReadFile returns the whole text of a file.
func ReadFile(ctx context.Context, path string) ([]byte, error) {
	f, err := Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return f.Text()
}

// ReadRaw returns the name and the bytes of an input that can be read only once, for New.
func ReadRaw(ctx context.Context, path string) (name string, raw []byte, err error) {
	name, from := StdinName, stdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", nil, Fault(path, err)
		}
		defer func() { _ = file.Close() }()
		name, from = path, file
	}
	if raw, err = io.ReadAll(io.LimitReader(interruptible{from, ctx.Err}, MaxText+1)); err != nil {
		return "", nil, Fault(name, err)
	}
	if len(raw) > MaxText {
		return "", nil, Errorf(name, "the pipe brings more than the limit of %d MiB; give a file", MaxText>>20)
	}
	return name, raw, nil
}

// Fault words an I/O error as "file: cause".
func Fault(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return Errorf(name, "the file is cut short: %w", err)
	}
	return Errorf(name, "%w", err)
}

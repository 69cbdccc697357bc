package source

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
)

// decode reads text in the encoding that its byte-order mark names. Text with no mark is passed on as it is.
func decode(name string, raw io.Reader) (*File, error) {
	r := bufio.NewReaderSize(transform.NewReader(raw, unicode.BOMOverride(transform.Nop)), bufferSize)
	head, err := r.Peek(bufferSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, Fault(name, err)
	}
	if bytes.IndexByte(head, '\r') >= 0 && bytes.IndexByte(head, '\n') < 0 {
		r = bufio.NewReaderSize(carriageReturns{r}, bufferSize)
	}
	return &File{Reader: r, Name: name}, nil
}

// carriageReturns reads text whose lines end in CR alone.
type carriageReturns struct{ io.Reader }

func (c carriageReturns) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	copy(p, bytes.ReplaceAll(p[:n], []byte("\r"), []byte("\n")))
	return n, err
}

// UTF8 reads each byte that is no part of UTF-8 as Windows-1252, in which spreadsheets save CSV. It is too slow for
// every byte of a large model, so readers apply it to what may hold a name.
func UTF8(text []byte) []byte {
	illFormed := runes.Predicate(func(r rune) bool { return r == utf8.RuneError })
	text, _, _ = transform.Bytes(runes.If(illFormed, charmap.Windows1252.NewDecoder(), nil), text) // no byte is refused
	return text
}

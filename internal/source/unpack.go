package source

import (
	"archive/tar"
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"strings"

	"github.com/ulikunitz/xz"
)

const (
	gzipMagic      = "\x1f\x8b"
	xzMagic        = "\xfd7zXZ\x00"
	tarMagic       = "ustar"
	tarMagicOffset = 257
)

func hasMagic(r *bufio.Reader, offset int, magic string) bool {
	head, _ := r.Peek(offset + len(magic))
	return len(head) == offset+len(magic) && string(head[offset:]) == magic
}

// decompress undoes gzip or xz, if the content has either.
func decompress(r *bufio.Reader) (*bufio.Reader, error) {
	var plain io.Reader
	var err error
	switch {
	case hasMagic(r, 0, gzipMagic):
		plain, err = gzip.NewReader(r)
	case hasMagic(r, 0, xzMagic):
		plain, err = xz.NewReader(r)
	default:
		return r, nil
	}
	if err != nil {
		return nil, err
	}
	return bufio.NewReaderSize(&lastingFault{from: plain}, bufferSize), nil
}

// lastingFault repeats a fault, which a look ahead would otherwise use up.
type lastingFault struct {
	from io.Reader
	err  error
}

func (l *lastingFault) Read(p []byte) (n int, err error) {
	if l.err == nil {
		n, l.err = l.from.Read(p)
	}
	return n, l.err
}

// xzSize returns what the index at the end of an xz file says that its last
// stream unpacks to, or 0. Unpacking is too slow a way to learn that it is too much.
func xzSize(file io.ReaderAt, length int64) int64 {
	const (
		footerSize   = 12
		largestIndex = 1 << 24
	)
	footer := make([]byte, footerSize)
	if _, err := file.ReadAt(footer, length-footerSize); err != nil || !bytes.HasSuffix(footer, []byte("YZ")) {
		return 0
	}
	indexSize := 4 * (int64(binary.LittleEndian.Uint32(footer[4:])) + 1)
	if indexSize > largestIndex {
		return 0
	}
	index := bufio.NewReader(io.NewSectionReader(file, length-footerSize-indexSize, indexSize))
	if indicator, err := index.ReadByte(); err != nil || indicator != 0 {
		return 0
	}
	var total int64
	blocks, err := binary.ReadUvarint(index)
	for ; err == nil && blocks > 0; blocks-- {
		var unpacked uint64
		if _, err = binary.ReadUvarint(index); err == nil {
			unpacked, err = binary.ReadUvarint(index)
		}
		total += int64(min(unpacked, uint64(math.MaxInt64-total)))
	}
	if err != nil {
		return 0
	}
	return total
}

// Archive reads the files of a tar archive in turn.
type Archive struct {
	// Name and Size are those of the current file, which Read reads.
	Name string
	Size int64

	entries  *tar.Reader
	stream   io.Reader
	unpacked int64
}

// MaxArchive is the most that the files of an archive may hold together.
const MaxArchive = 4 << 30

// Next moves to the next file, and returns io.EOF after the last.
func (a *Archive) Next() error {
	const (
		headerSize  = 512
		mostPadding = 1 << 20
	)
	for {
		header, err := a.entries.Next()
		if errors.Is(err, io.EOF) {
			// The checksum of the compression is checked only at its very end.
			_, err = io.CopyN(io.Discard, a.stream, mostPadding)
			if err == nil {
				err = errors.New("there is more after the end of the archive")
			}
		}
		if err != nil {
			return err
		}
		if header.Size > MaxArchive-headerSize-a.unpacked {
			return fmt.Errorf("the archive unpacks to more than the limit of %d MiB", MaxArchive>>20)
		}
		a.unpacked += headerSize + header.Size
		// macOS adds a file ._NAME for the attributes of each.
		if header.Typeflag == tar.TypeReg && !strings.HasPrefix(path.Base(header.Name), "._") {
			a.Name = path.Clean("/" + header.Name)[1:]
			a.Size = header.Size
			return nil
		}
	}
}

func (a *Archive) Read(p []byte) (int, error) { return a.entries.Read(p) }

func openArchive(stream io.Reader) (*Archive, error) {
	a := &Archive{entries: tar.NewReader(stream), stream: stream}
	err := a.Next()
	if errors.Is(err, io.EOF) {
		err = errors.New("the archive holds no file")
	}
	return a, err
}

func (a *Archive) isUMB() bool { return a.Name == "index.json" || path.Ext(a.Name) == ".bin" }

// onlyFile reads an archive that must hold one file, as Storm's compressed exports do.
type onlyFile struct{ *Archive }

func (o onlyFile) Read(p []byte) (int, error) {
	n, err := o.Archive.Read(p)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	first := o.Name
	if err = o.Next(); err == nil {
		err = fmt.Errorf("the archive holds several files (%q, %q); unpack it", first, o.Name)
	}
	return n, err
}

package source

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/klauspost/compress/gzip"
	"github.com/ulikunitz/xz"
)

const (
	gzipMagic = "\x1f\x8b"
	xzMagic   = "\xfd7zXZ\x00"
)

func hasMagic(r *bufio.Reader, offset int, magic string) bool {
	head, _ := r.Peek(offset + len(magic))
	return len(head) == offset+len(magic) && string(head[offset:]) == magic
}

// decompress undoes gzip or xz, if the content has either.
func decompress(ctx context.Context, r *bufio.Reader) (*bufio.Reader, error) {
	var plain io.Reader
	var err error
	switch {
	case hasMagic(r, 0, gzipMagic):
		plain, err = gzip.NewReader(r)
	case hasMagic(r, 0, xzMagic):
		plain, err = xz.NewReader(&untilFooter{from: r})
	default:
		return r, nil
	}
	if err != nil {
		return nil, err
	}
	return bufio.NewReaderSize(&lastingFault{from: interruptible{plain, ctx.Err}}, bufferSize), nil
}

// untilFooter reads an xz file, and fails if that ends anywhere but after the footer of a stream. The library takes
// the end of the file before a block for the end of the data.
type untilFooter struct {
	from io.Reader
	last uint32 // the last four bytes
	// isClosed says that the last bytes are the end of a footer, and after it only the zeros that may pad a stream.
	isClosed bool
}

// A footer ends in a zero, the kind of checksum in four bits, and "YZ".
const (
	footerEnd  = 'Y'<<8 | 'Z'
	footerMask = 0xfff0ffff
)

func (u *untilFooter) Read(p []byte) (int, error) {
	n, err := u.from.Read(p)
	for _, c := range p[:n] {
		u.last = u.last<<8 | uint32(c)
		u.isClosed = u.last&footerMask == footerEnd || u.isClosed && c == 0
	}
	if errors.Is(err, io.EOF) && !u.isClosed {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// lastingFault returns the first error of a reader on every later call too. Otherwise a Peek would use the error up.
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

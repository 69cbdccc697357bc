package source

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"io"
	"math"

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
		plain, err = xz.NewReader(r)
	default:
		return r, nil
	}
	if err != nil {
		return nil, err
	}
	return bufio.NewReaderSize(&lastingFault{from: interruptible{plain, ctx.Err}}, bufferSize), nil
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

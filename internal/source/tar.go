package source

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// Archive reads the files of a tar archive in turn.
type Archive struct {
	// Name and Size are those of the current file, which Read reads.
	Name string
	Size int64
	io.Reader

	entries  *tar.Reader
	stream   io.Reader
	unpacked int64 // the bytes of the entries so far, with their headers
}

// MaxArchive is the most bytes that the files of an archive may hold together.
const MaxArchive = 4 << 30

const (
	tarBlock       = 512
	tarMagic       = "ustar"
	tarMagicOffset = 257
	mostPadding    = 1 << 20 // bytes after the end of an archive
)

func openArchive(stream io.Reader) (*Archive, error) {
	entries := tar.NewReader(stream)
	a := &Archive{Reader: entries, entries: entries, stream: stream}
	err := a.Next()
	if errors.Is(err, io.EOF) {
		err = errors.New("the archive holds no file")
	}
	return a, err
}

func (a *Archive) isUMB() bool { return a.Name == "index.json" || path.Ext(a.Name) == ".bin" }

// Next moves to the next file, and returns io.EOF after the last.
func (a *Archive) Next() error {
	for {
		header, err := a.entries.Next()
		switch {
		case errors.Is(err, io.EOF):
			return a.end()
		case errors.Is(err, tar.ErrHeader):
			return errors.New("the tar archive is damaged")
		case err != nil:
			return err
		case header.Size > MaxArchive-tarBlock-a.unpacked:
			return fmt.Errorf("the archive unpacks to more than the limit of %d MiB", MaxArchive>>20)
		}
		a.Name, a.Size = path.Clean("/" + header.Name)[1:], header.Size
		a.unpacked += tarBlock + header.Size
		switch header.Typeflag {
		case tar.TypeReg:
			if !strings.HasPrefix(path.Base(a.Name), "._") { // macOS adds such a file for the attributes of each
				return nil
			}
		case tar.TypeLink, tar.TypeSymlink, tar.TypeGNUSparse:
			return fmt.Errorf("%q in the archive is a link or a sparse file, which is not supported", a.Name)
		}
	}
}

// end reads on to the end of the stream, where gzip and xz have their checksums. It returns io.EOF if all is well.
func (a *Archive) end() error {
	if _, err := io.CopyN(io.Discard, a.stream, mostPadding); err != nil {
		return err
	}
	return errors.New("there is more after the end of the archive")
}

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

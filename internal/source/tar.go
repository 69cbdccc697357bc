package source

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Archive reads the files of a tar archive in turn. The standard library's
// reader is not used because it imports os/user, and with that cgo.
type Archive struct {
	// Name and Size are those of the current file, which Read reads.
	Name string
	Size int64

	stream   io.Reader
	left     int64 // of the current entry
	unpacked int64
}

// MaxArchive is the most that the files of an archive may hold together.
const MaxArchive = 4 << 30

const (
	tarBlock       = 512
	tarMagic       = "ustar"
	tarMagicOffset = 257
	mostMetadata   = 1 << 20 // of a long name, and of the padding at the end
)

var errBadArchive = errors.New("the tar archive is damaged")

func openArchive(stream io.Reader) (*Archive, error) {
	a := &Archive{stream: stream}
	err := a.Next()
	if errors.Is(err, io.EOF) {
		err = errors.New("the archive holds no file")
	}
	return a, err
}

func (a *Archive) isUMB() bool { return a.Name == "index.json" || path.Ext(a.Name) == ".bin" }

func (a *Archive) Read(p []byte) (int, error) {
	if a.left == 0 {
		return 0, io.EOF
	}
	n, err := a.stream.Read(p[:min(int64(len(p)), a.left)])
	if a.left -= int64(n); errors.Is(err, io.EOF) && a.left > 0 {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// Next moves to the next file, and returns io.EOF after the last.
func (a *Archive) Next() error {
	longName := ""
	for {
		kind, err := a.nextEntry()
		if err != nil {
			return err
		}
		switch kind {
		case 'L', 'x': // GNU's and POSIX's way to give the next entry a long name
			text, err := io.ReadAll(io.LimitReader(a, mostMetadata))
			if err != nil {
				return err
			}
			if longName = field(text); kind == 'x' {
				_, longName, _ = strings.Cut(longName, " path=")
				longName, _, _ = strings.Cut(longName, "\n")
			}
			continue
		case '0', 0:
			a.Name = path.Clean("/" + cmp.Or(longName, a.Name))[1:]
			if !strings.HasPrefix(path.Base(a.Name), "._") { // macOS adds such a file for the attributes of each
				return nil
			}
		case '1', '2', 'S':
			return fmt.Errorf("%q in the archive is a link or a sparse file, which is not supported", a.Name)
		}
		longName = ""
	}
}

// nextEntry skips what is left of an entry, and reads the header of the next.
func (a *Archive) nextEntry() (kind byte, err error) {
	a.left += -a.Size & (tarBlock - 1)
	if _, err := io.Copy(io.Discard, a); err != nil {
		return 0, err
	}
	header := make([]byte, tarBlock)
	a.left, a.Size = tarBlock, 0
	if _, err := io.ReadFull(a, header); err != nil {
		return 0, err
	}
	sum := int64(0)
	for _, c := range slices.Concat(header[:148], header[156:]) {
		sum += int64(c)
	}
	if sum == 0 {
		return 0, a.end()
	}
	size, sizeErr := octal(header[124:136])
	if written, err := octal(header[148:156]); err != nil || written != sum+8*' ' {
		return 0, errBadArchive
	}
	if sizeErr != nil || size > MaxArchive-tarBlock-a.unpacked { // a size that is not octal is one of 8 GiB or more
		return 0, fmt.Errorf("the archive unpacks to more than the limit of %d MiB", MaxArchive>>20)
	}
	a.Name = field(header[:100])
	if isPOSIX := header[tarMagicOffset+len(tarMagic)] == 0; isPOSIX {
		a.Name = path.Join(field(header[345:500]), a.Name)
	}
	a.Size, a.left = size, size
	a.unpacked += tarBlock + size
	return header[156], nil
}

// end reads on to the very end, where the checksum of the compression is checked.
func (a *Archive) end() error {
	if _, err := io.CopyN(io.Discard, a.stream, mostMetadata); err != nil {
		return err
	}
	return errors.New("there is more after the end of the archive")
}

func field(text []byte) string {
	text, _, _ = bytes.Cut(text, []byte{0})
	return string(text)
}

func octal(text []byte) (int64, error) {
	n, err := strconv.ParseUint(strings.Trim(string(text), " \x00"), 8, 63)
	return int64(n), err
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

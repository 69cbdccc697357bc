package source_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"

	. "dtshrink/internal/mdptest"
	"dtshrink/internal/source"
)

func xzipped(t testing.TB, text string) string {
	t.Helper()
	var packed bytes.Buffer
	z := Must(xz.NewWriter(&packed))(t)
	Must(z.Write([]byte(text)))(t)
	Must(0, z.Close())(t)
	return packed.String()
}

func gzipped(t testing.TB, text string) string {
	t.Helper()
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	Must(z.Write([]byte(text)))(t)
	Must(0, z.Close())(t)
	return packed.String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const text = "mdp // é ≤\n"
	forms := map[string]string{"plain": text, "CR": strings.ReplaceAll(text, "\n", "\r"),
		"mark": "\uFEFF" + text}
	for name, order := range map[string]unicode.Endianness{"little": unicode.LittleEndian, "big": unicode.BigEndian} {
		forms[name+"-endian"] = Must(unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(text))(t)
	}
	for name, form := range forms {
		for _, content := range []string{form, gzipped(t, form), xzipped(t, form),
			gzipped(t, Tar(t, "m", form)), xzipped(t, Tar(t, "._m", "", "m", form))} {
			if got := string(Must(source.ReadFile(t.Context(), Write(t, "a file", content)))(t)); got != text {
				t.Errorf("%s: got %q", name, got)
			}
		}
	}
}

// claiming returns an xz file whose index says that it unpacks to 2 GiB.
func claiming(t testing.TB, text string) string {
	packed := []byte(xzipped(t, text))
	index := binary.AppendUvarint([]byte{0, 1, 1}, 2<<30)
	return string(packed) + string(index) + "\x00\x00\x00\x00\x01\x00\x00\x00\x00\x00YZ"
}

func TestBadArchives(t *testing.T) {
	text := strings.Repeat("mdp\n", 50_000)
	cut := func(packed string) string { return packed[:len(packed)-6] }
	announcing := func(size int64) string {
		var header bytes.Buffer
		Must(0, tar.NewWriter(&header).WriteHeader(&tar.Header{Name: "m", Size: size}))(t)
		return gzipped(t, header.String()+text)
	}
	for _, c := range []struct{ name, content, want string }{
		{"gzip cut short", cut(gzipped(t, text)), "f: the file is cut short"},
		{"xz cut short", cut(xzipped(t, text)), "f: the file is cut short"},
		{"an archive cut after its file", cut(gzipped(t, Tar(t, "m", text))), "f: the file is cut short"},
		{"two files", Tar(t, "m.tra", text, "m.lab", text), `several files ("m.tra", "m.lab")`},
		{"no file", Tar(t, "._m", text), "the archive holds no file"},
		{"a model's archive", Tar(t, "index.json", "{}"), "this is a UMB model, not text"},
		// Each of these would fail in another way if it were unpacked first.
		{"xz past the limit", claiming(t, text), "more than the limit of 1024 MiB"},
		{"a file past the limit", announcing(2 << 30), "more than the limit of 1024 MiB"},
		{"an archive past the limit", announcing(5 << 30), "more than the limit of 4096 MiB"},
	} {
		if _, err := source.ReadFile(t.Context(), Write(t, "f", c.content)); err == nil ||
			!strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
}

func TestAPackedFileThatIsCutAnywhereIsRefused(t *testing.T) {
	text := strings.Repeat("0,1,go\n", 20)
	var blocks bytes.Buffer
	z := Must(xz.WriterConfig{BlockSize: 49}.NewWriter(&blocks))(t)
	Must(z.Write([]byte(text)))(t)
	Must(0, z.Close())(t)
	read := func(packed string) ([]byte, error) {
		f, err := source.New(t.Context(), "f", strings.NewReader(packed))
		if err != nil {
			return nil, err
		}
		return f.Text()
	}
	const longestMagic = 6
	for _, packed := range []string{blocks.String(), gzipped(t, text), xzipped(t, Tar(t, "m", text))} {
		for end := longestMagic; end < len(packed); end++ {
			if got, err := read(packed[:end]); err == nil {
				t.Errorf("%d of the %d bytes of %.3q were read as %q", end, len(packed), packed, got)
			}
		}
	}
	const padding = "\x00\x00\x00\x00"
	if got := Must(read(blocks.String() + padding + blocks.String() + padding))(t); string(got) != text+text {
		t.Errorf("two padded streams were read as %q", got)
	}
}

func TestLongNamesInArchives(t *testing.T) {
	for _, format := range []tar.Format{tar.FormatUSTAR, tar.FormatPAX, tar.FormatGNU} {
		long := strings.Repeat("folder/", 20) + "values.bin"
		if format != tar.FormatUSTAR {
			long = strings.Repeat("x", 200) + long
		}
		var packed bytes.Buffer
		w := tar.NewWriter(&packed)
		for _, name := range []string{"./", "./" + long, "index.json"} {
			Must(0, w.WriteHeader(&tar.Header{Name: name, Format: format}))(t)
		}
		Must(0, w.Close())(t)
		archive := Must(source.New(t.Context(), "f", &packed))(t).Archive
		first := archive.Name
		Must(0, archive.Next())(t)
		if first != long || archive.Name != "index.json" || !errors.Is(archive.Next(), io.EOF) {
			t.Errorf("%v: got the files %q and %q", format, first, archive.Name)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	archive := Tar(f, "m.drn", "@type: MDP\r")
	for _, content := range []string{archive, gzipped(f, archive), xzipped(f, archive),
		xzipped(f, "\xff\xfem\x00"), claiming(f, "m")} {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		text, err := source.ReadFile(t.Context(), Write(t, "f", content))
		if err == nil && bytes.HasPrefix(text, []byte("\uFEFF")) {
			t.Error("the text begins with a byte-order mark")
		}
	})
}

func TestNamesFromASpreadsheetStayApart(t *testing.T) {
	for raw, want := range map[string]string{"\xf6ffnen": "öffnen", "\xe4ffnen": "äffnen", "öffnen ≤": "öffnen ≤",
		"5\x80": "5€", "caf\xe9": "café", "": ""} {
		if got := string(source.UTF8([]byte(raw))); got != want {
			t.Errorf("%q: got %q, want %q", raw, got, want)
		}
	}
}

package atomicfile_test

import (
	"os"
	"path/filepath"
	"testing"

	"dtshrink/internal/atomicfile"
	. "dtshrink/internal/mdptest"
)

func TestAFailedWriteChangesNothing(t *testing.T) {
	path := Write(t, "old", "before")
	folder := filepath.Dir(path)
	for _, bad := range []string{filepath.Join(folder, "no", "such"), folder} {
		err := atomicfile.Write(atomicfile.File{Path: path, Content: []byte("after")}, atomicfile.File{Path: bad})
		if err == nil || atomicfile.Check(bad) == nil {
			t.Errorf("%s can be written", bad)
		}
	}
	Must(0, atomicfile.Check(filepath.Join(folder, "new")))(t)
	if got, entries := string(Must(os.ReadFile(path))(t)), Must(os.ReadDir(folder))(t); got != "before" ||
		len(entries) != 1 {
		t.Errorf("the file holds %q, and the folder %v", got, entries)
	}
}

func TestWriteFollowsLinksAndKeepsPermissions(t *testing.T) {
	path := Write(t, "old", "before")
	if err := os.Symlink(path, path+".link"); err != nil {
		t.Skipf("there are no symbolic links here: %v", err)
	}
	before := Must(os.Stat(path))(t).Mode()
	Must(0, atomicfile.Write(atomicfile.File{Path: path + ".link", Content: []byte("after")}))(t)
	if got, mode := string(Must(os.ReadFile(path))(t)), Must(os.Stat(path))(t).Mode(); got != "after" || mode != before {
		t.Errorf("the file holds %q with the mode %v", got, mode)
	}
}

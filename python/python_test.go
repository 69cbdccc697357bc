// Package python_test runs the tests of the Python package, so that one command tests all.
package python_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	. "dtshrink/internal/mdptest"
)

func TestThePythonPackage(t *testing.T) {
	Require(t, "python3")
	if out, err := exec.CommandContext(t.Context(), "python3", "-c", "import numpy, pytest").CombinedOutput(); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatalf("python3 needs numpy and pytest: %s", out)
		}
		t.Skip("python3 lacks numpy or pytest")
	}
	// The cache of go test notes the folders that a test lists, so after this any edit makes it run again.
	Must(0, filepath.WalkDir(Root("."), func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		return err
	}))(t)
	pytest := exec.CommandContext(t.Context(), "python3", "-B", "-m", "pytest", "-q", "-rs", "-p", "no:cacheprovider")
	pytest.Dir = Root(".")
	out, err := pytest.CombinedOutput()
	if t.Logf("%s", out); err != nil {
		t.Fail()
	}
}

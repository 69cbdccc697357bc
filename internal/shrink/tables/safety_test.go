package tables

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/verdict"
	"dtshrink/table"
	"dtshrink/tree"
)

// The search is given a wrong tree here, as a fault in it might.
func TestAWrongTreeForATableNeverLeaves(t *testing.T) {
	path := filepath.Join(t.TempDir(), "t.csv")
	errWrite := os.WriteFile(path, []byte("x,y,u\n0,0,a\n1,1,b\n"), 0o600)
	rows, errRead := table.Read(t.Context(), path, table.ReadOptions{})
	if err := errors.Join(errWrite, errRead); err != nil {
		t.Fatal(err)
	}
	right := tree.Split("x", 0.5, tree.Leaf("a"), tree.Leaf("b"))
	for _, isAlone := range []bool{false, true} {
		saved := 0
		r := &reduction{Options: Options{Asked: verdict.Asked{Rule: allowed.Exactly, Ignore: []string{"y"}},
			Warn: func(string) {}, Vars: []string{"x", "y"},
			Checkpoint: func(*tree.Node) error { saved++; return nil }}}
		err := r.fromTable(t.Context(), (*allowed.Handle)(rows), nil)
		if isAlone {
			err = r.fromTree(t.Context(), right)
		}
		_, errRight := r.certify(t.Context(), right)
		if err := errors.Join(err, errRight); err != nil {
			t.Fatal(err)
		}
		for _, wrong := range []*tree.Node{tree.Leaf("a"), tree.Leaf("a", "b"), tree.Split("y", 0.5, right, right)} {
			_, err := r.certify(t.Context(), wrong)
			if err == nil || !strings.Contains(err.Error(), "failed its check") || saved != 1 {
				t.Errorf("%s: got %v, and %d checkpoints", wrong.Label(), err, saved)
			}
		}
	}
}

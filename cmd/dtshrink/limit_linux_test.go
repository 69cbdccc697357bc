package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
)

func TestALargeModelIsRefusedUnderUlimit(t *testing.T) {
	// The test binary is linked with the C library, whose threads each reserve much address space.
	binary := filepath.Join(t.TempDir(), "dtshrink")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	model := Write(t, "m", "mdp module m x : [0..100000000]; [a] x<100000000 -> (x'=x+1); endmodule")
	for _, limit := range []string{"-v 2000000", "-d 500000"} {
		out, err := exec.CommandContext(t.Context(), "sh", "-c",
			"ulimit "+limit+`; exec "$0" eval "$1" --prop "Pmax=? [F false]"`, binary, model).CombinedOutput()
		if err == nil || !strings.Contains(string(out), "too many for the") {
			t.Errorf("under ulimit %s got %v and %.300s", limit, err, out)
		}
	}
}

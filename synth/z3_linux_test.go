package synth_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "dtshrink/internal/mdptest"
	"dtshrink/synth"
)

// Each stand-in for Z3 misbehaves in one way. None may cause a wrong answer or outlive the call.
func TestBrokenZ3(t *testing.T) {
	m := Courier(t)
	want := Must(synth.Synthesize(t.Context(), m, synth.Options{Depth: 1}))(t).Evaluation.Value
	answer := func(text string) string {
		return `while read -r line; do case "$line" in *check-sat*) echo '` + text +
			`';; *get-*) echo '((b0 -1))';; esac; done`
	}
	for name, script := range map[string]string{
		"dies": "exit 1", "hangs": "sleep 1000 & echo $! >>$0.pids; wait", "does not know": answer("unknown"),
		"reports an error": answer(`(error "out of (memory")`), "gives a wrong model": answer("sat"),
		"gives a wrong core": answer("unsat"),
	} {
		t.Run(name, func(t *testing.T) {
			fake := Write(t, "z3", "#!/bin/sh\necho $$ >>$0.pids\n"+script+"\n")
			if err := os.Chmod(fake, 0o700); err != nil {
				t.Fatal(err)
			}
			t.Setenv("PATH", filepath.Dir(fake)+":"+os.Getenv("PATH"))
			o := synth.Options{Depth: 1, Solver: synth.Z3, Jobs: 2}
			if name == "hangs" {
				o.Timeout = 5 * time.Second
			}
			r := Must(synth.Synthesize(t.Context(), m, o))(t)
			if r.Bound < want-1e-12 || r.Status == synth.Optimal &&
				(name != "does not know" || !Close(r.Evaluation.Value, want)) {
				t.Errorf("got %+v, but the best value is %v", r, want)
			}
			for pid := range strings.FieldsSeq(string(Must(os.ReadFile(fake + ".pids"))(t))) {
				awaitEnd(t, pid)
			}
		})
	}
}

// awaitEnd fails if a process stays. One that was killed still needs a turn on a processor to end.
func awaitEnd(t *testing.T, pid string) {
	t.Helper()
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		status, err := os.ReadFile("/proc/" + pid + "/stat")
		if err != nil || strings.Contains(string(status), ") Z ") {
			return
		}
		if time.Since(start) > time.Minute {
			t.Fatalf("a process is left: %s", status)
		}
	}
}

func TestMissingZ3(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	_, err := synth.Synthesize(t.Context(), Courier(t), synth.Options{Depth: 1, Solver: synth.Z3})
	if err == nil || !strings.Contains(err.Error(), "apt-get install z3") {
		t.Errorf("got %v, want the install command", err)
	}
}

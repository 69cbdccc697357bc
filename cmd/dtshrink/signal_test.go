//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
)

func TestSignalsLeaveAWholeTreeOrTheOldFile(t *testing.T) {
	m := Courier(t)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			output := Write(t, "out.json", "earlier")
			checkpoint := filepath.Join(filepath.Dir(output), "checkpoint.json")
			var summary strings.Builder
			run := exec.CommandContext(t.Context(), "dtshrink",
				"reduce", Root("examples/courier/courier.prism"), Root("examples/courier/tree.json"),
				"--timeout", "1m", "--checkpoint", checkpoint, "-o", output, "--json")
			run.Stdout = &summary
			Must(0, run.Start())(t)
			for tries := 0; tries < 6000; tries++ { // the first checkpoint shows that the search has begun
				if _, err := os.Stat(checkpoint); err == nil {
					break
				}
				time.Sleep(10 * time.Millisecond)
			}
			Must(0, run.Process.Signal(signal))(t)
			err, trees := run.Wait(), []string{checkpoint, output}
			if signal == syscall.SIGKILL {
				if trees = trees[:1]; string(Must(os.ReadFile(output))(t)) != "earlier" {
					t.Error("the earlier file was changed")
				}
			} else if err != nil || !strings.Contains(summary.String(), `"status":"interrupted"`) {
				t.Errorf("got %v and %s, want an interrupted run that ends well", err, &summary)
			}
			for _, path := range trees {
				if e := Must(m.Evaluate(t.Context(), Bind(t, m, Must(dtio.ReadTree(path))(t))))(t); e.Normalized < 0.99 {
					t.Errorf("%s misses the budget: %+v", path, e)
				}
			}
		})
	}
}

func TestASilentPipeDoesNotOutlastTheTimeout(t *testing.T) {
	for _, files := range [][]string{{"-"}, {Root("examples/courier/courier.prism"), "-"}} {
		run := exec.CommandContext(t.Context(), "dtshrink", append([]string{"reduce", "--timeout", "10ms"}, files...)...)
		Must(run.StdinPipe())(t)
		if out, err := run.CombinedOutput(); err == nil || !strings.Contains(string(out), "the --timeout ran out") {
			t.Errorf("got %v and %s, want the timeout", err, out)
		}
	}
}

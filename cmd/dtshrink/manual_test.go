package main

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"dtshrink/internal/mdptest"
)

var update = flag.Bool("update", false, "write what the commands print into the manual")

var (
	// A block is a file to save ("```c main.c"), commands ("```sh"), or the output of the last commands ("```text").
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w*) ?([^\n]*)\n(.*?)^```$")
	runningTime = regexp.MustCompile(`after [\d.]+ s`)
)

// goCommand stands in for go: this test is itself part of "go test", and it has the binary that "go run" would build.
const goCommand = `go() {
	case "$1 $2" in
	"run ./cmd/dtshrink") shift 2; dtshrink "$@" ;;
	"test ./...") ;;
	*) echo "unexpected: go $*"; return 1 ;;
	esac
}
`

func TestTheManualsCommandsPrintWhatItShows(t *testing.T) {
	for page, needs := range map[string]string{"README.md": "sh", "docs/tutorial.md": "cc", "docs/tables.md": "sh",
		"docs/checking.md": "sh", "docs/games.md": "sh", "docs/linear.md": "sh"} {
		t.Run(page, func(t *testing.T) {
			mdptest.Require(t, needs)
			folder := t.TempDir()
			if err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(mdptest.Root("examples"))); err != nil {
				t.Fatal(err)
			}
			printed, compared := "", 0
			content := mdptest.Must(os.ReadFile(mdptest.Root(page)))(t)
			for _, block := range fencedBlock.FindAllStringSubmatch(string(content), -1) {
				switch language, file, text := block[1], block[2], block[3]; {
				case file != "":
					if err := os.WriteFile(filepath.Join(folder, file), []byte(text), 0o666); err != nil {
						t.Fatal(err)
					}
				case language == "python", language == "yaml", language == "cpp": // numpy, CI and SCOTS are not at hand
				case language == "sh":
					printed = runShell(t, folder, text)
				default:
					compared++
					switch {
					case runningTime.ReplaceAllString(printed, "") == runningTime.ReplaceAllString(text, ""):
					case *update:
						content = bytes.Replace(content, []byte(text), []byte(printed), 1)
						mdptest.Must(0, os.WriteFile(mdptest.Root(page), content, 0o666))(t)
					// Other processors fuse multiplications and additions, which can lead the search to another tree.
					case runtime.GOARCH == "amd64":
						t.Errorf("the commands print\n%s\nbut the page shows\n%s", printed, text)
					}
				}
			}
			if compared == 0 {
				t.Error("the page shows no output")
			}
		})
	}
}

func runShell(t *testing.T, folder, commands string) string {
	t.Helper()
	// The look for side effects has little time, and a busy machine can take that away.
	const attempts = 5
	for attempt := 1; ; attempt++ {
		shell := exec.CommandContext(t.Context(), "sh", "-ec", goCommand+commands)
		// The tree depends on the number of workers, and the pages show runs on two cores.
		shell.Dir, shell.Env = folder, append(os.Environ(), "GOMAXPROCS=2")
		var warnings strings.Builder
		shell.Stderr = &warnings
		printed, err := shell.Output()
		if err != nil {
			t.Fatalf("%s%v: %s%s", commands, err, printed, &warnings)
		}
		if attempt == attempts || !strings.Contains(string(printed), "no time was left") {
			return string(printed)
		}
	}
}

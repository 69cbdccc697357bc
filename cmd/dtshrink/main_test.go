package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/urfave/cli/v2"

	"dtshrink/dtio"
	"dtshrink/internal/files"
	"dtshrink/internal/mdptest"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"dtshrink": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("MODEL", mdptest.Root("examples/courier/courier.prism"))
			env.Setenv("TREE", mdptest.Root("examples/courier/tree.json"))
			env.Setenv("LIFT", mdptest.Root("examples/lift"))
			env.Setenv("DATA", mdptest.Root("testdata/courier"))
			env.Setenv("RELEASED", mdptest.Root("testdata/released"))
			env.Setenv("UMB", mdptest.Root("internal/format/explicit/testdata/umb/courier.storm-default.umb"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
		// [has:PROGRAM] is [exec:PROGRAM], but in CI nothing may be skipped.
		Condition: func(condition string) (bool, error) {
			_, err := exec.LookPath(condition[len("has:"):])
			if os.Getenv("CI") == "true" {
				return true, err
			}
			return err == nil, nil
		},
	})
}

// status runs "status N ARGS...": dtshrink with the arguments, which must exit with N.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if exit, ok := ts.Exec("dtshrink", args[1:]...).(*exec.ExitError); ok { //nolint:errorlint // Exec does not wrap
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("the exit status is %d, want %s", got, args[0])
	}
}

func TestMissingGraphvizIsReportedBeforeAnyWork(t *testing.T) {
	run := exec.CommandContext(t.Context(), "dtshrink", "reduce", "no such model",
		"-o", filepath.Join(t.TempDir(), "tree.pdf"))
	run.Env = append(os.Environ(), "PATH=")
	if out, err := run.CombinedOutput(); err == nil || !strings.Contains(string(out), "apt-get install graphviz") {
		t.Errorf("got %v and %q, want the install command", err, out)
	}
}

func TestNoFlagThatIsGivenTwiceIsDropped(t *testing.T) {
	app := newApp()
	for _, command := range app.Commands {
		for _, flag := range command.Flags {
			names := flag.Names()
			first, second := "--"+names[0]+"=1", "-"+names[len(names)-1]+"=0"
			args, err := flagsFirst(app, []string{"dtshrink", command.Name, first, "file", second})
			_, isRepeatable := flag.(*cli.StringSliceFlag)
			if isRepeatable && (err != nil || len(args) != 6) || !isRepeatable && !errors.As(err, new(files.UsageError)) {
				t.Errorf("%s %s %s: got %q and %v", command.Name, first, second, args, err)
			}
			if _, err := flagsFirst(app, []string{"dtshrink", command.Name, first, first}); err != nil {
				t.Errorf("%s with the same %s twice: %v", command.Name, first, err)
			}
		}
	}
}

func TestAReleasedFrontKeepsItsValues(t *testing.T) {
	m, folder := mdptest.Courier(t), mdptest.Root("testdata/released/front")
	table := mdptest.Must(os.ReadFile(filepath.Join(folder, files.FrontTable)))(t)
	rows := mdptest.Must(csv.NewReader(bytes.NewReader(table)).ReadAll())(t)
	if len(rows) < 3 {
		t.Fatalf("the table has %d rows", len(rows))
	}
	for _, row := range rows[1:] {
		root := mdptest.Must(dtio.ReadTree(filepath.Join(folder, row[7])))(t)
		got := mdptest.Must(m.Evaluate(t.Context(), mdptest.Bind(t, m, root)))(t).Value
		if want := mdptest.Must(strconv.ParseFloat(row[2], 64))(t); !mdptest.Close(got, want) ||
			strconv.Itoa(root.Size()) != row[0] {
			t.Errorf("%s has %d nodes and the value %v, want %v", row[7], root.Size(), got, row)
		}
	}
}

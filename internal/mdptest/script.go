package mdptest

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"dtshrink/dtio"
	"dtshrink/mdp"
)

// Scripts runs the txtar files in the folder testdata. Their commands are:
//
//	optimum WANT MODEL [FLAG...]
//	value WANT MODEL CONTROLLER [FLAG...]
//	refused TEXT MODEL [CONTROLLER] [FLAG...]
//	edit FROM TO OLD NEW [OLD NEW...]
//
// The flags are -prop, whose default is $PROP, -name, -config and -scheduler.
// Warnings go to the standard error of the script. $ROOT is the root of the module.
func Scripts(t *testing.T) {
	t.Helper()
	run := scriptRun{t}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", Root(""))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"optimum": run.worth,
			"value":   run.worth,
			"refused": run.refused,
			"edit":    edit,
		},
	})
}

type scriptRun struct{ t *testing.T }

func (r scriptRun) worth(ts *testscript.TestScript, _ bool, args []string) {
	want, err := strconv.ParseFloat(args[0], 64)
	ts.Check(err)
	got, err := r.evaluate(ts, args[1:])
	ts.Check(err)
	if !Close(got, want) {
		ts.Fatalf("got %v, want %v", got, want)
	}
}

func (r scriptRun) refused(ts *testscript.TestScript, _ bool, args []string) {
	got, err := r.evaluate(ts, args[1:])
	if err == nil {
		ts.Fatalf("got the value %v, want an error", got)
	}
	message := strings.ReplaceAll(err.Error(), ts.MkAbs("")+string(os.PathSeparator), "")
	if !strings.Contains(message, args[0]) {
		ts.Fatalf("got the error: %s", message)
	}
}

func edit(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	for change := range slices.Chunk(args[2:], 2) {
		if !strings.Contains(text, change[0]) {
			ts.Fatalf("%s does not have %q", args[0], change[0])
		}
		text = strings.ReplaceAll(text, change[0], strings.ReplaceAll(change[1], `\n`, "\n"))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(text), 0o600))
}

// evaluate returns the value of the controller or, if there is none, the optimum.
func (r scriptRun) evaluate(ts *testscript.TestScript, args []string) (float64, error) {
	var files []string
	for ; len(args) > 0 && !strings.HasPrefix(args[0], "-"); args = args[1:] {
		files = append(files, ts.MkAbs(args[0]))
	}
	var options mdp.Options
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.StringVar(&options.Property, "prop", ts.Getenv("PROP"), "")
	flags.StringVar(&options.PropertyName, "name", "", "")
	config := flags.String("config", "", "")
	scheduler := flags.String("scheduler", "", "")
	ts.Check(flags.Parse(args))

	ctx, warnings := r.t.Context(), ts.Stderr()
	m, err := mdp.Load(ctx, files[0], options)
	if err != nil {
		return 0, err
	}
	_, _ = fmt.Fprintln(warnings, strings.Join(m.Warnings(), "\n"))
	if len(files) == 1 {
		ends, err := m.Range(ctx)
		return ends.Optimum.Value, err
	}
	var names mdp.Names
	if *config != "" {
		names, err = dtio.ReadConfig(ts.MkAbs(*config))
		ts.Check(err)
	}
	if *scheduler != "" {
		learned, err := dtio.Read(ts.MkAbs(*scheduler))
		ts.Check(err)
		names.Scheduler = learned.Scheduler
	}
	policy, err := BindFile(ctx, m, files[1], names)
	if err != nil {
		return 0, err
	}
	_, _ = fmt.Fprintln(warnings, strings.Join(policy.Warnings(), "\n"))
	evaluation, err := m.Evaluate(ctx, policy)
	return evaluation.Value, err
}

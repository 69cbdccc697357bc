// Command dtshrink shrinks decision trees for Markov decision processes within a certified error budget.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/urfave/cli/v2"

	"dtshrink/internal/present"
	"dtshrink/internal/source"
)

// Exit statuses.
const (
	exitBadInput = 1
	exitUsage    = 2
	exitNo       = 3 // there is no tree, a check fails, or two trees differ
)

func main() {
	// The heap is a few large arrays with no pointers, so collecting early costs little.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
		// This memory is never touched. It keeps a small heap from being collected all the time.
		defer runtime.KeepAlive(make([]byte, 64<<20))
	}
	// The first signal ends the search, and the best tree is still written. A second one ends the process.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	app := newApp()
	args, err := flagsFirst(app, os.Args)
	if err == nil {
		err = app.RunContext(ctx, args)
	}
	if err != nil {
		os.Exit(report(err, os.Args))
	}
}

func newApp() *cli.App {
	app := &cli.App{
		Name:      "dtshrink",
		Usage:     "shrink decision trees for MDPs within a certified error budget",
		Version:   present.NewOrigin().Release(),
		UsageText: "dtshrink COMMAND [FILE...] [flags]",
		Commands: []*cli.Command{reduceCommand(), synthCommand(), mapCommand(), evalCommand(),
			checkCommand(), diffCommand(), exportCommand(), completionCommand()},
		ExitErrHandler: func(*cli.Context, error) {},
		OnUsageError:   onUsageError,
		// File names may hold commas.
		DisableSliceFlagSeparator: true,
	}
	var names []string
	for _, command := range app.Commands {
		command.OnUsageError, command.HideHelpCommand = onUsageError, true
		names = append(names, command.Name)
	}
	app.Action = func(c *cli.Context) error {
		if c.NArg() > 0 {
			return usagef("unknown command %q%s", c.Args().First(), source.Nearest(c.Args().First(), names))
		}
		c.App.Writer = os.Stderr
		return errors.Join(cli.ShowAppHelp(c), usagef("no command given"))
	}
	return app
}

package present

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model"
)

// Explain words an error of the library for the user of the command.
func Explain(err error) string {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		err = fmt.Errorf("the --timeout ran out before there was a result (%w)", err)
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted before there was a result")
	case errors.Is(err, problem.ErrReachesTooMuch):
		err = fmt.Errorf("%w\neval --simulate N estimates the value of a tree, and builds no state", err)
	case model.IsTooLarge(err):
		err = fmt.Errorf("%w\nto value a tree on such a model, eval --tree-only builds only the states that it reaches, "+
			"and eval --simulate N builds none", err)
	}
	return InFlags(err.Error())
}

// InFlags rewords a message for the user of the command. The library names what a Go program would set or call.
func InFlags(message string) string { return inFlags.Replace(message) }

var inFlags = strings.NewReplacer(flagNames...)

// flagNames has pairs of a name in the library and what the command has for it. A name stands before any that it begins
// with.
var flagNames = []string{
	"check.Options.Input", "--input",
	"dtio.ReadConfig", "--config",
	"mdp.Names.Actions", "--actions",
	"mdp.Names.Scheduler", "--scheduler",
	"mdp.Names.Vars", "--vars",
	"mdp.Options.Also", "--also",
	"mdp.Options.Constants", "--const",
	"mdp.Options.From", "--from",
	"mdp.Options.Ignore", "--ignore",
	"mdp.Options.Keep", "--keep",
	"mdp.Options.MaxStates", "--max-states",
	"mdp.Options.PropertyFile", "--props",
	"mdp.Options.PropertyName", "--name",
	"mdp.Options.Property", "--prop",
	"mdp.Options.Tests", "--tests",
	"output.Tree.Deadline", "the --timeout",
	"output.Tree.Integers", "--integers",
	"output.Tree.Model", "--model",
	"output.Tree.Table", "--table",
	"output.Tree.Write with no deadline", "dtshrink export --model",
	"reduce.Absolute", "--abs-error",
	"reduce.Normalized", "--error",
	"reduce.Options.MaxNodes", "--max-nodes",
	"reduce.Options.Strict", "--strict",
	"reduce.Relative", "--rel-error",
	"reduce.TableOptions.Domain", "--domain",
	"reduce.TableOptions.Ignore", "--ignore",
	"reduce.TableOptions.Tests", "--tests",
	"reduce.Table", "dtshrink reduce",
	"synth.Map", "dtshrink map",
	"synth.Native", "--solver native",
	"table.ReadOptions.Costs", "--costs",
	"table.ReadOptions.Values", "--values",
	"table.ReadOptions.Ignore", "--ignore",
	"table.ReadOptions.Outputs", "--outputs",
	"table.ReadOptions.Target", "--target",
	"table.ReadOptions.Transitions", "--transitions",
	"viz.Options.MaxDepth", "export --max-depth",
}

package mdp

import (
	"context"

	"dtshrink/internal/certify/problem"
)

// Options says how to load a model.
type Options struct {
	// Property is the objective, such as `Pmax=? [ F "goal" ]`.
	Property string
	// PropertyFile names a file that holds the objective. If neither is set, the objective is taken from the JANI model,
	// or else from the only property file beside the model, or else from the property file that has the model's name.
	PropertyFile string
	// PropertyText, if set, is the content of the property file, which then need not exist.
	PropertyText string
	// PropertyName picks one of several properties, by name or by number from 1.
	PropertyName string
	// Constants gives undefined constants their values, such as "K": "2".
	Constants map[string]string
	// MaxStates is the most states that a model may have. With 0, the limit
	// follows from the machine's memory.
	MaxStates int
	// Progress, if set, is told often how many states have been found.
	Progress func(states int)

	// From is a condition on states, such as "x<3" or "true". The budget then holds from each
	// reachable state that meets it, past the goal too, and not only from the initial ones.
	From string
	// Keep lists further properties that a tree must meet from the initial states. Each is a property's text, or a name
	// or number as for PropertyName. For a threshold such as P<=0.01, the tree's own value must meet it. A query such as
	// Pmax=? may lose the share KeepError of the input's value or, with no input, of its optimum.
	Keep []string
	// KeepError is a share: 0.01 means 1%, which is also the default if it is nil.
	KeepError *float64
	// Also lists sets of constants that replace those of Constants, or of the model. Every requirement holds with each
	// set too.
	Also []map[string]string

	// Ignore names variables that no tree made for the model may test, nor any formula that reads one.
	Ignore []string
	// Tests lists what such a tree may test beside "variable <= bound": "equal" for x == 3, "difference" for
	// x - y <= 2, "formulas" for all integer and boolean formulas and labels of the model, or the name of one.
	Tests []string

	// Jobs is the number of workers that build the states; 0 means one for each core. The model does not depend on it.
	Jobs int
}

// Load reads a model from a file, or from standard input if path is "-", and
// builds its states: once for each property and each set of constants that the
// options name. The format is told from the content.
func Load(ctx context.Context, path string, o Options) (*Model, error) {
	list, err := problem.Load(ctx, path, problem.Options(o))
	if err != nil {
		return nil, err
	}
	return (*Model)(problem.NewHandle(list)), nil
}

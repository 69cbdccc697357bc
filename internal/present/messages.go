package present

import (
	"context"
	"errors"
	"fmt"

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

// InFlags is a stand-in.
func InFlags(message string) string { return message }

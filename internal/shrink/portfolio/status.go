package portfolio

import (
	"context"
	"errors"
	"strconv"
)

// Status says why a search ended.
type Status int

// The ways in which a search ends.
const (
	Stalled Status = iota
	Optimal
	Timeout
	Interrupted
)

func (s Status) String() string {
	if s < Stalled || s > Interrupted {
		return "status " + strconv.Itoa(int(s))
	}
	return [...]string{"stalled", "optimal", "timeout", "interrupted"}[s]
}

// StatusOf tells how a search that proved nothing ended, from the caller's context and the search's error.
func StatusOf(ctx context.Context, err error) Status {
	switch {
	case err == nil:
		return Stalled
	case errors.Is(ctx.Err(), context.Canceled):
		return Interrupted
	}
	return Timeout
}

package synth

import (
	"dtshrink/internal/shrink/family"
	"dtshrink/internal/shrink/portfolio"
)

// Status says why a search ended.
type Status int

// The ways in which a search ends.
const (
	Stalled     = Status(portfolio.Stalled)     // it stopped finding anything better
	Optimal     = Status(portfolio.Optimal)     // it is proved that there is nothing better
	Timeout     = Status(portfolio.Timeout)     // the time ran out
	Interrupted = Status(portfolio.Interrupted) // its context was cancelled
)

// String returns the status in lower case.
func (s Status) String() string { return portfolio.Status(s).String() }

// Solver decides whether a set of trees has one that plays a policy.
type Solver int

// The solvers.
const (
	Native = Solver(family.Native) // a search over bit sets, built in
	Z3     = Solver(family.Z3)     // the paper's SMT encoding, on a z3 from the PATH
)

package model

import (
	"errors"
	"fmt"
	"math"
)

// Limits on one state.
const (
	MaxChoices  = 65_534
	MaxOutcomes = 1 << 24 // transitions, which synchronization multiplies
)

// The errors for a state that is beyond those limits.
var (
	ErrTooManyChoices  = fmt.Errorf("there are more than the limit of %d choices", MaxChoices)
	ErrTooManyOutcomes = tooLarge("synchronization gives one state more than %d transitions", MaxOutcomes)
)

var errTooManyTransitions = tooLarge("the model has more than 2^31 transitions, which no setting allows")

// Limit bounds the size of a model, so that one too large for the machine is
// refused before the kernel ends the process.
type Limit struct {
	States int    // if positive, the most states; it then replaces Memory
	Memory uint64 // bytes that a whole run may take; 0 for no limit
	// OnlyValues says that the model is not searched, which takes more memory.
	OnlyValues bool
	// Progress, if set, is told the number of states at each check.
	Progress func(states int)
}

// The peak memory of a whole reduction, from measurements. Grid worlds take the most, and on a small one the fixed
// memory of the process can take a run past this estimate.
const (
	bytesPerState      = 400
	bytesPerWord       = 32
	bytesPerTransition = 240
)

// TooLargeError says that a model is beyond a Limit.
type TooLargeError struct{ error }

// Check returns an error once a model has outgrown the limit. Words is the size of one packed state.
func (l Limit) Check(states, transitions, words int) error {
	if l.Progress != nil {
		l.Progress(states)
	}
	need := bytesFor(states, transitions, words)
	switch {
	case states >= math.MaxInt32/2:
		return tooLarge("the model has more than %d states, which no setting allows", math.MaxInt32/2)
	case transitions >= math.MaxInt32:
		return errTooManyTransitions
	case l.States > 0 && states > l.States:
		return tooLarge("the model has more than %d states; raise mdp.Options.MaxStates to go on", l.States)
	case l.States <= 0 && l.Memory > 0 && need > l.Memory:
		return tooLarge("the model has more than %d states and %d transitions, too many for the %.1f GB of memory here; "+
			"set mdp.Options.MaxStates to try all the same", states, transitions, float64(l.Memory)/1e9)
	}
	return nil
}

func bytesFor(states, transitions, words int) uint64 {
	return uint64(states)*(bytesPerState+bytesPerWord*uint64(words)) + uint64(transitions)*bytesPerTransition
}

// admits reports whether a model of the given size is within the limit.
func (l Limit) admits(states, transitions, words int) bool {
	l.Progress = nil
	return l.Check(states, transitions, words) == nil
}

// Beside returns the limit for one more model, which is held together with m.
func (l Limit) Beside(m *Model) Limit {
	if l.Memory > 0 {
		l.Memory -= min(l.Memory-1, bytesFor(m.States(), len(m.To), m.Words))
	}
	return l
}

func tooLarge(format string, args ...any) error { return TooLargeError{fmt.Errorf(format, args...)} }

// IsTooLarge reports whether an error is a TooLargeError.
func IsTooLarge(err error) bool {
	_, is := errors.AsType[TooLargeError](err)
	return is
}

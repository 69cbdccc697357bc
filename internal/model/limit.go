package model

import (
	"errors"
	"fmt"
	"math"

	"dtshrink/internal/model/sparse"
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
	// Searchers is the number of workers that will search the model for a tree, or 0 if it is only valued.
	Searchers int
	// Progress, if set, is told the number of states at each check.
	Progress func(states int)
}

// footprint is the bytes that a run takes for each state and each transition.
type footprint struct{ state, transition uint64 }

func (f footprint) of(states, transitions int) uint64 {
	return uint64(states)*f.state + uint64(transitions)*f.transition
}

// These are from measurements of the peak memory.
var (
	valuing   = footprint{160, 65}
	searching = footprint{90, 65} // beside that
	searcher  = footprint{50, 0}  // for each worker
	// Each who solves the model takes this for the largest strongly connected component, as in a grid world.
	solving = footprint{600, 30}
)

const bytesPerWord = 16 // of a packed state

// TooLargeError says that a model is beyond a Limit.
type TooLargeError struct{ error }

// Check returns an error once a model has outgrown the limit. Words is the size of one packed state.
func (l Limit) Check(states, transitions, words int) error {
	if l.Progress != nil {
		l.Progress(states)
	}
	switch {
	case states >= math.MaxInt32/2:
		return tooLarge("the model has more than %d states, which no setting allows", math.MaxInt32/2)
	case transitions >= math.MaxInt32:
		return errTooManyTransitions
	case l.States > 0 && states > l.States:
		return tooLarge("the model has more than %d states; raise mdp.Options.MaxStates to go on", l.States)
	case l.lacks(l.bytesFor(states, transitions, words)):
		return l.beyondMemory(fmt.Sprintf("more than %d states and %d transitions", states, transitions))
	}
	return nil
}

func (l Limit) lacks(bytes uint64) bool { return l.States <= 0 && l.Memory > 0 && bytes > l.Memory }

func (l Limit) beyondMemory(size string) error {
	return tooLarge("the model has %s, too many for the %.1f GB of memory here; "+
		"set mdp.Options.MaxStates to try all the same", size, float64(l.Memory)/1e9)
}

func (l Limit) bytesFor(states, transitions, words int) uint64 {
	bytes := valuing.of(states, transitions) + uint64(states*words)*bytesPerWord
	if l.Searchers > 0 {
		bytes += searching.of(states, transitions) + uint64(l.Searchers)*searcher.of(states, transitions)
	}
	return bytes
}

// CheckCycles returns an error if the largest strongly connected component of a model takes a run beyond the limit.
// Most models have only small ones, so Check leaves them out.
func (l Limit) CheckCycles(m *Model) error {
	need := func(states, transitions int) uint64 {
		return l.bytesFor(m.States(), len(m.To), m.Words) + uint64(1+l.Searchers)*solving.of(states, transitions)
	}
	if !l.lacks(need(m.States(), len(m.To))) || m.Horizon > 0 {
		return nil
	}
	graph := sparse.NewComponents(m.States())
	for s := range m.Origins {
		graph.Visit(s, m.Successors)
	}
	for i := range graph.Len() {
		members, transitions := graph.Members(i), 0
		for _, s := range members {
			transitions += len(m.Successors(s))
		}
		if l.lacks(need(len(members), transitions)) {
			return l.beyondMemory(fmt.Sprintf("%d states, of which %d are strongly connected", m.States(), len(members)))
		}
	}
	return nil
}

// admits reports whether a model of the given size is within the limit.
func (l Limit) admits(states, transitions, words int) bool {
	l.Progress = nil
	return l.Check(states, transitions, words) == nil
}

// Beside returns the limit for one more model, which is held together with m.
func (l Limit) Beside(m *Model) Limit {
	if l.Memory > 0 {
		l.Memory -= min(l.Memory-1, l.bytesFor(m.States(), len(m.To), m.Words))
	}
	return l
}

func tooLarge(format string, args ...any) error { return TooLargeError{fmt.Errorf(format, args...)} }

// IsTooLarge reports whether an error is a TooLargeError.
func IsTooLarge(err error) bool {
	_, is := errors.AsType[TooLargeError](err)
	return is
}

package anneal

import (
	"slices"

	"dtshrink/internal/shrink/compressed"
)

// line is a run of episodes that build on each other's trees. It can be put aside between them.
type line struct {
	origin origin
	narrow bool // its first stage tests only variables
	front  Front
	donors []*compressed.Tree // where its last episodes ended

	episodes int
	stages   int       // that it has completed
	best     Candidate // after the last episode that gained
	gainedIn int       // that episode
}

// origin is how a line comes by its first tree.
type origin int

const (
	asGiven   origin = iota // the best tree from before the search
	refitted                // one that is grown to play much as that does
	ascending               // the fallback, from which it climbs
	following               // the best tree of all lines, with the others as donors
)

// isIndependent reports whether the line owes nothing to another.
func (l *line) isIndependent() bool { return l.origin != following }

// endsStage reports whether the last episode completed a stage. Stages end where Luby's
// sequence has had its longest term so far, so each is about twice as long as the last.
func (l *line) endsStage() bool { return l.episodes+1 == (firstStage+1)<<l.stages }

// isStale reports whether the line has gained nothing for most of its life.
func (l *line) isStale() bool { return l.episodes >= staleAfter*l.gainedIn+firstStage }

// withLatest appends to a list that keeps only its last items.
func withLatest[T any](list []T, item T, most int) []T {
	return append(slices.Clone(list[max(len(list)-most+1, 0):]), item)
}

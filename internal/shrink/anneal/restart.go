package anneal

import (
	"slices"

	"dtshrink/internal/shrink/compressed"
)

// restart is a sequence of episodes that build on each other's trees. It can wait between two episodes.
type restart struct {
	origin      origin
	confinement confinement
	front       Front
	donors      []*compressed.Tree // where its last episodes ended

	episodes int
	stages   int       // the stages that it has completed
	best     Candidate // its best tree, as of the last episode that gained
	gainedIn int       // the number of that episode
}

// origin is how a restart comes by its first tree.
type origin int

const (
	asGiven   origin = iota // the best tree from before the search
	refitted                // a tree that is grown anew to play much as the given one does
	fromLeaf                // one fallback leaf, from which the restart grows a tree
	following               // the best tree of all restarts, with the others as donors of subtrees
)

// isIndependent reports whether the restart owes nothing to another.
func (l *restart) isIndependent() bool { return l.origin != following }

const firstStage = 3 // episodes; one less than a power of 2 [1, 15]

// endsStage reports whether the last episode completed a stage. Stages end where Luby's
// sequence has had its longest term so far, so each is about twice as long as the last.
func (l *restart) endsStage() bool { return l.episodes+1 == (firstStage+1)<<l.stages }

const staleAfter = 3 // times the episodes that the restart took for its best tree [2, 10]

// isStale reports whether the restart has gained nothing for most of its episodes.
func (l *restart) isStale() bool { return l.episodes >= staleAfter*l.gainedIn+firstStage }

// withLatest appends to a list that keeps only its last items.
func withLatest[T any](list []T, item T, most int) []T {
	return append(slices.Clone(list[max(len(list)-most+1, 0):]), item)
}

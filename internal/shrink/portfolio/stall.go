package portfolio

// Stall tells, by work alone, when a search has stopped making progress. It waits in proportion to all that the best
// tree took, building the model included, and the less the more lines of search came to that result on their own.
type Stall struct {
	// Persistence multiplies the wait. It is 1 for the smallest tree, where a line's result says most about the others'.
	Persistence int

	least    int // what even a tiny model gets
	brief    int // what any other gets: a second or two
	building int
	progress int
}

const (
	leastRounds = 6
	stateWork   = 1 << 19 // for each decision state, up to briefWork
	briefWork   = 400 << 20
	// transitionWork is about what it takes to build, solve and compress one transition.
	transitionWork = 300
	// loneWait is how many times its work up to the best tree a search goes on while only one line has that tree.
	loneWait = 4
	// buildingWait is the same for the work of building, which says less about how hard the search is.
	buildingWait = 2
	// mostWait limits what a late gain earns, since few gains come after so long a silence.
	mostWait = 4 << 30
	// mostWork ends a search that still gains, and unlike the clock does so at the same point in every run.
	mostWork = 10 << 30
)

// NewStall is for the work of a round, the decision states, and the transitions of the whole models.
func NewStall(round, states, transitions int) Stall {
	return Stall{Persistence: 1, least: leastRounds * round, brief: states * stateWork, building: transitions * transitionWork}
}

// Progressed notes an improvement.
func (s *Stall) Progressed(work int) { s.progress = work }

// Stalled reports whether the last improvement lies long enough back, given the lines that agree on the result.
func (s *Stall) Stalled(work, agreeing int) bool {
	agreeing = max(agreeing, 1)
	earned := min((buildingWait*s.building+loneWait*s.progress)/agreeing, mostWait)
	return work > mostWork || work-s.progress > max(s.Persistence*earned, min(s.least+s.brief, s.Persistence*briefWork))
}

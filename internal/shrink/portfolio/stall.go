package portfolio

// Stall tells, by work alone, when a search has stopped making progress. A search has stalled once the work since its
// last gain exceeds both
//
//	Persistence·min(gap·(building + loneWait·progress)/agreeing, mostWait)
//	min(leastRounds·round + stateWork·states, Persistence·briefWork)
//
// Here building is the work that the model took, progress the work up to the last gain, agreeing the number of
// independent restarts that came to the best tree, and gap the share of that tree which may still be improved on.
// The second wait lets a short run make sure of its result. So once two restarts agree, building counts towards it.
type Stall struct {
	// Persistence multiplies the wait. It is 1 for the smallest tree, where the result of one restart says most about
	// the others.
	Persistence int
	// Gap returns 1 − (lower bound + 1)/(nodes + 1) in a search for the smallest tree, and otherwise 1.
	Gap func() float64

	least    int // leastRounds·round
	brief    int // stateWork·states
	building int
	progress int
}

const (
	leastRounds = 6
	stateWork   = 1 << 19 // work for each decision state
	briefWork   = 256 << 20
	// transitionWork is about the work that it takes to build, solve and compress one transition.
	transitionWork = 300
	// loneWait is the wait for each unit of work up to the last gain, while only one restart has the best tree [1, 10].
	loneWait = 4
	// mostWait limits what a late gain earns, since few gains come after so long a silence.
	mostWait = 4 << 30
	// mostWork ends a search that still gains, and unlike the clock does so at the same point in every run.
	mostWork = 10 << 30
)

// NewStall is given the work of a round, the number of decision states, and the transitions of the whole models.
func NewStall(round, states, transitions int) Stall {
	return Stall{Persistence: 1, Gap: func() float64 { return 1 },
		least: leastRounds * round, brief: states * stateWork, building: transitions * transitionWork}
}

// Progressed notes an improvement.
func (s *Stall) Progressed(work int) { s.progress = work }

// Stalled reports whether the last gain lies long enough back, given all work so far and the restarts that agree on
// the result.
func (s *Stall) Stalled(work, agreeing int) bool {
	agreeing = max(agreeing, 1)
	earned := min(int(s.Gap()*float64(s.building+loneWait*s.progress))/agreeing, mostWait)
	least := min(s.least+s.brief, s.Persistence*briefWork)
	if agreeing > 1 {
		least -= s.building
	}
	return work > mostWork || work-s.progress > max(s.Persistence*earned, least)
}

package reach

// Run is a run that the environment can force.
type Run struct {
	Cells, Inputs []int32 // each cell has the input that is played there
	End           End
	// LoopStart is, for a Cycle, the place in Cells to which the last one leads.
	LoopStart int
}

// End is how a run loses.
type End int

// The ways to lose.
const (
	TooSlow End = iota // the last cell is in the target, and has no input
	Cycle
	WayOut  // the last input may leave the grid, or its cell is an obstacle
	NoInput // the last cell has no single input
)

// losingRun follows the worst successors from a cell. Of those that are lost, it takes one that closes a cycle if it
// can.
func (g *Game) losingRun(policy, steps []int32, cell int32) *Run {
	successors := make([][]int32, g.Cells)
	for to := range int32(g.Cells) {
		for input := range int32(g.Inputs) {
			for _, from := range g.Predecessors(to, input) {
				isWorst := steps[to] == Lost || steps[from] != Lost && steps[to] == steps[from]-1
				if policy[from] == input && isWorst {
					successors[from] = append(successors[from], to)
				}
			}
		}
	}
	run, places := new(Run), map[int32]int{}
	for {
		places[cell] = len(run.Cells)
		run.Cells, run.Inputs = append(run.Cells, cell), append(run.Inputs, policy[cell])
		switch {
		case steps[cell] == 0:
			run.Inputs[len(run.Inputs)-1] = None
			return run
		case policy[cell] == None:
			run.End = NoInput
			return run
		case successors[cell] == nil:
			run.End = WayOut
			return run
		}
		for _, to := range successors[cell] {
			if place, isOnRun := places[to]; isOnRun {
				run.End, run.LoopStart = Cycle, place
				return run
			}
		}
		cell = successors[cell][0]
	}
}

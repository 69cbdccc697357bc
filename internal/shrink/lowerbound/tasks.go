package lowerbound

import (
	"iter"
	"math/rand/v2"
	"slices"
)

// A team divides its trees into tasks by their root: a run of neighbouring tests or, at depth 1, one of
// the two actions. Tasks differ widely in their work, so a prover takes the next one that nobody has taken. It hears of
// the others only between rounds, which keeps a run repeatable. Two provers may then take the same task, and each goes
// through the tasks in its own random order to make that rare.

// member is what a prover knows of its team.
type member struct {
	*Team
	rng   *rand.Rand
	tasks int   // their number, once the prover has come to them
	took  []int // the tasks that it took in this round
}

func (p *Prover) teamSize() int {
	if p.member == nil {
		return 1
	}
	return len(p.member.provers)
}

// tasksIn yields the numbers below n. At the root it leaves out those that another prover has taken.
func (p *Prover) tasksIn(r *region, n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		if m := p.member; m != nil && r == p.whole {
			m.takeTasks(n, yield)
			return
		}
		for task := range n {
			if !yield(task) {
				return
			}
		}
	}
}

func (m *member) takeTasks(n int, do func(task int) (goOn bool)) {
	m.tasks = n
	for _, task := range m.rng.Perm(n) {
		if m.taken[task] {
			continue
		}
		if m.took = append(m.took, task); !do(task) {
			return
		}
	}
}

// runsPerProver is the number of runs into which the tests on one feature are cut, for each prover of a team [1, 4].
const runsPerProver = 2

// runsOf yields the splits that this prover is to try for a region, in runs of neighbours on one feature.
func (p *Prover) runsOf(r *region) iter.Seq[[]split] {
	runs := p.splitsOf(r)
	if p.member != nil && r == p.whole {
		most := runsPerProver * p.teamSize()
		runs = nil
		for _, splits := range p.splitsOf(r) {
			runs = slices.AppendSeq(runs, slices.Chunk(splits, max((len(splits)+most-1)/most, 1)))
		}
	}
	return func(yield func([]split) bool) {
		for task := range p.tasksIn(r, len(runs)) {
			if !yield(runs[task]) {
				return
			}
		}
	}
}

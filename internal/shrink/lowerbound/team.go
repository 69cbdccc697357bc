package lowerbound

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"dtshrink/internal/shrink/compressed"
)

// Team rules out the trees of one depth whose score beats a rising threshold. Its provers share the tests at the
// root, as tasks.go says.
type Team struct {
	provers []*Prover
	depth   int
	taken   map[int]bool // by task; it changes only between rounds
}

// NewTeam returns nil where New does. The team must be closed.
func NewTeam(m *compressed.MDP, depth, jobs int) *Team {
	t := &Team{depth: depth, taken: map[int]bool{}}
	for i := range jobs {
		p := New(m, Depth, -math.MaxFloat64)
		if p == nil {
			return nil
		}
		p.Bound = depth // the trees of a depth include the shallower ones
		p.member = &member{Team: t, rng: rand.New(rand.NewPCG(0, uint64(i)))}
		t.provers = append(t.provers, p)
	}
	return t
}

// Close ends the search.
func (t *Team) Close() {
	for _, p := range t.provers {
		p.Close()
	}
}

// Prove lets each prover do about the given work against a threshold, which must not fall from call to call. It
// returns the new trees that could not be ruled out, and the work of the busiest prover.
func (t *Team) Prove(ctx context.Context, threshold float64, work int) (found []*compressed.Tree, most int, err error) {
	errs, spent := make([]error, len(t.provers)), make([]int, len(t.provers))
	known := make([]*compressed.Tree, len(t.provers))
	var group sync.WaitGroup
	for i, p := range t.provers {
		p.Raise(threshold)
		known[i] = p.found
		group.Go(func() { spent[i], errs[i] = p.Prove(ctx, t.depth+1, work) })
	}
	group.Wait()
	for i, p := range t.provers {
		if most = max(most, spent[i]); p.found != nil && p.found != known[i] {
			found = append(found, p.found)
		}
		for _, took := range p.member.took {
			t.taken[took] = true
		}
		p.member.took = nil
	}
	return found, most, errors.Join(errs...)
}

// Done reports whether no tree of the depth has the score that was last asked for.
func (t *Team) Done() bool {
	return !slices.ContainsFunc(t.provers, func(p *Prover) bool { return p.Bound <= t.depth })
}

// tasksDone returns the tasks that were taken, less one for each prover that may still be at one.
func (t *Team) tasksDone() int {
	done := len(t.taken)
	for _, p := range t.provers {
		if p.Bound == t.depth {
			done--
		}
	}
	return done
}

// IsStarting reports whether the provers are at work, but have no task done yet.
func (t *Team) IsStarting() bool {
	return t.tasksDone() <= 0 && !slices.ContainsFunc(t.provers, (*Prover).Ended)
}

// WorkLeft guesses what each prover has yet to do, from the mean work of the tasks that are done. It is infinite if
// none is, or if a prover has ended.
func (t *Team) WorkLeft() float64 {
	tasks, done, work := 0, t.tasksDone(), 0
	if done <= 0 || slices.ContainsFunc(t.provers, (*Prover).Ended) {
		return math.Inf(1)
	}
	for _, p := range t.provers {
		tasks, work = max(tasks, p.member.tasks), work+p.Work()
	}
	return float64(work) * float64(tasks-done) / float64(done*len(t.provers))
}

package lowerbound

import (
	"context"
	"errors"
	"math"
	"sync"

	"dtshrink/internal/shrink/compressed"
)

// Team rules out the trees of one depth whose score beats a rising threshold. Each of its provers has one shard of
// the tests at the root.
type Team struct {
	provers []*Prover
	depth   int
}

// NewTeam returns nil where New does. The team must be closed.
func NewTeam(m *compressed.MDP, depth, jobs int) *Team {
	t := &Team{depth: depth}
	for i := range jobs {
		p := New(m, Depth, -math.MaxFloat64)
		if p == nil {
			return nil
		}
		p.shard, p.shards = i, jobs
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
	}
	return found, most, errors.Join(errs...)
}

// Done reports whether no tree of the depth has the score that was last asked for.
func (t *Team) Done() bool { return t.WorkLeft() == 0 }

// WorkLeft guesses what the slowest prover has yet to do, from the root tests that it has been through.
func (t *Team) WorkLeft() (most float64) {
	for _, p := range t.provers {
		switch {
		case p.Bound > t.depth:
		case p.Bound < t.depth || p.Ended() || p.rootsDone == 0:
			return math.Inf(1)
		default:
			most = max(most, float64(p.Work())*(1-p.rootsDone)/p.rootsDone)
		}
	}
	return most
}

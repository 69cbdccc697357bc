package family

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/bitset"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/family/smt"
)

// Solver names a way to decide whether a family has a member that meets a list of demands.
type Solver int

// The solvers.
const (
	Native Solver = iota
	Z3
)

// mapper is a solver at work on one family, to which demands are added one by one.
type mapper interface {
	// begin forgets all demands. The solver may give up after about the given work.
	begin(f *family, work int)
	// add adds a demand. It returns a member that meets all demands so far, or else an unsatisfiable core: a subset of
	// the demands that no member meets.
	add(ctx context.Context, d demand) (member assignment, core []demand, err error)
	// harmonize looks for a pair that covers the core last returned.
	harmonize(ctx context.Context, core []demand) (*pair, error)
	work() int
	close()
}

// ErrUndecided says that a solver gave up.
var ErrUndecided = errors.New("the solver gave up")

// Check returns an error if the solver cannot be used.
func (s Solver) Check() error {
	switch s {
	case Native:
		return nil
	case Z3:
		return smt.Find()
	}
	return fmt.Errorf("unknown solver %d", s)
}

func (s Solver) mapper() mapper {
	if s == Z3 {
		return new(z3Mapper)
	}
	return new(nativeMapper)
}

// pair is the paper's harmonizing pair: two members that differ in one parameter, such that each demand of a core is
// met by at least one of them.
type pair struct {
	first, second assignment
	node          int
}

// fit returns a member that meets all demands, or else an unsatisfiable core. Each round tells the solver only the
// first demand that its last answer missed. The solver thus sees few demands, and a core lies within the shortest
// prefix of the demands that cannot be met.
func fit(ctx context.Context, solver mapper, f *family, demands []demand, work int) (assignment, []demand, error) {
	solver.begin(f, work)
	member := f.anyMember()
	var told []demand
	for {
		i := slices.IndexFunc(demands, func(d demand) bool { return !f.meets(member, 0, d) })
		if i < 0 {
			return member, nil, nil
		}
		told = append(told, demands[i])
		next, core, err := solver.add(ctx, demands[i])
		if next == nil {
			return nil, core, err
		}
		if member = next; !f.has(member) || slices.ContainsFunc(told, func(d demand) bool { return !f.meets(member, 0, d) }) {
			return nil, nil, fmt.Errorf("%w: its model does not satisfy the formula", smt.ErrFailed)
		}
	}
}

// Mapper finds trees that make given choices.
type Mapper struct {
	*space
	solver  mapper
	demands []demand
}

// NewMapper prepares to find a tree that plays an accepted choice in every decision state.
func NewMapper(m *compressed.MDP, accepts func(choice int32) bool, solver Solver) (*Mapper, error) {
	sp, err := newSpace(m)
	if err != nil {
		return nil, err
	}
	mapper := &Mapper{space: sp, solver: solver.mapper()}
	for _, s := range m.Deciding {
		d := demand{s, make(bitset.Set, sp.words)}
		sp.actionsFor(d.actions, s, accepts)
		mapper.demands = append(mapper.demands, d)
	}
	return mapper, nil
}

// Map returns a tree of at most the given depth that plays the policy, or else a set of states in which no such tree
// can play it.
func (m *Mapper) Map(ctx context.Context, depth int) (*compressed.Tree, []int32, error) {
	if len(m.tests) == 0 {
		depth = 0
	}
	f := m.whole(Complete(depth))
	member, core, err := fit(ctx, m.solver, f, m.demands, math.MaxInt/2)
	if member != nil {
		return f.tree(member, 0), nil, nil
	}
	states := make([]int32, len(core))
	for i, d := range core {
		states[i] = d.state
	}
	return nil, states, err
}

// Close ends the solver.
func (m *Mapper) Close() { m.solver.close() }

package explore

import (
	"context"
	"slices"
	"sync"

	"dtshrink/internal/model"
)

// Workers expand batches of states side by side. Each lists the successors of its batch in a table of its own, in the
// order in which it meets them. The batches are then numbered in their order, so each state gets the number that a
// single worker would have given it.

const (
	smallestBatch = 64   // states that are worth handing over [16, 512]
	largestShare  = 2048 // states whose successors still fit in the cache [512, 16384]
	// mostWorkers is where the numbering, which one does at a time, leaves more of them nothing to do.
	mostWorkers = 8
	// A further worker compiles the program for itself, which takes about as long as so many states for each command.
	statesPerCommand = 32
)

// batch is some consecutive states.
type batch struct {
	piece      *model.Piece // nil until they are expanded
	origins    []uint32
	successors []uint64 // packed, by their numbers in the piece
	err        error
}

// exploration is one call of Explore.
type exploration struct {
	*explorer // has the table of all states
	program   *Program
	workers   []*explorer // each is made when it is first needed

	mu          sync.Mutex // guards the rest
	changed     sync.Cond
	known       []uint64 // the states that are numbered, packed
	next        int      // the first state that is in no batch
	open        []*batch // those that are not numbered yet, in their order
	isNumbering bool
	err         error

	// These belong to whoever is numbering.
	pieces      []*model.Piece
	allOrigins  [][]uint32
	transitions int
	numbers     []int32
}

// Explore builds the states that a program reaches before its goal is decided or, if the goal names starts, all that
// it reaches. The model is the same for any number of jobs.
func Explore(ctx context.Context, p *Program, limit model.Limit, jobs int) (*model.Model, error) {
	x := &exploration{explorer: newWorker(p, limit), program: p, workers: make([]*explorer, min(jobs, mostWorkers))}
	x.changed.L = &x.mu
	err := p.eachInitial(ctx, func(values []int32) error { return x.addInitial(ctx, values) })
	for x.known = x.states.packed; err == nil && x.next < x.states.count; x.known = x.states.packed {
		if jobs > 1 && x.waiting() >= 2*smallestBatch && x.next >= statesPerCommand*len(x.commands) {
			err = x.together(ctx)
		} else {
			err = x.alone(ctx)
		}
	}
	if err != nil {
		return nil, err
	}
	x.builder.Join(x.pieces)
	x.origins, x.pieces, x.allOrigins, x.states.slots = slices.Concat(x.allOrigins...), nil, nil, nil
	m, err := x.finish(ctx, p)
	if err == nil && !x.passes && p.Goal.Filter != model.Drawn {
		m.IsBreadthFirst = true
	}
	return m, err
}

func newWorker(p *Program, limit model.Limit) *explorer {
	e := newExplorer(p, limit, nil)
	e.builder.Watch(&p.Goal)
	e.passes = p.Goal.NamesStarts()
	return e
}

func (x *exploration) waiting() int { return len(x.known)/x.layout.Words - x.next }

// alone expands one batch, which may go on into the successors that it finds.
func (x *exploration) alone(ctx context.Context) error {
	for end := x.next + checkEvery; x.next < min(end, x.states.count); x.next++ {
		if err := x.visit(ctx, x.states.state(int32(x.next)), x.transitions); err != nil {
			return err
		}
	}
	return x.keep(ctx, &batch{piece: x.builder.Cut(), origins: model.Drain(&x.origins)})
}

// visit adds a state to the piece at hand, before which the model has some transitions.
func (e *explorer) visit(ctx context.Context, state []uint64, before int) error {
	e.enter(state)
	if err := e.inState(e.expand()); err != nil || e.effort <= checkEvery && ctx.Err() == nil {
		return err
	}
	return e.checkSize(ctx, e.states.count, before+e.builder.Transitions())
}

// keep adds a batch whose successors have their numbers in the model.
func (x *exploration) keep(ctx context.Context, b *batch) error {
	x.pieces, x.allOrigins = append(x.pieces, b.piece), append(x.allOrigins, b.origins)
	x.transitions += b.piece.Transitions()
	return x.checkSize(ctx, x.states.count, x.transitions)
}

// together runs the workers until too few states are waiting.
func (x *exploration) together(ctx context.Context) error {
	var group sync.WaitGroup
	before := x.transitions
	for i := range x.workers {
		group.Go(func() {
			if x.workers[i] == nil {
				x.workers[i] = newWorker(x.program, x.limit)
				x.workers[i].limit.Progress = nil
			}
			x.work(ctx, x.workers[i], before)
		})
	}
	group.Wait()
	return x.err
}

// work numbers the next batch if that is ready, and otherwise expands a new one.
func (x *exploration) work(ctx context.Context, e *explorer, transitions int) {
	x.mu.Lock()
	defer x.mu.Unlock()
	defer x.changed.Broadcast()
	for x.err == nil {
		switch {
		case !x.isNumbering && len(x.open) > 0 && x.open[0].piece != nil:
			b := x.open[0]
			x.isNumbering = true
			x.mu.Unlock()
			err := x.number(ctx, b)
			x.mu.Lock()
			x.open, x.known, x.isNumbering, x.err = x.open[1:], x.states.packed, false, err
			transitions = x.transitions
			x.changed.Broadcast()
		case x.waiting() >= smallestBatch && len(x.open) < 2*len(x.workers):
			size := min(max(x.waiting()/len(x.workers), smallestBatch), largestShare)
			b, states := new(batch), x.known[x.next*x.layout.Words:][:size*x.layout.Words]
			x.open, x.next = append(x.open, b), x.next+size
			x.mu.Unlock()
			done := e.expandBatch(ctx, states, transitions)
			x.mu.Lock()
			*b = done
		case len(x.open) == 0:
			return
		default:
			x.changed.Wait()
		}
	}
}

func (e *explorer) expandBatch(ctx context.Context, states []uint64, before int) (b batch) {
	for state := range slices.Chunk(states, e.layout.Words) {
		if b.err = e.visit(ctx, state, before); b.err != nil {
			break
		}
	}
	b.piece, b.origins, b.successors = e.builder.Cut(), model.Drain(&e.origins), slices.Clone(e.states.packed)
	e.states.clear()
	return b
}

// number gives the successors of a batch their numbers in the model, and keeps the batch.
func (x *exploration) number(ctx context.Context, b *batch) error {
	if b.err != nil {
		return b.err
	}
	x.numbers = x.states.numberAll(x.numbers[:0], b.successors)
	b.piece.Renumber(x.numbers)
	return x.keep(ctx, b)
}

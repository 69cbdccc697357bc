package explore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
)

// Simulation says which runs to play.
type Simulation struct {
	Runs int // in all; they are shared evenly among the initial states
	// MaxSteps is the number of steps after which a run is cut off. With 0 that is DefaultSteps, or the goal's own
	// bound on steps.
	MaxSteps int
	Seed     uint64
	Jobs     int
	// Progress, if set, is told the number of runs that have begun. Several goroutines call it.
	Progress func(runs int)
}

// DefaultSteps is the default of Simulation.MaxSteps.
const DefaultSteps = 100_000

// Sample is what came of the runs from one initial state.
type Sample struct {
	Runs, CutOff int
	AtRandom     int // the runs in which the controller needed a random number
	Steps        int

	// Holds counts the runs that are known to satisfy the path of a probability.
	Holds int

	// Rewards has, for any other objective, what each run earned.
	Rewards []float64
	// Range holds what a whole run may earn, and Rest what any of these could have earned after it was stopped.
	Range, Rest expr.Interval
}

// Simulate plays runs of a controller, and returns a sample for each initial state. Each run has its own random
// numbers, so the samples do not depend on the number of jobs.
func Simulate(ctx context.Context, p *Program, controller Controller, o Simulation) (samples []Sample, err error) {
	if p.Goal.Filter == model.Drawn {
		return nil, errors.New("a simulation does not draw its starts; with the filter avg it gives them equal shares")
	}
	controllers := []Controller{controller}
	err = p.withCounter(controllers, func(counter *model.Counter) (seen int64, err error) {
		s := &simulation{Simulation: o}
		if s.MaxSteps == 0 {
			s.MaxSteps = max(DefaultSteps, counter.Horizon())
		}
		for range min(o.Jobs, o.Runs) {
			w, err := newWalker(p, model.Limit{}, counter, controllers)
			if err != nil {
				return 0, err
			}
			r := &runner{walker: w, objective: p.Goal.Objective, mostSteps: s.MaxSteps}
			r.rng = rand.New(&r.source)
			s.runners = append(s.runners, r)
		}
		if err := cmp.Or(s.findStarts(ctx, p), ctx.Err()); err != nil {
			return 0, err
		}
		samples, err = s.playAll(ctx, p)
		seen = 1
		for _, r := range s.runners {
			seen = leastCommonMultiple(seen, max(r.seenUnit(), 1))
		}
		return seen, err
	})
	return samples, err
}

// simulation is one call of Simulate.
type simulation struct {
	Simulation
	runners []*runner
	starts  [][]uint64
	begun   atomic.Int64
	rewards []float64 // by run; nil for a probability

	mu      sync.Mutex // guards the rest
	samples []Sample
	left    float64 // the most of run.left
	fault   error
	faulty  int // the number of the run with that fault
}

func (s *simulation) findStarts(ctx context.Context, p *Program) error {
	layout, isEnough := &s.runners[0].layout, errors.New("the first state is all that is needed")
	err := p.eachInitial(ctx, func(values []int32) error {
		state := make([]uint64, layout.Words)
		for v, value := range values {
			layout.Put(state, v, value)
		}
		switch s.starts = append(s.starts, state); {
		case p.Goal.Filter == model.First:
			return isEnough
		case p.Goal.Filter == model.Only && len(s.starts) > 1:
			return fmt.Errorf("%s: the filter asks for the value of one state, but several are initial", p.File)
		case len(s.starts) > s.Runs:
			return fmt.Errorf("%s: each initial state needs a run, and there are more than %d", p.File, s.Runs)
		}
		return nil
	})
	if errors.Is(err, isEnough) {
		return nil
	}
	return err
}

// A job takes so many runs at a time that it gets about batchesPerJob batches, but no more than largestBatch.
const (
	batchesPerJob = 64
	largestBatch  = 1024
)

func (s *simulation) playAll(ctx context.Context, p *Program) ([]Sample, error) {
	s.samples = make([]Sample, len(s.starts))
	if !p.Goal.IsProbability() {
		s.rewards = make([]float64, s.Runs)
	}
	batch := min(s.Runs/(batchesPerJob*len(s.runners))+1, largestBatch)
	var jobs sync.WaitGroup
	for _, r := range s.runners {
		jobs.Go(func() {
			for end := 0; end < s.Runs; {
				end = int(s.begun.Add(int64(batch)))
				s.playBatch(ctx, r, end-batch, min(end, s.Runs))
			}
		})
	}
	if jobs.Wait(); s.fault != nil {
		return nil, s.fault
	}
	if slices.Contains(s.rewards, math.Inf(1)) && p.mayHideCosts() {
		return nil, errMissedTarget
	}
	step, rest := p.stepRewards(), s.rewards
	if p.Goal.Kind == model.Reward || p.Goal.Kind == model.Steps {
		step = expr.Interval{High: math.Inf(1)} // a run that misses the target is worth ∞, whatever it earns
	}
	for i := range s.samples {
		if sample := &s.samples[i]; s.rewards != nil {
			sample.Rewards, rest = rest[:sample.Runs], rest[sample.Runs:]
			sample.Range, sample.Rest = times(step, s.runners[0].horizon(0)), times(step, s.left)
		}
	}
	return s.samples, nil
}

// playBatch plays the runs with the numbers from first to before end. A fault lets no further batch begin. Those with
// lower numbers still finish, so the fault that is kept is always that of the first faulty run.
func (s *simulation) playBatch(ctx context.Context, r *runner, first, end int) {
	played := make([]run, 0, max(end-first, 0))
	var err error
	for i := first; i < end && err == nil; i++ {
		r.source.Seed(s.Seed, uint64(i))
		r.source.Seed(r.source.Uint64(), r.source.Uint64()) // neighbouring seeds would give related numbers
		var one run
		one, err = r.playRun(ctx, s.starts[s.startOf(i)])
		played = append(played, one)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil && (s.fault == nil || first < s.faulty) {
		s.fault, s.faulty = err, first
		s.begun.Store(int64(s.Runs))
	}
	for i, one := range played {
		s.count(first+i, one)
	}
	if s.Progress != nil {
		s.Progress(min(int(s.begun.Load()), s.Runs))
	}
}

func (s *simulation) startOf(run int) int { return run * len(s.starts) / s.Runs }

func (s *simulation) count(number int, played run) {
	sample := &s.samples[s.startOf(number)]
	sample.Runs++
	sample.Steps += played.steps
	sample.CutOff += int(indicator(played.isCutOff))
	sample.AtRandom += int(indicator(played.atRandom))
	if s.rewards == nil {
		sample.Holds += int(played.value)
	} else {
		s.rewards[number], s.left = played.value, max(s.left, played.left)
	}
}

// times returns what a number of steps may earn, where 0·∞ = 0.
func times(step expr.Interval, steps float64) (all expr.Interval) {
	if steps > 0 && step.Low != 0 {
		all.Low = steps * step.Low
	}
	if steps > 0 && step.High != 0 {
		all.High = steps * step.High
	}
	return all
}

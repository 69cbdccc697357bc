package check

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model/explore"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Simulation says which runs to play. Only Runs is needed.
type Simulation struct {
	Model mdp.Options
	Names mdp.Names
	// Runs is the number of runs for each property, at most 100 million. Several initial states share them evenly.
	Runs int
	// Confidence is the least chance that an interval holds the true value. By default it is 0.99.
	Confidence float64
	// MaxSteps is the number of steps after which a run is cut off. By default that is 100,000, or the property's own
	// bound on steps if that is more.
	MaxSteps int
	// Seed fixes the result, whatever the number of Jobs. By default there is a job for each core.
	Seed uint64
	Jobs int
	// Progress, if set, is told how many runs have begun. It is called from several goroutines, one at a time.
	Progress func(runs int)
}

// Estimate is what simulated runs suggest of a value. It is no certificate: with the chance 1 − Confidence, the value
// may lie outside the interval.
type Estimate struct {
	Property  string
	Constants string // as "K=2,N=4"
	// Mean is the mean over the runs. A run that was cut off counts as one in which nothing more happens.
	Mean float64
	// Low and High are the ends of the interval. For a probability it is Clopper and Pearson's. For a reward it comes
	// from the DKW inequality, and an end is infinite unless the model limits what a run may earn.
	Low, High  float64
	Confidence float64
	// Starts counts the initial states. Their estimates are combined as the property's filter says, or else the worst
	// is taken.
	Starts int
	// Unfinished counts the runs that were cut off, and Fallback those in which the tree played at random.
	Runs, Unfinished, Fallback int
	Steps                      int
	// Side says where the interval lies, if the property has a threshold.
	Side Side
}

// Side is where an interval lies, seen from a threshold.
type Side int

// The sides.
const (
	NoThreshold Side = iota
	Within           // every value in the interval meets the threshold
	Across           // some do
	Beyond           // none does
)

const (
	defaultConfidence = 0.99
	mostRuns          = 100_000_000 // the reward of each is kept
)

// Simulate estimates the value of a tree on the model in a file, and builds no state. It returns an estimate for the
// main property and for each of Model.Keep, first with the main constants and then with each set of Model.Also. The
// tree may be nil if the model is a Markov chain.
func Simulate(ctx context.Context, path string, root *tree.Node, o Simulation) (all []Estimate, err error) {
	confidence := cmp.Or(o.Confidence, defaultConfidence)
	switch {
	case o.Runs < 1 || o.Runs > mostRuns:
		return nil, fmt.Errorf("the number of runs is %d, want 1 to %d", o.Runs, mostRuns)
	case !(confidence > 0 && confidence < 1):
		return nil, fmt.Errorf("the confidence is %v, want a number between 0 and 1", confidence)
	case o.MaxSteps < 0 || o.Jobs < 0:
		return nil, fmt.Errorf("the steps are limited to %d and the jobs to %d, want 0 or more", o.MaxSteps, o.Jobs)
	case root != nil:
		if err := root.Validate(); err != nil {
			return nil, err
		}
	}
	source, err := problem.Open(ctx, path, problem.Options(o.Model))
	if err != nil {
		return nil, err
	}
	defer source.Close()
	runs := explore.Simulation{Runs: o.Runs, MaxSteps: o.MaxSteps, Seed: o.Seed,
		Jobs: cmp.Or(o.Jobs, runtime.GOMAXPROCS(0)), Progress: o.Progress}
	estimates, err := source.Simulate(ctx, root, namesOf(o.Names), runs, 1-confidence)
	for _, e := range estimates {
		all = append(all, Estimate{Property: e.Objective.Text, Constants: e.Constants, Mean: e.Mean,
			Low: e.Interval.Low, High: e.Interval.High, Confidence: confidence, Starts: e.Starts, Runs: e.Total.Runs,
			Unfinished: e.Total.CutOff, Fallback: e.Total.AtRandom, Steps: e.Total.Steps, Side: sideOf(e)})
	}
	return all, err
}

func sideOf(e problem.Estimate) Side {
	t, sign := e.Objective.Threshold, e.Objective.Sign()
	if t == nil {
		return NoThreshold
	}
	meets := func(x float64) bool { return sign*x > sign*t.Value || x == t.Value && !t.Strict }
	switch low, high := meets(e.Interval.Low), meets(e.Interval.High); {
	case low && high:
		return Within
	case low || high:
		return Across
	}
	return Beyond
}

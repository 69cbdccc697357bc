package problem

import (
	"cmp"
	"context"
	"math"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/model"
	"dtshrink/internal/model/confidence"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
	"dtshrink/tree"
)

// Estimate is what the runs of a tree suggest of its value on one problem, in the user's terms.
type Estimate struct {
	Objective model.Objective
	Constants string
	Mean      float64
	Interval  expr.Interval
	Starts    int
	Total     explore.Sample // has only the counts, over all starts
}

// Simulate estimates the value of a valid tree on each problem. Each interval is wrong with a chance of at most risk.
// With a nil tree, the model must be a Markov chain.
func (s *Source) Simulate(ctx context.Context, root *tree.Node, names bind.Names, o explore.Simulation, risk float64) (
	all []Estimate, err error,
) {
	problems, err := s.Lower(ctx)
	if err != nil {
		return nil, err
	}
	if root == nil && !problems[0].Program.IsChain {
		return nil, ErrNoTree
	}
	for i, p := range problems {
		samples, err := explore.Simulate(ctx, p.Program, s.controller(p, cmp.Or(root, tree.Leaf(tree.Random)), names), o)
		if err != nil {
			return nil, s.orders[i].blame(err)
		}
		estimate := combine(p.Program.Goal.Objective, samples, risk)
		estimate.Constants = expr.Settings(p.Constants)
		all = append(all, estimate)
	}
	return all, nil
}

// combine makes one estimate of the samples of several starts, as the filter says. With no filter, it is that of the
// worst start. The starts share the risk, so that all their intervals hold together.
func combine(o model.Objective, samples []explore.Sample, risk float64) Estimate {
	join, parts := math.Max, 1.0
	switch {
	case o.Filter == model.Mean:
		parts = float64(len(samples))
		fallthrough
	case o.Filter == model.Sum:
		join = func(a, b float64) float64 { return a + b }
	case o.Filter == model.Min, o.Filter != model.Max && o.Maximize:
		join = math.Min
	}
	e := Estimate{Objective: o, Starts: len(samples)}
	for i, sample := range samples {
		mean, interval := estimateOf(o, sample, risk/float64(len(samples)))
		if i > 0 {
			mean = join(e.Mean, mean)
			interval = expr.Interval{Low: join(e.Interval.Low, interval.Low), High: join(e.Interval.High, interval.High)}
		}
		e.Mean, e.Interval = mean, interval
		e.Total.Runs += sample.Runs
		e.Total.CutOff += sample.CutOff
		e.Total.AtRandom += sample.AtRandom
		e.Total.Steps += sample.Steps
	}
	e.Mean, e.Interval = e.Mean/parts, expr.Interval{Low: e.Interval.Low / parts, High: e.Interval.High / parts}
	return e
}

// estimateOf returns the mean of a sample, and an interval for the true value. In the mean, a run that was cut off
// counts as one in which nothing more happens.
func estimateOf(o model.Objective, s explore.Sample, risk float64) (mean float64, interval expr.Interval) {
	if o.IsProbability() {
		holds := s.Holds
		if o.Kind == model.Always {
			holds += s.CutOff
		}
		return float64(holds) / float64(s.Runs), confidence.Probability(s.Runs, s.Holds, s.CutOff, risk)
	}
	for _, reward := range s.Rewards {
		mean += reward
	}
	return mean / float64(s.Runs), confidence.Mean(s.Rewards, s.Range, s.Rest, risk)
}

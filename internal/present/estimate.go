package present

import (
	"fmt"
	"math"
	"time"

	"dtshrink/check"
	"dtshrink/internal/certify/verdict"
	"dtshrink/tree"
)

// Estimate is the part of a summary that comes from simulated runs. It shares no key with a certified value.
type Estimate struct {
	Estimate   number    `json:"estimate"`
	Bounds     [2]number `json:"estimate_bounds"`
	Confidence float64   `json:"confidence"`
	Runs       int       `json:"runs"`
	Unfinished int       `json:"unfinished_runs"`
	Fallback   int       `json:"fallback_runs"`
	Steps      int       `json:"steps"`
}

// estimateOf is the estimate for one property of one model.
type estimateOf struct {
	Property  string `json:"property"`
	Constants string `json:"constants"`
	Estimate
}

// Simulation is the summary of eval with simulated runs. The root is nil for a Markov chain.
func Simulation(estimates []check.Estimate, root *tree.Node, took time.Duration) *Summary {
	s, main := begin(&verdict.Verdict{Tree: root}), estimates[0]
	s.Property, s.Seconds = main.Property, seconds(took)
	for _, e := range estimates {
		s.addEstimate(e, main)
	}
	s.Estimate, s.MostSteps = &s.Estimates[0].Estimate, new(number(main.Steps))
	s.addSize()
	return s.conclude("an estimate, not a proof: the value is about %.6g, and %s", main.Mean, intervalInWords(main))
}

func intervalInWords(e check.Estimate) string {
	// The ends are rounded outwards, to this many digits.
	const digits = 6
	rounded := func(x float64, round func(float64) float64) string {
		if scale := math.Pow(10, digits-math.Ceil(math.Log10(math.Abs(x)))); scale > 0 && !math.IsInf(scale, 0) {
			x = round(x*scale) / scale
		}
		return number(x).String()
	}
	low, high := rounded(e.Low, math.Floor), rounded(e.High, math.Ceil)
	where := "from " + low + " to " + high
	switch {
	case math.IsInf(e.Low, 1):
		return "surely infinite, since one of the runs can never reach the target"
	case math.IsInf(e.Low, -1) && math.IsInf(e.High, 1):
		return "there is no sound interval, since nothing limits the reward of a run"
	case math.IsInf(e.High, 1):
		where = "at least " + low
	}
	return fmt.Sprintf("with %v%% confidence %s", number(100*e.Confidence), where)
}

func (s *Summary) addEstimate(e, main check.Estimate) {
	s.Estimates = append(s.Estimates, estimateOf{e.Property, e.Constants, Estimate{number(e.Mean),
		between(e.Low, e.High), e.Confidence, e.Runs, e.Unfinished, e.Fallback, e.Steps}})
	name := e.Property
	if e.Constants != main.Constants {
		name += " with " + e.Constants
	}
	s.say("property", "%s", name)
	s.say("estimate", "%.6g, %s", e.Mean, intervalInWords(e))
	if math.IsInf(e.High, 1) && !math.IsInf(e.Low, 0) {
		s.say("", "there is no upper end, since a rare run might earn any amount")
	}
	if e.Side != check.NoThreshold {
		s.say("threshold", "%s of the interval meets it", map[check.Side]string{
			check.Within: "all", check.Across: "only a part", check.Beyond: "none"}[e.Side])
	}
	runs := fmt.Sprintf("%d, with %s in all", e.Runs, count(e.Steps, "step"))
	if e.Starts > 1 {
		runs += fmt.Sprintf(", shared among %d initial states", e.Starts)
	}
	s.say("runs", "%s", runs)
	if e.Fallback > 0 {
		s.say("fallback", "in %s a choice was left to chance", count(e.Fallback, "run"))
	}
	if e.Unfinished > 0 {
		s.say("unfinished", "%s did not end, which widens the interval; --max-steps lets them go on",
			count(e.Unfinished, "run"))
	}
}

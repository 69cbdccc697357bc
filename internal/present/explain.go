package present

import (
	"fmt"
	"math"

	"dtshrink/check"
)

// Explanation is the part of a summary that says why a requirement is missed.
type Explanation struct {
	// Run ends with the state in which it has failed.
	Run            []step  `json:"run,omitempty"`
	RunProbability *number `json:"run_probability,omitempty"`
	RunLog10       *number `json:"run_probability_log10,omitempty"`
	Loop           []step  `json:"loop,omitempty"`
	Losses         []loss  `json:"losses,omitempty"`
	// Collected takes the place of Losses where the optimum is not known.
	Collected []loss `json:"collected,omitempty"`
}

type step struct {
	State       string  `json:"state"`
	Action      string  `json:"action,omitempty"`
	Leaf        string  `json:"leaf,omitempty"`
	AtRandom    bool    `json:"at_random,omitempty"`
	Probability float64 `json:"probability,omitempty"`
}

type loss struct {
	Leaf        string `json:"leaf"`
	Action      string `json:"action"`
	Amount      number `json:"amount"`
	State       string `json:"state"`
	StateAmount number `json:"state_amount"`
	Best        string `json:"best_action,omitempty"`
}

// The summary shows so many steps at each end of a long run, and so many leaves. The JSON has all.
const (
	shownSteps  = 8
	shownLeaves = 5
)

// explain adds why a requirement is missed. The first explanation also stands at the top of the JSON.
func (s *Summary) explain(own *jsonRequirement, q check.Requirement) {
	switch {
	case q.Run != nil:
		own.Explanation = s.addRun(q.Run)
	case q.Losses != nil:
		own.Explanation = s.addLosses(q)
	}
	if s.Explanation == nil {
		s.Explanation = own.Explanation
	}
}

func (s *Summary) addRun(run *check.Run) *Explanation {
	probability := fmt.Sprintf("%.6g", run.Probability)
	if run.Probability == 0 {
		probability = fmt.Sprintf("1e%.0f", math.Round(run.Log10))
	}
	s.say("run", "the likeliest run that fails has %s, and the probability %s",
		count(len(run.Steps), "step"), probability)
	e := &Explanation{RunProbability: new(number(run.Probability)), RunLog10: new(number(run.Log10))}
	e.Run = append(s.addSteps(run.Steps), step{State: run.Last})
	switch run.Trapped {
	case 0:
		s.say("", "%s  the objective is lost", run.Last)
	case 1:
		s.say("", "%s  the run stays here for ever:", run.Last)
	default:
		s.say("", "%s  the run never leaves %d states from here, as in this loop:", run.Last, run.Trapped)
	}
	e.Loop = s.addSteps(run.Loop)
	return e
}

func (s *Summary) addSteps(steps []check.Step) (all []step) {
	for _, own := range steps {
		all = append(all, step(own))
	}
	s.sayShortened(len(steps), func(i int) string {
		own := steps[i]
		why := "leaf: " + own.Leaf
		if own.Leaf == "" {
			why = "the only choice"
		} else if own.AtRandom {
			why = "at random; " + why
		}
		return fmt.Sprintf("%s  %s (%s)  %.6g", own.State, own.Action, why, own.Probability)
	})
	return all
}

// sayShortened gives a line to each step of a run, but for the middle of a long one.
func (s *Summary) sayShortened(steps int, line func(i int) string) {
	left := steps - 2*shownSteps
	for i := range steps {
		if left < 2 || i < shownSteps || i >= shownSteps+left {
			s.say("", "%s", line(i))
		} else if i == shownSteps {
			s.say("", "... %d more steps, which --json lists ...", left)
		}
	}
}

func (s *Summary) addLosses(q check.Requirement) *Explanation {
	var all []loss
	if q.NoOptimum == nil {
		s.say("losses", "the leaves that lose most against the best policy, in one run:")
	} else {
		s.say("collected", "the leaves that collect most of the reward, in one run. To tell what they lose, the whole")
		s.say("", "model must be solved; allow that with a larger --max-states, or check smaller constants")
	}
	for i, own := range q.Losses {
		all = append(all, loss{own.Leaf, own.Action, number(own.Amount), own.State, number(own.StateAmount), own.Best})
		where := fmt.Sprintf("most in %s, %.6g", own.State, own.StateAmount)
		if own.Best != "" {
			where += ", where " + own.Best + " is best"
		}
		if i < shownLeaves {
			s.say("", "%.6g by %s (leaf: %s); %s", own.Amount, own.Action, own.Leaf, where)
		}
	}
	if q.NoOptimum != nil {
		return &Explanation{Collected: all}
	}
	return &Explanation{Losses: all}
}

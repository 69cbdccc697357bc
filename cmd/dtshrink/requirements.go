package main

import (
	"fmt"
	"math"
	"strings"

	"dtshrink/check"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/reduce"
)

// requirement is the part of a summary that says how the tree fares on one requirement, and from its tightest start.
type requirement struct {
	Property    string    `json:"property"`
	Constants   string    `json:"constants"`
	Starts      int       `json:"starts"`
	Missed      int       `json:"missed_starts"`
	State       string    `json:"state"`
	Threshold   number    `json:"threshold"`
	Value       number    `json:"value"`
	ValueBounds [2]number `json:"value_bounds"`
	InputValue  number    `json:"input_value"`
	Unchecked   bool      `json:"unchecked,omitempty"`
	*Explanation
}

// isPlain reports whether there is one requirement with one start. The other lines of the summary then say all about
// it.
func isPlain(all []mdp.Requirement) bool { return len(all) == 1 && all[0].Starts == 1 }

// addRequirements adds the requirements to the summary, each under the label that verdict gives it.
func (s *summary) addRequirements(all []mdp.Requirement, verdict func(mdp.Requirement) string) {
	for _, q := range all {
		if s.addRequirement(q); !isPlain(all) {
			s.say(verdict(q), "%s", nameOf(q, all[0]))
			s.say("", "%s", figures(q))
		}
	}
}

// addRequirement adds a requirement to the JSON and the report.
func (s *summary) addRequirement(q mdp.Requirement) *requirement {
	own := &requirement{
		Property: q.Property, Constants: q.Constants, Starts: q.Starts, Missed: q.Missed, State: q.State,
		Threshold: number(q.Threshold), Value: number(q.Value.Value), InputValue: number(q.InputValue),
		ValueBounds: [2]number{number(q.Value.Low), number(q.Value.High)},
	}
	s.requirements, s.Requirements = append(s.requirements, q), append(s.Requirements, own)
	return own
}

// nameOf tells a requirement from the main one, and from the others.
func nameOf(q, main mdp.Requirement) string {
	name := q.Property
	if q.Constants != main.Constants {
		name += " with " + q.Constants
	}
	if q.Starts > 1 {
		name += fmt.Sprintf(" from %d starts", q.Starts)
	}
	return name
}

func hasLimit(q check.Requirement) bool { return !math.IsNaN(q.Threshold) || q.IsUnchecked }

// isRefuted reports whether a requirement that is missed surely does not hold.
func isRefuted(q mdp.Requirement) bool {
	return q.Value.Low == q.Value.High || q.Threshold < q.Value.Low || q.Threshold > q.Value.High
}

func verdict(q mdp.Requirement) string {
	switch {
	case math.IsNaN(q.Threshold):
		return "objective"
	case q.Missed > 0:
		return "missed"
	}
	return "met"
}

// prospect is the label of a requirement where no policy is given.
func prospect(q mdp.Requirement) string {
	switch {
	case q.OfEveryPolicy && q.Missed > 0:
		return "missed"
	case q.OfEveryPolicy:
		return "at worst"
	case q.Missed > 0:
		return "impossible"
	}
	return "at best"
}

// figures words the values of a requirement.
func figures(q mdp.Requirement) string {
	text := fmt.Sprintf("value %v", number(q.Value.Value))
	if !math.IsNaN(q.Threshold) {
		text += fmt.Sprintf(", threshold %v", number(q.Threshold))
	}
	if !math.IsNaN(q.InputValue) {
		text += fmt.Sprintf(", input %v", number(q.InputValue))
	}
	switch {
	case q.Starts > 1 && q.Missed > 0:
		return fmt.Sprintf("from %d of them; worst from %s: %s", q.Missed, q.State, text)
	case q.Starts > 1:
		return fmt.Sprintf("tightest from %s: %s", q.State, text)
	}
	return text
}

// sideEffect is the part of a summary that says what got worse, though nobody asked to keep it.
type sideEffect struct {
	Kind       string `json:"kind"`
	Property   string `json:"property"`
	States     int    `json:"states,omitempty"`
	State      string `json:"state"`
	InputValue number `json:"input_value"`
	Value      number `json:"value"`
	Flag       string `json:"flag"`

	of int // states in all
}

// The kinds of side effect.
const (
	worseStarts   = "starts"
	worseSteps    = "steps"
	worseProperty = "property"
)

func (e sideEffect) what() string {
	switch e.Kind {
	case worseStarts:
		return fmt.Sprintf("the budget is now missed from %d of %s, where the input met it",
			e.States, source.Count(e.of, "state"))
	case worseSteps:
		return "the expected number of steps"
	}
	return e.Property
}

func (s *summary) addSideEffects(result *reduce.Result) {
	s.SideEffects = []sideEffect{}
	s.Unchecked = append([]string{}, result.Unchecked...)
	for _, found := range result.SideEffects {
		e := sideEffect{Kind: worseProperty, Property: found.Property, States: found.States, State: found.State,
			InputValue: number(found.InputValue), Value: number(found.Value),
			Flag: "--keep " + source.ShellWord(found.Keep), of: found.Of}
		change := fmt.Sprintf("%v -> %v", e.InputValue, e.Value)
		switch found.Kind {
		case reduce.OtherStarts:
			e.Kind, e.Flag = worseStarts, "--from "+source.ShellWord(found.Keep)
			change = fmt.Sprintf("from %s: %s", e.State, change)
		case reduce.Steps:
			e.Kind = worseSteps
		case reduce.OtherProperty:
		}
		s.SideEffects = append(s.SideEffects, e)
		s.say("worse", "%s", e.what())
		s.say("", "%s; keep it with %s", change, e.Flag)
	}
	s.WhyUnchecked = result.WhyUnchecked
	s.sayUnchecked()
}

// A file may hold thousands of properties, so the summary names only the first few that were not checked. The JSON
// has all.
const (
	mostReasons = 5
	mostNamed   = 3 // for one reason
)

// sayUnchecked gives a line to each reason why something was not compared with the input.
func (s *summary) sayUnchecked() {
	var reasons []string
	byReason := map[string][]string{}
	for i, reason := range s.WhyUnchecked {
		if byReason[reason] == nil {
			reasons = append(reasons, reason)
		}
		byReason[reason] = append(byReason[reason], s.Unchecked[i])
	}
	left := len(s.Unchecked)
	for _, reason := range reasons[:min(len(reasons), mostReasons)] {
		all := byReason[reason]
		named := strings.Join(all[:min(len(all), mostNamed)], ", ")
		if len(all) > mostNamed {
			named += fmt.Sprintf(" and %d more", len(all)-mostNamed)
		}
		s.say("unchecked", "%s: %s", named, reason)
		left -= len(all)
	}
	if left > 0 {
		s.say("unchecked", "%d more, which --json lists", left)
	}
}

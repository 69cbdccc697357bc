package main

import (
	"fmt"
	"math"
	"regexp"
	"strings"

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
}

// isPlain reports whether there is one requirement with one start. The other lines of the summary then say all about
// it.
func isPlain(all []mdp.Requirement) bool { return len(all) == 1 && all[0].Starts == 1 }

// addRequirements adds the requirements to the summary, each under the label that verdict gives it.
func (s *summary) addRequirements(all []mdp.Requirement, verdict func(mdp.Requirement) string) {
	s.requirements = all
	for _, q := range all {
		s.Requirements = append(s.Requirements, requirement{
			Property: q.Property, Constants: q.Constants, Starts: q.Starts, Missed: q.Missed, State: q.State,
			Threshold: number(q.Threshold), Value: number(q.Value.Value), InputValue: number(q.InputValue),
			ValueBounds: [2]number{number(q.Value.Low), number(q.Value.High)},
		})
		if isPlain(all) {
			return
		}
		name := q.Property
		if q.Constants != all[0].Constants {
			name += " with " + q.Constants
		}
		if q.Starts > 1 {
			name += fmt.Sprintf(" from %d starts", q.Starts)
		}
		s.sayTabulated(verdict(q), "%s", name)
		s.sayTabulated("", "%s", figures(q))
	}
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

func (s *summary) sayTabulated(label, format string, args ...any) {
	s.say(label, format, args...)
	s.tabulated = append(s.tabulated, s.lines[len(s.lines)-1])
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
			InputValue: number(found.InputValue), Value: number(found.Value), Flag: "--keep " + quoted(found.Keep), of: found.Of}
		change := fmt.Sprintf("%v -> %v", e.InputValue, e.Value)
		switch found.Kind {
		case reduce.OtherStarts:
			e.Kind, e.Flag = worseStarts, "--from "+quoted(found.Keep)
			change = fmt.Sprintf("from %s: %s", e.State, change)
		case reduce.Steps:
			e.Kind = worseSteps
		case reduce.OtherProperty:
		}
		s.SideEffects = append(s.SideEffects, e)
		s.sayTabulated("worse", "%s", e.what())
		s.sayTabulated("", "%s; keep it with %s", change, e.Flag)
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

var bareWord = regexp.MustCompile(`^[\w.,=-]+$`)

// quoted returns a text as a shell takes it for one word.
func quoted(text string) string {
	if bareWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

package present

import (
	"fmt"
	"strings"

	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
)

// sideEffect is the part of a summary that says what got worse, though nobody asked to keep it.
type sideEffect struct {
	Kind       string `json:"kind"`
	Property   string `json:"property"`
	States     int    `json:"states,omitempty"`
	State      string `json:"state"`
	InputValue number `json:"input_value"`
	Value      number `json:"value"`
	Flag       string `json:"flag"`
}

var effectKinds = map[requirement.EffectKind]string{
	requirement.OtherStarts: "starts", requirement.Steps: "steps", requirement.OtherProperty: "property",
}

// startValues is the kind of the other starts where there is no budget. Programs take "starts" to count the states
// that miss one.
const startValues = "start_values"

// quickest is what the steps of a tree are compared with where there is no input.
const quickest = "the quickest optimal policy"

// A file may hold thousands of properties, so the summary names only the first few. The JSON has all.
const (
	mostReasons = 5
	mostNamed   = 3 // on one line
)

// addComparisons says what got worse than under the input, what did not, and what was not compared.
func (s *Summary) addComparisons() {
	if !s.Verdict.Model.IsCompared {
		return
	}
	s.SideEffects, s.Unchecked = []sideEffect{}, []string{}
	for _, e := range s.Verdict.Model.Effects {
		own := sideEffect{effectKinds[e.Kind], e.Objective.Text, e.States, e.State,
			number(e.Before), number(e.After), remedy(e)}
		subject, where := own.Property, ""
		switch e.Kind {
		case requirement.OtherStarts:
			subject, where = worseStarts(s.Verdict.Asked, e), "from "+e.State+": "
			if s.Verdict.Asked.Budget == nil {
				own.Kind = startValues
			}
		case requirement.Steps:
			subject = "the expected number of steps"
			if s.Verdict.Model.InputValue == nil {
				subject += ", against " + quickest
			}
		}
		s.SideEffects = append(s.SideEffects, own)
		s.say("worse", "%s", subject)
		s.say("", "%s%v -> %v; keep it with %s", where, own.InputValue, own.Value, own.Flag)
	}
	var reasons []string
	byReason := map[string][]string{} // what is not worse has no reason
	for _, c := range s.Checks {
		if c.Kind != verdict.Comparison || c.State == verdict.Worse {
			continue
		}
		if c.State == verdict.Unchecked {
			s.Unchecked, s.WhyUnchecked = append(s.Unchecked, c.What), append(s.WhyUnchecked, c.Why)
		}
		if byReason[c.Why] == nil && c.Why != "" {
			reasons = append(reasons, c.Why)
		}
		byReason[c.Why] = append(byReason[c.Why], c.What)
	}
	if alike := byReason[""]; alike != nil {
		s.say(labels[verdict.NotWorse], "%s: no clear loss", firstFew(alike))
	}
	left := len(s.Unchecked)
	for _, reason := range reasons[:min(len(reasons), mostReasons)] {
		s.say(labels[verdict.Unchecked], "%s: %s", firstFew(byReason[reason]), reason)
		left -= len(byReason[reason])
	}
	if left > 0 {
		s.say(labels[verdict.Unchecked], "%d more, which --json lists", left)
	}
	// Programs take these keys to mean that there was an input, and that all else was compared with it.
	if s.Verdict.Model.InputValue == nil {
		s.Slower, s.SideEffects, s.Unchecked, s.WhyUnchecked = s.SideEffects, nil, nil, nil
	}
}

func firstFew(names []string) string {
	if len(names) <= mostNamed {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:mostNamed], ", "), len(names)-mostNamed)
}

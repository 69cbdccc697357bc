package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"dtshrink/check"
	"dtshrink/internal/certify/verdict"
	"dtshrink/mdp"
)

// Model is the part of a summary that describes a model that was solved.
type Model struct {
	Choices       int       `json:"choices"`
	Transitions   int       `json:"transitions"`
	Optimum       number    `json:"optimum"`
	OptimumBounds [2]number `json:"optimum_bounds"`
	Random        number    `json:"random"`
}

// Value is the part of a summary that values a policy.
type Value struct {
	Value          number    `json:"value"`
	ValueBounds    [2]number `json:"value_bounds"`
	Normalized     number    `json:"normalized"`
	FallbackStates int       `json:"fallback_states"`
}

// jsonRequirement says how the tree fares on one requirement, from its tightest start.
type jsonRequirement struct {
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

func between(low, high float64) [2]number { return [2]number{number(low), number(high)} }

func (s *Summary) addModel() {
	m := s.Verdict.Model
	main := m.Problems.Main()
	s.Property, s.Variables = main.Objective.Text, main.Names()
	if m.Solved == nil {
		s.States = &m.Reached
		s.say("states", "%d, which are those that the tree reaches", m.Reached)
		s.say("property", "%s", s.Property)
		return
	}
	size, optimum := main.Size, m.Solved.Optimum
	s.States, s.Model = &size.States, &Model{size.Choices, size.Transitions, number(optimum.Value),
		between(optimum.Low, optimum.High), number(m.Solved.Random.Value)}
	s.say("model", "%s, %s, %s", count(size.States, "state"), count(size.Choices, "choice"),
		count(size.Transitions, "transition"))
	s.say("property", "%s", s.Property)
	switch {
	case main.Chances != nil:
		s.say("starts", "%d states, of which one is drawn; each figure is the mean", main.Initials)
	case main.Initials > 1 && m.Solved.Lead == "":
		s.say("starts", "%d states, which the filter makes one figure of", main.Initials)
	case main.Initials > 1:
		s.say("starts", "%d states; the figures are those of %s", main.Initials, m.Solved.Lead)
	}
	s.say("optimum", "%v (the value of the best policy)", s.Optimum)
	s.say("random", "%v (the value of picking choices at random)", s.Random)
}

// Doubts warns of bounds that leave even the first digits of a value open.
func (s *Summary) Doubts() (warnings []string) {
	add := func(what string, value number, bounds [2]number) {
		if (mdp.Bounds{Low: float64(bounds[0]), Value: float64(value), High: float64(bounds[1])}).IsRough() {
			warnings = append(warnings, fmt.Sprintf("%s is only known to lie from %v to %v; double precision cannot settle it",
				what, bounds[0], bounds[1]))
		}
	}
	if s.Model != nil {
		add("the optimum", s.Optimum, s.OptimumBounds)
	}
	if s.Value != nil {
		add("the value", s.Value.Value, s.ValueBounds)
	}
	return warnings
}

// addOutcome says how a policy fares. With the requirements of a check, it also explains each miss.
func (s *Summary) addOutcome(whose string, explained []check.Requirement) {
	m, e := s.Verdict.Model, s.Verdict.Model.Evaluation
	s.Value = &Value{number(e.Value), between(e.Low, e.High), number(e.Normalized), e.FallbackStates}
	// Where random play is optimal, it is no zero for a tree that is worse.
	if math.IsNaN(e.Normalized) || e.Normalized < 1 && fmt.Sprint(s.Optimum) == fmt.Sprint(s.Random) {
		s.say("value", "%v", number(e.Value))
	} else {
		s.say("value", "%v (normalized %.4f, where random is 0 and the optimum 1)", number(e.Value), e.Normalized)
	}
	if explained == nil {
		s.addHolds(whose)
	}
	for k, q := range m.Requirements {
		s.addRequirement(q)
		// The other lines say all about a single requirement that is met, but check does not have them.
		if !isPlain(m) || q.State.Fails() || q.State == verdict.Proved && explained != nil {
			s.say(labels[q.State], "%s", q.Name)
			s.say("", "%s", cmp.Or(InFlags(q.Why), figures(q)))
		}
		if explained != nil {
			s.explain(&s.Requirements[k], explained[k])
		}
	}
	s.addLimits(explained)
	if slices.Contains(s.Verdict.Caveats, verdict.Counter) {
		s.Counter = m.Problems.Main().Counter.Name
	}
	s.addSize()
}

// addLimits lists the checks of the size and of the fallback.
func (s *Summary) addLimits(explained []check.Requirement) {
	for _, c := range s.Checks {
		if c.Kind == verdict.Strict || c.Kind == verdict.Size && (explained != nil || c.State.Fails()) {
			s.say(labels[c.State], "%s", c.What)
		}
		for k, q := range explained {
			if c.Kind == verdict.Strict && q.Fallback != "" {
				s.say("", "on the runs of %s, it plays at random in %s, such as %s",
					s.Verdict.Model.Requirements[k].Name, count(q.FallbackStates, "reachable state"), q.Fallback)
			}
		}
	}
}

// isPlain reports whether there is one requirement, with one start.
func isPlain(m *verdict.Model) bool {
	return len(m.Requirements) == 1 && m.Requirements[0].Figures.Starts == 1
}

func (s *Summary) addRequirement(q verdict.Requirement) {
	f := q.Figures
	s.Requirements = append(s.Requirements, jsonRequirement{
		Property: f.Property, Constants: f.Constants, Starts: f.Starts, Missed: f.Missed, State: f.State,
		Threshold: number(f.Threshold), Value: number(f.Value.Value), ValueBounds: between(f.Value.Low, f.Value.High),
		InputValue: number(f.InputValue), Unchecked: q.State == verdict.Unchecked,
	})
}

// figures words the values of a requirement.
func figures(q verdict.Requirement) string {
	f := q.Figures
	text := fmt.Sprintf("value %v", number(f.Value.Value))
	if q.State != verdict.NoLimit {
		text += fmt.Sprintf(", threshold %v", number(f.Threshold))
	}
	if !math.IsNaN(f.InputValue) {
		text += fmt.Sprintf(", input %v", number(f.InputValue))
	}
	switch {
	case f.Starts > 1 && f.Missed > 0:
		return fmt.Sprintf("from %d of them; worst from %s: %s", f.Missed, f.State, text)
	case f.Starts > 1:
		return fmt.Sprintf("tightest from %s: %s", f.State, text)
	}
	return text
}

// addHolds says whether the threshold of the main property, if it has one, is proved from every start of every model.
func (s *Summary) addHolds(whose string) {
	all := s.Verdict.Model.Requirements
	if all[0].Objective.Threshold == nil {
		return
	}
	has := func(state verdict.State) bool {
		return slices.ContainsFunc(all, func(q verdict.Requirement) bool { return !q.Figures.Kept && q.State == state })
	}
	s.Holds = new(false)
	switch {
	case has(verdict.Missed):
		s.say("holds", "no, not for %s", whose)
	case has(verdict.Unproved):
		s.say("holds", "not proved for %s, whose bounds enclose the threshold", whose)
	default:
		s.Holds = new(true)
		s.say("holds", "yes, for %s", whose)
	}
}

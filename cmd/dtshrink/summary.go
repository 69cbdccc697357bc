package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"dtshrink/check"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/synth"
	"dtshrink/tree"
	"dtshrink/viz"
)

// summary is what a command reports: its fields for --json, and its lines for people.
type summary struct {
	origin
	States   *int   `json:"states,omitempty"` // of the model or the table
	Property string `json:"property,omitempty"`
	*Model
	*Value
	*Estimate
	*Comparison
	Nodes *int `json:"nodes,omitempty"`
	Depth *int `json:"depth,omitempty"`

	InputNodes    *int     `json:"input_nodes,omitempty"`
	InputDepth    *int     `json:"input_depth,omitempty"`
	Threshold     *number  `json:"threshold,omitempty"`
	Removed       *removed `json:"removed,omitempty"`
	LowerBound    *int     `json:"lower_bound,omitempty"`
	Bound         *number  `json:"bound,omitempty"`
	WrongStates   *int     `json:"wrong_states,omitempty"`
	WrongExamples []string `json:"wrong_examples,omitempty"`
	LeastDepth    *int     `json:"least_depth,omitempty"`
	Status        string   `json:"status,omitempty"`
	Seconds       *number  `json:"seconds,omitempty"`
	SecondsToBest *number  `json:"seconds_to_best,omitempty"`

	WorstNormalized *number        `json:"worst_normalized,omitempty"`
	WorstBound      *number        `json:"worst_normalized_bound,omitempty"`
	Holds           *bool          `json:"holds,omitempty"`
	Counter         string         `json:"counter,omitempty"`
	Requirements    []*requirement `json:"requirements,omitempty"`
	SideEffects     []sideEffect   `json:"side_effects,omitzero"`
	Unchecked       []string       `json:"side_effects_unchecked,omitzero"`
	WhyUnchecked    []string       `json:"side_effects_unchecked_why,omitempty"`

	Estimates []estimateOf `json:"estimates,omitempty"`
	*Explanation

	Names map[string][]string `json:"names,omitempty"`

	evaluation   *mdp.Evaluation
	requirements []mdp.Requirement
	lines        []viz.Row
	asked        check.Options
	checked      *check.Result
}

// Model is the part of a summary that describes the model.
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

type removed struct {
	Pruning int `json:"pruning"`
	Search  int `json:"search"`
	Subtree int `json:"subtree"`
}

type number = source.Figure

func (s *summary) say(label, format string, args ...any) {
	s.lines = append(s.lines, viz.Row{Label: label, Text: fmt.Sprintf(format, args...)})
}

// conclude puts the result, in plain words, at the top of the summary.
func (s *summary) conclude(format string, args ...any) {
	s.lines = slices.Insert(s.lines, 0, viz.Row{Label: "result", Text: fmt.Sprintf(format, args...)})
}

// summarize begins a summary with the model.
func (r *run) summarize(m *mdp.Model) (*summary, error) {
	ends, err := m.Range(r.bounded)
	if err != nil {
		return nil, fmt.Errorf("solving the model: %w", err)
	}
	r.warnIfRough("the optimum", ends.Optimum)
	size := m.Size()
	s := &summary{States: &size.States, Property: m.Objective().Property, Model: &Model{
		Choices: size.Choices, Transitions: size.Transitions, Optimum: number(ends.Optimum.Value),
		Random:        number(ends.Random.Value),
		OptimumBounds: [2]number{number(ends.Optimum.Low), number(ends.Optimum.High)}}}
	s.say("model", "%s, %s, %s", source.Count(size.States, "state"), source.Count(size.Choices, "choice"),
		source.Count(size.Transitions, "transition"))
	s.say("property", "%s", s.Property)
	initial, worst, err := m.Initial(r.bounded)
	if err != nil {
		return nil, err
	}
	if initial > 1 && worst == "" {
		s.say("starts", "%s, which the filter makes one figure of", source.Count(initial, "state"))
	} else if initial > 1 {
		s.say("starts", "%s; the figures are those of %s", source.Count(initial, "state"), worst)
	}
	s.say("optimum", "%v (the value of the best policy)", s.Optimum)
	s.say("random", "%v (the value of picking choices at random)", s.Random)
	return s, nil
}

// warnIfRough warns of bounds that leave even the first digits of a value open.
func (r *run) warnIfRough(what string, b mdp.Bounds) {
	if b.IsRough() {
		r.warn(fmt.Sprintf("%s is only known to lie from %v to %v; double precision cannot settle it",
			what, number(b.Low), number(b.High)))
	}
}

func (r *run) addValue(s *summary, e mdp.Evaluation) {
	r.warnIfRough("the value", mdp.Bounds{Low: e.Low, Value: e.Value, High: e.High})
	s.evaluation = &e
	s.Value = &Value{number(e.Value), [2]number{number(e.Low), number(e.High)}, number(e.Normalized), e.FallbackStates}
	if math.IsNaN(e.Normalized) {
		s.say("value", "%v", number(e.Value))
	} else {
		s.say("value", "%v (normalized %.4f, where random is 0 and the optimum 1)", number(e.Value), e.Normalized)
	}
	s.say("fallback", "in %s the choice is left to chance", source.Count(e.FallbackStates, "reachable state"))
}

func (s *summary) addTree(root *tree.Node) {
	s.Nodes, s.Depth = new(root.Size()), new(root.Depth())
	if s.InputNodes != nil {
		s.say("nodes", "%d -> %d", *s.InputNodes, *s.Nodes)
		s.say("depth", "%d -> %d", *s.InputDepth, *s.Depth)
		return
	}
	s.say("nodes", "%d", *s.Nodes)
	s.say("depth", "%d", *s.Depth)
}

// addCounter says if the device that runs a tree must count.
func (s *summary) addCounter(m *mdp.Model, root *tree.Node) { s.sayCounter(m.TestedCounter(root)) }

func (s *summary) sayCounter(c *mdp.Counter) {
	if c != nil {
		s.Counter = c.Name
		s.say("counter", "the tree tests %s, so the device must count %s", c.Name, c.Counts)
	}
}

// addHolds says whether the threshold of the main property, if it has one, is proved from every start of every model.
func (s *summary) addHolds(m *mdp.Model, requirements []mdp.Requirement, whose string) {
	if m.HasThreshold() {
		s.sayHolds(requirements, whose)
	}
}

func (s *summary) sayHolds(requirements []mdp.Requirement, whose string) {
	missed := slices.DeleteFunc(slices.Clone(requirements),
		func(q mdp.Requirement) bool { return q.Kept || q.Missed == 0 })
	s.Holds = new(len(missed) == 0)
	switch {
	case *s.Holds:
		s.say("holds", "yes, for %s", whose)
	case slices.ContainsFunc(missed, isRefuted):
		s.say("holds", "no, not for %s", whose)
	default:
		s.say("holds", "not proved for %s, whose bounds enclose the threshold", whose)
	}
}

func seconds(d time.Duration) *number {
	return new(number(d.Round(time.Millisecond).Milliseconds()) / 1000)
}

func (s *summary) addStatus(status synth.Status, started time.Time, remark string) {
	s.Status, s.Seconds = status.String(), seconds(time.Since(started))
	if status == synth.Stalled {
		remark = ", as the search found nothing better" + remark
	}
	s.say("status", "%s after %.1f s%s", status, *s.Seconds, remark)
}

func printJSON[T *summary | failure](object T) error {
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(object)
}

func (r *run) print(s *summary) error {
	if r.Bool("json") {
		return printJSON(s)
	}
	if r.Bool("quiet") {
		return nil
	}
	var text strings.Builder
	for _, l := range s.lines {
		text.WriteString(strings.TrimRight(fmt.Sprintf("%-10s %s", l.Label, l.Text), " ") + "\n")
	}
	_, err := os.Stdout.WriteString(text.String())
	return err
}

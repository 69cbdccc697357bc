// Package present words a verdict: as the lines of the summary, as its JSON, and as the text of the report. It decides
// nothing.
package present

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"dtshrink/dtio"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/tree"
	"dtshrink/viz"
)

// Summary is what a command reports: its fields for programs, and its lines for people. docs/summary.schema.json
// describes the fields.
type Summary struct {
	Origin
	States    *int     `json:"states,omitempty"` // of the model or the table
	Property  string   `json:"property,omitempty"`
	Variables []string `json:"variables,omitempty"`
	*Model
	*Value
	*Estimate
	*Comparison
	*Arrival
	// MostSteps is the worst case of a game. It hides the field of Estimate, so a simulation sets it too.
	MostSteps *number `json:"steps,omitempty"`
	Nodes     *int    `json:"nodes,omitempty"`
	Depth     *int    `json:"depth,omitempty"`

	InputNodes    *int     `json:"input_nodes,omitempty"`
	InputDepth    *int     `json:"input_depth,omitempty"`
	Threshold     *number  `json:"threshold,omitempty"`
	Removed       *removed `json:"removed,omitempty"`
	LowerBound    *int     `json:"lower_bound,omitempty"`
	Bound         *number  `json:"bound,omitempty"`
	WorstError    *number  `json:"worst_error,omitempty"`
	WrongStates   *int     `json:"wrong_states,omitempty"`
	WrongExamples []string `json:"wrong_examples,omitempty"`
	LeastDepth    *int     `json:"least_depth,omitempty"`
	Status        string   `json:"status,omitempty"`
	Seconds       *number  `json:"seconds,omitempty"`
	SecondsToBest *number  `json:"seconds_to_best,omitempty"`

	WorstNormalized *number           `json:"worst_normalized,omitempty"`
	WorstBound      *number           `json:"worst_normalized_bound,omitempty"`
	Holds           *bool             `json:"holds,omitempty"`
	Counter         string            `json:"counter,omitempty"`
	Requirements    []jsonRequirement `json:"requirements,omitempty"`
	SideEffects     []sideEffect      `json:"side_effects,omitzero"`
	Unchecked       []string          `json:"side_effects_unchecked,omitzero"`
	Slower          []sideEffect      `json:"slower_than_optimal,omitempty"`
	WhyUnchecked    []string          `json:"side_effects_unchecked_why,omitempty"`

	Estimates []estimateOf `json:"estimates,omitempty"`
	*Explanation

	Names   map[string][]string `json:"names,omitempty"`
	Checks  []jsonCheck         `json:"checks"`
	Caveats []jsonCaveat        `json:"caveats"`
	Tree    json.RawMessage     `json:"tree,omitempty"`

	Verdict *verdict.Verdict `json:"-"`
	result  string           // the first line
	lines   []viz.Row
}

type jsonCheck struct {
	Kind  verdict.Kind  `json:"kind"`
	What  string        `json:"what"`
	State verdict.State `json:"state"`
	Why   string        `json:"why,omitempty"`
}

type jsonCaveat struct {
	Kind verdict.Caveat `json:"kind"`
	Text string         `json:"text"`
}

type number = source.Figure

// begin returns a summary with what a verdict is about. Its JSON lists the checks and the caveats.
func begin(v *verdict.Verdict) *Summary {
	s := &Summary{Verdict: v, Checks: []jsonCheck{}, Caveats: []jsonCaveat{}}
	if v.Table != nil && v.Table.Rows != nil {
		for _, column := range v.Table.Rows.Columns {
			s.Variables = append(s.Variables, column.Name)
		}
	}
	switch {
	case v.Model != nil:
		s.addModel()
	case v.Table != nil && v.Table.Game != nil:
		s.States = new(v.Table.Rows.States())
		s.addGame(v.Table.Game)
	case v.Table != nil && v.Table.Rows != nil:
		rows := v.Table.Rows
		s.States = new(rows.States())
		s.say("table", "%s, %s, %s", count(rows.States(), "state"), count(len(rows.Columns), "column"),
			count(len(rows.Actions), "action"))
		if worst := v.Table.WorstError; worst != nil {
			s.WorstError = new(number(*worst))
			s.say("error", "%s", worstError(*worst))
		}
	}
	for _, c := range v.Checks {
		s.Checks = append(s.Checks, jsonCheck{c.Kind, what(v, c), c.State, InFlags(c.Why)})
	}
	for _, c := range v.Caveats {
		s.Caveats = append(s.Caveats, jsonCaveat{c, caveat(v, c)})
	}
	return s
}

func worstError(worst float64) string {
	if math.IsInf(worst, 1) {
		return "in some state, the tree has no single action that it can play"
	}
	return fmt.Sprintf("at most %v in any state", worst)
}

func (s *Summary) say(label, format string, args ...any) {
	s.lines = append(s.lines, viz.Row{Label: label, Text: fmt.Sprintf(format, args...)})
}

// conclude gives the summary its result, in plain words, and ends it with the caveats.
func (s *Summary) conclude(format string, args ...any) *Summary {
	s.result = fmt.Sprintf(format, args...)
	for _, c := range s.Caveats {
		s.say(caveatLabels[c.Kind], "%s", c.Text)
	}
	return s
}

// addSize gives the size of the tree, beside that of the input where the two differ.
func (s *Summary) addSize() {
	root := s.Verdict.Tree
	if root == nil {
		return
	}
	s.Nodes, s.Depth = new(root.Size()), new(root.Depth())
	input := cmp.Or(s.Verdict.Input, root)
	s.say("nodes", "%s", change(input.Size(), *s.Nodes))
	s.say("depth", "%s", change(input.Depth(), *s.Depth))
}

func change[T comparable](before, after T) string {
	if before == after {
		return fmt.Sprint(after)
	}
	return fmt.Sprintf("%v -> %v", before, after)
}

// AddNames says what the names in the leaves were read as.
func (s *Summary) AddNames(meanings []mdp.Meaning) {
	if len(meanings) == 0 {
		s.say("names", "all are the model's own")
	}
	s.Names = map[string][]string{}
	label := "names"
	for _, m := range meanings {
		s.Names[m.Name] = append([]string{}, m.Actions...)
		s.say(label, "%s = %s", m.Name, cmp.Or(strings.Join(m.Actions, ", "), "(never played)"))
		label = ""
	}
}

// deepestInJSON is the depth of the deepest tree that a summary holds. Each test nests two levels, and jq 1.6 refuses a
// text with more than 256, which would cost a program all the other keys.
const deepestInJSON = 120

// AddTree puts the tree into the JSON as its own file would have it, or warns that it cannot. The job may be nil.
func (s *Summary) AddTree(job *dtio.Job) (warnings []string) {
	var text bytes.Buffer
	var err error
	switch root := s.Verdict.Tree; {
	case root.Depth() > deepestInJSON:
		err = fmt.Errorf("it is more than %d tests deep; write it with -o", deepestInJSON)
	case job == nil:
		err = dtio.WriteJSON(&text, root)
	default:
		err = dtio.WriteCheckpoint(&text, root, *job)
	}
	if err != nil {
		return []string{"--json leaves out the tree: " + err.Error()}
	}
	s.Tree = text.Bytes()
	return nil
}

// Export is the summary of a tree that was written and not valued, for some reason.
func Export(root *tree.Node, why string) *Summary {
	s := begin(&verdict.Verdict{Tree: root})
	s.addSize()
	return s.conclude("a tree of %s, not valued since %s", count(*s.Nodes, "node"), why)
}

// Text returns the lines for people.
func (s *Summary) Text() string {
	var text strings.Builder
	for _, l := range append([]viz.Row{{Label: "result", Text: s.result}}, s.lines...) {
		text.WriteString(strings.TrimRight(fmt.Sprintf("%-10s %s", l.Label, l.Text), " ") + "\n")
	}
	return text.String()
}

// WriteJSON writes a summary or a failure as one line.
func WriteJSON[T *Summary | Failure](w io.Writer, object T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(object)
}

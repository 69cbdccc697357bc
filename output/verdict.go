package output

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/model"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/synth"
	"dtshrink/tree"
	"dtshrink/viz"
)

// judgement words how a tree fares on its model, for a reader who does not know dtshrink.
type judgement struct {
	*Tree
	objective model.Objective
	ends      mdp.Range
	threshold float64 // NaN if the value has no limit
	input     float64 // the value of the input, or NaN
	facts     []viz.Row
}

// addJudgement gives a report its verdict, its tables and its plot. It returns the rows with the exact bounds.
func (t *Tree) addJudgement(ctx context.Context, report *viz.Report) (proof []viz.Row, err error) {
	main := (*problem.Handle)(t.Model).List().Main()
	j := &judgement{Tree: t, objective: main.Objective, threshold: math.NaN(), input: math.NaN()}
	if j.ends, err = t.Model.Range(ctx); err != nil {
		return nil, err
	}
	if len(t.Requirements) > 0 && (t.Requirements[0].Starts == 1 || t.Model.HasThreshold()) {
		j.threshold = t.Requirements[0].Threshold
	}
	if r := t.Reduction; r != nil {
		if t.Asked.MaxNodes == nil && !main.CombinesStarts() {
			j.threshold = r.Threshold
		}
		if r.InputValue != nil {
			j.input = *r.InputValue
		}
		j.addPlot(report)
	}
	j.addAsked()
	j.addResult()
	j.addSize()
	j.addWorse(report)
	j.addDuties()
	report.Verdict = j.verdict()
	if len(t.Requirements) > 1 || len(t.Requirements) == 1 && t.Requirements[0].Starts > 1 {
		report.Tables = slices.Insert(report.Tables, 0, j.requirementTable())
	}
	return j.proof(), nil
}

// say adds a fact. An empty label goes on from the fact before.
func (j *judgement) say(label, format string, args ...any) {
	j.facts = append(j.facts, viz.Row{Label: label, Text: fmt.Sprintf(format, args...)})
}

// figure rounds a value of the main objective.
func (j *judgement) figure(x float64) string {
	return rounded(x, j.Evaluation.Value, j.ends.Optimum.Value, j.threshold, j.input)
}

// rounded writes a number with the fewest digits, from three, that keep it and some others apart from each other and
// from 1.
func rounded(x float64, others ...float64) string {
	const fewest, most = 3, 9
	round := func(x float64, digits int) float64 {
		y, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
		return y
	}
	distinct := func(digits int) int {
		all := []float64{1}
		for _, y := range append(slices.Clip(others), x) {
			if !math.IsNaN(y) {
				all = append(all, round(y, digits))
			}
		}
		slices.Sort(all)
		return len(slices.Compact(all))
	}
	digits := fewest
	for distinct(digits) < distinct(most) {
		digits++
	}
	switch {
	case math.IsNaN(x):
		return ""
	case math.IsInf(x, 0):
		return map[bool]string{true: "infinity", false: "minus infinity"}[x > 0]
	}
	return tree.Value{Number: round(x, digits)}.String()
}

// quantity says what the value of an objective is.
func quantity(o model.Objective) string {
	switch o.Kind {
	case model.Until:
		return "the probability of reaching the target"
	case model.Always:
		return "the probability that the condition keeps holding"
	case model.Reward:
		return "the reward or cost until the target, on average"
	case model.Steps:
		return "the number of steps to the target, on average"
	case model.Discounted:
		return "the total reward or cost on average, where later steps count for less"
	}
	return "the total reward or cost, on average"
}

func (j *judgement) addAsked() {
	better, side := "Higher", "least"
	if !j.objective.Maximize {
		better, side = "Lower", "most"
	}
	j.say("The objective", "The value of a controller is %s, written %s. %s is better.",
		quantity(j.objective), j.objective.Text, better)
	var asked []string
	switch t := j.objective.Threshold; {
	case t != nil && t.Strict:
		asked = append(asked, fmt.Sprintf("A value %s than %s.", strings.ToLower(better), j.figure(t.Value)))
	case t != nil:
		asked = append(asked, fmt.Sprintf("A value of at %s %s.", side, j.figure(t.Value)))
	case j.Asked.Budget != nil && math.IsNaN(j.threshold):
		asked = append(asked, j.budget())
	case j.Asked.Budget != nil:
		asked = append(asked, fmt.Sprintf("A value of at %s %s. %s", side, j.figure(j.threshold), j.budget()))
	default:
		asked = append(asked, "No limit was set on the value.")
	}
	if n := j.Asked.MaxNodes; n != nil {
		asked = append(asked, "The tree may have at most "+source.Count(*n, "test")+".")
	}
	if n := j.Asked.MaxDepth; n != nil {
		asked = append(asked, "A decision may take at most "+source.Count(*n, "test")+".")
	}
	if j.Asked.Strict {
		asked = append(asked, "No choice may be left to chance.")
	}
	if len(j.Requirements) > 1 || len(j.Requirements) == 1 && j.Requirements[0].Starts > 1 {
		asked = append(asked, "The table below has all that was asked.")
	}
	j.say("What was asked", "%s", strings.Join(asked, " "))
}

// budget words the loss that is allowed.
func (j *judgement) budget() string {
	const defaultShare = 0.01
	b, from := requirement.BudgetHandle(*j.Asked.Budget).Budget(), "the best possible controller"
	if j.Asked.Baseline == reduce.Input {
		from = "the original controller"
	}
	if b.Kind == requirement.ByDefault {
		if b = (requirement.Budget{Kind: requirement.Normalized, Loss: defaultShare}); math.IsInf(j.ends.Random.Value, 0) {
			b.Kind = requirement.Relative
		}
	}
	switch percent := source.Figure(100 * b.Loss); b.Kind {
	case requirement.Absolute:
		return fmt.Sprintf("The budget is a loss of %v against %s.", b.Loss, from)
	case requirement.Relative:
		return fmt.Sprintf("The budget is a loss of %v%% of the value of %s.", percent, from)
	default:
		return fmt.Sprintf("The budget is a loss of %v%% of the gap between %s and choosing at random.", percent, from)
	}
}

func (j *judgement) addResult() {
	original := ""
	if !math.IsNaN(j.input) {
		original = fmt.Sprintf("the original controller has %s, ", j.figure(j.input))
	}
	j.say("The result", "The tree has the value %s. That is proved on the whole model, of %s. "+
		"For comparison, %sthe best possible controller has %s, and choosing at random has %s.",
		j.figure(j.Evaluation.Value), source.Count(j.Model.Size().States, "state"), original,
		j.figure(j.ends.Optimum.Value), j.figure(j.ends.Random.Value))
	if math.IsInf(j.Evaluation.Value, 0) {
		j.say("", "The value is infinite because a run of the system may go on for ever.")
	}
}

func (j *judgement) addSize() {
	var before *tree.Node
	if j.Input != nil && treeOf(j.Input) != j.Root {
		before = treeOf(j.Input)
	}
	least := ""
	if r := j.Reduction; r != nil && j.Asked.MaxNodes == nil {
		least = leastSize(r.Status, r.LowerBound)
	}
	j.say("The size", "%s%s", size(j.Root, before), least)
}

// size words the size of a tree, beside that of the tree before if there is one.
func size(root, before *tree.Node) string {
	text := "The tree has " + source.Count(root.Size(), "test")
	if before != nil {
		text += fmt.Sprintf(", and the original had %d", before.Size())
	}
	return text + fmt.Sprintf(". A test is one question about the state, and a decision takes at most %d of them.",
		root.Depth())
}

func leastSize(status synth.Status, lowerBound int) string {
	switch {
	case status == synth.Optimal:
		return " It is proved that no smaller tree does what was asked."
	case lowerBound > 0:
		return fmt.Sprintf(" A smaller tree may exist, but none with fewer than %d.", lowerBound)
	}
	return " A smaller tree may exist."
}

// addDuties says what the device that runs the tree must do beside following it.
func (j *judgement) addDuties() {
	label := "On a device"
	if n := j.Evaluation.FallbackStates; n > 0 {
		j.say(label, "In %s that can occur, the tree leaves the choice to chance. The device must then pick one of the "+
			"available actions at random. The value above takes that into account.", source.Count(n, "state"))
		label = ""
	}
	if c := j.Model.TestedCounter(j.Root); c != nil {
		j.say(label, "The tree tests %s, so the device must count %s.", c.Name, c.Counts)
	}
}

// The states of a requirement.
const (
	met        = "met"
	notMet     = "NOT MET"
	notChecked = "NOT CHECKED"
	noLimit    = "no limit set"
)

func (j *judgement) stateOf(q mdp.Requirement) string {
	switch {
	case math.IsNaN(q.Threshold) && (q.Kept || j.Asked.Budget != nil):
		return notChecked
	case math.IsNaN(q.Threshold):
		return noLimit
	case q.Missed > 0:
		return notMet
	}
	return met
}

func (j *judgement) verdict() viz.Verdict {
	var states []string
	for _, q := range j.Requirements {
		states = append(states, j.stateOf(q))
	}
	v, this := viz.Verdict{Facts: j.facts, Outcome: viz.Missed}, "this tree of "+source.Count(j.Root.Size(), "test")
	switch {
	case slices.Contains(states, notMet) || j.Check != nil && !j.Check.Holds && !slices.Contains(states, notChecked):
		v.Headline = "Not met: " + this + " is not proved to do all that was asked."
	case slices.Contains(states, notChecked):
		v.Headline = "Not checked in full: a limit was measured from an original controller, which was not given."
	case len(states) == 0 || states[0] == noLimit:
		v.Outcome = viz.Neutral
		v.Headline = fmt.Sprintf("No limit was set on the value. It is %s for %s, where the best possible is %s.",
			j.figure(j.Evaluation.Value), this, j.figure(j.ends.Optimum.Value))
	default:
		v.Outcome, v.Headline = viz.Met, "Met: "+this+" is proved to do what was asked."
	}
	if j.Reduction != nil && len(j.Reduction.SideEffects) > 0 {
		v.Headline += " Something that was not asked for got worse."
	}
	return v
}

func (j *judgement) proof() []viz.Row {
	between := func(low, high float64) string { return fmt.Sprintf("at least %v, and at most %v", low, high) }
	rows := []viz.Row{
		{Label: "The tree's value", Text: between(j.Evaluation.Low, j.Evaluation.High)},
		{Label: "The best possible", Text: between(j.ends.Optimum.Low, j.ends.Optimum.High)},
	}
	if !math.IsNaN(j.threshold) {
		rows = append(rows, viz.Row{Label: "The limit", Text: fmt.Sprint(j.threshold)})
	}
	return rows
}

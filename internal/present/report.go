package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model"
	"dtshrink/reduce"
	"dtshrink/viz"
)

// SourcesTitle is the title of the last section of a report.
const SourcesTitle = "Where this report comes from"

// say adds a fact to the opening of a report. An empty label goes on from the fact before.
func say(report *viz.Report, label, format string, args ...any) {
	report.Verdict.Facts = append(report.Verdict.Facts, viz.Row{Label: label, Text: fmt.Sprintf(format, args...)})
}

// AddVerdict words a verdict for a reader who does not know dtshrink. The reduction, if there was one, gives the plot.
func AddVerdict(report *viz.Report, v *verdict.Verdict, reduction *reduce.Result) {
	r := reporter{report, v}
	r.addHeadline()
	switch {
	case v.Model != nil:
		r.addAsked()
		r.addResult()
		r.addWorse()
		r.addProof()
	case v.Table != nil && v.Table.Game != nil:
		r.addGame(v.Table.Game)
	case v.Table != nil:
		r.addTable()
	}
	r.addSize()
	label := "Keep in mind"
	for _, c := range v.Caveats {
		say(report, label, "%s", Sentence(caveat(v, c)))
		label = ""
	}
	if v.Model != nil {
		report.Tables = slices.Insert(report.Tables, 0, r.checks())
	}
	if v.Model != nil && reduction != nil {
		r.addPlot(reduction)
	}
}

type reporter struct {
	report *viz.Report
	*verdict.Verdict
}

func (r reporter) objective() model.Objective { return r.Model.Requirements[0].Objective }

// figure rounds a value of the main objective, so that it stays apart from the others and from 1.
func (r reporter) figure(x float64) string {
	m := r.Model
	return rounded(x, 1, m.Evaluation.Value, *cmp.Or(m.Threshold, &x), *cmp.Or(m.InputValue, &x), r.optimum())
}

// optimum is NaN if the model was not solved.
func (r reporter) optimum() float64 {
	if r.Model.Solved == nil {
		return math.NaN()
	}
	return r.Model.Solved.Optimum.Value
}

func (r reporter) addHeadline() {
	v, this := viz.Verdict{Outcome: viz.Missed}, "this tree of "+count(r.Tree.Size(), "test")
	switch outcome := r.Outcome(); {
	case len(r.Checks) == 0:
		v.Outcome, v.Headline = viz.Neutral, "Not checked: "+this+" is shown as it is, and was not valued."
	case r.Table != nil && outcome.Fails():
		v.Headline = fmt.Sprintf("Not met: %s is wrong in %s.", this, count(r.Table.WrongStates, "state"))
	case r.Table != nil:
		v.Outcome, v.Headline = viz.Met, "Met: "+this+" is checked to do what was asked, in every state."
	case outcome == verdict.Unchecked:
		v.Headline = "Not checked in full: a limit was measured from an original controller, which was not given."
	case outcome.Fails():
		v.Headline = "Not met: " + this + " is not proved to do all that was asked."
	case r.Model.Requirements[0].State == verdict.NoLimit:
		v.Outcome = viz.Neutral
		v.Headline = fmt.Sprintf("No limit was set on the value. It is %s for %s.", r.figure(r.Model.Evaluation.Value), this)
	default:
		v.Outcome, v.Headline = viz.Met, "Met: "+this+" is proved to do what was asked."
	}
	if r.Model != nil && len(r.Model.Effects) > 0 {
		v.Headline += " Something that was not asked for got worse."
	}
	r.report.Verdict = v
}

func (r reporter) addGame(g *verdict.Game) {
	say(r.report, "What was asked", "The controller lists %s of a grid. Whatever the disturbance does, "+
		"it must hold that %s%s.",
		count(len(g.Listed), "cell"), arrival(r.Asked), andDomain(r.Verdict, "and that the tree has"))
	say(r.report, "The steps", "%s", Sentence(steps(g)))
	if g.Run != nil {
		say(r.report, "For example", "%s", Sentence(losing(g)))
	} else if examples := r.Table.Examples; examples != nil {
		say(r.report, "For example", "%s", Sentence(examples[0]))
	}
}

func (r reporter) addTable() {
	controller := "At every point, the original tree allows some actions."
	if rows := r.Table.Rows; rows != nil && rows.Values != nil {
		controller = fmt.Sprintf("The controller is a table of %s, each with the value of every action.",
			count(rows.States(), "state"))
	} else if rows != nil {
		controller = fmt.Sprintf("The controller is a table of %s, each with the actions that are allowed there.",
			count(rows.States(), "state"))
	}
	say(r.report, "What was asked", "%s The tree must have %s%s.", controller, what(r.Verdict, r.Checks[0]),
		andDomain(r.Verdict, "and"))
	if worst := r.Table.WorstError; worst != nil {
		say(r.report, "The error", "%s", Sentence(worstError(*worst)))
	}
	if examples := r.Table.Examples; examples != nil {
		say(r.report, "For example", "%s", Sentence(examples[0]))
	}
}

func (r reporter) addAsked() {
	o, better, side := r.objective(), "Higher", "of at least"
	if !o.Maximize {
		better, side = "Lower", "of at most"
	}
	if o.Threshold != nil && o.Threshold.Strict {
		side = strings.ToLower(better) + " than"
	}
	say(r.report, "The objective", "The value of a controller is %s. %s is better.", withFormula(o), better)
	if constants := r.Model.Requirements[0].Figures.Constants; constants != "" {
		say(r.report, "", "All figures are for the model with %s, unless they name other constants.", constants)
	}
	asked := "No limit was set on the value."
	if t := r.Model.Threshold; t != nil {
		asked = fmt.Sprintf("A value %s %s.", side, r.figure(*t))
	} else if r.Asked.Budget != nil {
		asked = "A limit on the value from each start."
	}
	if r.Asked.Budget != nil {
		asked += " That allows a loss of " +
			budget(r.Asked, "the best possible controller", "the original controller") + "."
	}
	say(r.report, "What was asked", "%s The table below has every check.", asked)
}

func (r reporter) addResult() {
	m := r.Model
	text := fmt.Sprintf("The tree has the value %s. That is proved on the %s that it reaches.",
		r.figure(m.Evaluation.Value), count(m.Reached, "state"))
	if m.Solved != nil {
		text += fmt.Sprintf(" For comparison, the best possible controller has %s, and choosing at random has %s.",
			r.figure(r.optimum()), r.figure(m.Solved.Random.Value))
	}
	if m.InputValue != nil {
		text += fmt.Sprintf(" The original controller has %s.", r.figure(*m.InputValue))
	}
	if math.IsInf(m.Evaluation.Value, 0) {
		text += " The value is infinite because a run of the system may go on for ever."
	}
	say(r.report, "The result", "%s", text)
}

func (r reporter) addSize() {
	text := "The tree has " + count(r.Tree.Size(), "test")
	if r.Input != nil {
		text += fmt.Sprintf(", and the original had %d", r.Input.Size())
	}
	text += fmt.Sprintf(". A test, or node, is one question about the state, and a decision takes at most %d of them.",
		r.Tree.Depth())
	if r.Fewest != nil && *r.Fewest < r.Tree.Size() {
		text += " A smaller tree may exist."
	}
	if proved := fewest(r.Verdict); proved != "" {
		text += " It is proved that " + proved + "."
	}
	say(r.report, "The size", "%s", text)
}

// addWorse says what got worse than under the input. It keeps "nothing" apart from "not checked".
func (r reporter) addWorse() {
	m, label := r.Model, "What got worse"
	add := func(format string, args ...any) {
		say(r.report, label, format, args...)
		label = ""
	}
	if before, now := m.InputValue, m.Evaluation.Value; before != nil && r.figure(*before) != r.figure(now) &&
		*before > now == r.objective().Maximize {
		add("%s", Sentence(went(r.objective(), *before, now)))
	}
	for _, e := range m.Effects {
		text := Sentence(went(e.Objective, e.Before, e.After))
		if e.Kind == requirement.OtherStarts {
			text = Sentence(worseStarts(r.Asked, e)) + " " + Sentence("from "+e.State+", "+went(e.Objective, e.Before, e.After))
		}
		if m.InputValue == nil {
			text = Sentence("against " + quickest + ", " + went(e.Objective, e.Before, e.After))
		}
		add("%s That was not asked for, so these figures are not proved. The option %s would keep it.", text, remedy(e))
	}
	has := func(state verdict.State) bool {
		return slices.ContainsFunc(r.Checks,
			func(c verdict.Check) bool { return c.Kind == verdict.Comparison && c.State == state })
	}
	switch {
	case m.InputValue == nil && (has(verdict.NotWorse) || has(verdict.Worse)):
		add("There was no original controller, so only the number of steps was compared, with %s.", quickest)
	case m.InputValue == nil:
		add("Not checked, since there was no original controller to compare with.")
	case has(verdict.NotWorse) && has(verdict.Unchecked):
		add("Nothing else that was compared got clearly worse, but not all was compared: see the table below.")
	case has(verdict.NotWorse):
		add("Nothing else got clearly worse, of what the table below lists.")
	default:
		add("Nothing else was compared with the original.")
	}
}

func (r reporter) addProof() {
	m := r.Model
	bounds := func(low, high float64) string { return fmt.Sprintf("at least %v, and at most %v", low, high) }
	rows := []viz.Row{{Label: "The tree's value", Text: bounds(m.Evaluation.Low, m.Evaluation.High)}}
	if m.Solved != nil {
		rows = append(rows, viz.Row{Label: "The best possible", Text: bounds(m.Solved.Optimum.Low, m.Solved.Optimum.High)})
	}
	if m.Threshold != nil {
		rows = append(rows, viz.Row{Label: "The limit", Text: fmt.Sprint(*m.Threshold)})
	}
	r.report.Sections = append(r.report.Sections, viz.Section{Title: "The proved bounds, with every digit", Rows: rows})
}

// addPlot gives a report the best tree of each size.
func (r reporter) addPlot(reduction *reduce.Result) {
	o, report := r.objective(), r.report
	report.LowerIsBetter, report.ValueTitle = !o.Maximize, "expected reward"
	if o.IsProbability() {
		report.ValueTitle = "probability"
	} else if o.Kind == model.Steps {
		report.ValueTitle = "expected steps"
	}
	report.Points = []viz.Point{{Nodes: r.Tree.Size(), Value: r.Model.Evaluation.Value, Label: "result"}}
	for _, p := range reduction.Front {
		if p.Tree != r.Tree {
			report.Points = append(report.Points, viz.Point{Nodes: p.Tree.Size(), Value: p.Value})
		}
	}
	if before := r.Model.InputValue; before != nil && reduction.InputNodes != r.Tree.Size() {
		report.Points = append(report.Points, viz.Point{Nodes: reduction.InputNodes, Value: *before, Label: "original"})
	}
	if t := r.Model.Threshold; t != nil {
		report.Marks = []viz.Mark{{Value: *t, Label: "the limit that was asked for"}}
	}
}

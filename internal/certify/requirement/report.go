package requirement

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/solve"
	"dtshrink/tree"
)

// Evaluation returns the value of the main objective as the summary shows it: from the lead start, or as the filter
// combines the starts.
func (l *List) Evaluation(o Outcomes) problem.Evaluation {
	return l.Main().Report(l.Main().Ends, o[0])
}

// Bounds is solve.Bounds or mdp.Bounds.
type Bounds interface {
	~struct{ Low, Value, High float64 }
}

// Report has the fields of mdp.Requirement, so a Report[mdp.Bounds] converts to that.
type Report[B Bounds] struct {
	Property, Constants string
	Kept, OfEveryPolicy bool
	Starts, Missed      int
	State               string
	Threshold           float64
	Value               B
	InputValue          float64
}

// As returns a report with another type of bounds.
func As[B Bounds](r Report[solve.Bounds]) Report[B] {
	return Report[B]{r.Property, r.Constants, r.Kept, r.OfEveryPolicy, r.Starts, r.Missed, r.State, r.Threshold,
		B(r.Value), r.InputValue}
}

// Reports says how outcomes fare on each requirement of a list.
func (l *List) Reports(o Outcomes) (all []Report[solve.Bounds]) {
	for k, r := range l.All {
		i := r.Tightest(o[k])
		report := Report[solve.Bounds]{
			Property:      r.Objective.Text,
			Constants:     expr.Settings(r.Constants),
			Kept:          r.Kept,
			OfEveryPolicy: r.Objective.IsOfEveryPolicy(),
			Starts:        len(r.Valued()),
			Missed:        r.missed(o[k]),
			State:         r.describe(i),
			Threshold:     r.shown(r.limits[i].stated),
			Value:         o[k].Starts[i].Times(r.Objective.Sign()),
			InputValue:    math.NaN(),
		}
		if stated := r.Objective.Threshold; stated != nil {
			report.Threshold = stated.Value
			// With no budget the threshold is no limit, but the report still says whether it holds.
			limit := statedLimit(r.Objective, r.Ends.At(i))
			report.Missed = len(slices.DeleteFunc(slices.Clone(o[k].Starts), limit.isMet))
		} else if r.isUnlimited {
			report.Threshold = math.NaN()
		}
		if l.Input != nil {
			report.InputValue = r.shown(l.Input[k].Starts[i].Value)
		}
		all = append(all, report)
	}
	return all
}

// Tightest returns the start that has used the largest share of its allowed loss. A missed start comes before any
// that is met.
func (r *Requirement) Tightest(o model.Outcome) int {
	used := func(i int) float64 {
		value, best := o.Starts[i].Value, r.Ends.Optimum[i].Value
		switch limit := r.limits[i]; {
		case value == best, math.IsInf(limit.aim, -1):
			return 0
		case math.IsInf(limit.stated, -1):
			return (best - value) / limit.scale
		default:
			return 1 - (value-limit.stated)/limit.scale
		}
	}
	tightest := r.Ends.Lead
	for i, limit := range r.limits {
		met, tightestMet := limit.isMet(o.Starts[i]), r.limits[tightest].isMet(o.Starts[tightest])
		if met == tightestMet && used(i) > used(tightest) || tightestMet && !met {
			tightest = i
		}
	}
	return tightest
}

// NearestError says that no tree meets a list, and that one of so many Nodes misses only the limit of the main
// property.
type NearestError struct {
	error
	Nodes int
}

func (e NearestError) Unwrap() error { return e.error }

// Nearest adds to an error a line for each requirement that a tree misses.
func (l *List) Nearest(ctx context.Context, failure error, root *tree.Node) error {
	o, err := l.Certify(ctx, root)
	if err != nil {
		return fmt.Errorf("%w\nthe nearest tree could not be valued: %s", failure, err.Error())
	}
	if l.Accepts(o) {
		return failure
	}
	missesOnlyMain := l.Budget != nil && !math.IsInf(l.Evaluation(o).Value, 0)
	var text strings.Builder
	fmt.Fprintf(&text, "\nthe nearest tree, of size %d, misses:", root.Size())
	for k, report := range l.Reports(o) {
		name := l.All[k].Name()
		if l.All[k].Kept && l.All[k].missed(o[k]) > 0 || l.Strict && o[k].AtRandom > 0 {
			missesOnlyMain = false
		}
		switch {
		case l.All[k].missed(o[k]) == 0:
		case report.Starts > 1:
			fmt.Fprintf(&text, "\n  %s from %d of %d starts: from %s the value is %.9g, and the threshold %.9g",
				name, report.Missed, report.Starts, report.State, report.Value.Value, report.Threshold)
		default:
			fmt.Fprintf(&text, "\n  %s: the value is %.9g, and the threshold %.9g", name, report.Value.Value, report.Threshold)
		}
		if l.Strict && o[k].AtRandom > 0 {
			fmt.Fprintf(&text, "\n  reduce.Options.Strict on the runs of %s: it falls back in %d states", name, o[k].AtRandom)
		}
	}
	main := l.Main()
	if l.Problems.Features.Ignored != nil && l.Budget != nil && !l.FromInput && main.Objective.Threshold == nil {
		fmt.Fprintf(&text, "\nthe budget is measured from %.9g, the optimum of a policy that sees every variable",
			main.shown(main.Figures(main.Ends).Optimum.Value))
	}
	if !missesOnlyMain {
		return fmt.Errorf("%w%s", failure, &text)
	}
	return NearestError{fmt.Errorf("%w%s\nin place of a budget, "+
		"reduce.Options.MaxNodes %d asks for the best tree of that size",
		failure, &text, root.Size()), root.Size()}
}

// WarnOfInput warns of each requirement that the input is not proved to meet.
func (l *List) WarnOfInput() {
	for k, report := range l.Reports(l.Input) {
		r := l.All[k]
		if r.missed(l.Input[k]) == 0 {
			continue
		}
		i, verdict := r.Tightest(l.Input[k]), "misses"
		if l.Input[k].Starts[i].High >= r.limits[i].ruledOut {
			verdict = "cannot be proved to meet"
		}
		others := ""
		if report.Missed > 1 {
			others = fmt.Sprintf(", as from %d other starts", report.Missed-1)
		}
		message := fmt.Errorf("the input has the value %.9g and %s the threshold %.9g%s; trying to repair it",
			report.Value.Value, verdict, report.Threshold, others)
		l.Warn(r.Blame(r.from(i, message)).Error())
	}
}

// WarnOfLooseBudget warns if random play meets a budget, though a policy could do better. The budget is then likely a
// slip.
func (l *List) WarnOfLooseBudget() {
	main, random := l.Main(), l.Random()
	ends := main.Ends.At(main.Ends.Lead)
	if main.Objective.Threshold == nil && l.Accepts(random) && ends.Normalize(ends.Random.Value) < 1 {
		figures := fmt.Sprintf("that has the value %.9g", l.Evaluation(random).Value)
		if !main.CombinesStarts() {
			figures += fmt.Sprintf(", and the threshold is %.9g", l.Threshold())
		}
		l.Warn("the budget is so large that random play meets it: " + figures)
	}
}

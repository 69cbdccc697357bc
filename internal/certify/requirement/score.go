package requirement

import (
	"math"
	"slices"

	"dtshrink/internal/model/score"
	"dtshrink/internal/model/solve"
)

// isGraded reports whether a start counts towards the score, as one whose value can be better or worse. Other starts
// are only met or missed.
func (l *List) isGraded(r *Requirement, i int) bool {
	limit, best := r.limits[i], r.Ends.Optimum[i].Value
	return !r.Kept && !math.IsInf(limit.aim, 0) && best > r.worst && !r.endsAt(i) &&
		(l.Budget == nil || best > limit.aim)
}

// scoring returns how the search is to make one score of the values of all starts.
func (l *List) scoring() score.Scoring {
	// The lead start sets the scale of the score if it is graded, and otherwise the first start that is.
	main := l.Main()
	scaleFrom, graded := main.limits[main.Ends.Lead], l.isGraded(main, main.Ends.Lead)
	for _, r := range l.All {
		for i := 0; i < len(r.limits) && !graded; i++ {
			if graded = l.isGraded(r, i); graded {
				scaleFrom = r.limits[i]
			}
		}
	}
	s := score.Scoring{Level: scaleFrom.aim, Scale: scaleFrom.scale}
	for _, r := range l.All {
		terms, leastUnit := make([]score.Term, len(r.limits)), r.leastUnit()
		for i, limit := range r.limits {
			t := score.Term{Level: limit.aim, RuledOut: limit.ruledOut, Unit: max(limit.scale, leastUnit)}
			switch {
			case l.isGraded(r, i):
				t.Role, t.Factor = score.Scored, s.Scale/limit.scale
			case !graded && r == main && i == main.Ends.Lead:
				t.Role, t.Factor = score.Scored, 1
			case limit.aim <= r.worst || r.endsAt(i) && limit.isMet(r.Ends.Optimum[i]):
				t.Role = score.Free
			// The optimum is infinite. If no start has a finite one, the value itself is the score.
			case !r.Kept && l.Budget == nil:
				if !graded && limit.aim == s.Level {
					t.Role, t.Factor = score.Scored, 1
				}
			default:
				t.Role = score.Kept
			}
			terms[i] = t
		}
		s.Terms = append(s.Terms, terms)
	}
	return s
}

// leastUnit returns the least unit of loss for a start, so that one which may lose next to nothing does not drown all
// others in the search.
func (r *Requirement) leastUnit() float64 {
	const share = 1e-3 // of the mean unit
	sum := 0.0
	for _, limit := range r.limits {
		sum += limit.scale
	}
	return share * sum / float64(len(r.limits))
}

// Score bounds the score of outcomes.
func (l *List) Score(o Outcomes) solve.Bounds {
	rate := func(pick func(solve.Bounds) float64) float64 {
		return l.Scoring.Rate(func(part, i int) float64 { return pick(o[part].Starts[i]) }).Score
	}
	return solve.Bounds{
		Low:   rate(func(b solve.Bounds) float64 { return b.Low }),
		Value: rate(func(b solve.Bounds) float64 { return b.Value }),
		High:  rate(func(b solve.Bounds) float64 { return b.High }),
	}
}

// Ceiling bounds the highest score, were each start to get its own optimum.
func (l *List) Ceiling() solve.Bounds { return l.Score(l.Optima()) }

// Scale returns the unit in which the search measures a loss of score.
func (l *List) Scale() float64 { return l.Scoring.Scale }

// Level returns the score that the search aims at or, with no budget, that of the optimum.
func (l *List) Level() float64 { return l.Scoring.Level }

// Normalize turns a score into the least normalized value of any start, if there is no budget.
func (l *List) Normalize(score float64) float64 {
	if score == l.Scoring.Level {
		return 1
	}
	return min(1, 1+(score-l.Scoring.Level)/l.Scoring.Scale)
}

// Watched lists the starts of requirement k that the search must watch. It skips a start s with one choice if the
// limit of s follows from those of its successors t: Σ P(s,t)·allowedLoss(t) ≤ allowedLoss(s). The certificate still
// checks all starts.
func (l *List) Watched(k int) (starts []int) {
	r, terms := l.All[k], l.Scoring.Terms[k]
	if len(r.Starts) == r.Initials {
		for i := range r.Valued() {
			starts = append(starts, i)
		}
		return starts
	}
	// A state that is no start may lose anything.
	allowedLoss := slices.Repeat([]float64{math.Inf(1)}, r.States())
	for i, s := range r.Starts {
		switch best := r.Ends.Optimum[i].Value; {
		case r.Model.Ends(s) || best <= r.worst && !math.IsInf(best, 0):
			allowedLoss[s] = 0
		case terms[i].Role == score.Free || math.IsInf(best, 0):
		case l.Budget == nil:
			allowedLoss[s] = r.limits[i].scale
		default:
			allowedLoss[s] = best - r.limits[i].aim
		}
	}
	const rounding = aimShare / 100
	isImplied := func(s int32) bool {
		to, prob := r.Row(r.ChoiceStart[s])
		lost := 0.0
		for e, t := range to {
			lost += prob[e] * allowedLoss[t]
		}
		return !r.Decides(s) && !math.IsInf(lost, 0) && lost <= allowedLoss[s]*(1+rounding)
	}
	for i, s := range r.Starts {
		needless := terms[i].Role == score.Free && !l.Strict || isImplied(s) && terms[i].Level <= r.Ends.Optimum[i].Value
		if i < r.Initials || !needless {
			starts = append(starts, i)
		}
	}
	return starts
}

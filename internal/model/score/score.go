// Package score turns the values of a tree from many starts into one number that a search can raise.
package score

import (
	"math"
	"slices"
)

// Scoring turns the values of a tree, one for each start of each model, into one score.
//
// A scored start with the value v maps to Level + (v − its Level)·its Factor, and the score is the least of those.
// One start has the factor 1 and the common level, so with one start the score is its value.
type Scoring struct {
	// Level is the score of a start whose value is at its own level.
	Level float64
	// Scale is the unit in which a search measures a loss of score.
	Scale float64
	Terms [][]Term // by model and start
}

// Role says how the value of a start bears on a tree's score.
type Role uint8

// The roles.
const (
	Free   Role = iota // any value will do
	Scored             // the score is at most what the start's value maps to
	Kept               // a hard limit: a tree below the level is infeasible, whatever its score
)

// Term says how one start counts.
type Term struct {
	Role  Role
	Level float64
	// Factor is the score that one unit of value brings, for a scored start.
	Factor float64
	// RuledOut is the value below which a kept start is proved to be missed.
	RuledOut float64
	// Unit is the unit of loss for this start. It only guides a search.
	Unit float64
}

// Binds reports whether the value of the start makes any difference.
func (t Term) Binds() bool { return t.Role == Scored || t.Role == Kept && !math.IsInf(t.Level, -1) }

// Has reports whether any start has a role.
func (s *Scoring) Has(role Role) bool {
	return slices.ContainsFunc(s.Terms, func(terms []Term) bool {
		return slices.ContainsFunc(terms, func(t Term) bool { return t.Role == role })
	})
}

// Score maps the value of a scored start. A value that reaches the start's level reaches the common one, rounding or
// not.
func (s *Scoring) Score(t *Term, value float64) float64 {
	if t.Factor == 1 && t.Level == s.Level {
		return value
	}
	return s.Level + (value-t.Level)*t.Factor
}

// Needs returns the value that a start must have for the tree to have a given score.
func (s *Scoring) Needs(t *Term, score float64) float64 {
	switch {
	case t.Role == Free:
		return math.Inf(-1)
	case t.Role == Kept:
		return t.Level
	case t.Factor == 1 && t.Level == s.Level:
		return score
	}
	return t.Level + (score-s.Level)/t.Factor
}

// Rating is what the values of a tree come to.
type Rating struct {
	Score float64
	// Miss is Σ (1 + ln(1 + shortfall/Unit)) over the kept starts that are missed, and so 0 if all are met.
	Miss float64
}

// mostShortfall is what an infinite shortfall counts as, in units.
const mostShortfall = 1e12

// Rate rates the values that a function gives for start i of a part.
func (s *Scoring) Rate(value func(part, i int) float64) Rating {
	r := Rating{Score: math.Inf(1)}
	for part, terms := range s.Terms {
		for i := range terms {
			switch t, v := &terms[i], value(part, i); {
			case t.Role == Scored:
				r.Score = min(r.Score, s.Score(t, v))
			case t.Role == Kept && v < t.Level:
				r.Miss += 1 + math.Log1p(min((t.Level-v)/t.Unit, mostShortfall))
			}
		}
	}
	return r
}

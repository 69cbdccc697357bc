package compressed

import (
	"context"
	"fmt"
	"math"

	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/model/score"
)

// Views is a list as the search and the synthesizer see it.
type Views struct {
	// MDP is scored so that the limits of the main objective lie at Scoring.Level.
	// With no budget its optima do, and the score falls with the worst normalized value.
	*MDP
	// Proving has only kept starts. A tree that misses one is proved to miss the list.
	Proving *MDP
	// Seeking is Proving with each start held to its aim. A tree that meets it should meet the list, but one that misses it may too.
	Seeking *MDP
}

// FromList builds the decision MDP of the list.
func FromList(ctx context.Context, l *requirement.List) (*Views, error) {
	aiming := score.Scoring{Level: l.Scoring.Level, Scale: l.Scoring.Scale}
	proving, seeking := score.Scoring{Scale: l.Scoring.Scale}, score.Scoring{Scale: l.Scoring.Scale}
	var inputs []Input
	for k, r := range l.All {
		optimum, err := r.Optimum(ctx)
		if err != nil {
			return nil, err
		}
		in := Input{Model: r.Model, Best: optimum.Values}
		var aims, proofs, sought []score.Term
		for _, i := range l.Watched(k) {
			term := l.Scoring.Terms[k][i]
			in.Starts = append(in.Starts, r.Starts[i])
			aims = append(aims, term)
			proofs = append(proofs, keptAt(term.RuledOut, term.Unit))
			if math.IsInf(term.RuledOut, -1) {
				term.Level = term.RuledOut // a start with no limit aims at its optimum, but need not get there
			}
			sought = append(sought, keptAt(term.Level, term.Unit))
		}
		inputs = append(inputs, in)
		aiming.Terms = append(aiming.Terms, aims)
		proving.Terms = append(proving.Terms, proofs)
		seeking.Terms = append(seeking.Terms, sought)
	}
	m, err := Compress(ctx, inputs, l.Strict, &l.Problems.Features, l.Problems.Formulas(ctx))
	if err != nil {
		return nil, err
	}
	if m.Partial {
		l.Warn(fmt.Sprintf("only %d of the features that --tests allows fit in memory, so no tree is ruled out; --ignore leaves fewer", m.Width))
	}
	return &Views{m.ScoredBy(aiming), m.ScoredBy(proving), m.ScoredBy(seeking)}, nil
}

func keptAt(level, unit float64) score.Term {
	return score.Term{Role: score.Kept, Level: level, RuledOut: level, Unit: unit}
}

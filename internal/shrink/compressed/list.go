package compressed

import (
	"context"
	"fmt"
	"math"

	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/model/score"
)

// Views is the compressed MDP of a list of requirements, with the three scorings that the engines use.
type Views struct {
	// MDP is for the local search. A tree whose score is Scoring.Level just meets the limits of the main objective. If
	// there is no budget, that score means the optimum, and the score falls with the worst normalized value.
	*MDP
	// Proving is for lower bounds. Every start has a hard limit, and a tree that misses one is proved to miss the list.
	Proving *MDP
	// Seeking is for finding trees. Its hard limits are slightly stricter than those of the list, so a tree that meets
	// them should be certified, while missing them proves nothing.
	Seeking *MDP
}

// FromList builds the compressed MDP of a list of requirements.
func FromList(ctx context.Context, l *requirement.List) (*Views, error) {
	aiming := score.Scoring{Level: l.Scoring.Level, Scale: l.Scoring.Scale}
	proving, seeking := score.Scoring{Scale: l.Scoring.Scale}, score.Scoring{Scale: l.Scoring.Scale}
	var inputs []Input
	for k, r := range l.All {
		optimum, err := r.Optimum(ctx)
		if err != nil {
			return nil, err
		}
		in := Input{Model: r.Model, Optimum: optimum}
		var aims, proofs, sought []score.Term
		for _, i := range l.Watched(k) {
			term := l.Scoring.Terms[k][i]
			in.Starts = append(in.Starts, r.Valued()[i])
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
		l.Warn(fmt.Sprintf("only %d of the features that mdp.Options.Tests allows fit in memory, so no tree is ruled out; "+
			"mdp.Options.Ignore leaves fewer", m.Width))
	}
	return &Views{m.ScoredBy(aiming), m.ScoredBy(proving), m.ScoredBy(seeking)}, nil
}

func keptAt(level, unit float64) score.Term {
	return score.Term{Role: score.Kept, Level: level, RuledOut: level, Unit: unit}
}

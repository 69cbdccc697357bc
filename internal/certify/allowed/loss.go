package allowed

import (
	"context"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// Gauge measures the error of a tree in the states of a table, from the table's own values or numbers. It is not safe
// for concurrent use.
type Gauge struct {
	*Bound
	rule      Rule
	tolerance *tabular.Tolerance
	preferred *tabular.Table    // under a rule by norm: the best actions of each set
	norms     map[[2]int32]bool // whether an action is near enough to the best one
}

// Loss is the error of a leaf in a state.
type Loss struct {
	// Size is rounded, and infinite if the leaf has no single action that the state can play. IsWithin is exact.
	Size     float64
	IsWithin bool
}

var forbidden = Loss{Size: math.Inf(1)}

// NewGauge reads a tree against the table, for a rule and the most error that it allows.
func (h *Handle) NewGauge(ctx context.Context, root *tree.Node, rule Rule, most float64) (g *Gauge, err error) {
	g = &Gauge{rule: rule, tolerance: tabular.NewTolerance(most), norms: map[[2]int32]bool{}}
	if rule.IsByNorm() {
		if g.preferred, err = h.table.Preferring(rule == GreatestNorm); err != nil {
			return nil, err
		}
	}
	if g.Bound, err = h.Bind(grid.Guarded(root)); err != nil {
		return nil, err
	}
	return g, g.overlay(ctx)
}

func (g *Gauge) lossOf(leaf *node, s int32) Loss {
	if len(leaf.source.Actions) != 1 || leaf.actions == nil {
		return forbidden
	}
	t, action := g.table, leaf.actions[0]
	_, isAllowed := slices.BinarySearch(g.allowedIn(s), action)
	switch {
	case g.rule == NearNumber && isAllowed && g.tolerance.Most == 0: // the leaf may be a rounding of the action
		return Loss{0, true}
	case g.rule == NearNumber:
		return g.distance(leaf.numbers, s)
	case !isAllowed:
		return forbidden
	case g.rule == NearBest:
		best, own := t.Best(s), t.Values[action][s]
		return Loss{best - own, g.tolerance.Allows(best, own)}
	}
	larger, smaller := action, g.preferred.Sets[t.Set[s]][0]
	if g.rule == GreatestNorm {
		larger, smaller = smaller, larger
	}
	pair := [2]int32{larger, smaller}
	if _, isKnown := g.norms[pair]; !isKnown {
		g.norms[pair] = g.tolerance.AllowsNorms(t.Actions[larger], t.Actions[smaller])
	}
	return Loss{max(t.Actions[larger].Norm()-t.Actions[smaller].Norm(), 0), g.norms[pair]}
}

// distance returns how far some numbers are from the nearest allowed action, in the output that differs most.
func (g *Gauge) distance(numbers []float64, s int32) Loss {
	nearest := forbidden
	for _, action := range g.allowedIn(s) {
		outputs, own := g.table.Actions[action].Outputs, Loss{IsWithin: true}
		if len(outputs) != len(numbers) {
			continue
		}
		for k, x := range outputs {
			own.Size = max(own.Size, math.Abs(x-numbers[k]))
			own.IsWithin = own.IsWithin && g.tolerance.Allows(max(x, numbers[k]), min(x, numbers[k]))
		}
		nearest = Loss{min(nearest.Size, own.Size), nearest.IsWithin || own.IsWithin}
	}
	return nearest
}

// worstIn returns the worst loss anywhere in a state, and the node that has it.
func (g *Gauge) worstIn(s int32) (worst Loss, at *node) {
	worst.IsWithin = true
	g.eachEnd(s, func(n *node) {
		own := g.lossOf(n, s)
		if worst.IsWithin && (!own.IsWithin || own.Size >= worst.Size) || !own.IsWithin && own.Size > worst.Size {
			worst, at = own, n
		}
	})
	return worst, at
}

// In returns the worst loss anywhere in a state.
func (g *Gauge) In(s int32) Loss {
	worst, _ := g.worstIn(s)
	return g.rounded(worst)
}

// rounded drops the digits of a loss that only come from subtracting doubles.
func (g *Gauge) rounded(l Loss) Loss {
	const digits, noise = 12, 1e-11
	short := source.ShortestOf(digits, l.Size, noise*l.Size)
	if l.IsWithin {
		l.Size = min(short, g.tolerance.Most)
	} else if short > g.tolerance.Most && !math.IsInf(l.Size, 1) {
		l.Size = short
	}
	return l
}

// Judge checks the tree in every state, and also returns its worst error.
func (g *Gauge) Judge(ctx context.Context) (v Verdict, worstError float64, err error) {
	worst := Loss{IsWithin: true}
	for s := range int32(g.table.States()) {
		if s%checkEvery == 0 && ctx.Err() != nil {
			return v, 0, ctx.Err()
		}
		own, at := g.worstIn(s)
		if worst = (Loss{max(worst.Size, own.Size), worst.IsWithin && own.IsWithin}); own.IsWithin {
			continue
		}
		if v.WrongStates++; v.WrongStates <= mostExamples {
			v.Examples = append(v.Examples, g.describe(s, at, g.rounded(own)))
		}
	}
	v.AtCentres = g.AtCentres
	return v, g.rounded(worst).Size, nil
}

func (g *Gauge) describe(s int32, at *node, l Loss) string {
	where := "in " + g.table.Describe(int(s)) + " the tree "
	switch {
	case at.source.Test != nil:
		return where + "has no branch"
	case math.IsInf(l.Size, 1):
		return fmt.Sprintf("%smay play %s, which is no single action that it can play there", where, at.source.Label())
	}
	return fmt.Sprintf("%smay play %s, with an error of %v", where, at.source.Label(), l.Size)
}

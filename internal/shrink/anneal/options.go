package anneal

import (
	"math"

	"dtshrink/internal/model/score"
	"dtshrink/internal/shrink/compressed"
)

// Unlimited is a MaxDepth that no tree reaches.
const Unlimited = 1 << 20

// Aim is what a search optimizes.
type Aim int

// The aims.
const (
	FewestNodes Aim = iota
	HighestScore
)

// Options says what to search for.
type Options struct {
	Aim Aim
	// Threshold is the score that a tree needs, if the aim is FewestNodes.
	Threshold float64
	MaxDepth  int32
	// MaxNodes, if set, is the most inner nodes that a tree may have. It goes with the aim HighestScore.
	MaxNodes *int32
	// Spread spends half of the episodes on sizes below that of the best tree, to fill the front.
	Spread bool
	// Scale is the unit of loss: the budget, or with none the gap between the optimum and random play. It is positive.
	Scale float64
	// Eager lets a worker go on while it waits for the others. The search is then not reproducible.
	Eager bool

	optimum float64
}

// unitOf returns the unit of loss of one start. Options.Scale may be finer than the scoring's, and then each unit is
// too.
func (g *Options) unitOf(m *compressed.MDP, t *score.Term) float64 {
	return g.Scale * (t.Unit / m.Scoring.Scale)
}

func (g *Options) shrinks() bool { return g.Aim == FewestNodes }

// best returns the smallest tree that meets the threshold, or else the one with the highest value.
func (g *Options) best(f *Front) Candidate {
	if g.shrinks() {
		if good := f.Meeting(g.Threshold); len(good) > 0 {
			return good[0]
		}
		return (*f)[len(*f)-1]
	}
	allowed := *f
	if g.MaxNodes != nil {
		allowed = f.within(*g.MaxNodes)
	}
	return allowed.Meeting(nearly(allowed[len(allowed)-1].Value))[0]
}

// gains reports whether candidate c is progress on an earlier one.
func (g *Options) gains(c, earlier Candidate) bool {
	if g.shrinks() && g.isMet(earlier) {
		return g.isMet(c) && c.Tree.Size < earlier.Tree.Size
	}
	return g.isMet(c) && !g.isMet(earlier) || c.Beats(earlier, g.Scale)
}

// isMet reports whether a tree could be the result.
func (g *Options) isMet(c Candidate) bool {
	meetsThreshold := !g.shrinks() || c.Value >= g.Threshold
	return c.Fits() && meetsThreshold && (g.MaxNodes == nil || c.Tree.Size <= *g.MaxNodes)
}

// nearer returns whichever of two candidates misses the kept starts by less, among those within MaxNodes. A candidate
// with a nil Tree stands for none.
func (g *Options) nearer(old, c Candidate) Candidate {
	if c.Tree == nil || g.MaxNodes != nil && c.Tree.Size > *g.MaxNodes || old.Tree != nil && old.IsAsNear(c) {
		return old
	}
	return c
}

// nearly returns the least value that differs from x only by rounding.
func nearly(x float64) float64 { return x * (1 - math.Copysign(tiedValues, x)) }

// reached reports whether no tree can be better than the best one of a front.
func (g *Options) reached(f *Front) bool {
	best := g.best(f)
	if !best.Fits() {
		return false
	}
	if g.shrinks() {
		return best.Tree.IsLeaf() && best.Value >= g.Threshold
	}
	return best.Value >= nearly(g.optimum) && (g.MaxNodes == nil || best.Tree.Size <= *g.MaxNodes)
}

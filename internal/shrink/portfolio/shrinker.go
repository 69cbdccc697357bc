package portfolio

import (
	"cmp"
	"context"
	"math"
	"time"

	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/shrink/anneal"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/tree"
)

// Method says which engines look for smaller trees. It has the values of reduce.Method.
type Method int

// The methods.
const (
	AllEngines Method = iota
	OnlySubtrees
	OnlyAnnealing
)

// Shrinker looks for the smallest tree that meets a list or, if that has MaxNodes, for the best tree of that size.
// Nothing that it finds is proved to meet the list. The caller sets the first fields, and certifies the findings.
type Shrinker struct {
	Settings
	List   *requirement.List
	Method Method
	// Front spends half of the annealing on trees that are smaller than the budget allows.
	Front bool
	// Afterwards is the time that the caller needs after the certificate.
	Afterwards time.Duration
	// Accepts certifies a tree whose estimated value is too near to a limit to tell.
	Accepts func(context.Context, *compressed.Tree) (bool, error)
	// FallsBack reports whether a tree meets the list, and needs a random number for that.
	FallsBack func(context.Context, *compressed.Tree) (bool, error)
	// TakeStrict is given a tree that seems to need none, and is no larger than the best finding.
	TakeStrict func(context.Context, *tree.Node) error
	// Report is called after every round.
	Report func(context.Context) error

	MDP    *compressed.MDP // nil until Start
	Search *anneal.Search  // the same
	// Found lists the findings. Each is smaller than the one before, or as small and better.
	Found []Finding
	// First is the first tree that seemed to meet the list.
	First *compressed.Tree
	// Optimal is a tree that was fitted to an optimal policy, or nil if none was needed.
	Optimal *compressed.Tree
	// LowerBound is a number of nodes that every tree which meets the list is proved to have.
	LowerBound int

	round  int // the work between two decisions on what to do next
	strict strictSearch
	proofs proofs
	walk   walk
}

// Finding is a tree that seems to meet the list, with the step that found it.
type Finding struct {
	compressed.Candidate
	By Step
}

// Step is a way to remove nodes.
type Step int

// The steps.
const (
	ByPruning Step = iota
	BySearch
	BySubtree
)

// Run searches until the result is proved minimal, the search stalls, or ctx ends.
func (s *Shrinker) Run(ctx context.Context) error {
	defer s.proofs.close()
	s.strict.size = math.MaxInt
	stall := NewStall(s.round, len(s.MDP.Deciding), s.List.Problems.Transitions())
	if s.List.MaxNodes != nil {
		return run(ctx, &withinPlan{Shrinker: s}, s.Search, stall)
	}
	if s.Method == AllEngines {
		s.walk.pass = evenPass // annealing has spread the budget already, so no subtree needs holding back
	}
	if !s.Front {
		stall.Gap = s.gap
	}
	return run(ctx, &smallestPlan{Shrinker: s}, s.Search, stall)
}

// Export returns a tree of the search in the model's names.
func (s *Shrinker) Export(t *compressed.Tree) *tree.Node {
	if s.MDP == nil {
		return tree.Leaf(tree.Random) // where that meets the list, the model is never compressed
	}
	return s.List.WithoutFallback(s.MDP.Export(t))
}

// size returns the number of nodes to beat.
func (s *Shrinker) size() int {
	if len(s.Found) == 0 {
		return math.MaxInt32
	}
	return int(s.Found[len(s.Found)-1].Tree.Size)
}

// gap returns the share of the best tree's leaves that are not proved to be needed.
func (s *Shrinker) gap() float64 { return 1 - float64(s.LowerBound+1)/(float64(s.size())+1) }

// meetsAim reports whether the estimated values of a tree meet the list with the margin that the search keeps.
func (s *Shrinker) meetsAim(c compressed.Candidate) bool {
	return c.Fits() && (s.List.MaxNodes != nil || c.Value >= s.List.Level())
}

// noticeable is a difference of score, as a share of the scale, below which two trees count as equally good.
const noticeable = 1e-3

// Record adds a tree to the findings, if it is smaller than the last one, or as small and better.
func (s *Shrinker) Record(c compressed.Candidate, by Step) {
	size := int(c.Tree.Size)
	if size < s.size() || size == s.size() && c.Value > s.Found[len(s.Found)-1].Value+noticeable*s.List.Scale() {
		s.Found = append(s.Found, Finding{c, by})
		s.First = cmp.Or(s.First, c.Tree)
	}
}

// offer has the annealer value and prune a tree, and records the tree if it meets the list.
func (s *Shrinker) offer(ctx context.Context, t *compressed.Tree, by Step) error {
	c, err := s.Search.Offer(ctx, t)
	if err != nil || c.ViolatesStrict {
		return err
	}
	// The aim lies a little above the limits, and between the two only the certificate can tell.
	if !s.meetsAim(c) {
		if accepted, err := s.Accepts(ctx, c.Tree); !accepted {
			return err
		}
	}
	s.First = cmp.Or(s.First, c.Tree)
	if s.List.MaxNodes == nil {
		s.Record(c, by)
	} else {
		s.keepBest()
	}
	return nil
}

// IsHopeless reports whether every tree is ruled out. No tree needs more leaves than there are decision states.
func (s *Shrinker) IsHopeless() bool {
	return len(s.Found) == 0 && s.LowerBound > max(len(s.MDP.Deciding)-1, 0)
}
